"""Walks the nested boxes that JPEG 2000, HEIF, MP4 and QuickTime files are made of."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

LARGEST_READ = 16 * 1024 * 1024
BEFORE_CHILDREN = {b"meta": 4}  # a version and flags


@dataclass(frozen=True)
class Box:
    file: IO[bytes]
    kind: bytes
    start: int  # of its content
    end: int

    def read(self, most: int = LARGEST_READ) -> bytes:
        self.file.seek(self.start)
        return self.file.read(min(most, self.end - self.start))

    def children(self) -> Iterator["Box"]:
        """The last one may claim to end after its parent does, if the file was cut short."""
        at = self.start + BEFORE_CHILDREN.get(self.kind, 0)
        while at + 8 <= self.end:
            self.file.seek(at)
            head = self.file.read(16)
            length, header = int.from_bytes(head[:4]), 8
            if length == 1:
                length, header = int.from_bytes(head[8:]), 16
            length = length or self.end - at
            if len(head) < header or length < header:
                return
            yield Box(self.file, head[4:8], at + header, at + length)
            at += length

    def all(self, kind: bytes, *inner: bytes) -> Iterator["Box"]:
        for child in self.children():
            if child.kind == kind:
                yield from child.all(*inner) if inner else [child]

    def content(self, *kinds: bytes) -> bytes:
        """Read the first box at a path, or nothing."""
        return next((box.read() for box in self.all(*kinds)), b"")

    def is_cut_short(self) -> bool:
        return any(box.end > self.end for box in self.children() if box.kind in (b"mdat", b"moov", b"jp2c"))


def whole(file: IO[bytes]) -> Box:
    return Box(file, b"", 0, file.seek(0, os.SEEK_END))
