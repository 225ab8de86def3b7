"""The values of a set of rights: read from text, checked, compared and shared."""

import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any

from django.utils.translation import gettext as _

from adam.access import ip
from adam.models import Rights
from courses.access import canonical, is_known
from libraries.errors import Refused
from libraries.models import Account, Library, Registration
from libraries.tables.columns import split_list

TERMS = (
    "display", "release", "expiry", "guest", "ip", "courses", "sublibrary", "statuses",
    "copies", "loan_minutes", "view_only", "notice",
)  # fmt: skip
MOST = {"copies": 1_000_000, "loan_minutes": 10 * 366 * 24 * 60}

Terms = dict[str, Any]


def is_status(text: str) -> bool:
    return any(model.objects.filter(status__iexact=text).exists() for model in (Account, Registration))


def status_list(text: str) -> list[str]:
    """Split at spaces, unless the whole text is a status that patrons have."""
    return [" ".join(text.split())] if " " in text.strip() and is_status(text.strip()) else split_list(text)


LISTS: dict[str, Callable[[str], list[str]]] = {
    "courses": lambda text: [canonical(course) for course in split_list(text, is_known)],
    "sublibrary": lambda text: split_list(text.upper()),
    "statuses": status_list,
}


def read_term(name: str, value: Any) -> Any:
    """Return the stored form of a typed value. Blank gives the default; nothing else becomes "no restriction"."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return Rights._meta.get_field(name).get_default()  # type: ignore[union-attr]
    if name == "ip":
        return " ".join(ip.split_patterns(value))
    if name in LISTS:
        return sorted(set(LISTS[name](value) if isinstance(value, str) else value)) or (
            value and [value.strip()]
        )
    if name in MOST and not 0 <= value <= MOST[name]:
        raise Refused(
            _("%(value)s is not between 0 and %(most)d.") % {"value": value, "most": MOST[name]}, name
        )
    return value


def read_terms(values: Mapping[str, Any]) -> Terms:
    """Return the terms that are present among the values, in their stored form."""
    return {name: read_term(name, values[name]) for name in TERMS if name in values}


def terms_of(rights: Rights | None) -> Terms:
    """Return all terms. With no rights, they are a new object's: signed-in patrons only."""
    rights = rights or Rights()
    return {name: getattr(rights, name) for name in TERMS}


def problems(terms: Mapping[str, Any]) -> list[Refused]:
    """List the restrictions that cannot be understood. A form refuses them; a loader keeps and reports them."""
    codes = terms.get("sublibrary", [])
    libraries = set(Library.objects.filter(code__in=codes).values_list("code", flat=True))
    example = _("“%s” is not an IP pattern such as 10.1.*.*, 10.0.0.0/20 or 10.0.0.5-10.0.0.90.")
    found = [Refused(example % pattern, "ip") for pattern in ip.malformed(terms.get("ip", ""))]
    found += [
        Refused(_("There is no course “%s”.") % c, "courses")
        for c in terms.get("courses", [])
        if not is_known(c)
    ]
    found += [
        Refused(_("There is no sublibrary “%s”.") % c, "sublibrary") for c in codes if c not in libraries
    ]
    if terms.get("release") and terms.get("expiry") and terms["expiry"] < terms["release"]:
        found.append(Refused(_("The expiry date is before the release date."), "expiry"))
    return found


def shared_rights(base: Rights | None = None, **changes: Any) -> Rights:
    """Return the row with the base's terms and these changes. No existing row is changed."""
    terms = terms_of(base) | changes
    if base and base.pk and terms == terms_of(base):
        return base
    return unnamed_rights(terms)


def unnamed_rights(terms: Terms) -> Rights:
    # Defaults are left out, so that a term added later leaves existing digests true.
    default = terms_of(None)
    stated = {name: value for name, value in terms.items() if value != default[name]}
    digest = hashlib.sha256(json.dumps(stated, default=str, sort_keys=True).encode()).hexdigest()
    return Rights.objects.get_or_create(digest=digest, defaults=terms)[0]


def lists_more(old: list[str], new: list[str]) -> bool:
    return bool(old) and not (new and set(new) <= set(old))


WIDER: dict[str, Callable[[Any, Any], Any]] = {
    "display": lambda old, new: new > old,
    "release": lambda old, new: old and (not new or new < old),
    "expiry": lambda old, new: old and (not new or new > old),
    "guest": lambda old, new: new > old,
    "ip": lambda old, new: lists_more(old.split(), new.split()),
    "courses": lists_more,
    "sublibrary": lists_more,
    "statuses": lists_more,
    "copies": lambda old, new: old and (not new or new > old),
    "loan_minutes": lambda old, new: old and (not new or new > old),
    "view_only": lambda old, new: new < old,
    "notice": lambda old, new: new < old,
}


def widened(old: Terms, new: Terms) -> list[str]:
    """Name the terms that may let more people in than before."""
    return [name for name in TERMS if WIDER[name](old[name], new[name])]
