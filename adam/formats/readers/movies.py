"""Takes a video's duration and size from its container, MP4, QuickTime or Matroska, with no decoder."""

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from adam.formats.readers.boxes import whole
from adam.formats.readers.endings import FIRST_BOXES

MATROSKA = b"\x1a\x45\xdf\xa3"
SEGMENT, CLUSTER = 0x18538067, 0x1F43B675
PARENTS = {SEGMENT, 0x1549A966, 0x1654AE6B, 0xAE, 0xE0}  # also the info, the tracks, a track and its video
TICK, DURATION, TITLE, WIDTH, HEIGHT = 0x2AD7B1, 0x4489, 0x7BA9, 0xB0, 0xBA
SHOWN_WIDTH, SHOWN_HEIGHT = 0x54B0, 0x54BA


@dataclass(frozen=True)
class Movie:
    duration: float | None = None
    size: tuple[int, int] | None = None  # as it is shown
    title: str = ""
    cut_short: bool = False


def from_boxes(file: IO[bytes]) -> Movie:
    top, duration = whole(file), None
    if header := top.content(b"moov", b"mvhd"):
        scale, ticks = struct.unpack_from(">20xIq" if header[0] else ">12xIi", header)
        if ticks <= 0:  # a file in fragments states it here, if at all
            ticks = int.from_bytes(top.content(b"moov", b"mvex", b"mehd")[4:])
        duration = ticks / scale if scale else None
    for track in top.all(b"moov", b"trak"):
        if track.content(b"mdia", b"hdlr")[8:12] == b"vide":
            # The header ends with a matrix, whose first number is 0 at a quarter turn, and the size.
            unturned, width, height = struct.unpack(">i32xII", track.content(b"tkhd")[-44:])
            width, height = round(width / 65536), round(height / 65536)
            size = (width, height) if unturned else (height, width)
            return Movie(duration, size if all(size) else None)
    return Movie(duration)


def varying(file: IO[bytes]) -> tuple[int, int]:
    """Read a Matroska number, whose first set bit marks its length. Return it, and the value of that mark."""
    first = file.read(1)
    if first in (b"", b"\0"):
        return 0, 0
    length = 9 - first[0].bit_length()
    return int.from_bytes(first + file.read(length - 1)), 1 << 7 * length


def elements(file: IO[bytes]) -> Iterator[tuple[int, int]]:
    """Yield the id and length of each element before the frames. A length that is not stated is 0."""
    while (name := varying(file)[0]) not in (0, CLUSTER):
        number, mark = varying(file)
        length, start = 0 if number == 2 * mark - 1 else number - mark, file.tell()
        yield name, length
        file.seek(start if name in PARENTS else start + length)


def from_matroska(file: IO[bytes]) -> Movie:
    values: dict[int, bytes] = {}
    end = 0
    for name, length in elements(file):
        if name == SEGMENT:
            end = file.tell() + length
        elif name in (TICK, DURATION, TITLE, WIDTH, HEIGHT, SHOWN_WIDTH, SHOWN_HEIGHT):
            values.setdefault(name, file.read(min(length, 1000)))
    numbers = {name: int.from_bytes(value) for name, value in values.items()}
    ticks = values.get(DURATION, b"")
    duration = struct.unpack(">f" if len(ticks) == 4 else ">d", ticks)[0] if ticks else 0
    width, height = numbers.get(WIDTH), numbers.get(HEIGHT)
    if height and numbers.get(SHOWN_WIDTH) and numbers.get(SHOWN_HEIGHT):
        width = round(height * numbers[SHOWN_WIDTH] / numbers[SHOWN_HEIGHT])
    return Movie(
        duration * numbers.get(TICK, 10**6) / 10**9 if 0 < duration < 1e15 else None,
        (width, height) if width and height else None,
        values.get(TITLE, b"").decode("utf-8", "replace"),
        end > file.seek(0, os.SEEK_END),
    )


def movie_in(file: IO[bytes]) -> Movie | None:
    """Return None for another kind of container."""
    head = file.read(8)
    file.seek(0)
    if head.startswith(MATROSKA):
        return from_matroska(file)
    return from_boxes(file) if head[4:] in FIRST_BOXES else None
