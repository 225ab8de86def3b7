"""Named sets of rights."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from adam import actions
from adam.access.terms import terms_of
from adam.access.wording import summary
from adam.models import DigitalObject, Rights
from libraries.actors import Actor
from stackroom.staff.acting import url_of
from stackroom.staff.base import StaffAdmin
from stackroom.staff.fields import offer_libraries
from stackroom.staff.forms import EditForm, Section
from stackroom.staff.rights_forms import EVERY_CONDITION, TERM_NAMES, TermsForm


class SetForm(EditForm, TermsForm):
    layout = [Section("", "name owner"), Section(_("Who may see its objects"), TERM_NAMES, EVERY_CONDITION)]

    class Meta(EditForm.Meta):
        model = Rights
        fields = ["name", "owner"]
        help_texts = {
            "name": _("For example “Campus only”."),
            "owner": _("Only staff whose scope covers the owner may change the set."),
        }

    def prepare(self) -> None:
        self.fields["name"].required = True
        offer_libraries(self.fields["owner"], self.actor, _("The whole site"), self.instance.owner_id)
        self.add_terms(self.instance)

    def clean(self) -> dict[str, Any]:
        self.read_terms()
        return super().clean()

    def perform(self) -> bool:
        for name, value in self.terms.items():
            setattr(self.instance, name, value)
        return actions.save_rights_set(self.actor, self.instance)


class SetAdmin(StaffAdmin):
    form = SetForm
    heading = _("Sets of rights")
    introduction = _("Name a set, give it to many objects, and change them all at once by changing the set.")
    add_label = _("Add a set of rights")
    remove = staticmethod(actions.delete_rights_set)
    list_display = ["name", "who", "owner", "used_by"]
    list_select_related = ["owner"]
    search_fields = ["name"]
    ordering = ["name"]

    def in_scope(self, actor: Actor) -> QuerySet[Rights]:
        counted = actor.covered("digital_objects__owner") & Q(digital_objects__binned=None)
        return actions.sets_in_scope(actor).annotate(followers=Count("digital_objects", filter=counted))

    def may_change(self, actor: Actor, row: Rights) -> bool:
        return actor.covers(row.owner_id)

    def audit_subject(self, row: Rights) -> tuple[str, object]:
        return "rights", row.name

    def beside_form(self, request: HttpRequest, row: Any) -> dict[str, Any]:
        note = _("A change here applies at once to every object that follows this set: {} in your scope.")
        return {"notice": format_html(str(note), self.used_by(row))}

    @admin.display(description=_("Who may see"))
    def who(self, rights: Rights) -> str:
        return summary(Rights(**terms_of(rights)))

    @admin.display(description=_("Used by"), ordering="followers")
    def used_by(self, rights: Any) -> str:
        words = ngettext("%(count)d object", "%(count)d objects", rights.followers) % {
            "count": rights.followers
        }
        return format_html('<a href="{}">{}</a>', url_of(DigitalObject, rights=rights.pk), words)
