import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("libraries", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=10)),
                ("key", models.BigIntegerField()),
                ("serial", models.BigIntegerField(db_index=True)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("kind", "key"), name="one_change")],
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                ("number", models.BigIntegerField(primary_key=True, serialize=False, verbose_name="number")),
                (
                    "status",
                    models.CharField(
                        choices=[("public", "Public"), ("suppressed", "Suppressed"), ("deleted", "Deleted")],
                        default="public",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("title", models.TextField(editable=False, verbose_name="title")),
                ("original_title", models.TextField(editable=False, verbose_name="title in its own script")),
                ("author", models.TextField(editable=False, verbose_name="author")),
                (
                    "original_author",
                    models.TextField(editable=False, verbose_name="author in their own script"),
                ),
                ("imprint", models.TextField(editable=False, verbose_name="imprint")),
                ("year", models.SmallIntegerField(editable=False, null=True, verbose_name="year")),
                ("isbn", models.TextField(editable=False, verbose_name="ISBN/ISSN")),
                ("language", models.CharField(editable=False, max_length=3, verbose_name="language")),
                ("format", models.CharField(editable=False, max_length=20, verbose_name="format")),
                ("match_key", models.CharField(db_index=True, editable=False, max_length=100)),
                ("loaded_key", models.CharField(editable=False, max_length=100)),
                ("library_named", models.BooleanField(default=False, editable=False)),
                ("hidden_by_staff", models.BooleanField(default=False, editable=False)),
                (
                    "created",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                (
                    "updated",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="updated"
                    ),
                ),
                ("marc", models.TextField(editable=False)),
                (
                    "library",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="records",
                        to="libraries.library",
                        verbose_name="library",
                    ),
                ),
            ],
            options={
                "verbose_name": "record",
                "verbose_name_plural": "records",
            },
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                ("marc", models.TextField()),
                (
                    "record",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="holdings",
                        to="catalog.record",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FormerNumber",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("library", models.CharField(blank=True, max_length=5)),
                ("number", models.BigIntegerField()),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="former_numbers",
                        to="catalog.record",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("loaded_key__gt", "")), fields=["loaded_key"], name="record_loaded_key"
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.UniqueConstraint(fields=("record", "key"), name="one_holding"),
        ),
        migrations.AddConstraint(
            model_name="formernumber",
            constraint=models.UniqueConstraint(
                fields=("number", "library", "record"), name="one_former_number"
            ),
        ),
    ]
