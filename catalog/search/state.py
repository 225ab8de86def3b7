"""What a search asks for, as read from a URL and written back into links."""

from dataclasses import dataclass, replace
from typing import Self
from urllib.parse import urlencode

from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from catalog.search.facets import FACETS, ONLINE, YES

SORTS = {
    "relevance": _("Relevance"),
    "newest": _("Newest first"),
    "oldest": _("Oldest first"),
    "title": _("Title"),
    "author": _("Author"),
    "added": _("Recently added"),
}
DEFAULT_SORT, DEFAULT_SIZE = "relevance", 20
LARGEST_SIZE, LONGEST_QUERY, MOST_FILTERS = 100, 2000, 30


@dataclass(frozen=True)
class SearchState:
    q: str = ""
    filters: tuple[tuple[str, str], ...] = ()  # facet and value
    sort: str = DEFAULT_SORT
    page: int = 1
    size: int = DEFAULT_SIZE

    @classmethod
    def from_params(cls, params: QueryDict) -> Self:
        filters = dict.fromkeys(
            (name, value)
            for name in FACETS
            for value in params.getlist(name)
            if (value == YES if name == ONLINE else value.strip())
        )
        sort = params.get("sort", "")
        return cls(
            q=shortened(params.get("q", "").strip()),
            filters=tuple(filters)[:MOST_FILTERS],
            sort=sort if sort in SORTS else DEFAULT_SORT,
            page=positive(params.get("page", "")) or 1,
            size=min(positive(params.get("size", "")) or DEFAULT_SIZE, LARGEST_SIZE),
        )

    def chosen(self, facet: str) -> list[str]:
        return [value for name, value in self.filters if name == facet]

    def query_string(self) -> str:
        """Return the parameters that differ from the defaults, without a question mark."""
        default = SearchState()
        changed = [
            (name, getattr(self, name))
            for name in ("q", "sort", "size", "page")
            if getattr(self, name) != getattr(default, name)
        ]
        return urlencode([*changed, *self.filters], errors="replace")

    def toggled(self, facet: str, value: str) -> Self:
        others = tuple(pair for pair in self.filters if pair != (facet, value))
        return replace(self, filters=(*others, (facet, value)) if others == self.filters else others, page=1)

    def on_page(self, page: int) -> Self:
        return replace(self, page=page)

    def sorted_by(self, name: str) -> Self:
        return replace(self, sort=name, page=1)


def positive(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def shortened(text: str) -> str:
    """Cut a long query between words, since half a word would match nothing."""
    return text if len(text) <= LONGEST_QUERY else text[:LONGEST_QUERY].rsplit(None, 1)[0]
