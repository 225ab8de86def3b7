"""Objects, their stored files and their rights."""

from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adam.formats.table import family
from catalog.models import Record
from libraries.models import Library

# Objects that we derive are numbered from here, so they never take a sequence that a table may name.
FIRST_GENERATED = 900_001

TECHNICAL = (
    "character_set", "color", "resolution", "dimensions", "compression", "created", "hardware", "software",
)  # fmt: skip


class Rights(models.Model):
    """Objects with equal rights share one row. Only a named set, which has no digest, ever changes."""

    name = models.CharField(_("name"), max_length=200, blank=True)
    owner = models.ForeignKey(Library, models.PROTECT, null=True, blank=True, verbose_name=_("owner"))
    digest = models.CharField(max_length=64, null=True, unique=True, editable=False)  # noqa: DJ001

    display = models.BooleanField(_("display"), default=True)
    release = models.DateField(_("release date"), null=True, blank=True)
    expiry = models.DateField(_("expiry date"), null=True, blank=True)
    guest = models.BooleanField(_("guests"), default=False)
    ip = models.TextField(_("IP addresses"), blank=True)
    courses = models.JSONField(_("courses"), default=list, blank=True)
    sublibrary = models.JSONField(_("sublibraries"), default=list, blank=True)
    statuses = models.JSONField(_("patron statuses"), default=list, blank=True)
    copies = models.PositiveIntegerField(_("concurrent copies"), default=0)
    loan_minutes = models.PositiveIntegerField(_("loan time in minutes"), default=0)
    view_only = models.BooleanField(_("view only"), default=False)
    notice = models.BooleanField(_("copyright notice"), default=False)

    class Meta:
        verbose_name = _("set of rights")
        verbose_name_plural = _("sets of rights")
        constraints = [
            models.UniqueConstraint(fields=["name"], condition=~Q(name=""), name="one_set_by_name"),
            models.CheckConstraint(
                condition=Q(name="", digest__isnull=False) | (~Q(name="") & Q(digest__isnull=True)),
                name="rights_named_or_shared",
            ),
        ]

    def __str__(self) -> str:
        return self.name or f"#{self.pk}"


class StoredFile(models.Model):
    """Bytes that never change."""

    directory = models.CharField(_("directory"), max_length=200)
    filename = models.CharField(_("stored name"), max_length=200)
    original_name = models.TextField(_("original name"))
    extension = models.CharField(_("extension"), max_length=30)
    mime = models.CharField(_("media type"), max_length=200)
    size = models.BigIntegerField(_("size"), db_index=True)
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    name_differs = models.BooleanField(default=False)  # the name's extension says another type
    stored = models.DateTimeField(_("stored"), default=timezone.now)
    earlier_version_of = models.ForeignKey(
        "DigitalObject", models.PROTECT, null=True, related_name="earlier_versions"
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["directory", "filename"], name="one_stored_name")]

    def __str__(self) -> str:
        return f"{self.original_name} ({self.sha256[:12]})"

    @property
    def path(self) -> Path:
        return Path(settings.DATA_DIR, "files", self.directory, self.filename)


class Usage(models.TextChoices):
    VIEW = "VIEW", _("View")
    THUMBNAIL = "THUMBNAIL", _("Thumbnail")
    INDEX = "INDEX", _("Index (text for searching)")


class Derivation(models.TextChoices):
    PENDING = "pending", _("Waiting")
    DONE = "done", _("Done")
    FAILED = "failed", _("Failed")


def text(label: Any, **more: Any) -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, **more)


class DigitalObject(models.Model):
    record = models.ForeignKey(
        Record, models.PROTECT, related_name="digital_objects", verbose_name=_("record")
    )
    sequence = models.PositiveIntegerField(_("sequence"), editable=False)
    usage = models.CharField(_("usage"), max_length=20, choices=Usage.choices, default=Usage.VIEW)
    source = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="derived", verbose_name=_("derived from")
    )
    generated = models.BooleanField(default=False, editable=False)  # by us, so it has no rights of its own
    title = text(_("title"), help_text=_("Leave blank to take the record's title."))
    file = models.OneToOneField(StoredFile, models.PROTECT, null=True, blank=True, related_name="holder")
    url = text(_("URL"))
    stream_link = text(_("stream link"))
    owner = models.ForeignKey(
        Library,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("owner"),
        help_text=_("Decides which staff manage the object, not which patrons see it."),
    )
    rights = models.ForeignKey(
        Rights, models.PROTECT, null=True, related_name="digital_objects", editable=False
    )
    position = models.PositiveIntegerField(
        default=0, editable=False
    )  # among the record's, once staff order them
    binned = models.DateTimeField(_("in the bin since"), null=True, editable=False)

    opened = models.DateTimeField(_("added"), default=timezone.now, editable=False)
    updated = models.DateTimeField(_("updated"), default=timezone.now, editable=False)
    cataloguer = models.CharField(_("cataloguer"), max_length=150, editable=False)

    note_1 = text(_("note 1"), help_text=_("Shown in the catalogue. The other notes are for staff."))
    note_2 = text(_("note 2"))
    note_3 = text(_("note 3"))
    note_4 = text(_("note 4"))
    note_5 = text(_("note 5"))

    derivation = models.CharField(
        _("derivation"), max_length=10, choices=Derivation.choices, default=Derivation.DONE, editable=False
    )
    remark = text(_("remark"), editable=False)  # why derivation failed, or what it could not do
    width = models.PositiveIntegerField(_("width"), null=True, editable=False)
    height = models.PositiveIntegerField(_("height"), null=True, editable=False)
    pages = models.PositiveIntegerField(_("pages"), null=True, editable=False)
    duration = models.FloatField(_("duration in seconds"), null=True, editable=False)
    detected = models.JSONField(default=dict, editable=False)  # technical data as read from the file

    # Technical data as staff typed it.
    character_set = text(_("character set"))
    color = text(_("colour"))
    resolution = text(_("resolution"))
    dimensions = text(_("dimensions"))
    compression = text(_("compression"))
    created = models.DateField(_("creation date"), null=True, blank=True)
    hardware = text(_("hardware"))
    software = text(_("software"))

    copyright_owner = text(_("copyright owner"))
    copyright_type = text(_("copyright type"))
    copyright_contact = text(_("copyright contact"))
    copyright_note = text(_("copyright note"))
    notice_type = text(_("notice type"))

    item_library = text(_("item's library"))
    item_record = models.PositiveBigIntegerField(_("item's record"), null=True, blank=True)
    item_sequence = models.PositiveIntegerField(_("item's sequence"), null=True, blank=True)
    enumeration_a = text(_("volume"))
    enumeration_b = text(_("issue"))
    enumeration_c = text(_("part"))
    chronology_i = text(_("year"))
    chronology_j = text(_("month or season"))

    pid = text(_("persistent identifier"))
    display_code = text(_("display code"))
    ip_v6 = text(
        _("unconfirmed IPv6 list"),
        help_text=_("Kept but not applied. To apply it, move it to the IP addresses."),
    )

    class Meta:
        verbose_name = _("object")
        verbose_name_plural = _("objects")
        constraints = [
            models.UniqueConstraint(fields=["record", "sequence"], name="one_sequence"),
            models.UniqueConstraint(
                fields=["source", "usage"], condition=Q(generated=True), name="derived_once"
            ),
            models.CheckConstraint(condition=Q(file=None) | Q(url=""), name="file_or_url"),
            models.CheckConstraint(
                condition=Q(rights__isnull=False) | Q(generated=True, source__isnull=False), name="has_rights"
            ),
        ]
        indexes = [
            models.Index(fields=["derivation"], condition=~Q(derivation="done"), name="derivation_unfinished")
        ]

    def __str__(self) -> str:
        return f"{self.key} {self.title}"

    def get_absolute_url(self) -> str:
        return f"/objects/{self.key}"

    @property
    def key(self) -> str:
        return f"{self.record_id}/{self.sequence}"

    @property
    def family(self) -> str:
        return family(self.file.mime) if self.file else "link"

    @property
    def issue(self) -> str:
        """Enumeration and chronology, such as "12, 3 (1998 May)"."""
        numbers = ", ".join(filter(None, [self.enumeration_a, self.enumeration_b, self.enumeration_c]))
        when = f"{self.chronology_i} {self.chronology_j}".strip()
        return f"{numbers} ({when})" if numbers and when else numbers or when

    def technical(self, name: str) -> Any:
        """Return what staff typed, else what was read from the file."""
        found = self.detected.get(name)
        return getattr(self, name) or (date.fromisoformat(found) if found and name == "created" else found)
