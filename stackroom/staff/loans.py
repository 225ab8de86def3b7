"""Who holds which copies, and who waits for them."""

from datetime import datetime
from typing import Any

from django.contrib import admin
from django.db.models import Case, Count, OuterRef, Q, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Concat
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from adam.access import desk
from adam.access.queue import advance_queues
from adam.models import DigitalObject, Loan
from adam.models.lending import Place
from libraries.actions import accounts_in_scope
from libraries.actors import Actor
from stackroom.staff.acting import page_of
from stackroom.staff.base import StaffAdmin, badge
from stackroom.staff.filters import library_filter
from stackroom.staff.objects import KEY
from stackroom.staff.operations import Operation


def moment(at: datetime) -> str:
    return format_html('<time datetime="{}">{}</time>', at.isoformat(), short_time(at))


def short_time(at: datetime) -> str:
    return date_format(timezone.localtime(at), "j M, H:i")


def object_link(digital: DigitalObject) -> str:
    link = '<a class="name" dir="auto" href="{}">{}</a><small>{}</small>'
    return format_html(link, page_of(digital), digital.title, digital.key)


class LineAdmin(StaffAdmin):
    """The object's owner decides who lists a row. A patron outside the scope is neither named nor found."""

    links_in = {"digital_object": _("Only those of one object.")}
    list_display_links = None
    list_filter = [library_filter("digital_object__owner", _("Owner"))]
    search_fields = ["digital_object__title", "named"]
    search_help_text = _("Patron, title, or object such as 12/1")

    def in_scope(self, actor: Actor) -> QuerySet[Any]:
        name = Concat("account__username", Value(" "), "account__name", output_field=TextField())
        known = When(account__in=accounts_in_scope(actor).values("pk"), then=name)
        rows = self.model.objects.filter(actor.covered("digital_object__owner"))
        return rows.select_related("digital_object", "account").annotate(named=Case(known))

    def exact_match(self, text: str) -> Q:
        key = KEY.fullmatch(text)
        return Q(digital_object__record=int(key[1]), digital_object__sequence=int(key[2])) if key else Q()

    def get_urls(self) -> list[URLPattern]:
        return [self.route("", self.changelist_view, "changelist")]

    @admin.display(description=_("Object"), ordering="digital_object__title")
    def described(self, row: Loan | Place) -> str:
        return object_link(row.digital_object)

    @admin.display(description=_("Patron"), ordering="named")
    def patron(self, row: Any) -> str:
        if not row.named:
            return str(_("A patron outside your scope") if row.account else _("A guest"))
        name = row.account.get_short_name()
        return format_html('<span dir="auto">{}</span><small>{}</small>', name, row.account.username)


class LoanAdmin(LineAdmin):
    heading = _("Loans")
    introduction = _("The copies that are out now. An ended loan is kept only as a count.")
    operations = [Operation("end", _("End the loan"), _("Loan ended"), desk.end_loan, risky=True)]
    list_display = ["described", "patron", "since", "until"]
    ordering = ["ends", "pk"]

    def in_scope(self, actor: Actor) -> QuerySet[Loan]:
        return super().in_scope(actor).filter(ends__gt=timezone.now())

    @admin.display(description=_("Borrowed"), ordering="started")
    def since(self, loan: Loan) -> str:
        return moment(loan.started)

    @admin.display(description=_("Ends"), ordering="ends")
    def until(self, loan: Loan) -> str:
        return format_html("{}<small>{}</small>", moment(loan.ends), "" if loan.timed else _("if left idle"))


class PlaceAdmin(LineAdmin):
    heading = _("Queues")
    introduction = _("Who waits for a copy, in the order that they are served.")
    operations = [
        Operation(
            "remove", _("Remove from the queue"), _("Removed from the queue"), desk.remove_place, risky=True
        )
    ]
    list_display = ["described", "patron", "since", "turn"]
    ordering = ["digital_object", "pk"]

    def in_scope(self, actor: Actor) -> QuerySet[Place]:
        ahead = Place.objects.filter(
            digital_object=OuterRef("digital_object"), pk__lte=OuterRef("pk"), held_until=None
        )
        position = Subquery(ahead.values("digital_object").annotate(n=Count("pk")).values("n"))
        return super().in_scope(actor).annotate(position=position)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        advance_queues()
        return super().changelist_view(request, extra_context)

    @admin.display(description=_("Joined"), ordering="pk")
    def since(self, place: Place) -> str:
        return moment(place.joined)

    @admin.display(description=_("Place"))
    def turn(self, place: Any) -> str:
        if place.held_until:
            return badge(_("Held until %(end)s") % {"end": short_time(place.held_until)}, "good")
        return _("Number %(position)d") % {"position": place.position}
