"""What the reader shows in words: a page's text with its matches marked, and the matches in the whole object."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from django.http import HttpRequest

from adam.models import DigitalObject
from adam.ocr.lookup import entries
from adam.words import Span, find, indexes, matches, page_text
from catalog.search.query import parse
from catalog.search.state import shortened

MOST_MATCHES = 500
PART = 100_000  # characters; a text with no pages may be a whole book


def query_in(request: HttpRequest) -> str:
    return shortened(request.GET.get("q", "").strip())


def last_text_page(digital: DigitalObject) -> int:
    return max((entry.number for index in indexes(digital) for entry in entries(index)), default=0)


@dataclass(frozen=True)
class Reading:
    digital: DigitalObject
    page: int
    query: str = ""
    match: int = 1  # the chosen one on the page
    asked_part: int = 0

    @cached_property
    def text(self) -> str:
        return page_text(self.digital, self.page)

    @cached_property
    def spans(self) -> list[Span]:
        return matches(self.text, parse(self.query))[0] if self.query else []

    @cached_property
    def cuts(self) -> list[int]:
        """Where the parts of a very long page begin, and where the last ends."""
        cuts = [0]
        while len(self.text) - cuts[-1] > PART * 1.2:
            start, end = cuts[-1] + PART, cuts[-1] + PART + 2000
            cuts.append(self.text.find("\n", start, end) + 1 or self.text.find(" ", start, end) + 1 or start)
        return [*cuts, len(self.text)]

    @property
    def parts(self) -> int:
        return len(self.cuts) - 1

    @cached_property
    def part(self) -> int:
        """The part asked for, else the one with the chosen match."""
        if self.asked_part or not self.spans:
            return min(self.asked_part or 1, self.parts)
        start = self.spans[min(self.match, len(self.spans)) - 1][0]
        return sum(cut <= start for cut in self.cuts)

    @property
    def pieces(self) -> list[tuple[str, int]]:
        """Return the part's text in pieces, each with its number if it is a match, else 0."""
        first, last = self.cuts[self.part - 1 : self.part + 1]
        numbers = {
            (max(a, first), min(b, last)): n
            for n, (a, b) in enumerate(self.spans, 1)
            if b > first and a < last
        }
        edges = sorted({first, last, *(edge for span in numbers for edge in span)})
        return [(self.text[a:b], numbers.get((a, b), 0)) for a, b in pairwise(edges)]

    @cached_property
    def found(self) -> list[dict[str, object]]:
        """Each match in the object, with its number on its page."""
        found = find(self.digital, self.query, MOST_MATCHES) if self.query else []
        return [
            {**vars(match), "number": number, "chosen": (page, number) == (self.page, self.match)}
            for page, on_page in groupby(found, lambda match: match.page)
            for number, match in enumerate(on_page, 1)
        ]

    @property
    def found_more(self) -> bool:
        return len(self.found) >= MOST_MATCHES
