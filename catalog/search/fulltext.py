"""Finds a query in the texts that a visitor may search. Nothing else reads passages from the index."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any

import tantivy

from catalog.search.query import Clause, Query
from catalog.search.results import Snippet
from catalog.search.schema import SCHEMA, any_of, either, every, matching
from catalog.search.snippets import quotes
from catalog.search.texts import SOURCES, Readable

MOST_SNIPPETS = 3
BUCKETS = 50_000  # tantivy refuses an aggregation of more than 65,000


def passage_counts(searcher: tantivy.Searcher, clause: Clause) -> Iterator[tuple[int, int]]:
    """Yield the key of each text that holds the clause, and in how many passages it does."""
    query = wanted = matching("text", clause.forms)
    request = {"keys": {"terms": {"field": "key", "size": BUCKETS, "order": {"_key": "asc"}}}}
    while True:
        buckets = searcher.aggregate(query, request)["keys"]["buckets"]
        yield from ((int(bucket["key"]), bucket["doc_count"]) for bucket in buckets)
        if len(buckets) < BUCKETS:
            return
        rest = tantivy.Query.range_query(
            SCHEMA, "key", tantivy.FieldType.Integer, int(buckets[-1]["key"]) + 1
        )
        query = every([wanted, rest])


class TextMatches:
    def __init__(self, searcher: tantivy.Searcher, query: Query, visitor: Any) -> None:
        self.searcher = searcher
        self.clauses = [*query.clauses, *filter(None, [query.whole])]
        found = {clause: dict(passage_counts(searcher, clause)) for clause in self.clauses}
        keys = {key for counts in found.values() for key in counts}
        self.texts: dict[int, Readable] = {}
        for source in SOURCES if keys else ():
            self.texts |= source.readable(visitor, keys)
        self.counts = {
            clause: {key: count for key, count in counts.items() if key in self.texts}
            for clause, counts in found.items()
        }
        self.keys_of: dict[int, list[int]] = defaultdict(list)
        for key in keys & self.texts.keys():
            self.keys_of[self.texts[key].record].append(key)

    def records(self, clause: Clause) -> Counter[int]:
        """Return the records whose texts hold the clause, with the number of passages."""
        records: Counter[int] = Counter()
        for key, count in self.counts[clause].items():
            records[self.texts[key].record] += count
        return records

    def in_text(self, record: int) -> list[Readable]:
        return sorted({self.texts[key] for key in self.keys_of[record]}, key=lambda text: text.sequence)

    def snippets(self, record: int) -> list[Snippet]:
        keys = [key for key in self.keys_of[record] if self.texts[key].quotable]
        counts = {clause: sum(self.counts[clause].get(key, 0) for key in keys) for clause in self.clauses}
        clauses = [clause for clause, count in counts.items() if count]
        if not clauses:
            return []
        # The rarer a word is in these texts, the more its passage is worth showing.
        score = tantivy.Query.const_score_query
        wanted = either(score(matching("text", clause.forms), 1 / counts[clause]) for clause in clauses)
        query = every([score(any_of("key", keys), 0.0), wanted])
        hits = self.searcher.search(query, MOST_SNIPPETS, count=False, weight_by_field="weight").hits
        passages = [self.quoted(self.searcher.doc(address), clauses) for _, address in hits]
        in_turn = (snippet for row in zip_longest(*passages) for snippet in row if snippet)
        return list(islice(distinct(in_turn), MOST_SNIPPETS))

    def quoted(self, document: tantivy.Document, clauses: list[Clause]) -> Iterator[Snippet]:
        text = self.texts[document["key"][0]]
        for parts in quotes(bytes(document["passage"][0]).decode(), clauses):
            yield Snippet(text.sequence, text.title, document["page"][0], parts)


def distinct(snippets: Iterator[Snippet]) -> Iterator[Snippet]:
    """Passages of a long page overlap, so two may quote the same lines."""
    seen: list[Snippet] = []
    for snippet in snippets:
        core = snippet.text.strip("…")
        same_page = [
            s.text.strip("…") for s in seen if (s.sequence, s.page) == (snippet.sequence, snippet.page)
        ]
        if not any(core in other or other in core for other in same_page):
            seen.append(snippet)
            yield snippet
