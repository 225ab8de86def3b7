"""The views of the IIIF Image API 3: a page's description, and its images."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse
from django.urls import reverse

from adam import delivery
from adam.access.middleware import Checked, Exposes, View, exposes
from adam.iiif.answers import json_type, site_of
from adam.iiif.image_request import MAX_AREA, MAX_SIDE, MEDIA_TYPES, BadRequest, Size, largest, parse
from adam.iiif.images import Page
from adam.iiif.pyramid import TILE, factors, reduced
from adam.pages import page_sizes
from adam.views import PLAIN, cache_policy, send_drawn

CONTEXT = "http://iiif.io/api/image/3/context.json"
METHODS = ("GET", "HEAD", "OPTIONS")
PREFLIGHT = {"Allow": ", ".join(METHODS), "Access-Control-Allow-Headers": "Accept, If-None-Match"}


def of_a_page(answer: Callable[..., HttpResponse]) -> View:
    """Make a view of a function that is handed the page and its cache policy."""

    @exposes(Exposes.IMAGES)
    def view(request: HttpRequest, checked: Checked, page: int, **parts: str) -> HttpResponse:
        if request.method not in METHODS:
            return HttpResponseNotAllowed(METHODS)
        digital = checked.digital
        sizes, cache = page_sizes(digital), cache_policy(checked, digital)
        if not (digital.file and 1 <= page <= len(sizes)):
            raise Http404
        if request.method == "OPTIONS":
            response = HttpResponse(status=204, headers=PREFLIGHT)
        else:
            response = answer(request, checked, Page(digital.file, page, sizes[page - 1]), cache, **parts)
        return delivery.shared_if_public(response, cache)

    return view


def service_id(request: HttpRequest, checked: Checked, page: Page) -> str:
    path = reverse(
        "iiif-image-service", args=[checked.digital.record_id, checked.digital.sequence, page.number]
    )
    return site_of(request) + path


def description(address: str, size: Size) -> dict[str, Any]:
    levels = [reduced(size, factor) for factor in reversed(factors(size))]
    return {
        "@context": CONTEXT,
        "id": address,
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level2",
        "width": size[0],
        "height": size[1],
        "maxWidth": MAX_SIDE,
        "maxHeight": MAX_SIDE,
        "maxArea": MAX_AREA,
        "sizes": [{"width": w, "height": h} for w, h in levels if largest((w, h), 1) == (w, h)],
        "tiles": [{"width": TILE, "height": TILE, "scaleFactors": factors(size)}],
        "extraQualities": ["color", "gray", "bitonal"],
        "extraFeatures": ["mirroring", "rotationArbitrary", "sizeUpscaling"],
    }


@of_a_page
def service(request: HttpRequest, checked: Checked, page: Page, cache: str) -> HttpResponse:
    location = f"{service_id(request, checked, page)}/info.json"
    return HttpResponse(status=303, headers={"Location": location, "Cache-Control": cache})


@of_a_page
def info(request: HttpRequest, checked: Checked, page: Page, cache: str) -> HttpResponse:
    return JsonResponse(
        description(service_id(request, checked, page), page.size),
        content_type=json_type(request, CONTEXT),
        headers={"Cache-Control": cache, "Vary": "Accept"},
    )


@of_a_page
def image(request: HttpRequest, checked: Checked, page: Page, cache: str, **parts: str) -> HttpResponse:
    try:
        wanted = parse(page.size, **parts)
    except BadRequest as error:
        return HttpResponse(str(error), PLAIN, 400)
    return send_drawn(
        request, partial(page.image, wanted), MEDIA_TYPES[wanted.format], page.tag(wanted), cache
    )
