"""Tells from a small picture, in a few milliseconds, whether a page may hold print.

Print is fine marks on an even ground. A photograph has its fine detail where its shades change.
A doubt goes in favour of print, since that costs only time.
"""

from collections.abc import Callable
from enum import IntEnum
from pathlib import Path

from PIL import Image, ImageChops, ImageOps, ImageStat

from adam.formats.findings import Unparsable
from adam.formats.readers.base import Reader
from adam.formats.tasks import opened

GLANCE = 400  # pixels on the longer side, as a thumbnail has
FAINTEST_INK, DARKEST_PAPER, WHITE = 14, 90, 200  # shades, of 255
EVEN, FLAT = 24, 8  # how much the shade of the ground may vary nearby
LEAST_INK, WIDE_MARGINS = 0.0001, 0.3  # of the page
MOSTLY = 0.6


class Look(IntEnum):
    NO_PRINT = 0
    PRINT = 1
    NEGATIVE = 2  # light on dark, as on microfilm


def spread(image: Image.Image, pick: Callable[..., Image.Image], *steps: int) -> Image.Image:
    """Take the lightest or darkest pixel nearby. Pillow's rank filters cost many times as much."""
    for step in steps:
        for x, y in ((step, 0), (0, step)):
            image = pick(image, pick(ImageChops.offset(image, x, y), ImageChops.offset(image, -x, -y)))
    return image


def between(image: Image.Image, least: int, most: int) -> Image.Image:
    return image.point([255 * (least <= shade <= most) for shade in range(256)])


def print_score(grey: Image.Image) -> float:
    """Return the share of the fine marks that stand on paper."""
    closed = spread(spread(grey, ImageChops.lighter, 1, 2), ImageChops.darker, 1, 2)
    ink = between(ImageChops.subtract(closed, grey), FAINTEST_INK, 255).reduce(4)
    ground = closed.reduce(4)
    change = ImageChops.subtract(spread(ground, ImageChops.lighter, 1), spread(ground, ImageChops.darker, 1))
    paper = ImageChops.darker(between(change, 0, EVEN), between(ground, DARKEST_PAPER, 255))
    white = ImageChops.darker(between(change, 0, FLAT), between(ground, WHITE, 255))
    marks, on_paper, on_white, margins = (
        ImageStat.Stat(mask).mean[0] / 255
        for mask in (ink, ImageChops.darker(ink, paper), ImageChops.darker(ink, white), white)
    )
    if on_paper < LEAST_INK:
        return 0
    captioned = margins >= WIDE_MARGINS and on_white >= 5 * LEAST_INK  # a plate has more detail than print
    return max(on_paper / marks, MOSTLY * captioned)


def look_of(picture: Image.Image) -> Look:
    grey = picture.convert("L")
    grey.thumbnail((GLANCE, GLANCE))
    if not grey.entropy():  # a blank page of a PDF
        return Look.NO_PRINT
    positive = print_score(grey)
    negative = print_score(ImageOps.invert(grey)) if ImageStat.Stat(grey).median[0] < DARKEST_PAPER else 0
    if max(positive, negative) < MOSTLY:
        return Look.NO_PRINT
    return Look.NEGATIVE if negative > positive else Look.PRINT


def page_look(reader: Reader, page: int) -> Look:
    glance = reader.picture(page, GLANCE)
    return look_of(glance) if glance else Look.NO_PRINT


def any_page_may_hold_print(path: Path, mime: str, pages: list[int]) -> bool:
    try:
        with opened(path, mime) as reader:
            return any(page_look(reader, page) for page in pages)
    except Unparsable:  # OCR will say which page is at fault
        return True


def may_hold_print(path: Path) -> bool:
    """Judge by a thumbnail that we made."""
    with Image.open(path, formats=["JPEG"]) as thumbnail:
        thumbnail.draft("L", None)
        return bool(look_of(thumbnail))
