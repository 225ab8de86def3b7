"""The facets, in the order shown. A new one is a row here, and a new `store.VERSION`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from catalog.labels import format_label, language_label
from libraries.models import Library

ONLINE, YES = "online", "yes"


@dataclass(frozen=True)
class FacetKind:
    name: str
    label: Any
    terms: Callable[[Any], Iterable[str]] | None  # of a `entries.Entry`; None if they depend on the day
    describe: Callable[[str], Any] = str
    shown: int = 12
    narrows: bool = False  # a second choice must hold as well; otherwise either will do
    by_value: bool = False  # listed from the highest value, not from the highest count
    # For terms that are ids, so that renaming needs no reindex: the value and label of each.
    vocabulary: Callable[[], dict[str, tuple[str, str]]] | None = None


def library_names() -> dict[str, tuple[str, str]]:
    return {str(pk): (code, name) for pk, code, name in Library.objects.values_list("pk", "code", "name")}


def decades(entry: Any) -> list[str]:
    return [str(entry.year // 10 * 10)] if entry.year else []


FACETS = {
    kind.name: kind
    for kind in (
        FacetKind(ONLINE, _("Availability"), None, lambda value: gettext("Online")),
        FacetKind("format", _("Format"), lambda entry: [entry.format], format_label, shown=30),
        FacetKind("language", _("Language"), lambda entry: [entry.language], language_label, shown=30),
        FacetKind(
            "decade",
            _("Decade"),
            decades,
            lambda value: gettext("%(decade)ss") % {"decade": value},
            shown=60,
            by_value=True,
        ),
        FacetKind("subject", _("Subject"), lambda entry: entry.subjects, narrows=True),
        FacetKind("author", _("Author"), lambda entry: [entry.author]),
        FacetKind(
            "library",
            _("Library"),
            lambda entry: [str(entry.library_id or "")],
            shown=50,
            vocabulary=library_names,
        ),
    )
}
