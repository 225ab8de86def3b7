"""Reads word positions from ALTO, hOCR and PAGE XML."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from adam.formats.decoding import encoding_of
from adam.formats.index_xml import CLOSING, OPENING, is_ours, read_pages, write_pages
from adam.formats.markup import fed, opens_page
from adam.ocr.layout import Box, Page, Word, around
from adam.ocr.lookup import words_in

NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
BBOX = re.compile(r"(?:^|;)\s*bbox\s([^;]*)")
LEVELS = {
    "TextRegion": "region", "TextLine": "line", "String": "word", "Word": "word",
    "ocr_par": "region", "ocr_line": "line", "ocrx_line": "line", "ocr_header": "line", "ocr_caption": "line",
    "ocr_textfloat": "line", "ocrx_word": "word", "ocr_word": "word",
}  # fmt: skip


@dataclass
class Part:
    """A region, line or word. Its own text counts only if no smaller part of it has any."""

    level: str
    depth: int
    box: Box | None
    words_before: int
    pieces: list[str] = field(default_factory=list)
    readings: int = 0  # PAGE may give several, the best first


def numbers(attributes: Mapping[str, str], *names: str) -> list[float]:
    with suppress(KeyError, ValueError):
        found = [float(attributes[name]) for name in names]
        return found if all(map(math.isfinite, found)) else []
    return []


def box_of(attributes: Mapping[str, str]) -> Box | None:
    if found := numbers(attributes, "HPOS", "VPOS", "WIDTH", "HEIGHT"):
        return found[0], found[1], found[0] + found[2], found[1] + found[3]
    stated = BBOX.search(attributes.get("title", ""))
    points = [float(n) for n in NUMBER.findall(stated[1] if stated else attributes.get("points", ""))]
    points = points or numbers(attributes, "x", "y")
    across, down = points[::2], points[1::2]
    return (min(across), min(down), max(across), max(down)) if down else None


def shared_out(text: str, box: Box) -> Iterator[tuple[str, Box]]:
    """Where only a line has a place, give each word the share that it has of the line's characters."""
    text = " ".join(text.split())
    left, top, right, bottom = box
    if re.match("[\\W\\d]*[\u0590-\u08ff]", text):
        left, right = right, left
    for word in re.finditer(r"\S+", text):
        start, end = (left + (right - left) * place / len(text) for place in word.span())
        yield word[0], (start, top, end, bottom)


class Places:
    """A target for lxml's parsers, which counts pages as `markup.Collector` does."""

    def __init__(self) -> None:
        self.ready: dict[int, list[Word]] = {}
        self.found: list[tuple[str, Box, int]] = []
        self.open: list[str] = []
        self.parts: list[Part] = []
        self.root, self.number, self.line = "", 0, 0
        self.size: list[float] = []

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        name, classes = tag.rpartition("}")[2], attributes.get("class", "").split()
        self.root = self.root or name
        self.open.append(name)
        box, part = box_of(attributes), self.parts[-1] if self.parts else None
        below = len(self.open) - part.depth if part else 0
        if opens_page(name, classes):
            self.close()
            self.number += 1
            stated = numbers(attributes, "WIDTH", "HEIGHT") or numbers(
                attributes, "imageWidth", "imageHeight"
            )
            self.size = stated or list(box[2:] if box else ())
        elif name == "PrintSpace" and box and not self.size:  # its margins are taken to be even
            self.size = [box[0] + box[2], box[1] + box[3]]
        elif level := next(filter(None, map(LEVELS.get, [name, *classes])), None):
            self.line += level == "line"
            self.parts.append(
                Part(level, len(self.open), box, len(self.found), [attributes.get("CONTENT", "")])
            )
        elif name == "HYP" and self.found:
            text, place, line = self.found[-1]
            self.found[-1] = text.rstrip("-") + "-", place, line
        elif part and box and (name, below) in (("Coords", 1), ("Point", 2)):
            part.box = around([part.box or box, box])
        elif part and (name, below) == ("TextEquiv", 1):
            part.readings += 1

    def data(self, text: str) -> None:
        if not self.parts or self.root == "alto":
            return
        part = self.parts[-1]
        if self.root != "PcGts" or (
            self.open[part.depth :] == ["TextEquiv", "Unicode"] and part.readings == 1
        ):
            part.pieces.append(text)

    def end(self, tag: str) -> None:
        if self.parts and self.parts[-1].depth == len(self.open):
            self.place(self.parts.pop())
        del self.open[-1:]

    def place(self, part: Part) -> None:
        text = "".join(part.pieces).strip()
        if len(self.found) > part.words_before or not text:
            return
        if not part.box:
            if self.parts:
                self.parts[-1].pieces.append(text + (" " if part.level == "word" else "\n"))
            return
        lines = text.splitlines() if part.level == "region" and self.root == "PcGts" else [text]
        left, top, right, bottom = part.box
        step = (bottom - top) / len(lines)
        for row, line in enumerate(lines):
            self.line += part.level == "region"
            strip = left, top + row * step, right, top + (row + 1) * step
            self.found += [(word, box, self.line) for word, box in shared_out(line, strip)]

    def close(self) -> None:
        if self.found and self.size and min(self.size) > 0:
            size = self.size[0], self.size[1]
            self.ready[self.number] = [Word.within(text, box, size, line) for text, box, line in self.found]
        self.found, self.line = [], 0


def placed_words(path: Path, charset: str = "") -> Iterator[tuple[int, list[Word]]]:
    """Yield, in order, the pages that state their size and the places of their text."""
    places = Places()
    for _ in fed(path, encoding_of(path, charset, markup=True), places):
        yield from places.ready.items()
        places.ready.clear()
    places.close()
    yield from places.ready.items()


def supplied_pages(path: Path, charset: str) -> Iterator[Page]:
    """The text is the same that search has."""
    placed = placed_words(path, charset)
    at, words = 0, list[Word]()
    for number, text in read_pages(path, charset):
        while at < number:
            at, words = next(placed, (2**63, []))
        yield Page(number, text, words if at == number else ())
        if at == number:
            words = []  # a long page comes in parts


def convert(path: Path, charset: str, to: Path) -> None:
    """Write a supplied index as one of ours, in which a page can be looked up."""
    if not write_pages(to, own_pages(path) if is_ours(path) else supplied_pages(path, charset)):
        to.write_text(OPENING + CLOSING)


def own_pages(path: Path) -> list[Page]:
    """Staff may have corrected an index of ours with any XML tool, so it is parsed in full."""
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True, huge_tree=True)
    pages = []
    for element in etree.parse(path, parser).iterfind("{*}page"):
        number, turn = element.get("number", ""), element.get("turn", "")
        words = words_in(element.findtext("{*}words", ""))
        if re.fullmatch("[0-9]{1,9}", number):
            degrees = int(turn) if turn in ("90", "180", "270") else 0
            pages.append(Page(int(number), element.findtext("{*}text", ""), words, degrees))
    return sorted(pages, key=lambda page: page.number)
