"""Looks into an index that we wrote, without parsing the pages that are not asked for."""

import mmap
import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from adam.formats.index_xml import WHOLE
from adam.ocr.layout import Page, Word

# We escape every "<" of a text, so these are found only where they are tags.
TAG = re.compile(rb'<page number="(\d+)"(?: turn="(\d+)")?( ocr=)?')
TEXT, WORDS = re.compile("<text>([^<]*)"), re.compile("<words>([^<]*)")
ROW = re.compile(r"^ *(\d+) (\d+) (\d+) (\d+) (\d+) (.+)", re.M)


class Entry(NamedTuple):
    number: int
    turn: int
    recognised: bool


def unescape(text: str) -> str:
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def mapped(source: Path | int) -> mmap.mmap:
    """Take a path or a descriptor. The map stays good if the file is deleted."""
    with open(source, "rb", buffering=0) as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def entries(index: mmap.mmap) -> list[Entry]:
    return [Entry(int(number), int(turn or 0), bool(ocr)) for number, turn, ocr in TAG.findall(index)]


def texts_in(index: mmap.mmap) -> Iterator[tuple[int, str]]:
    for number, tags in groupby(TAG.finditer(index), lambda tag: int(tag[1])):
        starts = (index.find(b"<text>", tag.end()) + len(b"<text>") for tag in tags)
        yield number, unescape(b"\n".join(index[at : index.find(b"<", at)] for at in starts).decode())


def page_in(index: mmap.mmap, number: int) -> Page:
    """Pages come in order, so one is found by halving. One that is left out has no text."""

    def next_number(place: int) -> int:
        return int(tag[1]) if (tag := TAG.search(index, place)) else number + 1

    # These are just past the beginnings of the tag before the page's first, and of its last.
    start = bisect_left(range(len(index)), number, key=next_number)
    end = bisect_left(range(len(index)), number + 1, start, key=next_number)
    if start == end:
        return Page(number, "")
    elements = index[index.find(b"<page ", start) : index.find(b"</page>", end)].decode()
    text, rows = (unescape("\n".join(pattern.findall(elements))) for pattern in (TEXT, WORDS))
    return Page(number, text, words_in(rows))


def words_in(rows: str) -> list[Word]:
    return [
        Word(text, int(x) / WHOLE, int(y) / WHOLE, int(width) / WHOLE, int(height) / WHOLE, int(line))
        for line, x, y, width, height, text in ROW.findall(rows)
    ]
