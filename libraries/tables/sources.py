"""Yields the raw rows of delimited text, workbooks and JSON."""

import csv
import json
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from itertools import chain
from typing import IO, Any

from libraries.encoding import detect_encoding
from libraries.errors import Unreadable
from libraries.inputs import as_text
from libraries.tables.columns import join_list

SEPARATORS = (",", "\t", ";", "|")
END = "\x00end\x00"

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
        return sheets(stream)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("this is an old Office file, or one with a password. Save it as XLSX or CSV.")
    encoding = detect_encoding(stream, stated_encoding)
    notes = []
    if encoding.inferred_from:
        notes.append(
            f"The file does not say how it is encoded, and was read as {encoding.name}: "
            f"“{encoding.inferred_from}”. If that looks wrong, load it again with --encoding."
        )
    with as_text(stream, encoding.name) as text:
        start = text.read(1000).lstrip()
    if re.match(r'\{\s*"|\[\s*[{\]]', start):
        return [Reading(partial(json_rows, stream, encoding.name, start[0] == "["), notes=notes)]
    return [Reading(partial(delimited_rows, stream, encoding.name, s), notes=notes) for s in SEPARATORS]


def delimited_rows(stream: IO[bytes], encoding: str, separator: str) -> Iterator[RawRow]:
    with as_text(stream, encoding, newline="") as text:
        # The extra last line comes back as a row of its own unless a quotation mark was left open.
        reader = csv.reader(chain(text, [END]), delimiter=separator, skipinitialspace=True)
        first, width = 1, 0
        try:
            for cells in reader:
                if cells == [END]:
                    return
                yield RawRow(first, cells, problem=quoting_problem(cells, separator, width, reader.line_num))
                first, width = reader.line_num + 1, max(width, len(cells))
        except csv.Error as error:
            raise Unreadable(
                f"line {first}: {error}. Look for a quotation mark that is not closed."
            ) from error


def quoting_problem(cells: list[str], separator: str, width: int, last_line: int) -> str:
    if cells and cells[-1].endswith(END):
        cells[-1] = cells[-1].removesuffix(END)
        return "a quotation mark is never closed, so this row runs to the end of the file."
    for cell in cells:
        inner = cell.splitlines()[1:-1]
        if width > 2 and inner and all(line.count(separator) == width - 1 for line in inner):
            return f"a quotation mark is not closed, so this row runs on to line {last_line}."
    return ""


def sheets(stream: IO[bytes]) -> list[Reading]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            values = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(stream, read_only=True)
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError, TypeError) as error:
        raise Unreadable("this is not an XLSX workbook, or it is damaged. Save it as XLSX or CSV.") from error
    return [
        Reading(partial(sheet_rows, sheet, formulas[sheet.title]), sheet.title)
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    ]


def sheet_rows(sheet: Any, with_formulas: Any) -> Iterator[RawRow]:
    sheet.reset_dimensions()  # some programs write wrong ones
    with_formulas.reset_dimensions()
    number = width = 0
    try:
        for number, (cells, twins) in enumerate(zip(sheet.rows, with_formulas.rows, strict=True), 1):
            width = max(width, len(cells))
            # Read as blank, such a cell would lift a restriction.
            unworked = [
                twin.coordinate
                for cell, twin in zip(cells, twins, strict=True)
                if twin.data_type == "f" and cell.value is None and cell.data_type != "str"
            ]
            problem = (
                f"the formula in {unworked[0]} has no value. Open and save the workbook." if unworked else ""
            )
            yield RawRow(number, [*map(cell_text, cells), *[""] * (width - len(cells))], problem=problem)
    except (zipfile.BadZipFile, SyntaxError, ValueError, IndexError) as error:
        raise Unreadable(f"sheet “{sheet.title}” is damaged after row {number} ({error}).") from error


def cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        padded = re.fullmatch("0+", cell.number_format or "")  # an id shown with leading zeros
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return as_cell(value)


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


def json_rows(stream: IO[bytes], encoding: str, array: bool) -> Iterator[RawRow]:
    with as_text(stream, encoding) as text:
        if array:
            try:
                items = json.load(text)
            except (ValueError, RecursionError) as error:
                raise Unreadable(f"the JSON is not valid: {error}.") from error
            yield from (json_row(number, item) for number, item in enumerate(items, 1))
            return
        for number, line in enumerate(text, 1):
            try:
                if line.strip():
                    yield json_row(number, json.loads(line))
            except (ValueError, RecursionError) as error:
                yield RawRow(number, [line.strip()], ["text"], f"the JSON is not valid: {error}.")


def json_row(number: int, item: Any) -> RawRow:
    if not isinstance(item, dict):
        return RawRow(number, [as_cell(item)], ["text"], "this is not a JSON object.")
    return RawRow(number, [as_cell(value) for value in item.values()], list(item))
