"""Answers a search from the index, with the database having the last word on what may be seen."""

import logging
from datetime import date
from typing import Any

import tantivy
from django.db.models import BigIntegerField, Exists, OuterRef, QuerySet
from tantivy import Order

from catalog.models import Change, Record, Status
from catalog.search import store
from catalog.search.counting import Faceting, count
from catalog.search.fulltext import TextMatches
from catalog.search.query import parse
from catalog.search.ranking import matched, ranked
from catalog.search.results import Hit, Results
from catalog.search.schema import any_of, either, on_day, term, without
from catalog.search.state import SearchState, shortened
from catalog.search.texts import SOURCES
from libraries.prepared import Prepared, Slot

logger = logging.getLogger(__name__)

ORDERS = {
    "newest": ("by_newest", Order.Desc),
    "oldest": ("by_oldest", Order.Asc),
    "title": ("by_title", Order.Asc),
    "author": ("by_author", Order.Asc),
    "added": ("by_added", Order.Desc),
}
MOST_CHANGED = 500  # records that the index has yet to see, whose objects are looked up in the database


def unseen() -> QuerySet[Change, tuple[int]]:
    changes = Change.objects.filter(serial__gt=Slot("serial", BigIntegerField()))
    # Asking for the kind outright would have the database walk the whole log by its other index.
    return changes.exclude(kind=Change.TEXT).values_list("key")


CHANGED = Prepared(lambda: unseen().order_by("-serial")[:MOST_CHANGED])
WITHDRAWN = Prepared(
    lambda: unseen().filter(~Exists(Record.objects.filter(number=OuterRef("key"), status=Status.PUBLIC)))
)


def search(state: SearchState, visitor: Any, today: date) -> Results:
    failed = None
    # A rebuild may take the index away under a search, which then turns to the new one.
    while (cursor := store.read_cursor()) and cursor.name != failed:
        try:
            return answer(store.searcher_at(cursor), cursor.serial, state, visitor, today)
        except BaseException as error:
            if not store.is_failure(error):
                raise
            logger.warning("The search index did not answer, and will be checked.", exc_info=True)
            store.break_seal(cursor.folder)
            failed = cursor.name
    return Results(0, [], [], 0, ready=False)


def answer(searcher: tantivy.Searcher, serial: int, state: SearchState, visitor: Any, today: date) -> Results:
    query = parse(shortened(state.q.strip()))
    texts = TextMatches(searcher, query, visitor)
    found = matched(query, texts) if state.q.strip() else term("is_record", True)
    found = without(found, [number for (number,) in WITHDRAWN.all(serial=serial)])
    faceting = Faceting(state, online(serial, today.toordinal()))
    wanted = faceting.limited(found)

    total, offset = count(searcher, wanted), (state.page - 1) * state.size
    numbers: list[Any] = []
    if 0 <= offset < total:
        if state.sort in ORDERS or not query.clauses:
            field, order = ORDERS.get(state.sort, ORDERS["added"])
            page = searcher.search(wanted, state.size, False, field, offset, order)
        else:
            scored = ranked(wanted, query, texts)
            page = searcher.search(scored, state.size, False, offset=offset, weight_by_field="weight")
        numbers = searcher.fast_field_values("number", [address for _, address in page.hits])

    records = (
        Record.objects.filter(status=Status.PUBLIC).select_related("library").defer("marc").in_bulk(numbers)
    )
    gone = [number for number in numbers if number not in records]
    hits = [Hit(records[n], texts.snippets(n), texts.in_text(n)) for n in numbers if n in records]
    total -= len(gone)
    return Results(total, hits, faceting.facets(searcher, without(found, gone)), -(-total // state.size))


def online(serial: int, day: int) -> tantivy.Query:
    """Match the records that list an object on the day."""
    changed = [number for (number,) in CHANGED.all(serial=serial)]
    listing = [
        number
        for source in (SOURCES if changed else ())
        for number, spans in source.online(changed).items()
        if any(first <= day <= last for first, last in spans)
    ]
    return either([without(on_day(day), changed), any_of("number", listing)])
