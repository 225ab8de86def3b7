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

WIDTH, HEIGHT, MARGIN, TYPE_SIZE, LEADING = 300, 400, 22, 11, 15
COLUMNS, LINES = 46, 24
MOST_MISSING = 0.1


def drawable(character: str) -> str:
    """The typeface has the letters of Windows-1252. Another Latin letter loses its accent."""
    plain = character.encode("cp1252", "ignore") or unicodedata.normalize("NFKD", character).encode(
        "ascii", "ignore"
    )
    return plain.decode("cp1252") if character.isprintable() else ""


def opening_picture(text: str, longest: int) -> Image.Image | None:
    """Return None for an empty text, or one in a script that the typeface lacks."""
    opening = unicodedata.normalize("NFC", text.lstrip()[: 4 * COLUMNS * LINES])
    paragraphs = re.sub(r"\n\s*\n", "\n\n", opening).splitlines()[:LINES]
    lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, COLUMNS) or [""]][:LINES]
    letters = [character for line in lines for character in line if character.isalnum()]
    if not letters or sum(not drawable(letter) for letter in letters) > MOST_MISSING * len(letters):
        return None
    with closing(pdfium.PdfDocument.new()) as document:
        page = document.new_page(WIDTH, HEIGHT)
        for number, line in enumerate(lines):
            if shown := "".join(drawable(character) or " " for character in line).rstrip():
                item = raw.FPDFPageObj_NewTextObj(document, b"Helvetica", TYPE_SIZE)
                raw.FPDFText_SetText(item, (ctypes.c_ushort * (len(shown) + 1))(*map(ord, shown)))
                raw.FPDFPageObj_Transform(
                    item, 1, 0, 0, 1, MARGIN, HEIGHT - MARGIN - TYPE_SIZE - number * LEADING
                )
                raw.FPDFPage_InsertObject(page, item)
        return drawn(page, longest)
