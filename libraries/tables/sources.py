"""Yields the raw rows of delimited text, workbooks and JSON."""

import csv
import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import IO, Any

from libraries.encoding import detect_encoding, named_encoding
from libraries.errors import Unreadable
from libraries.inputs import as_text
from libraries.tables.columns import GUARDED, join_list

SEPARATORS = (",", "\t", ";", "|")

csv.field_size_limit(16 * 1024 * 1024)


@dataclass(frozen=True)
class RawRow:
    line: int
    cells: list[str]
    headings: list[str] | None = None  # JSON rows carry their own
    problem: str = ""


@dataclass(frozen=True)
class Reading:
    """One way to read a file: with one of the separators, or from one of its sheets."""

    rows: Callable[[], Iterator[RawRow]]
    sheet: str = ""
    notes: list[str] = field(default_factory=list)


def readings(stream: IO[bytes], stated_encoding: str) -> list[Reading]:
    head = stream.read(8)
    stream.seek(0)
    if head.startswith(b"PK\x03\x04"):
        from libraries.tables.workbooks import sheets  # openpyxl is slow to import

        return sheets(stream)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("this is an old Office file, or one with a password. Save it as XLSX or CSV.")
    stated = stated_encoding and named_encoding(stated_encoding)
    if stated is None:
        raise Unreadable(f"“{stated_encoding}” is not an encoding. Use a name such as utf-8 or cp1252.")
    encoding = detect_encoding(stream, stated)
    notes = []
    if encoding.inferred_from:
        notes.append(
            f"The file does not say how it is encoded, and was read as {encoding.name}: "
            f"“{encoding.inferred_from}”. If that looks wrong, load it again with --encoding."
        )
    try:
        with as_text(stream, encoding.name) as text:
            start = text.read(1000).lstrip()
    except UnicodeError as error:
        raise Unreadable(f"the file is not in the encoding {encoding.name}.") from error
    start = re.sub(r"\A((#|//|```).*\n\s*)+", "", start)
    if re.match(r'\{\s*"|\[\s*[{\]]', start):
        whole = start[0] == "[" or start.splitlines()[0].strip() == "{"  # rather than an object a line
        return [Reading(partial(json_rows, stream, encoding.name, whole), notes=notes)]
    return [Reading(partial(delimited_rows, stream, encoding.name, s), notes=notes) for s in SEPARATORS]


class Lines:
    """Feeds the CSV reader, and keeps the lines of the row being read so that they can be read again."""

    def __init__(self, text: Iterable[str]) -> None:
        self.text = iter(text)
        self.again: deque[str] = deque()
        self.taken: list[str] = []

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> str:
        self.taken.append(self.again.popleft() if self.again else next(self.text, ""))
        if not self.taken[-1]:
            raise StopIteration
        return self.taken[-1]


def delimited_rows(stream: IO[bytes], encoding: str, separator: str) -> Iterator[RawRow]:
    with as_text(stream, encoding, newline="") as text:
        lines = Lines(text)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        number, width = 1, 0
        while True:
            taken: list[str] = []
            lines.taken = taken
            try:
                cells = next(reader, None)
            except csv.Error as error:
                if len(taken) < 2:
                    raise Unreadable(f"line {number}: {error}.") from error
                cells = None  # an open quotation mark has made the cell too long
            if taken == [""]:
                return
            if cells is not None and (len(taken) == 1 or well_quoted(taken, separator, width)):
                yield RawRow(number, cells)
                number, width = number + len(taken), max(width, len(cells))
            else:
                problem = "a quotation mark is not closed. Close it, or remove it."
                yield RawRow(number, taken[0].rstrip("\r\n").split(separator), problem=problem)
                lines.again.extendleft(filter(None, reversed(taken[1:])))
                number += 1


def well_quoted(lines: list[str], separator: str, width: int) -> bool:
    """Tell a cell with line breaks from an open quotation mark that has swallowed the rows after it."""
    try:
        [cells] = csv.reader(filter(None, lines), delimiter=separator, skipinitialspace=True, strict=True)
    except csv.Error:
        return False
    inner = [line for cell in cells for line in cell.splitlines()[1:-1]]
    return not (width > 2 and inner and all(line.count(separator) == width - 1 for line in inner))


def as_cell(value: Any) -> str:
    """Return the text of a cell that holds this value."""
    match value:
        case None:
            return ""
        case bool():
            return "Y" if value else "N"
        case datetime():
            return value.date().isoformat()
        case date():
            return value.isoformat()
        case list() | tuple():
            return join_list([as_cell(item) for item in value])
        case dict():
            return json.dumps(value, ensure_ascii=False)
    return str(value)


def json_rows(stream: IO[bytes], encoding: str, whole: bool) -> Iterator[RawRow]:
    with as_text(stream, encoding) as text:
        if whole:
            try:
                items = json.load(text)
            except (ValueError, RecursionError) as error:
                raise Unreadable(f"the JSON is not valid: {error}.") from error
            items = items if isinstance(items, list) else [items]
            yield from (json_row(number, item) for number, item in enumerate(items, 1))
            return
        for number, line in enumerate(text, 1):
            try:
                if line.strip() and not line.startswith(("#", "//", "```")):
                    yield json_row(number, json.loads(line))
            except (ValueError, RecursionError) as error:
                yield RawRow(number, [line.strip()], ["text"], f"the JSON is not valid: {error}.")


def json_row(number: int, item: Any) -> RawRow:
    if not isinstance(item, dict):
        return RawRow(number, [as_cell(item)], ["text"], "this is not a JSON object.")
    # JSON has no formulas, so an apostrophe before one is the value's own and must outlast cleaning.
    cells = [f"'{cell}" if GUARDED.match(cell) else cell for cell in map(as_cell, item.values())]
    return RawRow(number, cells, list(item))
