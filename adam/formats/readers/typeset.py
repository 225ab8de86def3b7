"""Sets text of any script in the system's fonts, with the Pango that libvips carries."""

from collections import Counter
from functools import lru_cache
from html import escape

import pyvips
from PIL import Image

UNASSIGNED = "\u0378"
LETTERS_TRIED = 6


def ink(text: str, size: float, **options: object) -> Image.Image:
    image = pyvips.Image.text(escape(text), font=f"sans {size:.1f}", dpi=72, **options)
    return Image.frombytes("L", (image.width, image.height), image.write_to_memory())


@lru_cache(maxsize=1024)
def outline_of(letter: str) -> tuple[int, bytes] | None:
    try:
        drawn = ink(letter, 40)
    except pyvips.Error:  # nothing was drawn
        return None
    return drawn.height, drawn.crop((0, 0, 1, drawn.height)).tobytes()


def has_font(letter: str) -> bool:
    """For a letter that no font has, Pango draws its number in a box, whose left side is always the same."""
    return outline_of(letter) not in (None, outline_of(UNASSIGNED))


def typeset(
    text: str, letters: list[str], page: tuple[int, int], margin: int, size: float
) -> Image.Image | None:
    """Return None if the system lacks a font for the commonest of the given letters."""
    if not all(has_font(letter) for letter, _ in Counter(letters).most_common(LETTERS_TRIED)):
        return None
    width, height = page[0] - 2 * margin, page[1] - 2 * margin
    lines = ink(text, size, width=width, wrap="word-char")
    sheet = Image.new("RGB", page, "white")
    sheet.paste("black", (margin, margin), lines.crop((0, 0, width, height)))
    return sheet
