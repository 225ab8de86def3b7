"""Reads a ZIP of scans as one book. Each page is read by the reader of its own format."""

import io
import os
import pkgutil
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from PIL import Image

from adam.formats.books import book_pages, image_type
from adam.formats.findings import Findings, Unparsable
from adam.formats.limits import check_pages, check_unpacked
from adam.formats.readers.archive import Archive
from adam.formats.readers.base import Scan, label
from adam.formats.table import BY_MIME

POSITIONED = re.compile(rb"""<(\w+:)?(alto|PcGts)[\s>]|class=["']?[^<>]*\bocr_page\b""")
LARGEST_SIDECAR = 100 * 1024 * 1024
BLANK_PAGE = (1000, 1414)
LOOKED_THROUGH = 500 * 1024 * 1024  # how much we unpack only to find scans with several pages
NO_PICTURE = "Some pages are no pictures: {}, the first being page {}."
SEVERAL = "Some scans have several pages, and show only their first: {}, the first being page {}."


class Window(io.RawIOBase):
    """A member that is stored as it is. To seek in one, zipfile may read all that lies between."""

    def __init__(self, file: IO[bytes], member: zipfile.ZipInfo) -> None:
        self.descriptor, self.size, self.at = file.fileno(), member.file_size, 0
        name, more = struct.unpack("<26xHH", os.pread(self.descriptor, 30, member.header_offset))
        self.start = member.header_offset + 30 + name + more

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self.at = (0, self.at, self.size)[whence] + offset
        return self.at

    def readinto(self, buffer: Any) -> int:
        data = os.pread(self.descriptor, max(0, min(len(buffer), self.size - self.at)), self.start + self.at)
        buffer[: len(data)] = data
        self.at += len(data)
        return len(data)


class Book(Archive):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.pages = book_pages(self.archive)
        check_pages(len(self.pages))
        if not self.pages:
            raise ValueError("it holds no page images")

    def page_count(self) -> int:
        return len(self.pages)

    def reader_of(self, member: zipfile.ZipInfo) -> type[Scan]:
        if not (mime := image_type(self.archive, member)):
            raise ValueError("it is no picture, or is packed by a rare method")
        return pkgutil.resolve_name(BY_MIME[mime].reader)

    @contextmanager
    def scan(self, page: int) -> Iterator[Scan]:
        member = self.pages[page - 1].image
        try:
            reader = self.reader_of(member)
            with self.unpacked(member) as path, closing(reader(path, "")) as scan:
                yield scan
        except (Unparsable, MemoryError):
            raise
        except Exception as error:
            raise Unparsable(
                f"Page {page} of the book, {label(member.filename)}, is damaged or no picture."
                " Replace it in the ZIP."
            ) from error

    @contextmanager
    def stream(self, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
        check_unpacked(member.file_size)
        with self.path.open("rb") as file:
            stored = member.compress_type == zipfile.ZIP_STORED
            with io.BufferedReader(Window(file, member)) if stored else self.archive.open(member) as scan:
                yield scan

    def page_size(self, page: int) -> tuple[int, int]:
        """A damaged page keeps its place, so that the others keep their numbers."""
        member = self.pages[page - 1].image
        with suppress(Exception), self.stream(member) as scan:
            return self.reader_of(member).measure(scan)
        return BLANK_PAGE

    @cached_property
    def first_sound(self) -> int:
        return next((n for n, page in enumerate(self.pages, 1) if image_type(self.archive, page.image)), 1)

    def findings(self) -> Findings:
        faults: dict[str, list[int]] = {NO_PICTURE: [], SEVERAL: []}
        budget = LOOKED_THROUGH
        for number, page in enumerate(self.pages, 1):
            if not image_type(self.archive, member := page.image):
                faults[NO_PICTURE].append(number)
                continue
            budget -= member.file_size * (member.compress_type != zipfile.ZIP_STORED)
            with suppress(Exception), self.stream(member) as scan:
                if budget > 0 and self.reader_of(member).has_more_pages(scan):
                    faults[SEVERAL].append(number)
        self.remarks += [fault.format(len(pages), pages[0]) for fault, pages in faults.items() if pages]
        with self.scan(self.first_sound) as first:
            return replace(first.findings(), pages=len(self.pages))

    def thumbnail(self, longest: int) -> Image.Image | None:
        return self.picture(self.first_sound, longest)

    def picture(self, page: int, longest: int) -> Image.Image | None:
        with self.scan(page) as scan:
            return scan.picture(1, longest)

    def sidecar(self, page: int) -> bytes | None:
        """Return the ALTO, hOCR or PAGE XML that has the same name as the page's scan."""
        for member in self.pages[page - 1].sidecars:
            if member.file_size <= LARGEST_SIDECAR:
                content = self.archive.read(member)
                if POSITIONED.search(content[:65536].replace(b"\0", b"")):  # in UTF-16 too
                    return content
        return None
