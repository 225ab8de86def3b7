"""Lists the objects of records as one visitor sees them, in a number of queries that does not grow."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F

from adam.access.rules import Decision, decide_serving, is_view_only
from adam.access.steps import Standing, standings
from adam.access.visitor import Visitor
from adam.access.wording import what_would_open
from adam.models import DigitalObject, Rights, Usage
from libraries.folding import filing_key
from libraries.tables.dates import MONTH_NAMES

# What the access rule and the notice's digest read.
BRIEF = (
    "record", "sequence", "usage", "source", "title", "file", "rights", "binned",
    "copyright_owner", "copyright_type", "copyright_contact", "copyright_note",
)  # fmt: skip
SEASONS = ("spring", "summer", "autumn fall", "winter")


@dataclass
class Entry:
    digital: DigitalObject
    decision: Decision
    thumbnail: bool  # the visitor may see one that is more than an icon
    standing: Standing = field(default_factory=Standing)
    needs: list[str] = field(default_factory=list)

    @property
    def view_only(self) -> bool:
        return is_view_only(self.digital)


@dataclass
class Listing:
    entries: list[Entry] = field(default_factory=list)
    cover: DigitalObject | None = None  # the object whose thumbnail stands for the record

    @property
    def open(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.decision.is_open]


def of_records(numbers: Any, *, brief: bool = False) -> dict[int, tuple[str, list[DigitalObject]]]:
    """Return each record's status and all its objects, with their sources and rights at hand."""
    found = DigitalObject.objects.filter(record__in=numbers).annotate(record_status=F("record__status"))
    rows = {
        d.pk: d for d in (found.only(*BRIEF) if brief else found.select_related("file")).order_by("sequence")
    }
    rights = Rights.objects.in_bulk({d.rights_id for d in rows.values() if d.rights_id})
    records: dict[int, tuple[str, list[DigitalObject]]] = {}
    for digital in rows.values():
        digital.source = rows[digital.source_id] if digital.source_id else None
        digital.rights = rights[digital.rights_id] if digital.rights_id else None
        records.setdefault(digital.record_id, (digital.record_status, []))[1].append(digital)
    return records


def time_of_year(text: str) -> str:
    """File months and seasons in the order of the year."""
    word = filing_key(text).partition(" ")[0]
    for number, names in enumerate(MONTH_NAMES + SEASONS, 1):
        if len(word) > 2 and any(name.startswith(word) for name in names.split()):
            return filing_key(str(number))
    return filing_key(text)


def issue_order(digital: DigitalObject) -> tuple[Any, ...]:
    numbers = map(filing_key, [digital.enumeration_a, digital.enumeration_b, digital.enumeration_c])
    return *numbers, filing_key(digital.chronology_i), time_of_year(digital.chronology_j), digital.sequence


def shelf_order(digital: DigitalObject) -> tuple[Any, ...]:
    """What staff have put in order comes first, so that objects added since go last."""
    return not digital.position, digital.position, *issue_order(digital)


def best_thumbnail(
    candidates: Iterable[DigitalObject], status: str, visitor: Visitor
) -> DigitalObject | None:
    """Return the first that is open to the visitor: the latest that staff supplied, else ours."""
    ranked = sorted(candidates, key=lambda thumbnail: (thumbnail.generated, -thumbnail.sequence))
    return next((t for t in ranked if decide_serving(t, status, visitor).is_open), None)


def listings(numbers: Collection[int], visitor: Visitor) -> dict[int, Listing]:
    result = {number: Listing() for number in numbers}
    for number, (status, members) in of_records(numbers).items():
        thumbnails = defaultdict(list)
        for digital in members:
            if digital.usage == Usage.THUMBNAIL:
                thumbnails[digital.source_id].append(digital)
        listing = result[number]
        for digital in sorted((d for d in members if d.usage == Usage.VIEW), key=shelf_order):
            decision = decide_serving(digital, status, visitor)
            if not decision.is_hidden:
                pictured = best_thumbnail(thumbnails[digital.pk], status, visitor) is not None
                listing.entries.append(Entry(digital, decision, pictured))
        pictures = (entry.digital for entry in listing.entries if entry.thumbnail)
        listing.cover = best_thumbnail(thumbnails[None], status, visitor) or next(pictures, None)
    entries = [entry for listing in result.values() for entry in listing.entries]
    standing = standings([entry.digital for entry in entries if entry.decision.is_open], visitor)
    for entry, needs in zip(entries, what_would_open([entry.decision for entry in entries]), strict=True):
        entry.standing, entry.needs = standing.get(entry.digital.pk, Standing()), needs
    return result
