"""Finds where the words of a PDF's text layer stand."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, pairwise

import pypdfium2 as pdfium
from pypdfium2 import raw

from adam.formats.readers.bidi import RIGHT_TO_LEFT, logical_lines, reads_from_right
from adam.formats.readers.pdf_text import HYPHEN_MARKS, LINE, Characters, with_lost_spaces
from adam.ocr.layout import Word, around
from libraries.folding import UNSPACED

GRID = 100_000  # PDFium gives places on a page as whole numbers
# In a script without spaces each character is a word, as it is to search.
WORD = re.compile(rf"{UNSPACED.pattern}|(?:(?!{UNSPACED.pattern})[^\s\x01\x03-\x1f])+")
AS_PRINTED = str.maketrans(dict.fromkeys(HYPHEN_MARKS, "-") | {"\0": ""})

Run = tuple[str, int, int]  # a word as it is typed, and where its characters start and end


def lost_spaces(page: pdfium.PdfPage, characters: Characters) -> set[int]:
    """Return the characters before which the page's text has gained a space."""
    text, lost, place = characters.text, set(), 0
    for character in with_lost_spaces(page, characters):
        if text[place : place + 1] == character:
            place += 1
        else:
            lost.add(place)
    return lost


def runs(line: re.Match[str], lost: set[int]) -> Iterator[Run]:
    for word in WORD.finditer(line.string, *line.span()):
        cuts = [word.start(), *(at for at in range(word.start() + 1, word.end()) if at in lost), word.end()]
        for start, end in pairwise(cuts):
            yield line.string[start:end], start, end


def as_typed(found: list[Run], line: re.Match[str], characters: Characters) -> list[Run]:
    """Order a line that has right-to-left script by where its glyphs stand."""
    glyphs, first = characters.glyphs(line), line.start()
    found = [(" ".join(logical_lines([glyphs[a - first : b - first]])), a, b) for _, a, b in found]
    from_right = reads_from_right(line[0])
    found.sort(key=lambda run: glyphs[run[1] - first].middle, reverse=from_right)
    ordered: list[Run] = []
    for rightwards, members in groupby(found, lambda run: not RIGHT_TO_LEFT.search(run[0])):
        ordered += list(members)[:: -1 if rightwards == from_right else 1]
    return ordered


def on_grid(page: pdfium.PdfPage, x: float, y: float) -> tuple[int, int]:
    """This heeds the page's rotation and crop box, as drawing does."""
    across, down = ctypes.c_int(), ctypes.c_int()
    raw.FPDF_PageToDevice(page, 0, 0, GRID, GRID, 0, x, y, across, down)
    return across.value, down.value


def pdf_words(page: pdfium.PdfPage) -> Iterator[Word]:
    with closing(page.get_textpage()) as text_page:
        characters = Characters(text_page)
        lost = lost_spaces(page, characters)
        for number, line in enumerate(LINE.finditer(characters.text), 1):
            found = list(runs(line, lost))
            for text, start, end in (
                as_typed(found, line, characters) if RIGHT_TO_LEFT.search(line[0]) else found
            ):
                boxes = map(characters.box, range(start, end))
                left, bottom, right, top = around((b.left, b.bottom, b.right, b.top) for b in boxes)
                paired = text.translate(AS_PRINTED).encode("utf-16-le", "surrogatepass")
                if typed := paired.decode("utf-16-le", "ignore"):
                    box = *on_grid(page, left, top), *on_grid(page, right, bottom)
                    yield Word.within(typed, box, (GRID, GRID), number)
