"""What one patron has on loan and waits for, leaving out what is hidden from them."""

from django.utils import timezone

from adam.access.queue import Line, lines_of, with_rights
from adam.access.rules import decide_serving
from adam.access.steps import Standing, standing_in, taken_by
from adam.access.visitor import Visitor
from adam.models import DigitalObject, Loan
from adam.models.lending import Place


def seen_lines(ids: list[int], visitor: Visitor) -> list[tuple[DigitalObject, Line]]:
    digitals, lines = with_rights().in_bulk(ids), lines_of(ids)
    return [
        (digital, lines[digital.pk])
        for digital in map(digitals.__getitem__, dict.fromkeys(ids))
        if not decide_serving(digital, digital.record.status, visitor).is_hidden
    ]


def loans_of(visitor: Visitor) -> list[tuple[DigitalObject, Loan]]:
    """Return the loans, with the first to end first."""
    mine = Loan.objects.filter(taken_by(visitor), ends__gt=timezone.now()).order_by("ends")
    lines = seen_lines(list(mine.values_list("digital_object", flat=True)), visitor)
    return [(digital, loan) for digital, line in lines if (loan := line.loan_of(visitor))]


def places_of(visitor: Visitor) -> list[tuple[DigitalObject, Standing]]:
    """Return the places in queues, with those that have a copy held first."""
    mine = Place.objects.filter(account=visitor.account).order_by("pk")
    lines = seen_lines(list(mine.values_list("digital_object", flat=True)), visitor)
    places = [(digital, standing_in([line], visitor)) for digital, line in lines if line.place_of(visitor)]
    return sorted(places, key=lambda place: place[1].held_until is None)
