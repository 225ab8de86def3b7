"""Administrative libraries and their sublibraries."""

from typing import Any

from django.contrib import admin
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from libraries import actions
from libraries.actors import Actor
from libraries.models import Library
from stackroom.staff.acting import actor_of, covers_a_whole_library
from stackroom.staff.base import StaffAdmin
from stackroom.staff.fields import offer_libraries
from stackroom.staff.forms import EditForm


class LibraryForm(EditForm):
    class Meta(EditForm.Meta):
        model = Library
        fields = ["code", "name", "parent"]
        help_texts = {"code": _("Up to five characters. It cannot be changed later."), "parent": ""}

    def prepare(self) -> None:
        parent: Any = self.fields["parent"]
        top = _("None: this is an administrative library")
        offer_libraries(parent, self.actor, top, self.instance.parent_id)
        parent.queryset = parent.queryset.filter(parent=None).exclude(pk=self.instance.pk)
        if not self.adding:
            self.fields["code"].disabled = True
            if self.instance.parent_id is None:
                parent.required, parent.empty_label = False, top

    def perform(self) -> bool:
        return actions.save_library(self.actor, self.instance)


class LibraryAdmin(StaffAdmin):
    form = LibraryForm
    heading = _("Libraries")
    introduction = _(
        "An administrative library holds records and courses. Its sublibraries are its branches."
    )
    add_label = _("Add a library")
    remove = staticmethod(actions.delete_library)
    list_display = ["name", "code", "part_of"]
    list_select_related = ["parent"]
    search_fields = ["code", "name"]
    ordering = [Coalesce("parent__code", "code"), F("parent_id").asc(nulls_first=True), "code"]

    def in_scope(self, actor: Actor) -> QuerySet[Library]:
        return Library.objects.filter(actor.shared("pk"))

    def may_change(self, actor: Actor, row: Library) -> bool:
        return actor.covers(row.pk)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and covers_a_whole_library(actor_of(request))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and actor_of(request).covers(obj and obj.parent_id)

    def audit_subject(self, row: Library) -> tuple[str, object]:
        return "library", row.code

    def suggestions(self, row: Library) -> dict[str, str]:
        return {row.code: row.name}

    @admin.display(description=_("Part of"), ordering="parent__code")
    def part_of(self, library: Library) -> str:
        return str(library.parent or "")
