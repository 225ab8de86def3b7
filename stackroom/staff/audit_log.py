"""The audit log, which can be read and never changed."""

from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import URLPattern
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from libraries.actors import Actor
from libraries.models import AuditLine
from stackroom.staff.acting import url_of
from stackroom.staff.base import StaffAdmin, short_date
from stackroom.staff.filters import choice_filter

ACTIONS = {"added": _("Added"), "changed": _("Changed"), "deleted": _("Deleted")}
OPEN_UP_TO = 6  # changes; a line with more starts folded


def in_words(value: Any) -> object:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return "; ".join(map(str, value)) if isinstance(value, list) else "" if value is None else value


class AuditAdmin(StaffAdmin):
    heading = _("Audit log")
    links_in = {"kind": _("Kind: {}."), "key": _("Key: {}.")}
    list_display = ["when", "who", "what", "values"]
    list_display_links = None
    list_filter = [
        choice_filter(
            "action",
            _("Action"),
            {"": (_("Any"), Q)}
            | {name: (label, lambda name=name: Q(action=name)) for name, label in ACTIONS.items()},  # type: ignore[misc]
        )
    ]
    search_fields = ["actor", "via", "kind", "key"]
    search_help_text = _("Who, or what, such as “object 12/1”")
    ordering = ["-pk"]

    def in_scope(self, actor: Actor) -> QuerySet[AuditLine]:
        return AuditLine.objects.filter(actor.covered("library"))

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        return [self.route("", self.changelist_view, "changelist")]

    @admin.display(description=_("When"), ordering="pk")
    def when(self, line: AuditLine) -> str:
        at = timezone.localtime(line.at)
        return format_html("{}<small>{}</small>", short_date(at), date_format(at, "H:i:s"))

    @admin.display(description=_("Who"))
    def who(self, line: AuditLine) -> str:
        return format_html("{}<small>{}</small>", line.actor, line.via)

    @admin.display(description=_("What"))
    def what(self, line: AuditLine) -> str:
        url, action = url_of(AuditLine, kind=line.kind, key=line.key), ACTIONS.get(line.action, line.action)
        return format_html(
            '<a class="name" href="{}">{} {}</a><small>{}</small>', url, line.kind, line.key, action
        )

    @admin.display(description=_("Old and new values"))
    def values(self, line: AuditLine) -> str:
        changes = [(name.replace("_", " "), *map(in_words, pair)) for name, pair in line.changes.items()]
        return render_to_string(
            "admin/parts/changes.html", {"changes": changes, "open": len(changes) <= OPEN_UP_TO}
        )
