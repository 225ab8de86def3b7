"""The two steps that may stand before an open object's content: the copyright notice and a loan."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from adam.access.queue import Line, advance_queues, by_object, lock, queued_lines, settle
from adam.access.rules import governing
from adam.access.visitor import Visitor
from adam.models import Acceptance, DigitalObject, Loan, LoanCount, Usage
from adam.models.lending import Place

IDLE = timedelta(minutes=15)
RENEW_AFTER = timedelta(seconds=10)  # spares a write on each of a reader's many requests
ACCEPTED_FOR = timedelta(hours=12)  # no longer, so that acceptances are no reading history


class NoCopyFree(Exception):
    pass


class CannotQueue(Exception):
    """The visitor is a guest, holds a copy, or can borrow one now."""


@dataclass(frozen=True)
class Standing:
    """Where a visitor stands with an object's steps."""

    notices: tuple[DigitalObject, ...] = ()  # the objects whose notice is still to be accepted
    needs_loan: bool = False
    loans: tuple[Loan, ...] = ()
    next_due: datetime | None = None  # set when they need a copy and all are out
    waiting: int = 0  # people in the queue for whom no copy is held yet
    position: int = 0  # theirs among those, from 1
    held_until: datetime | None = None  # set when a copy is held for them

    @property
    def clear(self) -> bool:
        return not (self.notices or self.needs_loan)

    @property
    def first_to_end(self) -> Loan | None:
        return min(self.loans, key=lambda loan: loan.ends, default=None)


def wording(digital: DigitalObject) -> str:
    parts = [
        digital.copyright_owner,
        digital.copyright_type,
        digital.copyright_contact,
        digital.copyright_note,
    ]
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def taken_by(visitor: Visitor) -> Q:
    mine = Q(account=visitor.patron) if visitor.patron else Q(pk__in=[])
    return mine | Q(guest=visitor.guest) if visitor.guest else mine


def taker(visitor: Visitor) -> dict[str, Any]:
    if not (visitor.patron or visitor.guest):
        raise ValueError("A guest needs a session to take a step.")
    return {"account": visitor.patron} if visitor.patron else {"guest": visitor.guest}


def standing_in(lines: list[Line], visitor: Visitor, notices: Iterable[DigitalObject] = ()) -> Standing:
    """A derived object may need a copy of its source as well as its own, and then waits for the slower."""
    loans = tuple(loan for line in lines if (loan := line.loan_of(visitor)))
    needed = [line for line in lines if not line.loan_of(visitor)]
    dues, waiting, positions, holds = [], [0], [], []
    for line in needed:
        place = line.place_of(visitor)
        if due := line.due_for(visitor):
            dues.append(due)
            waiting.append(len(line.waiting))
            positions.append(line.waiting.index(place) + 1 if place else 0)
        elif place and place.held_until:
            holds.append(place.held_until)
    return Standing(
        tuple(notices),
        bool(needed),
        loans,
        next_due=max(dues, default=None),
        waiting=max(waiting),
        position=max(positions, default=0) if all(positions) else 0,
        held_until=None if dues else min(holds, default=None),
    )


def standings(digitals: Collection[DigitalObject], visitor: Visitor) -> dict[int, Standing]:
    """Return the standing by object id. A thumbnail needs no step, and a holder's queue is not read."""
    asked = {d.pk: [] if d.usage == Usage.THUMBNAIL else list(governing(d)) for d in digitals}
    with_notice = {step.pk for chain in asked.values() for step, rights in chain if rights.notice}
    copies = {step.pk: rights.copies for chain in asked.values() for step, rights in chain if rights.copies}
    if not (with_notice or copies):
        return dict.fromkeys(asked, Standing())
    now = timezone.now()
    accepted: set[tuple[int, str]] = set()
    if with_notice:
        mine = Acceptance.objects.filter(taken_by(visitor), ends__gt=now)
        accepted = set(mine.values_list("digital_object", "wording"))
    out = by_object(Loan.objects.filter(ends__gt=now), copies) if copies else {}
    lines = {pk: Line(count, out[pk], []) for pk, count in copies.items()}
    lines |= queued_lines({pk for pk, line in lines.items() if not line.loan_of(visitor)})
    return {
        pk: standing_in(
            [lines[step.pk] for step, rights in chain if rights.copies],
            visitor,
            [step for step, rights in chain if rights.notice and (step.pk, wording(step)) not in accepted],
        )
        for pk, chain in asked.items()
    }


def standing_with(digital: DigitalObject, visitor: Visitor) -> Standing:
    return standings([digital], visitor)[digital.pk]


@transaction.atomic
def accept(visitor: Visitor, digital: DigitalObject) -> None:
    for step in standing_with(digital, visitor).notices:
        Acceptance.objects.create(
            digital_object=step, wording=wording(step), ends=timezone.now() + ACCEPTED_FOR, **taker(visitor)
        )


def count(digital: DigitalObject, visitor: Visitor, what: str) -> None:
    row, _ = LoanCount.objects.get_or_create(digital_object=digital, day=visitor.day)
    LoanCount.objects.filter(pk=row.pk).update(**{what: F(what) + 1})


def lines_to_borrow(visitor: Visitor, digital: DigitalObject) -> tuple[datetime, dict[DigitalObject, Line]]:
    """Take the lock, and return the time and the lines of the objects that the visitor still needs a copy of."""
    lent = [step for step, rights in governing(digital) if rights.copies]
    now = lock(step.pk for step in lent)
    lines = {step: settle(step.pk, now) for step in lent}
    return now, {step: line for step, line in lines.items() if line.copies and not line.loan_of(visitor)}


def lend(visitor: Visitor, digital: DigitalObject, now: datetime) -> None:
    length = timedelta(minutes=digital.rights.loan_minutes if digital.rights else 0)
    Loan.objects.create(
        digital_object=digital, started=now, ends=now + (length or IDLE), timed=bool(length), **taker(visitor)
    )
    if visitor.patron:
        Place.objects.filter(digital_object=digital, account=visitor.patron).delete()
    count(digital, visitor, "loans")


def borrow(visitor: Visitor, digital: DigitalObject) -> None:
    """Take a copy of an object that is open to the visitor. A holder who asks again holds the same one."""
    with transaction.atomic():
        now, needed = lines_to_borrow(visitor, digital)
        out = [step for step, line in needed.items() if line.due_for(visitor)]
        for step in out:
            count(step, visitor, "refusals")
        if not out:
            for step in needed:
                lend(visitor, step, now)
    if out:
        raise NoCopyFree


def join_queue(visitor: Visitor, digital: DigitalObject) -> None:
    """Queue for an object that is open to the visitor. One who asks again keeps their place."""
    if visitor.patron is None:
        raise CannotQueue
    with transaction.atomic():
        now, needed = lines_to_borrow(visitor, digital)
        queued = any(line.place_of(visitor) for line in needed.values())
        for step, line in needed.items():
            if line.due_for(visitor) and not line.place_of(visitor):
                # A loan that a lowered limit has set aside would come back ahead of the queue.
                Loan.objects.filter(taken_by(visitor), digital_object=step).delete()
                Place.objects.create(digital_object=step, account=visitor.patron, joined=now)
                count(step, visitor, "joins")
                queued = True
    if not queued:
        raise CannotQueue


@transaction.atomic
def release(rows: QuerySet[Loan] | QuerySet[Place]) -> bool:
    """End loans or places now, and pass on the copies that they free. Say whether any was still running."""
    ids = set(rows.values_list("digital_object", flat=True))
    now = lock(ids)
    for pk in ids:
        settle(pk, now)
    released = rows.delete()[0]
    for pk in ids:
        settle(pk, now)
    return bool(released)


def give_back(visitor: Visitor, digital: DigitalObject) -> bool:
    steps = [step for step, _ in governing(digital)]
    return release(Loan.objects.filter(taken_by(visitor), digital_object__in=steps))


def leave_queue(visitor: Visitor, digital: DigitalObject) -> bool:
    steps = [step for step, _ in governing(digital)]
    return bool(visitor.account) and release(
        Place.objects.filter(account=visitor.account, digital_object__in=steps)
    )


def keep_in_use(loans: Iterable[Loan]) -> None:
    for loan in loans:
        if not loan.timed and loan.ends < timezone.now() + IDLE - RENEW_AFTER:
            with transaction.atomic():
                # A loan that has just ended may be someone else's by now.
                now = lock([loan.digital_object_id])
                if Loan.objects.filter(pk=loan.pk, ends__gt=now).update(ends=now + IDLE):
                    loan.ends = now + IDLE


def forget_ended_steps() -> None:
    """Access has ended by the clock already. This only removes the link to the patron."""
    advance_queues()  # which removes the loans that a queue must first learn of
    unqueued = Loan.objects.exclude(digital_object__in=Place.objects.values("digital_object"))
    for steps in (unqueued, Acceptance.objects.all()):
        ended = steps.filter(ends__lte=timezone.now())
        if ended.exists():
            ended.delete()
