"""One-click changes, each declared once and offered both as a button on a page and as a bulk action."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from libraries.actors import Actor
from libraries.errors import Refused
from stackroom.staff.acting import actor_of

MOST_REFUSALS_SHOWN = 5


@dataclass(frozen=True)
class Operation:
    name: str
    label: StrOrPromise
    done: StrOrPromise  # followed by what it was done to
    run: Callable[[Actor, Any], object]
    applies: Callable[[Any], object] = lambda row: True
    risky: bool = False

    def apply(self, request: HttpRequest, rows: Iterable[Any]) -> None:
        """Do it to each row that it applies to, and say what was done and what was refused."""
        done, refusals = [], []
        for row in filter(self.applies, list(rows)):
            try:
                self.run(actor_of(request), row)
                done.append(row)
            except Refused as refusal:
                refusals.append(f"{row}: {capfirst(refusal.message)}")
        if done:
            several = f"{len(done)} {done[0]._meta.verbose_name_plural}"
            messages.success(request, f"{self.done}: {done[0] if len(done) == 1 else several}")
        elif not refusals:
            messages.info(request, _("There was nothing to change."))
        report_refusals(request, refusals)


def report_refusals(request: HttpRequest, refusals: list[str]) -> None:
    for refusal in refusals[:MOST_REFUSALS_SHOWN]:
        messages.error(request, refusal)
    if len(refusals) > MOST_REFUSALS_SHOWN:
        messages.error(request, _("Refused in all: %(count)d.") % {"count": len(refusals)})
