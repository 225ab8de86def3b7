"""The rights of an object or a named set, in plain words."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from adam.access.terms import LISTS, MOST, TERMS, Terms, problems, read_terms, terms_of, unnamed_rights
from adam.access.wording import summary
from adam.actions import sets_in_scope
from adam.models import Rights
from stackroom.staff.fields import Day, Text, suggesting
from stackroom.staff.forms import Section, StaffForm


def term_fields() -> dict[str, forms.Field]:
    def tick(label: Any, help_text: Any) -> forms.Field:
        return forms.BooleanField(label=label, help_text=help_text, required=False)

    def text(label: Any, help_text: Any, widget: Any = None) -> forms.Field:
        return Text(label=label, help_text=help_text, widget=widget, required=False, max_length=100_000)

    def number(name: str, label: Any, help_text: Any) -> forms.Field:
        return forms.IntegerField(
            label=label, help_text=help_text, required=False, min_value=0, max_value=MOST[name]
        )

    return {
        "display": tick(_("Show in the catalogue"), _("Otherwise it is hidden from everyone but staff.")),
        "guest": tick(_("Open to guests"), _("Otherwise patrons must sign in.")),
        "courses": text(
            _("Courses"),
            _(
                "Only for those enrolled. HIST 101 is any section, HIST 101/2 is one. Separate with semicolons."
            ),
            suggesting("course", several=True),
        ),
        "ip": text(
            _("IP addresses"), _("Only from these, such as 10.1.*.* or 10.0.0.0/20. Separate with spaces.")
        ),
        "sublibrary": text(
            _("Sublibraries"),
            _("Only for those registered there, by code."),
            suggesting("library", several=True),
        ),
        "statuses": text(
            _("Patron statuses"), _("Only for those with one of these. Separate with semicolons.")
        ),
        "release": Day(label=_("Release date"), help_text=_("Hidden before this day."), required=False),
        "expiry": Day(label=_("Expiry date"), help_text=_("Hidden after this day."), required=False),
        "copies": number(
            "copies", _("Concurrent copies"), _("How many may read it at once. Blank is no limit.")
        ),
        "loan_minutes": number(
            "loan_minutes", _("Loan time in minutes"), _("If blank, a copy is freed after 15 idle minutes.")
        ),
        "notice": tick(_("Copyright notice first"), _("Readers must accept it before they see the content.")),
        "view_only": tick(_("View only"), _("Read page by page. The file itself is never sent.")),
    }


TERM_NAMES = " ".join(term_fields())
EVERY_CONDITION = _("Every condition that you fill in must hold. Within one, any of its values is enough.")
WHO_MAY_SEE = Section(_("Who may see it"), f"rights {TERM_NAMES}", EVERY_CONDITION, name="rights")


def as_typed(terms: Terms) -> dict[str, Any]:
    """Return the terms as a form shows them. A semicolon keeps a value with spaces in one piece."""
    typed = terms | {name: terms[name] or None for name in MOST}
    for name in LISTS:
        values = terms[name]
        typed[name] = "; ".join(values) + (";" if len(values) == 1 and set(values[0]) & set(" ,") else "")
    return typed


class NamedSetField(forms.ModelChoiceField[Rights]):
    def label_from_instance(self, obj: Rights) -> str:
        return summary(obj)


class TermsForm(StaffForm):
    """Adds every term. Those that were typed are `terms` once the form is valid."""

    def add_terms(self, rights: Rights | None) -> None:
        self.fields |= term_fields()
        self.shown_terms = terms_of(rights)
        self.initial = {**self.initial, **as_typed(self.shown_terms)}

    def sent_terms(self) -> Terms:
        """A request that leaves out every term says nothing of them. It does not untick the boxes."""
        return read_terms(self.cleaned_data) if any(name in self.data for name in TERMS) else self.shown_terms

    def read_terms(self) -> None:
        self.terms = self.sent_terms()
        for problem in problems(self.terms):
            self.refuse(problem)
        if self.terms.get("loan_minutes") and self.terms.get("copies") == 0:
            self.warnings.append(str(_("The loan time has no effect until you limit the concurrent copies.")))


class RightsForm(TermsForm):
    """Adds the choice between a named set and terms of the object's own."""

    def add_rights(self, rights: Rights | None) -> None:
        self.add_terms(rights)
        following = rights.pk if rights and rights.name else None
        sets = sets_in_scope(self.actor) | Rights.objects.filter(pk=following or 0)
        if self.data.get("rights") or sets.exists():  # a set that has just gone must not become the default
            self.fields["rights"] = NamedSetField(
                sets,
                label=_("Set of rights"),
                help_text=_("An object that follows a set changes whenever the set does."),
                required=False,
                empty_label=_("None: rights of its own, as below"),
            )
        self.initial["rights"] = following

    def read_rights(self) -> None:
        if (named := self.cleaned_data.get("rights")) is None:
            self.read_terms()
        elif self.sent_terms() not in (self.shown_terms, terms_of(named)):
            message = _("You chose a set and also changed the conditions below. Do one or the other.")
            self.add_error("rights", message)

    def chosen_rights(self) -> Rights:
        """Return the set, or the shared row with the typed terms. No row that another object uses is changed."""
        return self.cleaned_data.get("rights") or unnamed_rights(self.terms)
