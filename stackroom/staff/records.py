"""Records: the list, and the simple form beside the MARC text."""

import re
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from adam.actions import objects_in_scope
from adam.listing import shelf_order
from adam.models import DigitalObject, Usage
from catalog import actions
from catalog.labels import FORMATS, format_label, language_code
from catalog.marc import simple
from catalog.marc.mrk import parse_mrk, to_mrk
from catalog.marc.record import Marc
from catalog.models import Record, Status
from libraries.actors import Actor
from libraries.errors import Refused
from stackroom.staff import arranging
from stackroom.staff.acting import actor_of, url_of
from stackroom.staff.base import StaffAdmin, badge
from stackroom.staff.cards import WITH_CARD, card, thumbnail_image
from stackroom.staff.fields import Text, offer_libraries
from stackroom.staff.filters import choice_filter, library_filter
from stackroom.staff.forms import EditForm, Section
from stackroom.staff.operations import Operation
from stackroom.staff.upload import UploadForm

OBJECTS_SHOWN = 24


def simple_field(label: Any, help_text: Any = "") -> Text:
    return Text(label=label, help_text=help_text, required=False, widget=forms.TextInput({"dir": "auto"}))


class RecordForm(EditForm):
    title = simple_field(_("Title"))
    author = simple_field(_("Author"), _("Surname, Forename"))
    publisher = simple_field(_("Publisher"))
    year = simple_field(_("Year"))
    isbn = simple_field(_("ISBN or ISSN"))
    language = simple_field(_("Language"), _("A name, or a MARC code such as eng."))
    kind = forms.ChoiceField(label=_("Format"), choices=FORMATS.items(), required=False)
    text = Text(
        label=_("MARC text"),
        help_text=_("One field a line, as in =245  10$aTitle. Write a blank indicator as \\."),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 22, "spellcheck": "false", "dir": "ltr", "class": "marc"}),
    )

    refusals_on = {"marc": "text", "format": "kind"}
    layout = [
        Section(_("Simple form"), "title author publisher year isbn language kind library", name="simple"),
        Section(
            _("MARC"),
            "text",
            _("Use either side, or both. What you change in the simple form is applied last."),
        ),
    ]

    class Meta(EditForm.Meta):
        model = Record
        fields = ["library"]

    def prepare(self) -> None:
        offer_libraries(self.fields["library"], self.actor, _("None"), self.instance.library_id)
        if self.adding:
            self.initial = {"library": actions.default_library(self.actor)}
        else:
            del self.fields["kind"]
            marc = self.instance.parsed
            self.initial = {**self.initial, **simple.simple_values(marc), "text": to_mrk(marc)}

    def typed_marc(self) -> Marc | None:
        text = self.cleaned_data["text"]
        if not text.strip() or text.strip("\n") == self.initial.get("text", "").strip("\n"):
            return None if self.adding else self.instance.parsed
        try:
            return parse_mrk(text)
        except Refused as refusal:
            raise Refused(refusal.message, "text") from refusal

    def perform(self) -> bool:
        values = self.cleaned_data
        changed = {
            name: language_code(values[name]) if name == "language" else values[name]
            for name in simple.NAMES
            if simple.plain(values[name]) != simple.plain(self.initial.get(name))
        }
        marc = simple.with_simple_values(self.typed_marc(), changed | {"format": values.get("kind")})
        return actions.save_record(self.actor, self.instance, marc)


def becoming(status: Status, name: str, label: Any, done: Any) -> Operation:
    return Operation(
        name,
        label,
        done,
        lambda actor, record: actions.set_status(actor, record, status),
        lambda record: record.status != status,
        risky=status == Status.DELETED,
    )


def listed_objects(actor: Actor) -> QuerySet[DigitalObject]:
    return objects_in_scope(actor).filter(generated=False, binned=None)


class RecordAdmin(StaffAdmin):
    form = RecordForm
    page_template = "record"
    heading = _("Records")
    add_label = _("Add a record")
    operations = [
        becoming(Status.PUBLIC, "restore", _("Restore"), _("Public again")),
        becoming(Status.SUPPRESSED, "suppress", _("Suppress"), _("Suppressed")),
        becoming(Status.DELETED, "delete", _("Delete"), _("Deleted, and can be restored")),
    ]
    list_display = ["picture", "described", "number", "kind", "library_code", "holds"]
    list_display_links = None
    list_select_related = ["library"]
    list_filter = [
        choice_filter(
            "status",
            _("Status"),
            {
                "": (_("Not deleted"), lambda: ~Q(status=Status.DELETED)),
                "public": (_("Public"), lambda: Q(status=Status.PUBLIC)),
                "suppressed": (_("Suppressed"), lambda: Q(status=Status.SUPPRESSED)),
                "deleted": (_("Deleted"), lambda: Q(status=Status.DELETED)),
            },
        ),
        library_filter("library"),
    ]
    search_fields = ["title", "original_title", "author", "original_author", "isbn"]
    search_help_text = _("Title, author, ISBN or number")
    ordering = ["-number"]

    def in_scope(self, actor: Actor) -> QuerySet[Record]:
        own = listed_objects(actor).filter(record=OuterRef("pk"), usage=Usage.VIEW)
        return Record.objects.filter(actor.shared("library")).annotate(
            first_object=Subquery(own.order_by("sequence").values("pk")[:1]),
            object_count=Subquery(own.values("record").annotate(count=Count("pk")).values("count")),
        )

    def may_change(self, actor: Actor, row: Record) -> bool:
        return actor.covers(row.library_id)

    def audit_subject(self, row: Record) -> tuple[str, object]:
        return "record", row.number

    def exact_match(self, text: str) -> Q:
        digits = text.replace("-", "")
        if not re.fullmatch("[0-9]{1,14}[0-9Xx]?", digits):
            return Q()
        return (Q(number=int(text)) if text.isdecimal() else Q()) | (
            Q(isbn__icontains=digits) if digits[7:] else Q()
        )

    def suggestions(self, row: Record) -> dict[str, str]:
        return {} if row.status == Status.DELETED else {str(row.number): row.title}

    def beside_form(self, request: HttpRequest, row: Record) -> dict[str, Any]:
        actor = actor_of(request)
        listed = listed_objects(actor).filter(Q(usage=Usage.VIEW) | Q(source=None), record=row)
        objects = sorted(listed.select_related(*WITH_CARD), key=shelf_order)
        return {
            "title": row.title or row.number,
            "cards": list(map(card, objects[:OBJECTS_SHOWN])),
            "object_count": len(objects),
            "objects_url": url_of(DigitalObject, record=row.pk),
            "binned_count": objects_in_scope(actor).filter(record=row, binned__isnull=False).count(),
            "upload_form": actor.may(DigitalObject) and UploadForm.onto(actor, row),
        }

    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.route("<int:pk>/order/", self.order, "order")]

    def order(self, request: HttpRequest, pk: int) -> HttpResponse:
        return arranging.order(request, self.row(request, pk))

    @admin.display(description=_("Picture"))
    def picture(self, record: Any) -> str:
        return thumbnail_image(record.first_object) if record.first_object else ""

    @admin.display(description=_("Title"), ordering="title")
    def described(self, record: Record) -> str:
        return format_html(
            '<a class="name" href="{}" dir="auto">{}</a> {}<small dir="auto">{}</small>',
            url_of(record, "change", record.pk),
            record.title or _("No title"),
            badge(record.get_status_display(), "warning") if record.status != Status.PUBLIC else "",
            " · ".join(str(part) for part in (record.original_title, record.author, record.year) if part),
        )

    @admin.display(description=_("Format"), ordering="format")
    def kind(self, record: Record) -> str:
        return format_label(record.format)

    @admin.display(description=_("Library"), ordering="library__code")
    def library_code(self, record: Record) -> str:
        return record.library.code if record.library else ""

    @admin.display(description=_("Objects"), ordering="object_count")
    def holds(self, record: Any) -> str:
        if not (count := record.object_count):
            return ""
        words = ngettext("%(count)d object", "%(count)d objects", count) % {"count": count}
        return format_html('<a href="{}">{}</a>', url_of(DigitalObject, record=record.pk), words)
