"""Limits a search to the chosen values of facets, and counts the values among its hits."""

from typing import Any

from tantivy import Query, Searcher

from catalog.search.facets import FACETS, YES, FacetKind
from catalog.search.results import Facet, FacetValue
from catalog.search.schema import either, every, facet_field, term
from catalog.search.state import SearchState

# Values asked of the index for each facet. It breaks ties by chance, so those shown are picked here.
CANDIDATES = 200


def count(searcher: Searcher, query: Query) -> int:
    return int(searcher.search(query, 1, order_by_field="number").count)  # type: ignore[attr-defined]


class Faceting:
    def __init__(self, state: SearchState, online: Query) -> None:
        self.online = online
        self.vocabularies = {name: kind.vocabulary() for name, kind in FACETS.items() if kind.vocabulary}
        self.chosen = {name: values for name in FACETS if (values := state.chosen(name))}
        self.limits = {
            name: (every if FACETS[name].narrows else either)(self.having(name, value) for value in values)
            for name, values in self.chosen.items()
        }

    def having(self, name: str, value: str) -> Query:
        if not FACETS[name].terms:
            return self.online
        if name in self.vocabularies:
            value = next((key for key, named in self.vocabularies[name].items() if named[0] == value), "")
        return term(facet_field(name), value.encode(errors="replace").decode())

    def limited(self, query: Query, but: str = "") -> Query:
        return every([query, *(limit for name, limit in self.limits.items() if name != but)])

    def facets(self, searcher: Searcher, query: Query) -> list[Facet]:
        # Where a second choice widens the search, the facet is counted as if none of it were chosen.
        lifted = {
            name: name if name in self.chosen and not kind.narrows else "" for name, kind in FACETS.items()
        }
        answers: dict[str, Any] = {}
        for but in set(lifted.values()):
            request = {
                name: {"terms": {"field": facet_field(name), "size": CANDIDATES, "segment_size": CANDIDATES}}
                for name, kind in FACETS.items()
                if kind.terms and lifted[name] == but
            }
            if request:
                answers |= searcher.aggregate(self.limited(query, but), request)
        return [
            Facet(name, str(kind.label), values)
            for name, kind in FACETS.items()
            if (values := self.values(searcher, self.limited(query, lifted[name]), kind, answers.get(name)))
        ]

    def values(self, searcher: Searcher, query: Query, kind: FacetKind, answer: Any) -> list[FacetValue]:
        chosen = self.chosen.get(kind.name, [])
        counts = {bucket["key"]: bucket["doc_count"] for bucket in answer["buckets"]} if answer else {}
        vocabulary = self.vocabularies.get(kind.name)
        labels = dict((vocabulary or {}).values())
        if vocabulary is not None:
            counts = {vocabulary[key][0]: number for key, number in counts.items() if key in vocabulary}
        commonest = sorted(counts, key=lambda value: (-counts[value], value))[: kind.shown]
        counts = {value: counts[value] for value in (*commonest, *chosen) if value in counts}
        unsure = [value for value in chosen if value not in counts] if answer else [YES]
        if answer and answer["doc_count_error_upper_bound"]:  # each segment reported only its commonest
            unsure += counts
        for value in unsure:
            counts[value] = count(searcher, every([query, self.having(kind.name, value)]))
        values = [
            FacetValue(value, str(labels.get(value) or kind.describe(value)), number, value in chosen)
            for value, number in counts.items()
            if number or value in chosen
        ]
        if kind.by_value:
            return sorted(values, key=lambda found: (len(found.value), found.value), reverse=True)
        return sorted(values, key=lambda found: (-found.count, found.value))
