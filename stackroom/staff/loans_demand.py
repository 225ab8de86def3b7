"""How much each lent object is wanted, in counts that name nobody."""

from datetime import timedelta
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from adam.access.queue import advance_queues
from adam.actions import objects_in_scope
from adam.models import DigitalObject, Loan, LoanCount
from adam.models.lending import Place
from libraries.actors import Actor
from stackroom.staff.acting import actor_of, page, require

PERIODS = {"7": _("Last 7 days"), "30": _("Last 30 days"), "365": _("Last 365 days"), "all": _("All time")}
ORDERS = {
    "refusals": _("Most refusals"),
    "loans": _("Most loans"),
    "joins": _("Most who joined the queue"),
    "queued": _("Longest queue now"),
}
PER_PAGE = 50


def demand(actor: Actor, days: int | None) -> QuerySet[Any]:
    """Return the objects that were asked for in the last days, today included, or are wanted now."""
    counts = LoanCount.objects.filter(Q(day__gt=timezone.localdate() - timedelta(days)) if days else Q())
    out, queued = Loan.objects.filter(ends__gt=timezone.now()), Place.objects.all()

    def total(rows: QuerySet[LoanCount] | QuerySet[Loan] | QuerySet[Place], of: Sum | Count) -> Coalesce:
        own = rows.filter(digital_object=OuterRef("pk")).values("digital_object")
        return Coalesce(Subquery(own.annotate(n=of).values("n")), 0)

    wanted = Q(*(Q(pk__in=rows.values("digital_object")) for rows in (counts, out, queued)), _connector=Q.OR)
    totals = {name: total(counts, Sum(name)) for name in ("loans", "refusals", "joins")}
    totals |= {"out": total(out, Count("pk")), "queued": total(queued, Count("pk"))}
    return objects_in_scope(actor).filter(wanted).select_related("rights").annotate(**totals)


def show_demand(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    require(actor.may(DigitalObject, change=False))
    period = asked if (asked := request.GET.get("period", "")) in PERIODS else "30"
    order = asked if (asked := request.GET.get("order", "")) in ORDERS else "refusals"
    advance_queues()
    rows = demand(actor, None if period == "all" else int(period)).order_by(f"-{order}", "-loans", "pk")
    return page(
        request,
        "demand",
        _("Demand"),
        rows=Paginator(rows, PER_PAGE).get_page(request.GET.get("page")),
        choices=[("period", _("Period"), PERIODS, period), ("order", _("Order"), ORDERS, order)],
        sees_loans=actor.may(Loan, change=False),
    )
