"""Draws the opening of a text as a page, in the typeface that PDFium carries, so no system font is needed."""

import ctypes
import re
import textwrap
import unicodedata
from contextlib import closing

import pypdfium2 as pdfium
from PIL import Image
from pypdfium2 import raw

from adam.formats.readers.pdf import drawn

WIDTH, HEIGHT, MARGIN = 300, 400, 22
FEWEST_COLUMNS, MOST_COLUMNS = 46, 80
LETTER_WIDTH, LEADING = 0.5, 1.35  # in sizes of type
MOST_MISSING = 0.1


def drawable(character: str) -> str:
    """The typeface has the letters of Windows-1252. Another Latin letter loses its accent."""
    plain = character.encode("cp1252", "ignore") or unicodedata.normalize("NFKD", character).encode(
        "ascii", "ignore"
    )
    return plain.decode("cp1252") if character.isprintable() else ""


def opening_picture(text: str, longest: int) -> Image.Image | None:
    """Return None for an empty text, or one in a script that the typeface lacks."""
    opening = unicodedata.normalize("NFC", text.lstrip()[:4000])
    paragraphs = re.sub(r"\n\s*\n", "\n\n", opening).splitlines()
    widest = max(map(len, paragraphs), default=0)
    columns = widest if FEWEST_COLUMNS < widest <= MOST_COLUMNS else FEWEST_COLUMNS  # keep the writer's lines
    size = (WIDTH - 2 * MARGIN) / (columns * LETTER_WIDTH)
    lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, columns) or [""]]
    del lines[int((HEIGHT - 2 * MARGIN) / (size * LEADING)) :]
    letters = [character for line in lines for character in line if character.isalnum()]
    if not letters or sum(not drawable(letter) for letter in letters) > MOST_MISSING * len(letters):
        return None
    with closing(pdfium.PdfDocument.new()) as document:
        page = document.new_page(WIDTH, HEIGHT)
        for number, line in enumerate(lines):
            if shown := "".join(drawable(character) or " " for character in line).rstrip():
                item = raw.FPDFPageObj_NewTextObj(document, b"Helvetica", size)
                raw.FPDFText_SetText(item, (ctypes.c_ushort * (len(shown) + 1))(*map(ord, shown)))
                raw.FPDFPageObj_Transform(
                    item, 1, 0, 0, 1, MARGIN, HEIGHT - MARGIN - size * (1 + number * LEADING)
                )
                raw.FPDFPage_InsertObject(page, item)
        return drawn(page, longest)
