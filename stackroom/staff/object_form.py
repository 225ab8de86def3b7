"""The form with every field of an object, its rights, and the files that staff may put in place of its own."""

import re
from contextlib import ExitStack
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from adam import actions, columns
from adam.access.terms import shared_rights
from adam.delivery import INLINE
from adam.ingest.receiving import stored
from adam.models import TECHNICAL, DigitalObject, StoredFile, Usage
from libraries.errors import Refused
from stackroom.staff.fields import Text, offer_libraries, record_in_scope, suggesting
from stackroom.staff.forms import EditForm, Section
from stackroom.staff.rights_forms import WHO_MAY_SEE, RightsForm

SUPPLIED = {"own_thumbnail": Usage.THUMBNAIL, "own_text": Usage.INDEX}
OWNER_NOBODY = _("Nobody: staff of the whole site")


def check_suits(file: StoredFile, usage: str, field: str) -> None:
    if usage == Usage.THUMBNAIL and not (file.mime.startswith("image/") and INLINE.fullmatch(file.mime)):
        raise Refused(_("A thumbnail must be a JPEG, PNG, GIF or WebP image. This is %s.") % file.mime, field)
    if usage == Usage.INDEX and not re.search("^text/|xml$|subrip$", file.mime):
        raise Refused(
            _("The text must be a plain text, XML or subtitle file. This is %s.") % file.mime, field
        )


class ObjectForm(EditForm, RightsForm):
    record = Text(
        label=_("Record"), help_text=_("Its number, or part of its title."), widget=suggesting("record")
    )
    upload = forms.FileField(label=_("Or a file"), required=False)
    own_thumbnail = forms.FileField(
        label=_("Your own thumbnail"),
        help_text=_("An image, shown in place of the one we make."),
        required=False,
    )
    own_text = forms.FileField(
        label=_("Your own text"),
        help_text=_(
            "Plain text, ALTO, hOCR or PAGE XML, used in place of what we read. Or WebVTT or SRT captions."
        ),
        required=False,
    )

    layout = [
        Section("", "record url title note_1 owner"),
        WHO_MAY_SEE,
        Section(_("File, thumbnail and text"), "upload own_thumbnail own_text", folded=True),
        Section(
            _("Copyright"),
            "copyright_owner copyright_type copyright_contact copyright_note notice_type",
            _("Shown to readers in the copyright notice."),
            folded=True,
        ),
        Section(_("Staff notes"), "note_2 note_3 note_4 note_5", folded=True),
        Section(
            _("Technical data"),
            " ".join(TECHNICAL),
            _("What you type here takes the place of what was read from the file."),
            folded=True,
        ),
        Section(
            _("Item and issue"),
            "enumeration_a enumeration_b enumeration_c chronology_i chronology_j "
            "item_library item_record item_sequence",
            folded=True,
        ),
        Section(_("Usage and source"), "usage source"),
        Section(_("Identifiers and links"), "pid stream_link display_code ip_v6", folded=True),
    ]

    class Meta(EditForm.Meta):
        model = DigitalObject
        fields = ["title", "url", "owner", "usage", "source", *(column.name for column in columns.PLAIN)]
        labels = {"note_1": _("Public note")}
        help_texts = {
            "note_1": _("Shown with the object in the catalogue."),
            "url": _("Where patrons are sent if they may see the object."),
            "source": _("A derived object is open only to those who may see its source."),
        }

    def prepare(self) -> None:
        digital, fields = self.instance, self.fields
        offer_libraries(fields["owner"], self.actor, OWNER_NOBODY, digital.owner_id)
        fields["usage"].required = False
        self.add_rights(digital.rights or (digital.source.rights if digital.source else None))
        for name in TECHNICAL:
            if found := digital.detected.get(name):
                fields[name].help_text = _("Read from the file: %(value)s") % {"value": found}
        if self.adding:
            self.initial = {**self.initial, "owner": self.actor.usual_owner()}
            del fields["source"]
            return
        del fields["record"]
        views = actions.objects_in_scope(self.actor).filter(record=digital.record_id, usage=Usage.VIEW)
        offered = Q(pk__in=views.exclude(pk=digital.pk)) | Q(pk=digital.source_id)
        source: Any = fields["source"]
        source.queryset, source.empty_label = (
            DigitalObject.objects.filter(offered).order_by("sequence"),
            _("None"),
        )
        if digital.file:
            del fields["url"]
            fields["upload"].label = _("Replace the file")
            fields["upload"].help_text = _("The present file is kept as an earlier version.")
        if digital.usage != Usage.VIEW:
            for name in SUPPLIED:
                del fields[name]

    def clean_record(self) -> Any:
        return record_in_scope(self.actor, self.cleaned_data["record"])

    def clean(self) -> dict[str, Any]:
        self.read_rights()
        return super().clean()

    def perform(self) -> bool:
        digital = self.instance
        if self.adding:
            digital.record = self.cleaned_data["record"]
        with ExitStack() as stack:
            files = {
                name: stack.enter_context(stored(upload.incoming))
                for name in ("upload", *SUPPLIED)
                if (upload := self.cleaned_data.get(name))
            }
            for name, file in files.items():
                check_suits(file, SUPPLIED.get(name, digital.usage), name)
            with transaction.atomic():
                digital.rights = self.chosen_rights()
                changed = actions.save_object(self.actor, digital, files.pop("upload", None))
                for name, file in files.items():
                    changed |= self.supply(SUPPLIED[name], file)
        return changed

    def supply(self, usage: str, file: StoredFile) -> bool:
        """Its own rights let everyone in, so that the source's alone decide."""
        source = self.instance
        earlier = source.derived.filter(usage=usage, generated=False, binned=None).order_by("sequence").last()
        supplied = earlier or DigitalObject(
            record=source.record,
            source=source,
            usage=usage,
            title=source.title,
            owner=source.owner,
            rights=shared_rights(guest=True),
        )
        supplied.url = ""
        return actions.save_object(self.actor, supplied, file)
