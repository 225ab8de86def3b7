"""Records, with the brief form that lists show, and the log of changes that the search index follows."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from libraries.models import Library


class Status(models.TextChoices):
    PUBLIC = "public", _("Public")
    SUPPRESSED = "suppressed", _("Suppressed")
    DELETED = "deleted", _("Deleted")


class Record(models.Model):
    number = models.BigIntegerField(_("number"), primary_key=True)
    library = models.ForeignKey(
        Library, models.PROTECT, null=True, blank=True, related_name="records", verbose_name=_("library")
    )
    status = models.CharField(_("status"), max_length=10, choices=Status.choices, default=Status.PUBLIC)

    # The brief form, made from the MARC.
    title = models.TextField(_("title"), editable=False)
    original_title = models.TextField(_("title in its own script"), editable=False)
    author = models.TextField(_("author"), editable=False)
    original_author = models.TextField(_("author in their own script"), editable=False)
    imprint = models.TextField(_("imprint"), editable=False)
    year = models.SmallIntegerField(_("year"), null=True, editable=False)
    isbn = models.TextField(_("ISBN/ISSN"), editable=False)
    language = models.CharField(_("language"), max_length=3, editable=False)
    format = models.CharField(_("format"), max_length=20, editable=False)

    created = models.DateTimeField(_("created"), default=timezone.now, editable=False)
    updated = models.DateTimeField(_("updated"), default=timezone.now, editable=False)
    marc = models.TextField(editable=False)  # last, so that reading the brief form stops short of it

    class Meta:
        verbose_name = _("record")
        verbose_name_plural = _("records")

    def __str__(self) -> str:
        return f"{self.title} ({self.number})"

    def get_absolute_url(self) -> str:
        return f"/records/{self.number}"


class Change(models.Model):
    """The latest change to a record or a text. An index is current once it has followed the highest serial."""

    RECORD, TEXT = "record", "text"

    kind = models.CharField(max_length=10)
    key = models.BigIntegerField()
    serial = models.BigIntegerField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="one_change")]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
