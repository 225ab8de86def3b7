"""Writes the cells of a sheet as text."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from xlrd.xldate import xldate_as_datetime

from adam.formats.decoding import PART


def number_text(value: float, *, dated: bool = False, from_1904: bool = False) -> str:
    """Dates are written year first, whatever the sheet shows."""
    if dated and value >= 0:
        with suppress(OverflowError, ValueError):
            moment = xldate_as_datetime(value, from_1904)
            return f"{moment:%H:%M}" if value < 1 else f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return f"{value:.15g}"


def sheet_text(number: int, name: str, rows: Iterable[Iterable[str]]) -> Iterator[tuple[int, str]]:
    lines, length = [name], 0
    for row in rows:
        if line := "\t".join(filter(None, row)):
            lines.append(line)
            if (length := length + len(line)) >= PART:
                yield number, "\n".join(lines)
                lines, length = [], 0
    yield number, "\n".join(lines)
