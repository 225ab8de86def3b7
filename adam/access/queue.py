"""An object's loans and queue as they stand, and the storing of what the clock has done to them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypeVar

from django.conf import settings
from django.db import models, transaction
from django.db.models import Count, Exists, F, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from adam.access.rules import decide_serving
from adam.access.turns import Turns, turns_at
from adam.access.visitor import Visitor
from adam.models import DigitalObject, Loan
from adam.models.lending import Place
from libraries import jobs
from libraries.prepared import Prepared, Slot

HOLD_MAIL = "hold mail"
MOST_NAMED = 500  # objects in one query; for more, it is cheaper to read the whole of a small table

Row = TypeVar("Row", Loan, Place)

ANY_PLACE = Prepared(lambda: Place.objects.filter(pk__gt=Slot("after", models.IntegerField()))[:1])


@dataclass(frozen=True)
class Line:
    """Who holds an object's copies, and who waits for one, each in the order that they came."""

    copies: int
    loans: list[Loan]
    places: list[Place]

    def loan_of(self, visitor: Visitor) -> Loan | None:
        """If staff have lowered the number of copies, the earliest loans keep theirs."""
        return next((x for x in self.loans[: self.copies] if visitor.took(x.account_id, x.guest)), None)

    def place_of(self, visitor: Visitor) -> Place | None:
        return next((place for place in self.places if visitor.took(place.account_id, "")), None)

    @property
    def waiting(self) -> list[Place]:
        return [place for place in self.places if place.held_until is None]

    def due_for(self, visitor: Visitor) -> datetime | None:
        """Return when the next loan or hold frees a copy, or None if the visitor can take one now."""
        place = self.place_of(visitor)
        claims = [loan.ends for loan in self.loans] + [p.held_until for p in self.places if p.held_until]
        if (place and place.held_until) or not 0 < self.copies <= len(claims):
            return None
        return sorted(claims)[-self.copies]


def by_object(rows: models.QuerySet[Row], ids: Collection[int]) -> dict[int, list[Row]]:
    found = defaultdict(list)
    for row in (rows.filter(digital_object__in=ids) if len(ids) < MOST_NAMED else rows).order_by("pk"):
        found[row.digital_object_id].append(row)
    return found


def copies_of(digital: DigitalObject) -> int:
    return digital.rights.copies if digital.rights else 0


def with_rights() -> models.QuerySet[DigitalObject]:
    return DigitalObject.objects.select_related("rights", "record").defer("record__marc")


def may_open(place: Place, digital: DigitalObject) -> bool:
    """Where the patron will be when they come to borrow is not known, so the IP condition waits until then."""
    visitor = Visitor(place.account)
    reasons = decide_serving(digital, digital.record.status, visitor).reasons
    return visitor.patron is not None and all(reason.name == "ip" for reason in reasons)


def turns_of(digital: DigitalObject, loans: list[Loan], places: list[Place], now: datetime) -> Turns:
    by_id = {place.pk: place for place in places}
    return turns_at(
        now,
        {place.pk: place.held_until for place in places},
        copies=copies_of(digital),
        loan_ends=[loan.ends for loan in loans],
        hold=timedelta(minutes=settings.HOLD_MINUTES),
        may_open=lambda pk: may_open(by_id[pk], digital),
    )


def lock(ids: Iterable[int]) -> datetime:
    """Wait for the objects' other borrowers, and return the time after that wait."""
    list(DigitalObject.objects.select_for_update().filter(pk__in=ids).order_by("pk").values_list("pk"))
    return timezone.now()


def settle(pk: int, now: datetime) -> Line:
    """Store the object's line as it stands now. The caller holds the lock.

    A loan's end is what starts the next hold, so ended loans go in the same transaction as their effect.
    """
    digital = with_rights().get(pk=pk)
    loans, places = by_object(Loan.objects.all(), [pk])[pk], by_object(Place.objects.all(), [pk])[pk]
    turns = turns_of(digital, loans, places, now)
    if any(loan.ends <= now for loan in loans):
        Loan.objects.filter(digital_object=pk, ends__lte=now).delete()
    for place in places:
        if place.pk not in turns:
            Place.objects.filter(pk=place.pk).delete()
        elif place.held_until != turns[place.pk]:
            place.held_until, place.told = turns[place.pk], False
            place.save(update_fields=["held_until", "told"])
            if place.held_until and settings.HAS_MAIL:
                jobs.enqueue(HOLD_MAIL, place.pk)
    live = [loan for loan in loans if loan.ends > now]
    return Line(copies_of(digital), live, [place for place in places if place.pk in turns])


def line_from(digital: DigitalObject, loans: list[Loan], places: list[Place]) -> Line:
    """Return the line from its stored rows. This takes the write lock only if the queue has moved."""
    now = timezone.now()
    live = [loan for loan in loans if loan.ends > now]
    if places and (
        len(live) < len(loans)
        or turns_of(digital, loans, places, now) != {place.pk: place.held_until for place in places}
    ):
        with transaction.atomic():
            return settle(digital.pk, lock([digital.pk]))
    return Line(copies_of(digital), live, places)


def lines_of(ids: Collection[int]) -> dict[int, Line]:
    if not ids:
        return {}
    loans, places = by_object(Loan.objects.all(), ids), by_object(Place.objects.all(), ids)
    digitals = with_rights().in_bulk(ids)
    return {pk: line_from(digital, loans[pk], places[pk]) for pk, digital in digitals.items()}


def queued_lines(ids: Collection[int]) -> dict[int, Line]:
    """Return the lines of those objects that have a queue."""
    return lines_of(by_object(Place.objects.only("digital_object"), ids).keys() & ids) if ids else {}


def advance_queues() -> None:
    """Store the queues that have moved, so that their mail goes out. Access never depends on this."""
    if ANY_PLACE.first(after=0) is None:
        return
    loans = Loan.objects.filter(digital_object=OuterRef("digital_object"))
    out = Coalesce(Subquery(loans.values("digital_object").annotate(n=Count("pk")).values("n")), 0)
    # Nothing moves in a queue whose copies are all on loan.
    restless = Place.objects.alias(copies=Coalesce(F("digital_object__rights__copies"), 0)).filter(
        Q(held_until__isnull=False)
        | Q(copies=0)
        | Q(copies__gt=out)
        | Exists(loans.filter(ends__lte=timezone.now()))
    )
    lines_of(set(restless.values_list("digital_object", flat=True)))
