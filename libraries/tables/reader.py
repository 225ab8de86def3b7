"""Finds a table's header, and yields its rows as values by column name."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import IO, Any

from libraries.errors import Refused, Unreadable
from libraries.folding import words
from libraries.tables.columns import Column, day, heading_key
from libraries.tables.dates import ORDERS, order_shown_by
from libraries.tables.sources import RawRow, Reading, readings

HEADER_WITHIN = 50  # rows
PROBLEM = "problem"  # the column that a rejects file adds
RULE = re.compile(r"[-=_+|*:\s]*|```\w*")
REMARK = re.compile(
    r"#\s.*|(grand |sub)?totals?:?[\d\s.,]*|\(?\d+ rows?( selected| affected)?\.?\)?", re.I | re.S
)
ALEPH_HEADING = re.compile(r"z\d\d")  # written by a program, so never misspelt
MOST_NOTES = 50


@dataclass
class Row:
    line: int
    cells: dict[str, str]  # as they were in the file, by heading
    values: dict[str, Any] = field(default_factory=dict)
    problem: str = ""
    raw: list[str] = field(default_factory=list)  # the cells in their order, those with no heading included


def surplus(headings: list[str], cells: list[str]) -> str:
    """In a row that is longer than the header, return the first value beyond the last heading."""
    if len(cells) <= len(headings):
        return ""
    named = max((number for number, heading in enumerate(headings, 1) if heading.strip()), default=0)
    return next((cell for cell in cells[named:] if cell.strip()), "")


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
        self.needed = [set(choice.split("|")) for choice in needed]
        self.reading, self.header = self.find_header(readings(stream, encoding))
        self.notes += self.reading.notes
        self.headings = self.header.headings or self.header.cells
        self.names = {column.name for column in self.layout(self.headings) if column}
        for choice in needed:
            if self.names.isdisjoint(choice.split("|")):
                raise Unreadable(
                    f"line {self.header.line}: the header has no column {choice.split('|')[0]}. "
                    f"It has: {', '.join(filter(None, self.headings))[:300]}."
                )
        if date_order and date_order not in ORDERS:
            raise Unreadable(f"“{date_order}” is not an order of dates. Use dmy or mdy.")
        self.date_order = date_order or self.find_date_order()

    def find_header(self, candidates: list[Reading]) -> tuple[Reading, RawRow]:
        """The header is the row that names the most columns, under the reading that shows it best."""
        found: list[tuple[int, Reading, RawRow]] = []
        for reading in candidates:
            with closing(reading.rows()) as rows:  # type: ignore[type-var]
                top = list(islice(rows, HEADER_WITHIN))
            if top and self.known(best := max(top, key=self.rank)):
                found.append((len(self.known(best)), reading, best))
        if not found:
            names = ", ".join(column.name for column in self.columns[:12] if column.loaded)
            raise Unreadable(f"no header row was found. The first rows should name columns such as: {names}.")
        _, reading, header = max(found, key=lambda entry: self.rank(entry[2])[:2])
        for count, other, _ in found:
            if other.sheet != reading.sheet and count > 1:
                self.note(f"Sheet “{reading.sheet}” was read, and sheet “{other.sheet}” was not.")
        return reading, header

    def note(self, text: str) -> None:
        if text not in self.notes and len(self.notes) < MOST_NOTES:
            self.notes.append(text)

    def known(self, row: RawRow) -> set[str]:
        return {column.name for cell in row.headings or row.cells if (column := self.column_for(cell[:100]))}

    def rank(self, row: RawRow) -> tuple[bool, int, int]:
        """A title may be a column's name too, so of two rows that name as many, the fuller one wins."""
        names = self.known(row)
        filled = sum(bool(cell.strip()) for cell in row.headings or row.cells)
        return all(names & choice for choice in self.needed), len(names), min(filled, 2)

    def layout(self, headings: list[str]) -> list[Column | None]:
        if tuple(headings) not in self.layouts:
            layout = [self.column_for(heading) for heading in headings]
            for index, column in enumerate(layout):
                if column is None:
                    self.pass_over(headings[index], layout)
                elif column.loaded and layout.index(column) != index:
                    first = headings[layout.index(column)]
                    raise Unreadable(
                        f"the headings “{first}” and “{headings[index]}” both mean {column.name}. Remove one."
                    )
            self.layouts[tuple(headings)] = layout
        return self.layouts[tuple(headings)]

    def column_for(self, heading: str) -> Column | None:
        key = heading_key(heading)
        if key not in self.by_heading:
            key = heading_key(re.sub(r"[(\[].*[)\]]\s*$", "", heading))  # "Guest (Y/N)"
        return self.by_heading.get(key)

    def pass_over(self, heading: str, present: list[Column | None]) -> None:
        """Note an unknown heading, unless it looks misspelt: a restriction passed over leaves objects open."""
        key = heading_key(heading)
        if key in ("", PROBLEM):
            return
        absent = {
            spelling: column
            for spelling, column in self.by_heading.items()
            if column.loaded and column not in present and not ALEPH_HEADING.match(spelling)
        }
        if not ALEPH_HEADING.match(key) and (close := difflib.get_close_matches(key, absent, 1, 0.83)):
            raise Unreadable(
                f"the heading “{heading}” is not known. Change it to {absent[close[0]].name} if that is meant, "
                "or else to something less like it."
            )
        phrase = " ".join(words(re.sub("(?<=[a-z])(?=[A-Z])|_", " ", heading)))
        meant = [c.name for c in self.wary(present) if c.like_heading and re.search(c.like_heading, phrase)]
        if meant and not ALEPH_HEADING.match(key):
            raise Unreadable(
                f"the heading “{heading}” is not known, and may be a restriction. "
                f"Change it to {' or '.join(meant)} if that is meant, or else remove the column."
            )
        self.note(f"The column “{heading.strip()}” is not known, and was not loaded.")

    def wary(self, present: list[Column | None]) -> list[Column]:
        return [c for c in self.columns if (c.like_heading or c.like_cell) and c not in present]

    def check_passed_over(self, layout: list[Column | None], cells: list[str]) -> None:
        for number, (known, cell) in enumerate(zip(layout, cells, strict=False), 1):
            for column in self.wary(layout) if known is None and cell.strip() else ():
                if column.like_cell and re.match(column.like_cell, cell.strip()):
                    raise Refused(
                        f"“{cell.strip()[:40]}” in column {number} would be passed over, and may be a restriction. "
                        f"Head that column {column.name} if that is meant, or else remove it."
                    )

    def find_date_order(self) -> str:
        """Return the order of day and month, if the table's own dates show one and only one."""
        if not any(column.parse is day for column in self.columns if column.name in self.names):
            return ""
        shown: dict[str, str] = {}
        with suppress(Unreadable):  # met again, and reported, once the rows before it are loaded
            for raw in filter(lambda raw: not raw.problem, self.body()):
                for column, cell in zip(self.layout(raw.headings or self.headings), raw.cells, strict=False):
                    order = order_shown_by(cell) if column and column.parse is day else ""
                    # The day comes first with points anyway, so that says nothing of dates with slashes.
                    if order == "mdy" or (order and "." not in cell):
                        shown.setdefault(order, f"“{cell.strip()}” on line {raw.line}")
        if len(shown) != 1:
            return ""
        [(order, example)] = shown.items()
        self.note(f"Dates were read {ORDERS[order]} first, as {example} shows.")
        return order

    def body(self) -> Iterator[RawRow]:
        header = " ".join(self.header.cells).strip()
        for raw in self.reading.rows():
            text = " ".join(raw.cells).strip()
            if raw.headings is not None or (raw.problem and raw.line > self.header.line):
                yield raw
            elif raw.line <= self.header.line or text == header or RULE.fullmatch(text):
                continue
            elif REMARK.fullmatch(text):
                self.note(f"Line {raw.line} is a remark or a total, and was not loaded: “{text[:40]}”.")
            else:
                yield raw

    def note_headless(self, headings: list[str], cells: list[str]) -> None:
        for number, (heading, cell) in enumerate(zip_longest(headings, cells, fillvalue=""), 1):
            if cell.strip() and not heading.strip():
                self.note(f"Column {number} has no heading, and was not loaded.")

    def __iter__(self) -> Iterator[Row]:
        for raw in self.body():
            headings = raw.headings or self.headings
            row = Row(
                raw.line, dict(zip(headings, raw.cells, strict=False)), problem=raw.problem, raw=raw.cells
            )
            if self.reading.sheet:  # where cells cannot slip into the next column
                row.raw = raw.cells[: len(headings)]
            if not row.problem and (extra := surplus(headings, row.raw)):
                row.problem = (
                    f"the row has more cells than the header (“{extra[:40]}”). "
                    "Put quotation marks around a value that holds the separator."
                )
            try:
                if not row.problem:
                    self.note_headless(headings, raw.cells)
                    self.check_passed_over(self.layout(headings), raw.cells)
                    row.values = {
                        column.name: column.value(cell, self.date_order)
                        for column, cell in zip(self.layout(headings), raw.cells, strict=False)
                        if column and column.loaded
                    }
            except Refused as refusal:
                row.problem = str(refusal)
            yield row
