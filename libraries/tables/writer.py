"""Writes rows as CSV or JSON lines, in the form that the reader takes back."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from libraries.tables.sources import as_cell

FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_line(values: Iterable[Any]) -> str:
    """Return one row. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    buffer = io.StringIO()
    csv.writer(buffer).writerow(f"'{cell}" if FORMULA.match(cell) else cell for cell in map(as_cell, values))
    return buffer.getvalue()


def write_csv(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    yield csv_line(names).encode()
    for row in rows:
        yield csv_line(row[name] for name in names).encode()


def write_jsonl(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    for row in rows:
        values = {name: None if row[name] in ("", []) else row[name] for name in names}
        yield json.dumps(values, ensure_ascii=False, default=as_cell).encode() + b"\n"
