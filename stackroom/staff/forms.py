"""The base of the staff forms: they know the actor, call an action, and show its refusal on the right field."""

import hashlib
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms
from django.forms.models import construct_instance
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from libraries.actors import Actor
from libraries.errors import Refused
from stackroom.staff.fields import plain_field


@dataclass(frozen=True)
class Section:
    title: StrOrPromise
    fields: str
    note: StrOrPromise = ""
    folded: bool = False  # until one of its fields has a value or an error
    name: str = ""


class StaffForm(forms.Form):
    layout: Sequence[Section] = ()
    refusals_on: dict[str, str] = {}  # where to show a refusal that names a field which the form lacks

    def __init__(self, actor: Actor, *args: Any, **more: Any) -> None:
        self.actor = actor
        self.warnings: list[str] = []
        super().__init__(*args, **more)
        self.label_suffix = ""

    def perform(self) -> Any:
        """Make the change, through an action."""
        raise NotImplementedError

    def attempt(self) -> bool:
        """Say whether the form was valid and its change was made. What `perform` returned is then `result`."""
        if not self.is_valid():
            return False
        try:
            self.result = self.perform()
        except Refused as refusal:
            self.refuse(refusal)
        return not self.errors

    def refuse(self, refusal: Refused) -> None:
        names = (refusal.field, self.refusals_on.get(refusal.field))
        self.add_error(next((name for name in names if name in self.fields), None), capfirst(refusal.message))

    def sections(self) -> Iterator[dict[str, Any]]:
        for section in self.layout or [Section("", " ".join(field.name for field in self.visible_fields()))]:
            if fields := [self[name] for name in section.fields.split() if name in self.fields]:
                filled = any(field.errors or field.value() for field in fields)
                yield {"section": section, "fields": fields, "filled": filled}


class EditForm(StaffForm, forms.ModelForm):
    """Edits one row. It will not undo, unseen, a change that someone made while the page was open."""

    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    class Meta:
        formfield_callback = plain_field

    def __init__(self, actor: Actor, *args: Any, **more: Any) -> None:
        super().__init__(actor, *args, **more)
        self.adding: bool = self.instance._state.adding
        self.prepare()
        self.initial["seen"] = "" if self.adding else self.fingerprint

    def prepare(self) -> None:
        """Fit the fields and their initial values to the actor and the instance."""

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(ascii(sorted(self.initial.items())).encode()).hexdigest()[:20]

    def _post_clean(self) -> None:
        """Only fill the instance. The actions check it, in better words than the names of constraints."""
        construct_instance(self, self.instance, self._meta.fields)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("seen", "") not in ("", self.initial["seen"]):
            data: Any = copy(self.data)
            data["seen"], self.data = self.initial["seen"], data
            self.add_error(
                None,
                _(
                    "Someone changed this while you were editing it, so nothing was saved. "
                    "Open the page anew to see their change, or save again to replace it with yours."
                ),
            )
        return super().clean() or self.cleaned_data
