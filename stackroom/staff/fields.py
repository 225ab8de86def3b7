"""The form fields that the staff pages share."""

import re
from typing import Any

from django import forms
from django.db import models
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from catalog.models import Record
from libraries import actions
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Account, Library
from libraries.tables.dates import parse_date


class Text(forms.CharField):
    """Browsers send line ends as CR LF, which must not count as a change."""

    def to_python(self, value: Any) -> str | None:
        return super().to_python(re.sub("\r\n?", "\n", value) if isinstance(value, str) else value)


class Day(forms.DateField):
    """Read as a table's dates are, so that 03/04/2027 is refused and not guessed."""

    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")

    def to_python(self, value: Any) -> Any:
        try:
            return parse_date(value) if isinstance(value, str) else super().to_python(value)
        except Refused as refusal:
            raise forms.ValidationError(_("Write a day of the calendar like 2027-03-31.")) from refusal


class Files(forms.FileField):
    """Any number of files, as a list."""

    class ManyFilesInput(forms.FileInput):
        allow_multiple_selected = True

    widget = ManyFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        if self.required and not data:
            raise forms.ValidationError(_("Choose at least one file."))
        return list(data or [])


def lines(rows: int = 2, **attributes: str) -> forms.Textarea:
    return forms.Textarea({"rows": rows, "dir": "auto", **attributes})


def suggesting(model: str, *, several: bool = False) -> forms.TextInput:
    """A text box that offers, as one types, what is in scope of this model."""
    attributes = {"data-suggest": reverse_lazy("admin:suggest", args=[model]), "autocomplete": "off"}
    return forms.TextInput(attributes | ({"data-several": ""} if several else {}))


def plain_field(field: "models.Field[Any, Any]", **options: Any) -> forms.Field | None:
    """Choose the form field for a model's."""
    if isinstance(field, models.DateField):
        options["form_class"] = Day
    elif isinstance(field, models.TextField | models.CharField) and not field.choices:
        options["form_class"] = Text
        options.setdefault("widget", lines() if "note" in field.name else forms.TextInput({"dir": "auto"}))
    return field.formfield(**options)


def offer_libraries(field: Any, actor: Actor, nobody: Any, keep: int | None = None) -> None:
    """Limit a choice of owner to the actor's scope. Only the widest scope may choose nobody."""
    offered = Library.objects.filter(actor.covered("pk"))
    field.queryset = offered | Library.objects.filter(pk=keep) if keep else offered
    field.required = actor.libraries is not None
    field.empty_label = None if field.required else nobody


def record_in_scope(actor: Actor, number: str) -> Record:
    """What is out of scope gets the same answer as what does not exist."""
    if not re.fullmatch("[0-9]{1,15}", number):
        raise forms.ValidationError(_("Give the record's number, or type part of its title and choose it."))
    record = Record.objects.filter(actor.shared("library"), pk=int(number)).first()
    if record is None:
        raise forms.ValidationError(_("There is no record %(number)s in your scope.") % {"number": number})
    return record


def patron_in_scope(actor: Actor, name: str) -> Account:
    """Staff whose role does not list patrons can name only themselves."""
    account = Account.objects.named(name)
    listed = actions.accounts_in_scope(actor) if actor.may(Account, change=False) else Account.objects.none()
    if account is None or not (account.username == actor.name or listed.filter(pk=account.pk).exists()):
        raise forms.ValidationError(_("There is no patron “%(id)s” in your role and scope.") % {"id": name})
    return account
