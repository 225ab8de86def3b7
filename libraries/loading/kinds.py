"""The base of every kind that can be loaded and exported."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain, repeat
from pathlib import Path
from typing import IO, Any, ClassVar

from django.db import transaction
from django.db.models import Model

from libraries.actors import Actor
from libraries.errors import Refused, Unreadable
from libraries.inputs import open_input
from libraries.loading.report import Report, Result
from libraries.tables.columns import Column, day, unguarded
from libraries.tables.reader import PROBLEM, Row, Table
from libraries.tables.sources import as_cell
from libraries.tables.writer import csv_line, write_csv, write_jsonl


@dataclass(frozen=True)
class Options:
    library: str = ""
    encoding: str = ""
    date_order: str = ""
    prefix: str = ""  # for course numbers that another library holds
    uploaded: bool = False  # the table came through the web, so it may name only the files beside it


@dataclass
class Applied:
    result: Result
    label: str
    notes: list[tuple[str, str]] = field(default_factory=list)  # (text, level)
    key: str = ""  # names what the row is about, so that a later row cannot silently overwrite it


class Kind:
    """One load or export. A subclass declares its columns, applies one row, and lists its rows."""

    name: ClassVar[str]
    model: ClassVar[type[Model]]
    columns: ClassVar[Sequence[Column]]
    needed: ClassVar[Sequence[str]]
    batch_size: ClassVar[int] = 200
    table: Table

    def __init__(self, actor: Actor, options: Options | None = None) -> None:
        self.actor = actor
        self.options = options or Options()

    def apply(self, values: dict[str, Any]) -> Applied:
        raise NotImplementedError

    def rows(self) -> Iterable[Mapping[str, Any]]:
        raise NotImplementedError

    def writers(self) -> dict[str, Callable[[], Iterator[bytes]]]:
        """Return the export formats by name."""
        names = [column.name for column in self.columns if column.exported]
        return {
            "csv": lambda: write_csv(names, self.rows()),
            "jsonl": lambda: write_jsonl(names, self.rows()),
        }

    def load(self, path: Path, report: Report) -> Report:
        self.path, self.report = path, report
        self.first_lines: dict[int, int] = {}  # by the hash of a key, which takes less memory than the key
        try:
            self.actor.require_role(self.model)
            with open_input(path) as stream:
                if stream.read(1):
                    stream.seek(0)
                    self.read(stream)
                else:
                    raise Unreadable("the file is empty.")
        except (Unreadable, Refused) as error:
            report.unreadable = str(error)
        return report

    def read(self, stream: IO[bytes]) -> None:
        self.table = Table(
            stream,
            self.columns,
            self.needed,
            encoding=self.options.encoding,
            date_order=self.options.date_order,
        )
        try:
            for batch in self.batches(self.table):
                self.load_batch(batch)
        finally:
            for note in self.table.notes:
                self.report.say("", note)

    def batches(self, rows: Iterable[Row]) -> Iterator[list[Row]]:
        batch: list[Row] = []
        try:
            for row in rows:
                if len(batch) >= self.batch_size and not self.belong_together(batch[-1], row):
                    yield batch
                    batch = []
                batch.append(row)
        except Unreadable:
            yield batch  # the rows before the damage
            raise
        yield batch

    def belong_together(self, row: Row, following: Row) -> bool:
        """Say whether the second row may need the first. A preview undoes each batch before the next."""
        return False

    @contextmanager
    def writing(self) -> Iterator[None]:
        """One short transaction, so that the site stays writable during a long load or preview."""
        with transaction.atomic():
            yield
            if self.report.dry_run:
                transaction.set_rollback(True)

    def load_batch(self, batch: list[Row]) -> None:
        with self.writing():
            for row in batch:
                self.load_row(row)

    def load_row(self, row: Row) -> None:
        place = f"line {row.line}"
        try:
            if row.problem:
                raise Refused(row.problem)
            with transaction.atomic():
                applied = self.apply(row.values)
                first = self.first_lines.setdefault(hash(applied.key), row.line) if applied.key else row.line
                if first != row.line and applied.result == Result.UPDATED:
                    raise Refused(
                        f"line {first} is about {applied.key} too, and says otherwise. Make them one row."
                    )
        except Refused as refusal:
            self.reject(row, self.describe(refusal))
            return
        self.report.count(applied.result, place, applied.label)
        for text, level in applied.notes:
            self.report.say(place, text, level)

    def describe(self, refusal: Refused) -> str:
        """Word a refusal with the column's name, where the model's field has another."""
        column = next((c for c in self.columns if refusal.field.replace("_", "") in c.headings), None)
        return f"{column.name}: {refusal.message}" if column else str(refusal)

    def reject(self, row: Row, cause: str) -> None:
        self.report.refuse(f"line {row.line}", cause)
        problem = f"line {row.line}: {cause}"
        if self.table.header.headings is not None:
            cells = {heading: unguarded(cell) for heading, cell in self.kept_cells(row)}
            line = json.dumps(cells | {PROBLEM: problem}, ensure_ascii=False) + "\n"
            self.report.keep_reject(line.encode(errors="replace"), ".jsonl")
            return
        # The cause comes first, so that a short row stays short: absent cells are not blank ones.
        line = csv_line([problem, *(unguarded(cell) for _, cell in self.kept_cells(row))])
        headings = [heading for heading in self.table.headings if heading != PROBLEM]
        header = csv_line([PROBLEM, *headings]).encode("utf-8-sig", "replace")
        self.report.keep_reject(line.encode(errors="replace"), ".csv", header)

    def kept_cells(self, row: Row) -> list[tuple[str, str]]:
        """Return the headings and cells of a refused row, as they must read in the rejects file."""
        headings = self.table.headings if self.table.header.headings is None else list(row.cells)
        pairs = zip(chain(headings, repeat("")), row.raw, strict=False)
        return [(heading, self.kept_cell(heading, cell)) for heading, cell in pairs if heading != PROBLEM]

    def kept_cell(self, heading: str, cell: str) -> str:
        """A date is written out if it took the other rows, or an option, to read it."""
        column = self.table.column_for(heading)
        if column and column.parse is day and self.table.date_order:
            with suppress(Refused):
                return as_cell(column.value(cell, self.table.date_order))
        return cell


def required(values: Mapping[str, Any], name: str) -> Any:
    if values.get(name) in (None, ""):
        raise Refused("a value is needed.", name)
    return values[name]


def assign(instance: Model, values: Mapping[str, Any], names: Iterable[str]) -> None:
    """Set the fields whose columns are present. A blank cell gives a field its default."""
    for name in names:
        if name in values:
            default = instance._meta.get_field(name).get_default()  # type: ignore[union-attr]
            setattr(instance, name, default if values[name] is None else values[name])
