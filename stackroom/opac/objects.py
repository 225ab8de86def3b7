"""An object's page, and the steps that a visitor takes on it."""

import secrets
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from adam.access import steps
from adam.access.middleware import Checked, Exposes, check, exposes
from adam.access.rules import governing
from adam.access.visitor import GUEST_KEY, visitor_of
from adam.access.wording import what_would_open
from adam.delivery import UNKEPT
from adam.models import DigitalObject
from catalog.models import Record
from catalog.search.state import positive, shortened
from stackroom.opac.viewers import viewer_for


def facts(digital: DigitalObject) -> list[tuple[str, Any]]:
    listed = [
        (_("Issue"), digital.issue),
        (_("Dimensions"), digital.family == "image" and digital.technical("dimensions")),
        (_("Copyright"), ". ".join(filter(None, [digital.copyright_owner, digital.copyright_type]))),
        (_("Identifier"), digital.pid),
    ]
    return [(label, value) for label, value in listed if value]


def length_in_words(minutes: int) -> str:
    if minutes % (24 * 60) == 0:
        return ngettext("%d day", "%d days", minutes // (24 * 60)) % (minutes // (24 * 60))
    if minutes % 60 == 0:
        return ngettext("%d hour", "%d hours", minutes // 60) % (minutes // 60)
    return ngettext("%d minute", "%d minutes", minutes) % minutes


def asked_page(request: HttpRequest) -> int:
    """The page that a search hit leads to. It is carried through the steps."""
    return positive(request.GET.get("page") or request.POST.get("page") or "")


def asked_words(request: HttpRequest) -> str:
    """The words to highlight there."""
    return shortened((request.GET.get("q") or request.POST.get("q") or "").strip())


def asked_address(request: HttpRequest, digital: DigitalObject) -> str:
    asked: dict[str, int | str] = {"page": asked_page(request), "q": asked_words(request)}
    query = urlencode({name: value for name, value in asked.items() if value})
    return digital.get_absolute_url() + (f"?{query}" if query else "")


def after_step(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    return redirect(asked_address(request, checked.digital))


def object_page(request: HttpRequest, checked: Checked, status: int = 200) -> HttpResponse:
    digital, standing = checked.digital, checked.standing
    readable = checked.decision.is_open and standing.clear
    lending = next((rights for _, rights in governing(digital) if rights.copies), None)
    context = {
        "checked": checked,
        "digital": digital,
        "standing": standing,
        "record": Record.objects.defer("marc").get(pk=digital.record_id),
        "needs": what_would_open([checked.decision])[0],
        "lending": lending,
        "loan_time": length_in_words(lending.loan_minutes) if lending else "",
        "hold_time": length_in_words(settings.HOLD_MINUTES),
        "has_mail": settings.HAS_MAIL,
        "asked_page": asked_page(request) or "",
        "asked_words": asked_words(request),
        "asked_address": asked_address(request, digital),
        "facts": facts(digital) if readable else [],
        "viewer": viewer_for(checked, asked_page(request)) if readable else None,
    }
    response = render(request, "opac/object.html", context, status=status)
    if standing.loans:
        response["Cache-Control"] = UNKEPT
    return response


def step_refused(request: HttpRequest, checked: Checked, status: int) -> HttpResponse:
    standing = steps.standing_with(checked.digital, checked.visitor)
    return object_page(request, replace(checked, standing=standing), status)


@exposes(Exposes.DESCRIPTION)
@require_safe
def show(request: HttpRequest, checked: Checked) -> HttpResponse:
    return object_page(request, checked, 200 if checked.decision.is_open else 403)


def name_guest(request: HttpRequest, checked: Checked) -> None:
    """What a guest takes belongs to their browser session."""
    if not (checked.visitor.patron or checked.visitor.guest):
        checked.visitor.guest = request.session[GUEST_KEY] = secrets.token_hex(16)


@exposes(Exposes.OPEN_OBJECT)
@require_POST
def accept(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    name_guest(request, checked)
    steps.accept(checked.visitor, checked.digital)
    return after_step(request, checked)


@exposes(Exposes.OPEN_OBJECT)
@require_POST
def borrow(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    name_guest(request, checked)
    try:
        steps.borrow(checked.visitor, checked.digital)
    except steps.NoCopyFree:
        return step_refused(request, checked, 409)
    return after_step(request, checked)


@exposes(Exposes.DESCRIPTION)
@require_POST
def give_back(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    """A copy can be returned even after the object has become locked to its holder."""
    if steps.give_back(checked.visitor, checked.digital):
        messages.success(request, _("You have returned “%(title)s”.") % {"title": checked.digital.title})
    elif not checked.decision.is_open:
        return object_page(request, checked, 403)
    return redirect(
        "account" if request.POST.get("from") == "account" else f"/records/{checked.digital.record_id}"
    )


@exposes(Exposes.OPEN_OBJECT)
@require_POST
def join_queue(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    try:
        steps.join_queue(checked.visitor, checked.digital)
    except steps.CannotQueue:
        return step_refused(request, checked, 409 if checked.visitor.patron else 403)
    return after_step(request, checked)


@exposes(Exposes.DESCRIPTION)
@require_POST
def leave_queue(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    """A place can be given up even after the object has become locked to its patron."""
    if steps.leave_queue(checked.visitor, checked.digital):
        said = _("You have left the queue for “%(title)s”.")
        messages.success(request, said % {"title": checked.digital.title})
    elif not checked.decision.is_open:
        return object_page(request, checked, 403)
    return redirect("account") if request.POST.get("from") == "account" else after_step(request, checked)


@exposes(Exposes.LISTS)
@require_safe
def time_left(request: HttpRequest, record: int, sequence: int) -> HttpResponse:
    """Tell the countdown how long the visitor may go on reading; null is without end.

    The middleware counts each request that it checks as use of the loan, so this makes the check itself.
    """
    checked = check(visitor_of(request), record, sequence, Exposes.DESCRIPTION)
    if not checked.decision.is_open:
        return JsonResponse({"seconds": 0}, status=403)
    loan = checked.standing.first_to_end
    return JsonResponse({"seconds": 0 if checked.standing.needs_loan else loan and loan.seconds_left})


routes = [
    path("/accept", accept, name="accept"),
    path("/borrow", borrow, name="borrow"),
    path("/return", give_back, name="return"),
    path("/queue", join_queue, name="queue"),
    path("/leave", leave_queue, name="leave-queue"),
    path("/loan", time_left, name="loan"),
]
