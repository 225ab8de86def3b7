"""Changes the rights of many objects at once: some of their terms, or all of them by a named set."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from adam import actions
from adam.access.terms import TERMS, problems, read_terms, terms_of
from adam.models import DigitalObject, Rights
from libraries.actors import Actor
from libraries.errors import Refused
from stackroom.staff.acting import actor_of, page
from stackroom.staff.cards import WITH_CARD, card
from stackroom.staff.forms import Section, StaffForm
from stackroom.staff.operations import selection
from stackroom.staff.rights_forms import TERM_NAMES, NamedSetField, term_fields

SHOWN = 6


class BulkRightsForm(StaffForm):
    layout = [
        Section(_("Give them a named set"), "rights"),
        Section(
            _("Or change some conditions"),
            TERM_NAMES,
            _("What you leave blank stays as it is on each object."),
        ),
        Section("", "lift"),
    ]

    def __init__(self, actor: Actor, objects: QuerySet[DigitalObject], data: Any = None) -> None:
        super().__init__(actor, data)
        self.objects = objects
        self.fields["rights"] = NamedSetField(
            actions.sets_in_scope(actor), label=_("Set of rights"), required=False, empty_label=_("None")
        )
        liftable = []
        for name, field in term_fields().items():
            if isinstance(field, forms.BooleanField):
                field = forms.NullBooleanField(label=field.label, help_text=field.help_text)
                field.widget.choices = [
                    ("unknown", _("Leave as it is")),
                    ("true", _("Yes")),
                    ("false", _("No")),
                ]
            else:
                liftable.append((name, _("%(condition)s: none") % {"condition": field.label}))
            self.fields[name] = field
        self.fields["copies"].help_text = _("How many may read each at once.")
        self.fields["loan_minutes"].help_text = _("How long a copy is held.")
        self.fields["lift"] = forms.MultipleChoiceField(
            label=_("Remove these conditions"),
            choices=liftable,
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        typed = {name: values[name] for name in TERMS if values.get(name) not in (None, "")}
        lifted = dict.fromkeys(values.get("lift", []))
        self.change = read_terms(lifted | typed)
        for name in lifted.keys() & typed.keys():
            self.add_error(name, _("You filled this in, and also asked to remove it."))
        for problem in problems(self.change):
            self.refuse(problem)
        if values.get("rights") and self.change:
            self.add_error(
                "rights", _("You chose a set and also changed the conditions below. Do one or the other.")
            )
        elif not (values.get("rights") or self.change or self.errors):
            self.add_error(None, _("Choose a set, or a condition to change."))
        return values

    def perform(self) -> int:
        if self.change.get("release") or self.change.get("expiry"):
            self.check_dates()
        objects = list(self.objects.select_related("record", "rights", "file", "owner", "source"))
        return actions.set_rights(self.actor, objects, self.cleaned_data["rights"] or self.change)

    def check_dates(self) -> None:
        for rights in Rights.objects.filter(pk__in=self.objects.values("rights")):
            terms = terms_of(rights) | self.change
            if problems({name: terms[name] for name in ("release", "expiry")}):
                field = "expiry" if self.change.get("expiry") else "release"
                raise Refused(str(_("Some of the objects would expire before their release date.")), field)


def edit_rights(request: HttpRequest, selected: QuerySet[DigitalObject]) -> HttpResponse | None:
    """Ask what to change, and then change it."""
    objects = selected.filter(generated=False)
    form = BulkRightsForm(actor_of(request), objects, request.POST if "apply" in request.POST else None)
    count = objects.count()
    if form.attempt():
        done = _("Rights changed on %(changed)d of %(count)d selected.")
        messages.success(request, done % {"changed": form.result, "count": count})
        return None
    return page(
        request,
        "bulk_rights",
        _("Change rights"),
        form=form,
        count=count,
        cards=list(map(card, objects.select_related(*WITH_CARD)[:SHOWN])),
        more=max(count - SHOWN, 0),
        following=objects.filter(rights__digest=None).count(),
        selection=selection(request),
    )
