"""Yields the raw rows of an XLSX workbook's sheets."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape

from libraries.errors import Unreadable
from libraries.tables.sources import RawRow, Reading, as_cell

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, OSError, SyntaxError, TypeError)
MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
EXACT_BELOW = 10**15  # a spreadsheet keeps 15 digits of a number


def sheets(stream: IO[bytes]) -> list[Reading]:
    try:
        with warnings.catch_warnings(action="ignore"):
            values = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(stream, read_only=True)
        return [
            Reading(partial(sheet_rows, sheet, formulas[sheet.title], merged_down(sheet)), sheet.title)
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        ]
    except DAMAGE as error:
        raise Unreadable("this is not an XLSX workbook, or it is damaged. Save it as XLSX or CSV.") from error


def merged_down(sheet: Any) -> dict[tuple[int, int], int]:
    """Return the last row of each cell that is merged over several, by its own row and column.

    The rows below show its value but hold none. A sheet that openpyxl streams does not list them.
    """
    found = {}
    with sheet._get_source() as source:
        text = b""
        while chunk := source.read(1 << 20):
            text = text[-100:] + chunk
            for reference in MERGED.findall(text) if b"mergeCell" in text else []:
                column, first, _, last = range_boundaries(reference.decode())
                found[first, column] = last
    return found


def sheet_rows(sheet: Any, with_formulas: Any, merged: dict[tuple[int, int], int]) -> Iterator[RawRow]:
    sheet.reset_dimensions()  # some programs write wrong ones
    with_formulas.reset_dimensions()
    number = width = 0
    carried: dict[int, tuple[int, str]] = {}  # column: (last row, text)
    try:
        for number, (cells, twins) in enumerate(zip(sheet.rows, with_formulas.rows, strict=True), 1):
            width = max(width, len(cells))
            texts = [*map(cell_text, cells), *[""] * (width - len(cells))]
            for column, text in enumerate(texts if merged else [], 1):
                if (number, column) in merged:
                    carried[column] = (merged[number, column], text)
                elif column in carried and number <= carried[column][0]:
                    texts[column - 1] = carried[column][1]
            yield RawRow(number, texts, problem=formula_problem(cells, twins))
    except DAMAGE as error:
        raise Unreadable(f"sheet “{sheet.title}” is damaged after row {number} ({error}).") from error


def formula_problem(cells: Any, twins: Any) -> str:
    """Read as blank, a formula that was never worked out would lift a restriction."""
    for cell, twin in zip(cells, twins, strict=True):
        if twin.data_type == "f" and cell.value is None and cell.data_type != "str":
            return f"the formula in {twin.coordinate} has no value. Open and save the workbook."
    return ""


def cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return unescape(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or value % 1:
        return as_cell(value)
    if abs(value) >= EXACT_BELOW:
        return f"{value:.5E}"
    padded = re.fullmatch("0+", cell.number_format or "")  # an id shown with leading zeros
    return str(int(value)).zfill(len(padded[0]) if padded else 0)
