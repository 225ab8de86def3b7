"""Reads a request of the IIIF Image API 3: region, size, rotation, quality and format."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

Size = tuple[int, int]

MAX_SIDE, MAX_AREA = 10_000, 25_000_000
# The specification says both that !w,h never enlarges and that enlarging without ^ is an error, and its validator
# expects the error. But viewers ask for thumbnails so without knowing the size, and those must not fail.
THUMBNAIL = 512
QUALITIES = ("default", "color", "gray", "bitonal")
MEDIA_TYPES = {"jpg": "image/jpeg", "png": "image/png"}

WHOLE, DECIMAL = "([0-9]{1,10})", r"([0-9]{1,10}(?:\.[0-9]{1,30})?|\.[0-9]{1,30})"
BY_PIXELS = re.compile(",".join([WHOLE] * 4))
BY_PERCENT = re.compile("pct:" + ",".join([DECIMAL] * 4))
SIDES = re.compile(f"{WHOLE}?,{WHOLE}?")
CONFINED = re.compile(f"!{WHOLE},{WHOLE}")
PERCENT = re.compile(f"pct:{DECIMAL}")
ROTATION = re.compile(f"(!?){DECIMAL}")
TOO_LARGE = f"An image may have at most {MAX_SIDE} pixels a side and {MAX_AREA} in all. Ask for less."


class BadRequest(Exception):
    """The message says which parameter is wrong."""


class Region(NamedTuple):
    x: int
    y: int
    width: int
    height: int


class Wanted(NamedTuple):
    """A request in pixels. Those that mean the same image are equal."""

    region: Region
    size: Size
    mirrored: bool = False
    degrees: float = 0
    quality: str = "default"
    format: str = "jpg"

    @property
    def is_plain(self) -> bool:
        """Say whether it is only cut out and scaled, as stored tiles are."""
        return self[2:] == (False, 0, "default", "jpg")


def region_of(text: str, page: Size) -> Region:
    width, height = page
    if match := BY_PIXELS.fullmatch(text):
        x, y, across, down = map(int, match.groups())
    elif text == "full":
        x, y, across, down = 0, 0, width, height
    elif text == "square":
        across = down = min(page)
        x, y = (width - across) // 2, (height - down) // 2
    elif match := BY_PERCENT.fullmatch(text):
        x, y, across, down = (
            round(float(v) * side / 100) for v, side in zip(match.groups(), page * 2, strict=True)
        )
    else:
        raise BadRequest("The region must be full, square, x,y,w,h or pct:x,y,w,h.")
    if not (across and down and x < width and y < height):
        raise BadRequest(f"The region holds nothing of the image, which is {width} by {height} pixels.")
    return Region(x, y, min(across, width - x), min(down, height - y))


def scaled(size: Size, scale: float) -> Size:
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def largest(size: Size, scale: float) -> Size:
    """Scale by this much, or by as much as the limits allow."""
    scale = min(scale, MAX_SIDE / max(size), math.sqrt(MAX_AREA / math.prod(size)))
    if math.prod(rounded := scaled(size, scale)) <= MAX_AREA:
        return rounded
    return int(size[0] * scale), int(size[1] * scale)


def size_of(text: str, region: Size) -> Size:
    enlarging, text = text.startswith("^"), text.removeprefix("^")
    most = math.inf if enlarging else 1
    if text != "," and (match := SIDES.fullmatch(text)):
        across, down = match.groups()
        if across and down:
            size = int(across), int(down)
        elif across:
            size = int(across), scaled(region, int(across) / region[0])[1]
        else:
            size = scaled(region, int(down) / region[1])[0], int(down)
        scale = max(size[0] / region[0], size[1] / region[1])
    elif text == "max":
        return largest(region, most)
    elif match := CONFINED.fullmatch(text):
        box = int(match[1]), int(match[2])
        scale = min(box[0] / region[0], box[1] / region[1], most if max(box) <= THUMBNAIL else math.inf)
        size = largest(region, scale) if scale else (0, 0)
    elif match := PERCENT.fullmatch(text):
        scale = float(match[1]) / 100
        size = round(region[0] * scale), round(region[1] * scale)
    else:
        raise BadRequest(
            "The size must be max, w, or ,h or w,h or !w,h or pct:n, with ^ before it to enlarge."
        )
    if not all(size):
        raise BadRequest("The size is less than one pixel.")
    if scale > most:
        raise BadRequest("The size is larger than the region. Put ^ before it to enlarge.")
    if max(size) > MAX_SIDE or size[0] * size[1] > MAX_AREA:
        raise BadRequest(TOO_LARGE)
    return size


def rotation_of(text: str, size: Size) -> tuple[bool, float]:
    if text == "0":
        return False, 0
    if not (match := ROTATION.fullmatch(text)) or (degrees := float(match[2])) > 360:
        raise BadRequest("The rotation must be from 0 to 360 degrees, with ! before it to mirror.")
    # The corners that a slant adds at most double a square, but can be many times a narrow image.
    corners = abs(math.sin(math.radians(2 * degrees))) * (size[0] ** 2 + size[1] ** 2) / 2
    if corners > MAX_AREA:
        raise BadRequest(TOO_LARGE)
    return bool(match[1]), degrees % 360


@lru_cache(maxsize=4096)
def parse(page: Size, region: str, size: str, rotation: str, name: str) -> Wanted:
    """Read the four last parts of an image's address, for a page of this size."""
    quality, _, ending = name.partition(".")
    if quality not in QUALITIES:
        raise BadRequest(f"The quality must be one of {', '.join(QUALITIES)}.")
    if ending not in MEDIA_TYPES:
        raise BadRequest(f"The format must be one of {', '.join(MEDIA_TYPES)}.")
    part = region_of(region, page)
    pixels = size_of(size, (part.width, part.height))
    return Wanted(
        part, pixels, *rotation_of(rotation, pixels), "default" if quality == "color" else quality, ending
    )
