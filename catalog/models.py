"""Records, with the brief form that lists show, and the log of changes that the search index follows."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from catalog.marc.record import Marc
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

    # How a later load knows the record again.
    match_key = models.CharField(max_length=100, db_index=True, editable=False)
    loaded_key = models.CharField(max_length=100, editable=False)  # the key it came with, if that has changed
    library_named = models.BooleanField(default=False, editable=False)  # rather than taken by default
    hidden_by_staff = models.BooleanField(default=False, editable=False)  # which no MARC file undoes

    created = models.DateTimeField(_("created"), default=timezone.now, editable=False)
    updated = models.DateTimeField(_("updated"), default=timezone.now, editable=False)
    marc = models.TextField(editable=False)  # last, so that reading the brief form stops short of it

    class Meta:
        verbose_name = _("record")
        verbose_name_plural = _("records")
        indexes = [
            models.Index(fields=["loaded_key"], condition=Q(loaded_key__gt=""), name="record_loaded_key")
        ]

    def __str__(self) -> str:
        return f"{self.title} ({self.number})"

    def get_absolute_url(self) -> str:
        return f"/records/{self.number}"

    @property
    def parsed(self) -> Marc:
        """The MARC, read anew at each use."""
        return Marc.from_text(self.marc)


class FormerNumber(models.Model):
    """The system number that a record had where it came from, whether or not it kept it here."""

    library = models.CharField(max_length=5, blank=True)  # blank when the load named none
    number = models.BigIntegerField()
    record = models.ForeignKey(Record, models.CASCADE, related_name="former_numbers")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["number", "library", "record"], name="one_former_number")
        ]

    def __str__(self) -> str:
        return f"{self.library} {self.number:09}".strip()


class Holding(models.Model):
    """A MARC holdings record, kept whole beside the record that it belongs to."""

    record = models.ForeignKey(Record, models.CASCADE, related_name="holdings", db_index=False)
    key = models.CharField(max_length=100)
    marc = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "key"], name="one_holding")]

    def __str__(self) -> str:
        return f"{self.record_id} {self.key}"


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
