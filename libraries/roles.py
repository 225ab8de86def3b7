"""What each staff role may list and change."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    ADMINISTRATOR = "administrator", _("Administrator")
    CATALOGUER = "cataloguer", _("Cataloguer")
    RESERVES = "reserves", _("Reserves")
    INVENTORY = "inventory", _("Inventory")
    READ_ONLY = "read-only", _("Read-only")


CATALOGUE = {"record", "digitalobject", "rights"}
COURSES = {"course", "enrolment", "period", "reading"}
PATRONS = {"account", "registration"}
LENDING = {"loan", "place"}  # these tell who reads what, so they go with seeing patrons
SHARED = CATALOGUE | {"library", "course", "period", "reading"}

# role: (models it lists, models it changes). An administrator lists and changes everything.
POWERS: dict[str, tuple[set[str], set[str]]] = {
    Role.CATALOGUER: (SHARED, CATALOGUE),
    Role.RESERVES: (SHARED | COURSES | PATRONS | LENDING, CATALOGUE | COURSES | LENDING),
    Role.INVENTORY: (SHARED, set()),
    Role.READ_ONLY: (SHARED | COURSES | PATRONS | LENDING, set()),
}


def role_allows(role: str, model: str, *, change: bool) -> bool:
    if role == Role.ADMINISTRATOR:
        return True
    return role in POWERS and model in POWERS[role][change]
