"""What a search gives back."""

from dataclasses import dataclass
from typing import Any

from catalog.models import Record
from catalog.search.texts import Readable


@dataclass(frozen=True)
class Snippet:
    sequence: int
    title: str
    page: int
    parts: list[tuple[str, bool]]  # plain text, and whether it matched

    @property
    def text(self) -> str:
        return "".join(part for part, _ in self.parts)


@dataclass(frozen=True)
class Hit:
    record: Record  # with its library, and with `marc` deferred
    snippets: list[Snippet]
    in_text: list[Readable]

    def as_json(self) -> dict[str, Any]:
        record = self.record
        return {
            "record": record.number,
            "title": record.title,
            "author": record.author or None,
            "year": record.year,
            "format": record.format or None,
            "language": record.language or None,
            "snippets": [snippet.text for snippet in self.snippets],
            "matches": [{"sequence": snippet.sequence, "page": snippet.page} for snippet in self.snippets],
        }


@dataclass(frozen=True)
class FacetValue:
    value: str
    label: str
    count: int
    selected: bool


@dataclass(frozen=True)
class Facet:
    name: str
    label: str
    values: list[FacetValue]


@dataclass(frozen=True)
class Results:
    total: int
    hits: list[Hit]
    facets: list[Facet]  # those that have values
    pages: int
    ready: bool = True  # False while there is no index to ask

    def as_json(self) -> dict[str, Any]:
        return {
            "total": self.total,
            "results": [hit.as_json() for hit in self.hits],
            "facets": {facet.name: {v.value: v.count for v in facet.values} for facet in self.facets},
        }
