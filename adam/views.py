"""The routes that send an object's content."""

from collections.abc import Callable
from functools import partial

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.encoding import iri_to_uri
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from adam import delivery
from adam.access.middleware import Checked, Exposes, exposes, refusal
from adam.access.rules import decide_serving, open_to_every_guest
from adam.formats.findings import Unparsable
from adam.iiif.cache import Busy
from adam.listing import best_thumbnail
from adam.models import DigitalObject, Usage
from adam.pages import page_count, page_image

PLAIN = "text/plain; charset=utf-8"


def cache_policy(checked: Checked, sent: DigitalObject) -> str:
    if checked.standing.loans:
        return delivery.UNKEPT
    return delivery.PUBLIC if open_to_every_guest(sent, checked.visitor) else delivery.PRIVATE


def send_object(request: HttpRequest, digital: DigitalObject, cache: str) -> HttpResponseBase:
    """Send an object's file, or redirect to its URL. The caller has checked access."""
    if digital.file:
        return delivery.send_stored(request, digital.file, cache, digital.technical("character_set"))
    if not digital.url:
        raise Http404
    return HttpResponse(status=302, headers={"Location": iri_to_uri(digital.url), "Cache-Control": cache})


def send_drawn(
    request: HttpRequest, make: Callable[[], bytes], mime: str, tag: str, cache: str
) -> HttpResponse:
    """Send an image of a page, or say why it cannot be drawn."""
    try:
        return delivery.send_made(request, make, mime, tag, cache)
    except Unparsable as error:
        return HttpResponse(str(error), PLAIN, 422)
    except Busy:
        message = _("Many pages are being drawn just now. Try again in a moment.")
        return HttpResponse(message, PLAIN, 503, headers={"Retry-After": "5"})


def send_icon(request: HttpRequest, digital: DigitalObject) -> HttpResponseBase:
    return render(request, "adam/icon.svg", {"digital": digital}, "image/svg+xml")


def thumbnails_of(digital: DigitalObject) -> list[DigitalObject]:
    if digital.usage == Usage.THUMBNAIL:
        return [digital]
    return list(digital.derived.filter(usage=Usage.THUMBNAIL, binned=None).select_related("file", "rights"))


@exposes(Exposes.FILE)
@require_safe
def file(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    return send_object(request, checked.digital, cache_policy(checked, checked.digital))


@exposes(Exposes.OPEN_OBJECT)
@require_safe
def thumbnail(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    digital, status = checked.digital, checked.digital.record.status
    candidates = thumbnails_of(digital)
    if best := best_thumbnail(candidates, status, checked.visitor):
        return send_object(request, best, cache_policy(checked, best))
    for candidate in candidates:
        if not (decision := decide_serving(candidate, status, checked.visitor)).is_hidden:
            return refusal(request, Checked(digital, checked.visitor, decision, checked.standing))
    return send_icon(request, digital)


@exposes(Exposes.PAGES)
@require_safe
def page(request: HttpRequest, checked: Checked, number: int) -> HttpResponseBase:
    digital = checked.digital
    if not digital.file or not 1 <= number <= page_count(digital):
        raise Http404
    make = partial(page_image, digital.file, number)
    return send_drawn(
        request, make, "image/jpeg", f"{digital.file.sha256}-{number}", cache_policy(checked, digital)
    )
