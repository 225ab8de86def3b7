"""The form for an account, with its registrations and, for those who run the site, its role and scope."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from libraries import actions
from libraries.models import Account, Library, Registration
from stackroom.staff.fields import Day, Text
from stackroom.staff.forms import EditForm, Section

SPARE_ROWS = 2
PARTS = ("library", "status", "expires")
ROLES = _(
    "Administrators do everything. Cataloguers change records, objects and rights; reserves staff also courses "
    "and enrolments. Inventory and read-only staff change none of these."
)


class PatronForm(EditForm):
    class Meta(EditForm.Meta):
        model = Account
        fields = [
            "username",
            "name",
            "email",
            "status",
            "expires",
            "is_active",
            "role",
            "whole_site",
            "scope",
        ]
        widgets = {"scope": forms.CheckboxSelectMultiple, "email": forms.EmailInput}
        labels = {"scope": _("Or only these libraries")}
        help_texts = {"is_active": _("A disabled patron cannot sign in.")}

    def prepare(self) -> None:
        if self.actor.runs_site:
            role: Any = self.fields["role"]
            role.choices = [("", _("None: a patron only")), *role.choices[1:]]
        else:
            for name in ("role", "whole_site", "scope"):
                del self.fields[name]
        held = [] if self.adding else self.instance.registrations.filter(self.actor.covered("library"))
        rows = sorted(([each.library_id, each.status, each.expires] for each in held), key=lambda row: row[0])
        if self.adding and (home := self.actor.usual_owner()):
            rows = [[home.pk, "", None]]
        libraries = {library.pk: str(library) for library in Library.objects.filter(self.actor.covered("pk"))}
        self.rows = len(rows) + SPARE_ROWS if libraries else 0
        for row in range(self.rows):
            self.fields |= {
                f"library_{row}": forms.TypedChoiceField(
                    label=_("Library"),
                    choices=[("", _("None")), *libraries.items()],
                    coerce=int,
                    required=False,
                ),
                f"status_{row}": Text(label=_("Status there"), required=False, max_length=100),
                f"expires_{row}": Day(label=_("Expires there"), required=False),
            }
        typed = {
            f"{part}_{n}": value for n, row in enumerate(rows) for part, value in zip(PARTS, row, strict=True)
        }
        self.initial = {**self.initial, **typed}
        self.layout = [
            Section("", "username name email status expires is_active"),
            Section(
                _("Registrations"),
                " ".join(f"{part}_{row}" for row in range(self.rows) for part in PARTS),
                _("An administrative library covers its sublibraries. A blank status is the patron's own."),
                name="thirds",
            ),
            Section(_("Staff role and scope"), "role whole_site scope", ROLES, folded=True, name="stacked"),
        ]

    def typed_registrations(self) -> Iterator[Registration]:
        seen = set()
        for row in range(self.rows):
            library, status, expires = (self.cleaned_data.get(f"{part}_{row}") for part in PARTS)
            if library in seen:
                self.add_error(f"library_{row}", _("This library is listed twice."))
            elif library:
                seen.add(library)
                yield Registration(library_id=library, status=status or "", expires=expires)
            elif (status or expires) and not self.initial.get(f"library_{row}"):
                self.add_error(f"library_{row}", _("Choose the library that this status or date is for."))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        self.registrations = list(self.typed_registrations())
        if values.get("role") and not (values.get("whole_site") or values.get("scope")):
            self.add_error("scope", _("Give the role a scope: everything, or some libraries."))
        elif values.get("role") and values.get("whole_site") and values.get("scope"):
            self.add_error("scope", _("Choose everything or some libraries, not both."))
        elif "role" in values and not values["role"]:
            values |= {"whole_site": False, "scope": []}
        return super().clean()

    def perform(self) -> bool:
        return actions.save_account(
            self.actor, self.instance, self.registrations, self.cleaned_data.get("scope")
        )
