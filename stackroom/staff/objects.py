"""Objects: the list, the page of one, and staff's previews."""

import re
from datetime import timedelta
from typing import Any

from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from adam import actions, delivery, views
from adam.models import Derivation, DigitalObject, StoredFile, Usage
from adam.models.moves import FormerKey
from libraries.actors import Actor
from libraries.errors import Refused
from stackroom.staff import arranging, cards
from stackroom.staff.acting import actor_of, page_of, require
from stackroom.staff.base import StaffAdmin, short_date
from stackroom.staff.bulk_rights import edit_rights
from stackroom.staff.filters import choice_filter, library_filter
from stackroom.staff.object_form import ObjectForm, check_suits
from stackroom.staff.operations import Operation
from stackroom.staff.receipts import twins

SOON = timedelta(days=30)
KEY = re.compile(r"\s*([0-9]{1,15})\s*/\s*([0-9]{1,9})\s*")
CURRENT = Q(generated=False, binned=None)


def expiring() -> Q:
    today = timezone.localdate()
    return CURRENT & Q(rights__expiry__range=(today, today + SOON))


def version_of(digital: DigitalObject, version: int) -> StoredFile:
    if (file := digital.earlier_versions.filter(pk=version).first()) is None:
        raise Http404
    return file


class ObjectAdmin(StaffAdmin):
    form = ObjectForm
    page_template = "object"
    heading = _("Objects")
    add_label = _("Add a link")
    actions = ["change_rights"]
    operations = [
        Operation(
            "derive",
            _("Derive again"),
            _("Waiting to be read again"),
            lambda actor, digital: actions.derive_again(actor, digital),
            lambda digital: digital.file_id and digital.usage != Usage.INDEX,
        ),
        Operation(
            "restore",
            _("Restore from the bin"),
            _("Restored"),
            lambda actor, digital: actions.set_binned(actor, digital, False),
            lambda digital: digital.binned,
        ),
        Operation(
            "bin",
            _("Move to the bin"),
            _("In the bin"),
            lambda actor, digital: actions.set_binned(actor, digital, True),
            lambda digital: not digital.binned,
            risky=True,
        ),
    ]
    links_in = {"record": _("Only the objects of record {}."), "rights": _("Only those that follow one set.")}
    list_display = ["picture", "described", "who", "owner_code", "added"]
    list_display_links = None
    list_select_related = cards.WITH_CARD
    list_filter = [
        choice_filter(
            "show",
            _("Show"),
            {
                "": (_("Not in the bin"), lambda: CURRENT),
                "guests": (_("Open to guests"), lambda: CURRENT & Q(rights__guest=True, usage=Usage.VIEW)),
                "expiring": (_("About to expire"), expiring),
                "expired": (_("Expired"), lambda: CURRENT & Q(rights__expiry__lt=timezone.localdate())),
                "failed": (_("Could not be read"), lambda: CURRENT & Q(derivation=Derivation.FAILED)),
                "pending": (_("Being read"), lambda: CURRENT & Q(derivation=Derivation.PENDING)),
                "misnamed": (_("Name says another type"), lambda: CURRENT & Q(file__name_differs=True)),
                "links": (_("Links"), lambda: CURRENT & Q(file=None)),
                "derived": (_("Made by the system"), lambda: Q(generated=True)),
                "bin": (_("In the bin"), lambda: Q(binned__isnull=False)),
            },
        ),
        library_filter("owner", _("Owner")),
    ]
    search_fields = ["title", "file__original_name", "url"]
    search_help_text = _("Title, file name, URL or record number")
    ordering = ["-pk"]

    def in_scope(self, actor: Actor) -> QuerySet[DigitalObject]:
        return actions.objects_in_scope(actor)

    def may_change(self, actor: Actor, row: DigitalObject) -> bool:
        return not row.generated

    def audit_subject(self, row: DigitalObject) -> tuple[str, object]:
        return "object", row.key

    def exact_match(self, text: str) -> Q:
        if key := KEY.fullmatch(text):
            same = Q(record=int(key[1]), sequence=int(key[2]))
            return same | Q(pk__in=FormerKey.objects.filter(same).values("digital_object"))
        return Q(record=int(text)) if re.fullmatch("[0-9]{1,15}", text) else Q()

    def suggestions(self, row: DigitalObject) -> dict[str, str]:
        return {} if row.generated else {row.key: row.title}

    def beside_form(self, request: HttpRequest, row: DigitalObject) -> dict[str, Any]:
        actor = actor_of(request)
        derived = (
            self.in_scope(actor).filter(source=row).select_related(*cards.WITH_CARD).order_by("sequence")
        )
        return {
            "title": row.title,
            "card": cards.card(row),
            "record_url": actor.shares(row.record.library_id) and page_of(row.record),
            "source_url": row.source and actor.covers(row.source.owner_id) and page_of(row.source),
            "derived": list(map(cards.card, derived)),
            "versions": row.earlier_versions.order_by("-pk"),
            "same_bytes": twins(actor, row),
            "former_keys": row.former_keys.order_by("pk"),
            "duration": row.duration is not None and cards.running_time(row.duration),
            "tags": row.detected.get("tags", {}).items(),
        }

    @admin.action(description=_("Change rights…"))
    def change_rights(self, request: HttpRequest, selected: QuerySet[DigitalObject]) -> HttpResponse | None:
        return edit_rights(request, selected)

    @admin.display(description=_("Picture"))
    def picture(self, digital: DigitalObject) -> str:
        return cards.thumbnail_image(digital.pk)

    @admin.display(description=_("Title"), ordering="title")
    def described(self, digital: DigitalObject) -> str:
        return format_html(
            '<a class="name" href="{}" dir="auto">{}</a> {}<small>{} · {} · <bdi>{}</bdi></small>',
            page_of(digital),
            digital.title or _("No title"),
            cards.flags(digital),
            digital.key,
            cards.what_it_is(digital),
            digital.file.original_name if digital.file else digital.url[:80],
        )

    @admin.display(description=_("Who may see"))
    def who(self, digital: DigitalObject) -> str:
        return cards.who_may_see(digital)

    @admin.display(description=_("Owner"), ordering="owner__code")
    def owner_code(self, digital: DigitalObject) -> str:
        return digital.owner.code if digital.owner else ""

    @admin.display(description=_("Added"), ordering="opened")
    def added(self, digital: DigitalObject) -> str:
        return short_date(timezone.localdate(digital.opened))

    # Previews pass by the object's rights and take no copy. Scope alone decides.

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("<int:pk>/preview", require_safe(self.preview), "preview"),
            self.route("<int:pk>/thumbnail", require_safe(self.thumbnail), "thumbnail", cacheable=True),
            self.route("<int:pk>/versions/<int:version>", require_safe(self.version), "version"),
            self.route(
                "<int:pk>/versions/<int:version>/restore/", require_POST(self.bring_back), "bring_back"
            ),
            self.route("<int:pk>/move/", self.move, "move"),
        ]

    def preview(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        return views.send_object(request, self.row(request, pk), delivery.UNKEPT)

    def thumbnail(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        digital, actor = self.row(request, pk), actor_of(request)
        stored = [each for each in views.thumbnails_of(digital) if each.file and actor.covers(each.owner_id)]
        if best := max(stored, key=lambda each: (not each.generated, each.sequence), default=None):
            return views.send_object(request, best, delivery.PRIVATE)
        return views.send_icon(request, digital)

    def version(self, request: HttpRequest, pk: int, version: int) -> HttpResponseBase:
        return delivery.send_stored(request, version_of(self.row(request, pk), version), delivery.UNKEPT)

    def changeable(self, request: HttpRequest, pk: int) -> DigitalObject:
        digital = self.row(request, pk)
        require(self.has_change_permission(request, digital))
        return digital

    def bring_back(self, request: HttpRequest, pk: int, version: int) -> HttpResponse:
        digital = self.changeable(request, pk)
        file = version_of(digital, version)
        try:
            check_suits(file, digital.usage, "")
            changed = actions.restore_version(actor_of(request), digital, file)
        except Refused as refusal:
            messages.error(request, capfirst(refusal.message))
        else:
            said = _("Brought back: %(name)s") if changed else _("Nothing was changed: %(name)s")
            messages.success(request, said % {"name": file.original_name})
        return redirect(page_of(digital))

    def move(self, request: HttpRequest, pk: int) -> HttpResponse:
        return arranging.move(request, self.changeable(request, pk))
