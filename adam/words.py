"""An object's text page by page, where its words stand, and search inside it. The caller checks access."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, islice
from mmap import mmap
from pathlib import Path

from adam.formats.books import BOOK
from adam.formats.findings import Unparsable
from adam.iiif import cache
from adam.ingest.deriving import DERIVED, parsers
from adam.models import DigitalObject, StoredFile, Usage
from adam.ocr.layout import Word
from adam.ocr.lookup import entries, mapped, page_in, texts_in, words_in
from adam.texts import is_text
from catalog.search.query import Query, parse
from catalog.search.snippets import BLANKS, MARGIN, next_gap
from catalog.search.words import SOFT_HYPHEN, Marked

__all__ = ["Found", "Word", "boxes", "find", "page_text", "page_turns", "page_words"]

WITH_OWN_WORDS = ("application/pdf", BOOK)
DIVIDED = re.compile(r"[^\W\d_][-\u2010\xad\u2e17]$")

Span = tuple[int, int]


@dataclass(frozen=True)
class Found:
    page: int
    before: str
    match: str
    after: str


def indexes(digital: DigitalObject) -> Iterator[mmap]:
    """Yield the object's indexes in our own format, the latest first."""
    for row in sorted(DERIVED.all(source=digital.pk), key=lambda row: -row.pk):
        if row.usage == Usage.INDEX and not row.binned and row.file and is_text(row.file):
            try:
                index = mapped(row.file.path if row.generated else converted(row.file, row.character_set))
            except (FileNotFoundError, Unparsable, cache.Busy):  # the page is shown without its text
                continue
            yield index


def converted(file: StoredFile, charset: str) -> int:
    def make(to: Path) -> None:
        parsers().run("adam.ocr.supplied:convert", file.path, {"to": to}, charset=charset)

    return cache.open_entry(f"{file.sha256}-{re.sub('[^A-Za-z0-9]', '', charset)}.index", make)


def own_words(file: StoredFile, page: int) -> list[Word]:
    """Finding these for every page would slow ingest, and most are never asked for."""

    def make(to: Path) -> None:
        parsers().run("adam.ocr.positions:write_words", file.path, {"to": to}, mime=file.mime, page=page)

    return words_in(cache.read_entry(f"{file.sha256}-{page}.words", make).decode())


def page_text(digital: DigitalObject, page: int) -> str:
    return next(filter(None, (page_in(index, page).text for index in indexes(digital))), "")


def page_words(digital: DigitalObject, page: int) -> list[Word]:
    """Return the words in reading order, or none if their places are not known."""
    for index in indexes(digital):
        if words := page_in(index, page).words:
            return list(words)
    if digital.file and digital.file.mime in WITH_OWN_WORDS and 1 <= page <= (digital.pages or 0):
        with suppress(Unparsable, cache.Busy):
            return own_words(digital.file, page)
    return []


def page_turns(digital: DigitalObject) -> dict[int, int]:
    """Return the clockwise turn that makes a page upright, for the pages that need one."""
    return {entry.number: entry.turn for index in indexes(digital) for entry in entries(index) if entry.turn}


def matches(text: str, query: Query) -> tuple[list[Span], set[int]]:
    """Return the places of the query as a phrase, or else of its words, and which of its clauses are there."""
    marked = Marked(text)
    each = [[match.span() for match in clause.pattern.finditer(marked.text)] for clause in query.clauses]
    whole = query.whole.pattern.finditer(marked.text) if query.whole and all(each) else ()
    spans: list[Span] = []
    for first, last in [match.span() for match in whole] or sorted(span for found in each for span in found):
        start, end = marked.origin(first), marked.origin(last - 1) + 1
        while end < len(text) and unicodedata.category(text[end]) == "Mn":
            end += 1
        if spans and start < spans[-1][1]:
            start, end = spans[-1][0], max(end, spans.pop()[1])
        spans.append((start, end))
    return spans, {number for number, found in enumerate(each) if found}


def quoted(page: int, text: str, span: Span) -> Found:
    start, end = span
    first = next_gap(text, start - MARGIN, MARGIN // 2) if start > MARGIN else 0
    parts = text[first:start], text[start:end], text[end : next_gap(text, end + MARGIN, MARGIN // 2)]
    before, match, after = (BLANKS.sub(" ", part.replace(SOFT_HYPHEN, "")) for part in parts)
    return Found(page, before.lstrip(), match, after.rstrip())


def texts_of(digital: DigitalObject) -> Iterator[tuple[int, str]]:
    seen: set[int] = set()
    for index in indexes(digital):
        for number, text in texts_in(index):
            if number not in seen:
                seen.add(number)
                yield number, text


def find(digital: DigitalObject, query: str, limit: int) -> list[Found]:
    """Search the pages that have every word. If the words are all there but share no page, search each page."""
    asked = parse(query)
    together: list[Found] = []
    apart: list[Found] = []
    seen: set[int] = set()
    for page, text in texts_of(digital) if asked.clauses else ():
        spans, clauses = matches(text, asked)
        seen |= clauses
        found = together if len(clauses) == len(asked.clauses) else apart
        found += (quoted(page, text, span) for span in islice(spans, limit - len(found)))
        if len(together) >= limit:
            break
    return sorted(together or apart * (len(seen) == len(asked.clauses)), key=lambda found: found.page)


def boxes(digital: DigitalObject, page: int, query: str) -> list[list[Word]]:
    """Return the words of each match on a page, in the order that `find` gives them."""
    words = page_words(digital, page)
    pieces = [
        word.text[:-1] + SOFT_HYPHEN
        if following.line != word.line and DIVIDED.search(word.text) and following.text[:1].isalpha()
        else word.text + " "
        for word, following in zip(words, words[1:] + words[-1:], strict=True)
    ]
    starts = [0, *accumulate(map(len, pieces))]
    spans, _ = matches("".join(pieces), parse(query))
    return [words[bisect_right(starts, start) - 1 : bisect_left(starts, end)] for start, end in spans]
