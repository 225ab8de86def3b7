"""The two steps that may stand before an open object's content: the copyright notice and a loan."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from adam.access.rules import governing
from adam.access.visitor import Visitor
from adam.models import Acceptance, DigitalObject, Loan, LoanCount, Usage

IDLE = timedelta(minutes=15)
RENEW_AFTER = timedelta(seconds=10)  # spares a write on each of a reader's many requests
ACCEPTED_FOR = timedelta(hours=12)  # no longer, so that acceptances are no reading history


class NoCopyFree(Exception):
    pass


@dataclass(frozen=True)
class Standing:
    """Where a visitor stands with an object's steps."""

    notices: tuple[DigitalObject, ...] = ()  # the objects whose notice is still to be accepted
    needs_loan: bool = False
    loans: tuple[Loan, ...] = ()
    next_due: datetime | None = None  # set when they need a copy and all are out

    @property
    def clear(self) -> bool:
        return not (self.notices or self.needs_loan)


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


def standings(digitals: Collection[DigitalObject], visitor: Visitor) -> dict[int, Standing]:
    """Return the standing by object id, in at most two queries. A thumbnail needs no step."""
    asked = {d.pk: [] if d.usage == Usage.THUMBNAIL else list(governing(d)) for d in digitals}
    with_notice = {step.pk for chain in asked.values() for step, rights in chain if rights.notice}
    lent = {step.pk for chain in asked.values() for step, rights in chain if rights.copies}
    now = timezone.now()
    accepted: set[tuple[int, str]] = set()
    if with_notice:
        mine = Acceptance.objects.filter(taken_by(visitor), ends__gt=now)
        accepted = set(mine.values_list("digital_object", "wording"))
    out = defaultdict(list)
    if lent:
        live = Loan.objects.filter(ends__gt=now).order_by("pk")
        for loan in live.filter(digital_object__in=lent) if len(lent) < 500 else live:
            out[loan.digital_object_id].append(loan)

    def standing(pk: int) -> Standing:
        notices = [s for s, rights in asked[pk] if rights.notice and (s.pk, wording(s)) not in accepted]
        held, waits, needs_loan = [], [], False
        for step, rights in asked[pk]:
            # If staff have lowered the number of copies, the earliest loans keep theirs.
            own = [
                loan for loan in out[step.pk][: rights.copies] if visitor.took(loan.account_id, loan.guest)
            ]
            held += own[:1]
            if rights.copies and not own:
                needs_loan = True
                if len(out[step.pk]) >= rights.copies:
                    waits.append(sorted(loan.ends for loan in out[step.pk])[-rights.copies])
        return Standing(tuple(notices), needs_loan, tuple(held), max(waits, default=None))

    return {pk: standing(pk) for pk in asked}


def standing_with(digital: DigitalObject, visitor: Visitor) -> Standing:
    return standings([digital], visitor)[digital.pk]


def lock(ids: Iterable[int]) -> datetime:
    """Wait for the objects' other borrowers, and return the time after that wait."""
    list(DigitalObject.objects.select_for_update().filter(pk__in=ids).order_by("pk").values_list("pk"))
    return timezone.now()


@transaction.atomic
def accept(visitor: Visitor, digital: DigitalObject) -> None:
    for step in standing_with(digital, visitor).notices:
        Acceptance.objects.create(
            digital_object=step, wording=wording(step), ends=timezone.now() + ACCEPTED_FOR, **taker(visitor)
        )


@transaction.atomic
def borrow(visitor: Visitor, digital: DigitalObject) -> None:
    """Take a copy of an object that is open to the visitor. A holder who asks again holds the same one."""
    lent = [(step, rights) for step, rights in governing(digital) if rights.copies]
    now = lock(step.pk for step, _ in lent)
    for step, rights in lent:
        out = list(Loan.objects.filter(digital_object=step, ends__gt=now).order_by("pk"))
        if any(visitor.took(loan.account_id, loan.guest) for loan in out[: rights.copies]):
            continue
        if len(out) >= rights.copies:
            raise NoCopyFree
        length = timedelta(minutes=rights.loan_minutes)
        Loan.objects.create(
            digital_object=step,
            started=now,
            ends=now + (length or IDLE),
            timed=bool(length),
            **taker(visitor),
        )
        count, _ = LoanCount.objects.get_or_create(digital_object=step, day=visitor.day)
        LoanCount.objects.filter(pk=count.pk).update(loans=F("loans") + 1)


def give_back(visitor: Visitor, digital: DigitalObject) -> bool:
    steps = [step for step, _ in governing(digital)]
    return bool(Loan.objects.filter(taken_by(visitor), digital_object__in=steps).delete()[0])


def keep_in_use(loans: Iterable[Loan]) -> None:
    for loan in loans:
        if not loan.timed and loan.ends < timezone.now() + IDLE - RENEW_AFTER:
            with transaction.atomic():
                now = lock(
                    [loan.digital_object_id]
                )  # a loan that has just ended may be someone else's by now
                if Loan.objects.filter(pk=loan.pk, ends__gt=now).update(ends=now + IDLE):
                    loan.ends = now + IDLE


def forget_ended_steps() -> None:
    """Access has ended by the clock already. This only removes the link to the patron."""
    for model in (Loan, Acceptance):
        ended = model.objects.filter(ends__lte=timezone.now())
        if ended.exists():
            ended.delete()
