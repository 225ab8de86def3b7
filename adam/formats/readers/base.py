"""What every reader offers."""

import importlib
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from types import ModuleType
from typing import IO, Self

from PIL import Image

from adam.formats.findings import Findings, Unparsable

CUT_SHORT = "The file ends before its content does. Check that it was copied whole."


class Locked(Unparsable):
    """The file is sound, but needs a password."""

    @classmethod
    def saying(cls, cause: str = "This file needs a password to open") -> Self:
        return cls(f"{cause}, so it has no thumbnail and cannot be searched.")


class Lacking(Unparsable):
    """The file is sound, but drawing it needs an extra that is not installed."""


def extra(module: str, name: str, consequence: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise Lacking(
            f"{consequence} without the extra “{name}”. Install stackroom[{name}] and derive again."
        ) from error


class Reader:
    """An open file. A reader overrides what its format has, and may raise anything at a damaged file."""

    def __init__(self, path: Path, charset: str) -> None:
        self.path, self.charset = path, charset
        self.remarks: list[str] = []  # sentences for staff, on what could not be read

    def findings(self) -> Findings:
        return Findings()

    def page_count(self) -> int:
        return 1

    def page_size(self, page: int) -> tuple[int, int]:
        """Measure a page as `picture` draws it, without decoding it: in pixels, or points for a PDF."""
        raise Unparsable("The file has no pages that can be shown.")

    def thumbnail(self, longest: int) -> Image.Image | None:
        return self.picture(1, longest)

    def picture(self, page: int, longest: int) -> Image.Image | None:
        """Draw a page, counted from 1, upright and in sRGB, with no side longer than `longest`."""
        return None

    def texts(self) -> Iterator[tuple[int, str]]:
        """Yield page numbers and text. A long page may come in several parts."""
        return iter(())

    def close(self) -> None:
        pass


class Scan(Reader):
    """An image that can be a page of a book."""

    @classmethod
    def measure(cls, file: IO[bytes]) -> tuple[int, int]:
        """Return the upright size of the first page, from as little of the file as will do."""
        raise NotImplementedError

    @classmethod
    def has_more_pages(cls, file: IO[bytes]) -> bool:
        return False

    def page_size(self, page: int) -> tuple[int, int]:
        with self.path.open("rb") as file:
            return self.measure(file)


def label(*values: object) -> str:
    """Join a file's own words about itself in one short, printable line, without repeating any."""
    texts = (value.decode("utf-8", "replace") if isinstance(value, bytes) else value for value in values)
    lines = ("".join(c if c.isprintable() else " " for c in text) for text in texts if isinstance(text, str))
    return "; ".join(dict.fromkeys(filter(None, (" ".join(line.split()) for line in lines))))[:200]


def first_date(*values: object) -> date | None:
    """Read the first real date among those written year first, as EXIF, PDF and ISO 8601 do."""
    for value in values:
        if match := re.match(r"(?:D:)?(\d{4})[-:/.]?(\d\d)[-:/.]?(\d\d)", label(value)):
            try:
                return date(*map(int, match.groups()))
            except ValueError:  # a camera whose clock was never set writes zeros
                continue
    return None
