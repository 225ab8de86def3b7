"""Finds a table's header, and yields its rows as values by column name."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from typing import IO, Any

from libraries.errors import Refused, Unreadable
from libraries.tables.columns import Column, day, heading_key
from libraries.tables.dates import order_shown_by
from libraries.tables.sources import RawRow, Reading, readings

HEADER_WITHIN = 50  # rows
PROBLEM = "problem"  # the column that a rejects file adds
NOT_DATA = re.compile(r"[-=_+|*\s]*|#\s.*|(grand |sub)?totals?:?[\d\s.,]*", re.I | re.S)


@dataclass
class Row:
    line: int
    cells: dict[str, str]  # as they were in the file, by heading
    values: dict[str, Any] = field(default_factory=dict)
    problem: str = ""


class Table:
    def __init__(
        self,
        stream: IO[bytes],
        columns: Sequence[Column],
        needed: Sequence[str],
        *,
        encoding: str = "",
        date_order: str = "",
    ) -> None:
        """`needed` names the columns that the table must have; "a|b" takes either."""
        self.columns = columns
        self.by_heading = {heading: column for column in columns for heading in column.headings}
        self.layouts: dict[tuple[str, ...], list[Column | None]] = {}
        self.notes: list[str] = []
        self.reading, self.header = self.find_header(readings(stream, encoding))
        self.notes += self.reading.notes
        self.headings = self.header.headings or self.header.cells
        self.names = {column.name for column in self.layout(self.headings) if column}
        for choice in needed:
            if self.names.isdisjoint(choice.split("|")):
                raise Unreadable(
                    f"line {self.header.line}: the header has no column {choice.replace('|', ' or ')}. "
                    f"It has: {', '.join(filter(None, self.headings))[:300]}."
                )
        self.date_order = date_order or self.find_date_order()

    def find_header(self, candidates: list[Reading]) -> tuple[Reading, RawRow]:
        """The header is the row that names the most columns, under the reading that shows it best."""
        found: list[tuple[int, Reading, RawRow]] = []
        for reading in candidates:
            with closing(reading.rows()) as rows:  # type: ignore[type-var]
                top = list(islice(rows, HEADER_WITHIN))
            if top and self.known(best := max(top, key=self.known)):
                found.append((self.known(best), reading, best))
        if not found:
            names = ", ".join(column.name for column in self.columns[:12] if column.loaded)
            raise Unreadable(f"no header row was found. The first rows should name columns such as: {names}.")
        _, reading, header = max(found, key=lambda entry: entry[0])
        for count, other, _ in found:
            if other.sheet != reading.sheet and count > 1:
                self.notes.append(f"Sheet “{reading.sheet}” was read, and sheet “{other.sheet}” was not.")
        return reading, header

    def known(self, row: RawRow) -> int:
        return len({heading_key(cell[:100]) for cell in row.headings or row.cells} & self.by_heading.keys())

    def layout(self, headings: list[str]) -> list[Column | None]:
        if tuple(headings) not in self.layouts:
            self.layouts[tuple(headings)] = layout = [self.column_for(heading) for heading in headings]
            for index, column in enumerate(layout):
                if column and layout.index(column) != index:
                    first = headings[layout.index(column)]
                    raise Unreadable(
                        f"the headings “{first}” and “{headings[index]}” both mean {column.name}. Remove one."
                    )
        return self.layouts[tuple(headings)]

    def column_for(self, heading: str) -> Column | None:
        key = heading_key(heading)
        if key not in self.by_heading:
            key = heading_key(re.sub(r"[(\[].*[)\]]\s*$", "", heading))  # "Guest (Y/N)"
        if key in self.by_heading or key in ("", PROBLEM):
            return self.by_heading.get(key)
        # Passing over a misspelt restriction would leave its objects open.
        loaded = [column.name for column in self.columns if column.loaded]
        if close := difflib.get_close_matches(key, loaded, 1, 0.83):
            raise Unreadable(
                f"the heading “{heading}” is not known. Change it to {close[0]} if that is meant, "
                "or else to something less like it."
            )
        note = f"The column “{heading.strip()}” is not known, and was not loaded."
        if note not in self.notes:
            self.notes.append(note)
        return None

    def find_date_order(self) -> str:
        """Return the order of day and month, if the table's own dates show one and only one."""
        if not any(column.parse is day for column in self.columns if column.name in self.names):
            return ""
        shown: dict[str, str] = {}
        for raw in self.body():
            for column, cell in zip(self.layout(raw.headings or self.headings), raw.cells, strict=False):
                if column and column.parse is day and "." not in cell and (order := order_shown_by(cell)):
                    shown.setdefault(order, f"“{cell.strip()}” on line {raw.line}")
        if len(shown) != 1:
            return ""
        [(order, example)] = shown.items()
        self.notes.append(
            f"Dates were read {'day' if order == 'dmy' else 'month'} first, as {example} shows."
        )
        return order

    def body(self) -> Iterator[RawRow]:
        for raw in self.reading.rows():
            if raw.headings is not None or (
                raw.line > self.header.line
                and raw.cells != self.header.cells
                and (raw.problem or not NOT_DATA.fullmatch(" ".join(raw.cells).strip()))
            ):
                yield raw

    def __iter__(self) -> Iterator[Row]:
        for raw in self.body():
            headings = raw.headings or self.headings
            row = Row(raw.line, dict(zip(headings, raw.cells, strict=False)), problem=raw.problem)
            extra = [cell for cell in raw.cells[len(headings) :] if cell.strip()]
            if extra and not row.problem:
                row.cells["surplus"] = " ".join(extra)
                row.problem = (
                    f"the row has more cells than the header (“{extra[0][:40]}”). "
                    "Put quotation marks around a value that holds the separator."
                )
            try:
                if not row.problem:
                    row.values = {
                        column.name: column.value(cell, self.date_order)
                        for column, cell in zip(self.layout(headings), raw.cells, strict=False)
                        if column and column.loaded
                    }
            except Refused as refusal:
                row.problem = str(refusal)
            yield row
