"""One-click changes, each declared once and offered both as a button on a page and as a bulk action."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from libraries.actors import Actor
from libraries.errors import Refused
from stackroom.staff.acting import actor_of, page

MOST_REFUSALS_SHOWN = 5


@dataclass(frozen=True)
class Operation:
    name: str
    label: StrOrPromise
    done: StrOrPromise  # followed by what it was done to
    run: Callable[[Actor, Any], object]
    applies: Callable[[Any], object] = lambda row: True
    risky: bool = False

    def apply_in_bulk(self, request: HttpRequest, rows: QuerySet[Any]) -> HttpResponse | None:
        if self.risky and "sure" not in request.POST:
            count, kind = rows.count(), rows.model._meta
            what = rows[0] if count == 1 else f"{count} {kind.verbose_name_plural}"
            return page(request, "bulk_confirm", self.label, what=what, selection=selection(request))
        self.apply(request, rows)
        return None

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


def selection(request: HttpRequest) -> list[tuple[str, str]]:
    """Return the fields with which a page posts back to a list, which selects the same rows in scope again."""
    names = ("action", "_selected_action", "select_across")
    return [(name, value) for name in names for value in request.POST.getlist(name)]


def report_refusals(request: HttpRequest, refusals: list[str]) -> None:
    for refusal in refusals[:MOST_REFUSALS_SHOWN]:
        messages.error(request, refusal)
    if len(refusals) > MOST_REFUSALS_SHOWN:
        messages.error(request, _("Refused in all: %(count)d.") % {"count": len(refusals)})
