"""Shows why an object is open, locked or hidden to one patron, at one address, on one day."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adam.access.explain import Explanation, explain
from adam.access.ip import Address, parse_address
from adam.access.visitor import Visitor, address_of
from adam.actions import objects_in_scope
from adam.models import DigitalObject
from libraries.models import Account
from stackroom.staff.acting import actor_of, page
from stackroom.staff.cards import card
from stackroom.staff.fields import Day, Text, patron_in_scope, suggesting
from stackroom.staff.forms import StaffForm
from stackroom.staff.objects import KEY


class ExplainForm(StaffForm):
    object = Text(
        label=_("Object"),
        help_text=_("Record and sequence, such as 12/1, or part of its title."),
        widget=suggesting("digitalobject"),
    )
    patron = Text(
        label=_("Patron"),
        help_text=_("Their ID. Blank is a guest."),
        required=False,
        widget=suggesting("account"),
    )
    address = Text(label=_("IP address"), help_text=_("Blank matches no IP condition."), required=False)
    date = Day(label=_("Date"), help_text=_("Blank is today."), required=False)

    def clean_object(self) -> DigitalObject:
        text = self.cleaned_data["object"]
        if (key := KEY.fullmatch(text)) is None:
            raise forms.ValidationError(
                _("Give the record's number and the object's sequence, such as 12/1.")
            )
        found = objects_in_scope(self.actor).filter(record=int(key[1]), sequence=int(key[2])).first()
        if found is None:
            raise forms.ValidationError(_("There is no object %(key)s in your scope.") % {"key": text})
        return found

    def clean_patron(self) -> Account | None:
        name = self.cleaned_data["patron"]
        return patron_in_scope(self.actor, name) if name else None

    def clean_address(self) -> Address | None:
        text = self.cleaned_data["address"]
        if (address := parse_address(text)) is None and text:
            raise forms.ValidationError(_("Give one address, such as 10.1.2.3."))
        return address

    def perform(self) -> Explanation:
        asked = self.cleaned_data
        return explain(
            asked["object"], Visitor(asked["patron"], asked["address"], asked["date"] or timezone.localdate())
        )


def explain_access(request: HttpRequest) -> HttpResponse:
    initial = {"address": address_of(request), "date": timezone.localdate()}
    form = ExplainForm(actor_of(request), request.GET or None, initial=initial)
    answer = {"explanation": form.result, "card": card(form.cleaned_data["object"])} if form.attempt() else {}
    return page(request, "explain", _("Explain access"), form=form, **answer)
