"""Picks what to index again along with a small change, so that tantivy seldom rewrites a large segment.

Each commit makes a segment. Tantivy's merge policy cannot be set from Python, and takes all segments of
under some 17,000 documents for equals: every seventh change would rewrite them all, which takes seconds.
A segment whose documents have all been replaced is simply dropped, so the count stays below the trigger.
"""

from pathlib import Path

import tantivy

from catalog.search import store
from catalog.search.counting import count
from catalog.search.schema import any_of

SMALL, MERGED_AT = 16_800, 8  # as in tantivy's LogMergePolicy
WORTH = 40  # indexing a document again pays if it puts off the merging of this many


def crumbs(index: tantivy.Index, folder: Path, limit: int) -> tuple[set[int], set[int]]:
    """Return the numbers of the records, and the keys of the texts, in the smallest segments."""
    segments = store.segments(folder)
    small = sorted((segment.live, place) for place, segment in enumerate(segments) if segment.live < SMALL)
    if len(small) < MERGED_AT - 1:
        return set(), set()
    most = min(sum(size for size, _ in small) // WORTH, limit)
    addresses: list[tantivy.DocAddress] = []
    for size, place in small:
        if len(addresses) + segments[place].size > most or 0 < len(addresses) < size:
            break
        addresses += [tantivy.DocAddress(place, document) for document in range(segments[place].size)]
    searcher = index.searcher()
    numbers, keys = (
        {int(value) for value in searcher.fast_field_values(field, addresses) if value is not None}
        for field in ("number", "key")
    )
    # The crumb may be the tail of a long text.
    return (numbers, keys) if count(searcher, any_of("key", keys)) <= most else (set(), set())
