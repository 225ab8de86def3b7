"""The first page: what is new, what needs attention, and what to do next on a new site."""

from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from adam.access.queue import advance_queues
from adam.actions import objects_in_scope
from adam.models import Derivation, DigitalObject, Loan, Usage
from adam.models.lending import Place
from catalog.models import Record, Status
from libraries.actions import accounts_in_scope
from libraries.actors import Actor
from libraries.models import Account, Library
from stackroom.staff.acting import actor_of, page, url_of
from stackroom.staff.cards import WITH_CARD, card
from stackroom.staff.objects import CURRENT, SOON, expiring

SHOWN = 6


class Step(NamedTuple):
    label: str
    advice: str
    url: str
    done: bool


def panel(objects: QuerySet[DigitalObject], show: str = "") -> dict[str, Any]:
    return {
        "cards": list(map(card, objects.select_related(*WITH_CARD)[:SHOWN])),
        "count": objects.count(),
        "url": url_of(DigitalObject, show=show) if show else url_of(DigitalObject),
    }


def first_steps(actor: Actor) -> list[Step]:
    """Guide those who run the site until it has both something to see and someone to see it."""
    if not actor.runs_site:
        return []
    files, patrons = DigitalObject.objects.exists(), Account.objects.filter(role="").exists()
    load = reverse("admin:load")
    steps = [
        Step(
            _("Upload files"),
            _("Each gets a record. You choose who may see them."),
            reverse("admin:upload"),
            files,
        ),
        Step(
            _("Add your libraries"),
            _("Needed for courses, branches and staff with a narrower scope."),
            url_of(Library, "add"),
            Library.objects.exists(),
        ),
        Step(
            _("Load records"),
            _("MARC in any form, or a spreadsheet."),
            f"{load}?kind=records",
            Record.objects.exists(),
        ),
        Step(
            _("Load patrons"), _("Then send them a link to set a password."), f"{load}?kind=patrons", patrons
        ),
    ]
    return [] if files and patrons else steps


def lending_totals(actor: Actor) -> list[tuple[str, int, str]]:
    """Return those that are not nought, so that a library that lends nothing sees none."""
    advance_queues()
    owned = actor.covered("digital_object__owner")
    totals = [
        (_("On loan"), Loan.objects.filter(owned, ends__gt=timezone.now()).count(), url_of(Loan)),
        (_("In queues"), Place.objects.filter(owned).count(), url_of(Place)),
    ]
    return [(label, count, url) for label, count, url in totals if count]


def dashboard(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    objects = objects_in_scope(actor).filter(CURRENT).order_by("-pk")
    recent = panel(objects.filter(usage=Usage.VIEW))
    records = Record.objects.filter(actor.shared("library")).exclude(status=Status.DELETED)
    totals = [(_("Records"), records.count(), url_of(Record)), (_("Objects"), recent["count"], recent["url"])]
    if actor.may(Account, change=False):
        totals.append((_("Patrons"), accounts_in_scope(actor).count(), url_of(Account)))
    if actor.may(Loan, change=False):
        totals += lending_totals(actor)
    unfinished = objects.exclude(derivation=Derivation.DONE)  # as the index on these is declared
    pending = unfinished.filter(derivation=Derivation.PENDING).count()
    totals.append((_("Waiting to be read"), pending, url_of(DigitalObject, show="pending")))
    return page(
        request,
        "dashboard",
        _("Dashboard"),
        totals=totals,
        steps=first_steps(actor),
        recent=recent,
        failed=panel(unfinished.filter(derivation=Derivation.FAILED), "failed"),
        expiring=panel(objects.filter(expiring()).order_by("rights__expiry", "pk"), "expiring"),
        soon=SOON.days,
        may_change=actor.may(DigitalObject),
        scope=None if actor.libraries is None else Library.objects.filter(actor.covered("pk")),
        today=timezone.localdate(),
        time_zone=settings.TIME_ZONE,
    )
