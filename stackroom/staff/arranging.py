"""The pages on which staff put a record's objects in order, and move an object to another record."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from adam import arranging
from adam.models import DigitalObject
from catalog.models import Record, Status
from libraries.actors import Actor
from stackroom.staff.acting import actor_of, page, page_of, require
from stackroom.staff.cards import card
from stackroom.staff.fields import Text, record_in_scope, suggesting
from stackroom.staff.forms import StaffForm


def as_numbered(sequences: Sequence[int], typed: Mapping[str, Any]) -> list[int]:
    """An object whose number was changed takes that place, and the others close up around it."""
    places = {}
    for shown, sequence in enumerate(sequences, 1):
        place = typed.get(f"place-{sequence}", "").strip()
        if place.isdecimal() and len(place) < 10 and int(place) != shown:
            places[sequence] = int(place)
    result = [sequence for sequence in sequences if sequence not in places]
    after = 0
    for sequence in sorted(places, key=places.__getitem__):
        after = max(places[sequence], after + 1)
        result.insert(after - 1, sequence)
    return result


def order(request: HttpRequest, record: Record) -> HttpResponse:
    actor = actor_of(request)
    require(actor.may(DigitalObject))
    if request.method == "POST":
        words = request.POST.get("shown", "").split()
        shown = [int(word) for word in words if word.isdecimal() and len(word) < 10]
        wanted = None if "usual" in request.POST else as_numbered(shown, request.POST)
        changed = arranging.reorder(actor, record, wanted)
        messages.success(request, _("The order is saved.") if changed else _("Nothing was changed."))
        return redirect(page_of(record))
    objects = arranging.movable(actor, arranging.shelf(record))
    return page(
        request,
        "order",
        _("Put the objects in order"),
        parent=(record.title, page_of(record)),
        cards=list(map(card, objects)),
        shown=" ".join(str(digital.sequence) for digital in objects),
        ordered=any(digital.position for digital in objects),
    )


class MoveForm(StaffForm):
    record = Text(
        label=_("To record"), help_text=_("Its number, or part of its title."), widget=suggesting("record")
    )

    def __init__(self, actor: Actor, digital: DigitalObject, *args: Any) -> None:
        super().__init__(actor, *args)
        self.digital = digital

    def clean_record(self) -> Record:
        return record_in_scope(self.actor, self.cleaned_data["record"])

    def perform(self) -> None:
        arranging.move_object(self.actor, self.digital, self.cleaned_data["record"])


def move(request: HttpRequest, digital: DigitalObject) -> HttpResponse:
    former, was_public = digital.key, digital.record.status == Status.PUBLIC
    form = MoveForm(actor_of(request), digital, request.POST if request.method == "POST" else None)
    if form.attempt():
        said = _("Moved from %(former)s to %(key)s. Its old links lead here.")
        messages.success(request, said % {"former": former, "key": digital.key})
        return redirect(page_of(digital))
    return page(
        request,
        "move",
        _("Move to another record"),
        parent=(digital.title, page_of(digital)),
        form=form,
        card=card(digital),
        was_public=was_public,
    )
