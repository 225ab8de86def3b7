"""Cuts pages into passages for the index, and quotes the best lines of those that match."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from catalog.search.query import Clause
from catalog.search.words import SOFT_HYPHEN, Marked

PASSAGE, OVERLAP = 6000, 600  # characters; a phrase as long as the overlap is found across a cut
WIDTH, MARGIN = 120, 60  # characters of a snippet in which matches are gathered, and around them

AFTER_SOFT_HYPHEN = re.compile(rf"{SOFT_HYPHEN}\s+")
LINE_END_HYPHEN = re.compile(r"-(?<=\w-)[ \t]*\r?\n[ \t]*(?=(\w))")
BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufffe\uffff]+")
GAP = re.compile(r"[\s\x00-\x1f,.;、。，]")

Parts = list[tuple[str, bool]]
Match = tuple[int, int, int]  # start, end, and which clause


def passages(page: str) -> Iterator[str]:
    page = page.encode(errors="replace").decode()  # the index refuses lone surrogates
    page = LINE_END_HYPHEN.sub(lambda match: SOFT_HYPHEN if match[1].islower() else "-", page)
    page = AFTER_SOFT_HYPHEN.sub(SOFT_HYPHEN, page)
    start = 0
    while len(page) - start > PASSAGE + OVERLAP:
        end = next_gap(page, start + PASSAGE, OVERLAP)
        yield page[start:end]
        start = next_gap(page, end - OVERLAP, OVERLAP // 2)
    if page[start:].strip():
        yield page[start:]


def next_gap(text: str, place: int, reach: int) -> int:
    gap = GAP.search(text, place, place + reach)
    return gap.end() if gap else place


def quotes(passage: str, clauses: Sequence[Clause]) -> Iterator[Parts]:
    """Yield stretches of the passage that do not overlap, each showing the most that is yet unshown."""
    marked = Marked(passage)
    matches = sorted(
        (*match.span(), index)
        for index, clause in enumerate(clauses)
        for match, _ in zip(clause.pattern.finditer(marked.text), range(40), strict=False)
    )
    shown: set[int] = set()
    while matches:
        windows = [window(matches, first) for first in range(len(matches))]
        best = max(windows, key=lambda found: len({index for _, _, index in found} - shown))
        shown |= {index for _, _, index in best}
        start, end = best[0][0], max(match[1] for match in best)
        near = [match for match in matches if match[1] > start - MARGIN and match[0] < end + MARGIN]
        matches = [match for match in matches if match[1] <= start - WIDTH or match[0] >= end + WIDTH]
        spans = [(marked.origin(match[0]), marked.origin(match[1] - 1) + 1) for match in near]
        yield cut(passage, spans, marked.origin(start), marked.origin(end - 1) + 1)


def window(matches: list[Match], first: int) -> list[Match]:
    return [match for match in matches[first : first + 30] if match[0] < matches[first][0] + WIDTH]


def cut(text: str, spans: list[tuple[int, int]], first: int, last: int) -> Parts:
    """Quote from a little before `first` to a little after `last`, flagging the spans."""
    start = next_gap(text, first - MARGIN, MARGIN // 2) if first > MARGIN else 0
    stop = next_gap(text, last + MARGIN, MARGIN // 2)
    parts: Parts = []
    place = min(start, spans[0][0])
    for begin, end in spans:
        while end < len(text) and unicodedata.category(text[end]) == "Mn":
            end += 1
        if parts and begin <= place < end:
            parts[-1], place = (parts[-1][0] + text[place:end], True), end
        elif end > place:
            parts += [(text[place:begin], False), (text[begin:end], True)]
            place = end
    parts.append((text[place:stop], False))
    parts = [(BLANKS.sub(" ", part.replace(SOFT_HYPHEN, "")), matched) for part, matched in parts]
    parts[0] = ("…" * bool(text[:start].strip()) + parts[0][0].lstrip(), False)
    parts[-1] = (parts[-1][0].rstrip() + "…" * bool(text[max(place, stop) :].strip()), False)
    return [part for part in parts if part[0]]
