"""The routes of the Presentation and Content Search APIs."""

from collections.abc import Collection

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.views.decorators.http import require_safe

from adam import delivery
from adam.access.middleware import Checked, Exposes, exposes
from adam.iiif.annotations import text_annotations
from adam.iiif.annotations_captions import captions_of
from adam.iiif.answers import json_type, site_of
from adam.iiif.manifest import manifest
from adam.iiif.manifest_parts import Addresses, Json
from adam.iiif.search import results
from adam.pages import page_sizes
from adam.views import cache_policy


def addresses(request: HttpRequest, checked: Checked) -> Addresses:
    return Addresses(site_of(request), checked.digital)


def answer(
    request: HttpRequest, checked: Checked, data: Json | None, also: Collection[str] = ()
) -> HttpResponse:
    """`also` holds the cache policies of other objects that the answer tells of."""
    if data is None:
        raise Http404
    policies = {cache_policy(checked, checked.digital), *also}
    cache = next(p for p in (delivery.UNKEPT, delivery.PRIVATE, delivery.PUBLIC) if p in policies)
    response = JsonResponse(
        data,
        content_type=json_type(request, data["@context"]),
        headers={"Cache-Control": cache, "Vary": "Accept"},
        json_dumps_params={"separators": (",", ":"), "check_circular": False},
    )
    return delivery.shared_if_public(response, cache)


@exposes(Exposes.PAGES)
@require_safe
def show_manifest(request: HttpRequest, checked: Checked) -> HttpResponse:
    captions = captions_of(checked)
    data = manifest(addresses(request, checked), checked, captions)
    return answer(request, checked, data, [track.cache for track in captions])


@exposes(Exposes.PAGES)
@require_safe
def show_text(request: HttpRequest, checked: Checked, page: int) -> HttpResponse:
    if not 1 <= page <= len(sizes := page_sizes(checked.digital)):
        raise Http404
    return answer(request, checked, text_annotations(addresses(request, checked), page, sizes[page - 1]))


@exposes(Exposes.PAGES)
@require_safe
def search(request: HttpRequest, checked: Checked) -> HttpResponse:
    if not (sizes := page_sizes(checked.digital)):
        raise Http404
    asked = {name: request.GET.get(name, "") for name in request.GET}
    return answer(request, checked, results(addresses(request, checked), sizes, asked))


OBJECT = "<number:record>-<number:sequence>"

urlpatterns = [
    path(f"{OBJECT}/manifest", show_manifest, name="iiif-manifest"),
    path(f"{OBJECT}/text/<number:page>", show_text, name="iiif-text"),
    path(f"{OBJECT}/search", search, name="iiif-search"),
]
