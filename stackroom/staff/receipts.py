"""What staff are told of each file that they send."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from adam.access.wording import summary
from adam.actions import same_bytes
from adam.models import DigitalObject, Rights
from catalog.models import Status
from libraries.actors import Actor
from stackroom.staff.acting import page_of


@dataclass
class Receipt:
    name: str
    result: str  # added, replaced, unchanged or refused
    message: str
    url: str = ""
    warnings: list[str] = field(default_factory=list)
    same_bytes: list[dict[str, str]] = field(default_factory=list)  # each with a key, a label and a URL


def twins(actor: Actor, digital: DigitalObject) -> list[dict[str, str]]:
    return [
        {
            "key": twin.key,
            "label": _("%s (in the bin)") % twin.key if twin.binned else twin.key,
            "url": page_of(twin),
        }
        for twin in same_bytes(actor, digital)
    ]


def receipt_for(
    actor: Actor, digital: DigitalObject, result: str, rights: Rights | None, warnings: Iterable[str] = ()
) -> Receipt:
    """`rights` are those that were asked for."""
    said = {
        "added": _("Added as %(key)s. %(who)s."),
        "replaced": _("It is now the file of %(key)s. %(who)s."),
        "unchanged": _("Already here as %(key)s. %(who)s."),
    }[result]
    file, found = digital.file, [*warnings]
    if digital.rights != rights:
        found.append(_("Its rights were not changed. Open it to change them."))
    if file and file.name_differs:
        found.append(_("It is %(type)s, whatever its name says.") % {"type": file.mime})
    if file and not file.size:
        found.append(_("The file is empty."))
    if digital.record.status != Status.PUBLIC:
        found.append(_("Its record is not public, so patrons cannot see it."))
    if same := twins(actor, digital):  # last, since the links to them follow
        found.append(_("The same bytes are already stored."))
    message = said % {"key": digital.key, "who": summary(digital.rights or Rights())}
    return Receipt(file.original_name if file else "", result, message, page_of(digital), found, same)
