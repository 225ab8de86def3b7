"""The home, search and record pages."""

from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from adam.access.middleware import Exposes, exposes
from adam.access.visitor import Visitor, visitor_of
from adam.listing import listings
from catalog.display import details
from catalog.labels import format_label, language_label
from catalog.models import Record, Status
from catalog.search import engine
from catalog.search.facets import ONLINE, YES
from catalog.search.results import Results
from catalog.search.state import SORTS, SearchState

ON_HOME_PAGE = 12
OBJECTS_A_PAGE = 100


def link(state: SearchState) -> str:
    return f"/search?{state.query_string()}".rstrip("?")


def rows(results: Results, visitor: Visitor) -> list[dict[str, Any]]:
    listed = listings([hit.record.number for hit in results.hits], visitor)
    return [
        {
            "hit": hit,
            "record": hit.record,
            "listing": listed[hit.record.number],
            "format": format_label(hit.record.format),
        }
        for hit in results.hits
    ]


def facet_links(results: Results, state: SearchState) -> list[dict[str, Any]]:
    return [
        {
            "name": facet.name,
            "label": facet.label,
            "values": [(value, link(state.toggled(facet.name, value.value))) for value in facet.values],
        }
        for facet in results.facets
    ]


def page_links(state: SearchState, pages: int) -> dict[str, Any]:
    paginator = Paginator(range(pages), 1)
    current = min(state.page, max(pages, 1))
    numbers = paginator.get_elided_page_range(current, on_each_side=1, on_ends=1)
    return {
        "current": state.page,
        "numbers": [(n, link(state.on_page(n)) if isinstance(n, int) else "") for n in numbers],
        "previous": link(state.on_page(current - 1)) if current > 1 else "",
        "next": link(state.on_page(current + 1)) if current < pages else "",
    }


@exposes(Exposes.LISTS)
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    visitor = visitor_of(request)
    newest = SearchState(sort="added", size=ON_HOME_PAGE)
    everything = engine.search(newest, visitor, visitor.day)
    online = replace(newest, filters=((ONLINE, YES),))
    with_objects = engine.search(online, visitor, visitor.day)
    browsable = [
        facet for facet in facet_links(everything, SearchState()) if facet["name"] in ("format", "subject")
    ]
    context = {
        "total": everything.total,
        "online": with_objects.total,
        "online_link": link(SearchState(filters=online.filters, sort="added")),
        "rows": rows(with_objects if with_objects.total else everything, visitor),
        "facets": browsable,
    }
    return render(request, "opac/home.html", context)


@exposes(Exposes.LISTS)
@require_safe
def search(request: HttpRequest) -> HttpResponse:
    visitor, state = visitor_of(request), SearchState.from_params(request.GET)
    results = engine.search(state, visitor, visitor.day)
    labels = {(facet.name, value.value): value.label for facet in results.facets for value in facet.values}
    first = (state.page - 1) * state.size + 1
    context = {
        "state": state,
        "results": results,
        "rows": rows(results, visitor),
        "first": first,
        "last": first + len(results.hits) - 1,
        "first_page": link(state.on_page(1)),
        "facets": facet_links(results, state),
        "chosen": [(labels.get(pair, pair[1]), link(state.toggled(*pair))) for pair in state.filters],
        "unfiltered": link(replace(state, filters=(), page=1)),
        "sorts": SORTS.items(),
        "paging": page_links(state, results.pages) if results.pages > 1 else None,
    }
    return render(request, "opac/search.html", context)


@exposes(Exposes.LISTS)
@require_safe
def record(request: HttpRequest, number: int) -> HttpResponse:
    shown = get_object_or_404(Record.objects.select_related("library"), number=number, status=Status.PUBLIC)
    listing = listings([number], visitor_of(request))[number]
    page = Paginator(listing.entries, OBJECTS_A_PAGE).get_page(request.GET.get("page"))
    facts = [
        (_("Format"), format_label(shown.format)),
        (_("Language"), language_label(shown.language)),
        (_("Library"), shown.library and shown.library.name),
        (_("Record number"), f"{number:09}"),
    ]
    context = {
        "record": shown,
        "details": details(shown.parsed),
        "facts": [(label, value) for label, value in facts if value],
        "listing": listing,
        "page": page,
    }
    return render(request, "opac/record.html", context)
