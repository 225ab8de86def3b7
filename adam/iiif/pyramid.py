"""A page's pyramid: its levels, their tiles, and the file that holds one level.

A level is the page reduced by a power of two. Its file is a table of offsets and then the tiles, row by row.
Each tile is a whole JPEG, so it is sent as it is read.
"""

import os
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from adam.iiif.image_request import MAX_AREA, Size, Wanted

TILE = 512
OFFSET, SPAN = struct.Struct("<Q"), struct.Struct("<QQ")


def reduced(size: Size, factor: int) -> Size:
    return -(-size[0] // factor), -(-size[1] // factor)


def factors(page: Size) -> list[int]:
    """Return the scale factors, up to the one at which the page is a single tile."""
    return [1 << power for power in range(((max(page) - 1) // TILE).bit_length() + 1)]


class Tile(NamedTuple):
    factor: int
    number: int  # in its level


def stored_tile(page: Size, wanted: Wanted) -> Tile | None:
    """Return the tile that is the answer, if one is."""
    x, y, width, height = wanted.region
    factor = 1 << ((max(width, height) - 1) // TILE).bit_length()
    # A corner's tile can be so small that its region is also a tile of the next levels.
    while wanted.is_plain and not (x % (span := TILE * factor) or y % span) and span < 2 * max(*page, TILE):
        fits = reduced((width, height), factor) == wanted.size
        if fits and width == min(span, page[0] - x) and height == min(span, page[1] - y):
            return Tile(factor, y // span * reduced(page, span)[0] + x // span)
        factor *= 2
    return None


def factor_for(page: Size, wanted: Wanted) -> int:
    """Choose the smallest level with all the detail wanted, unless a distorted size would make that vast."""
    _, _, width, height = wanted.region
    reduction = min(width / wanted.size[0], height / wanted.size[1])
    return max(f for f in factors(page) if f == 1 or f <= reduction or width * height > MAX_AREA * f * f)


def write_level(to: Path, size: Size, tiles: Iterable[bytes]) -> None:
    columns, rows = reduced(size, TILE)
    offsets = [OFFSET.size * (columns * rows + 1)]
    with to.open("wb") as file:
        file.seek(offsets[0])
        for tile in tiles:
            offsets.append(offsets[-1] + file.write(tile))
        file.seek(0)
        file.write(b"".join(map(OFFSET.pack, offsets)))


def read_tile(descriptor: int, number: int) -> bytes:
    start, end = SPAN.unpack(os.pread(descriptor, SPAN.size, number * OFFSET.size))
    return os.pread(descriptor, end - start, start)
