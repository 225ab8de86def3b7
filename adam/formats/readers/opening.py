"""Draws the opening of a text as a page, in the typeface that PDFium carries or, beyond Latin, the system's."""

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
OPENING_LENGTH = 4000


def drawable(character: str) -> str:
    """The typeface has the letters of Windows-1252. Another Latin letter loses its accent."""
    plain = character.encode("cp1252", "ignore") or unicodedata.normalize("NFKD", character).encode(
        "ascii", "ignore"
    )
    return plain.decode("cp1252") if character.isprintable() else ""


def opening_picture(text: str, longest: int) -> Image.Image | None:
    """Return None for an empty text, or one in a script that no typeface has."""
    opening = unicodedata.normalize("NFC", text.lstrip()[:OPENING_LENGTH])
    paragraphs = re.sub(r"\n\s*\n", "\n\n", opening).splitlines()
    widest = max(map(len, paragraphs), default=0)
    columns = widest if FEWEST_COLUMNS < widest <= MOST_COLUMNS else FEWEST_COLUMNS  # keep the writer's lines
    size = (WIDTH - 2 * MARGIN) / (columns * LETTER_WIDTH)
    lines = [line for paragraph in paragraphs[:100] for line in textwrap.wrap(paragraph, columns) or [""]]
    del lines[int((HEIGHT - 2 * MARGIN) / (size * LEADING)) :]
    letters = [character for line in lines for character in line if character.isalnum()]
    if not letters:
        return None
    if len(missing := [letter for letter in letters if not drawable(letter)]) > MOST_MISSING * len(letters):
        from adam.formats.readers.typeset import typeset  # only now, since libvips is slow to load

        shown = "".join(
            c if c.isprintable() or c in "\n\u200c\u200d" else " " for c in "\n".join(paragraphs[:40])
        )
        scale = longest / HEIGHT
        sheet = (round(WIDTH * scale), longest)
        return typeset(shown[:2000], missing, sheet, round(MARGIN * scale), 11 * scale)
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
