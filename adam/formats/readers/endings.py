"""Tells whether a recording ends before it should, by what its container says of its own length."""

import re
from pathlib import Path
from typing import IO

from adam.formats.readers.boxes import whole

FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
STREAMED = 0x7FFFF000  # from here up, a length may be a stand-in from a program that could not go back
TAIL = 256 * 1024
XING = re.compile(
    rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f]....(....)", re.S
)  # with counts of frames and bytes
FLAC_FRAME = re.compile(rb"(?=(\xff[\xf8\xf9].{14}))", re.S)


def crc8(data: bytes) -> int:
    value = 0
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value << 1 ^ (0x107 if value & 0x80 else 0)) & 0xFF
    return value


def first_sample(header: bytes, block: int) -> int | None:
    """Read where a FLAC frame starts, if these bytes are a frame's header. The number is coded as in UTF-8."""
    ones = 8 - (header[4] ^ 0xFF).bit_length()
    number = header[4] & 0x7F >> ones
    for byte in header[5 : 4 + ones]:
        number = number << 6 | byte & 0x3F
    end = (
        4 + max(ones, 1) + {6: 1, 7: 2}.get(header[2] >> 4, 0) + {12: 1, 13: 2, 14: 2}.get(header[2] & 15, 0)
    )
    return None if crc8(header[: end + 1]) else number * (1 if header[1] & 1 else block)


def flac_is_short(head: bytes, tail: bytes) -> bool:
    block, samples = int.from_bytes(head[10:12]), int.from_bytes(head[21:26]) % 2**36
    starts = (first_sample(header, block) for header in FLAC_FRAME.findall(tail))
    last = max((start for start in starts if start is not None and start < samples), default=None)
    return last is not None and last + 2 * block < samples


def ogg_is_short(tail: bytes) -> bool:
    page = tail[tail.rfind(b"OggS\0") :]
    return len(page) < 27 or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])


def after_id3(file: IO[bytes]) -> int:
    head = file.read(10)
    return 10 + sum(byte << 7 * place for place, byte in enumerate(head[:5:-1])) if head[:3] == b"ID3" else 0


def is_cut_short(path: Path) -> bool:
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.seek(after_id3(file))
        head = file.read(200)
        if head[4:8] in FIRST_BOXES:
            return whole(file).is_cut_short()
        file.seek(max(start, size - TAIL))
        tail = file.read()
    if head[:4] in (b"RIFF", b"FORM"):
        return size < int.from_bytes(head[4:8], "little" if head[:4] == b"RIFF" else "big") < STREAMED
    if head[:4] == b"fLaC":
        return flac_is_short(head, tail)
    if head[:4] == b"OggS":
        return ogg_is_short(tail)
    stated = XING.search(head)
    return start > size or bool(stated and size < int.from_bytes(stated[1]))
