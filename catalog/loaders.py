"""Loads and exports records, as MARC in any form or as a table."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import IO, Any

from catalog import exports
from catalog.actions import COUNTED_BELOW, default_library
from catalog.labels import language_code
from catalog.loading.incoming import Incoming, Owner
from catalog.loading.preview import Preview
from catalog.loading.run import Run
from catalog.loading.store import Store
from catalog.marc.formats import ALEPH, Source, open_marc
from catalog.marc.identity import record_number, stored_key
from catalog.marc.repairs import Entry
from catalog.marc.simple import with_simple_values
from catalog.models import Record, Status
from libraries.actions import save_library
from libraries.errors import Refused, Unreadable
from libraries.loading.kinds import Kind
from libraries.models import Library
from libraries.tables.columns import Column, code, identifier, whole
from libraries.tables.reader import Row, Table


def status(cell: str) -> str:
    if cell and cell.lower() not in Status.values:
        raise Refused(f"“{cell}” is not one of: {', '.join(Status.values)}.")
    return cell.lower()


class Records(Kind):
    name = "records"
    model = Record
    needed = ["record|title"]
    batch_size = 1000
    columns = [
        Column("record", record_number, "record number, system number, doc number, sys"),
        Column("title"),
        Column("author", aliases="creator"),
        Column("publisher"),
        Column("year", whole, "publication year"),
        Column("isbn", identifier, "issn, isbn/issn"),
        Column("language", language_code),
        Column("library", code, "library code"),
        Column("record_status", status),
    ]

    def rows(self) -> Iterator[dict[str, Any]]:
        return exports.table_rows(self.actor)

    def writers(self) -> dict[str, Callable[[], Iterator[bytes]]]:
        return super().writers() | {
            name: partial(write, self.actor) for name, write in exports.WRITERS.items()
        }

    def read(self, stream: IO[bytes]) -> None:
        if source := open_marc(stream, self.options.encoding):
            self.read_marc(source)
            return
        stream.seek(0)
        try:
            self.table = Table(stream, self.columns, self.needed, encoding=self.options.encoding)
        except Unreadable as error:
            raise Unreadable(f"this is not MARC in a known form. Read as a table: {error}") from error
        try:
            self.store(map(self.from_row, self.table), self.row_numbers(), self.reject)
        finally:
            for note in self.table.notes:
                self.report.say("", note)

    def row_numbers(self) -> Iterator[int]:
        with suppress(Unreadable):  # which is raised again when the rows are loaded
            if "record" in self.table.names:
                yield from (row.values.get("record") or 0 for row in self.table if row.values.get("title"))

    def read_marc(self, source: Source) -> None:
        def reject(entry: Entry, cause: str) -> None:
            raw = entry.raw if isinstance(entry.raw, bytes) else entry.raw.encode(errors="surrogateescape")
            self.report.refuse(entry.place, cause)
            self.report.keep_reject(raw, source.format.suffix, source.format.start, source.format.end)

        if source.encoding.inferred_from:
            self.report.say(
                "",
                f"The file is not in UTF-8, and was read as {source.encoding.name}: "
                f"“{source.encoding.inferred_from}”. If that looks wrong, load it again with --encoding.",
            )
        self.store(
            (self.from_entry(entry, source.format is ALEPH) for entry in source), source.numbers(), reject
        )

    def store(
        self, items: Iterable[Incoming], numbers: Iterable[int], reject: Callable[[Any, str], None]
    ) -> None:
        self.find_owners()
        with closing((Preview if self.report.dry_run else Store)(self.actor)) as store:
            store.reserved = max((number for number in numbers if number < COUNTED_BELOW), default=0)
            run = Run(store, self.batch_size)
            for item in run.outcomes(items):
                if item.problem:
                    reject(item.source, item.problem)
                    continue
                self.report.count(item.result, item.place, item.label)
                for text, level in item.notes:
                    self.report.say(item.place, text, level)
        if run.holdings:
            self.report.say(
                "", f"Holdings records, counted above and kept with their records: {run.holdings}."
            )

    def find_owners(self) -> None:
        self.owners = {code: Owner(pk, code, True) for pk, code in Library.objects.values_list("pk", "code")}
        # On a site with libraries, an unknown code in a row is more likely a slip than a new library.
        self.adds_libraries = not self.owners
        if named := code(self.options.library):
            self.default = self.owners.get(named) or self.new_library(named)
        else:
            library = default_library(self.actor)
            pk, name = (library.pk, library.code) if library else (None, "")
            self.default = Owner(pk, name, False, self.actor.libraries)

    def new_library(self, name: str) -> Owner:
        library = Library(code=name, name=name)
        try:
            with self.writing():
                save_library(self.actor, library)
        except Refused as refusal:
            raise Refused(
                f"there is no library “{name[:40]}”, and it cannot be added. {refusal.message}"
            ) from None
        self.report.say("", f"There was no library {name}, so it is added as an administrative library.")
        self.owners[name] = Owner(-1 - len(self.owners) if self.report.dry_run else library.pk, name, True)
        return self.owners[name]

    def owner(self, name: str) -> Owner:
        if not name:
            return self.default
        if name not in self.owners and not self.adds_libraries:
            raise Refused(f"There is no library “{name[:40]}”. Add or load it first.", "library")
        return self.owners.get(name) or self.new_library(name)

    def from_entry(self, entry: Entry, from_aleph: bool) -> Incoming:
        item = Incoming(entry.place, entry, self.default, entry.problem)
        try:
            if not entry.problem:
                item.owner = self.owner(entry.library)
                item.text, item.holdings = entry.text, entry.holdings
                item.key, item.number, item.from_aleph = stored_key(item.text), entry.number, from_aleph
        except Refused as refusal:
            item.problem = str(refusal)
        if entry.repairs:
            item.note(f"repaired: {'; '.join(dict.fromkeys(entry.repairs))}.")
        return item

    def from_row(self, row: Row) -> Incoming:
        item = Incoming(f"line {row.line}", row, self.default, row.problem, values=row.values)
        try:
            if not row.problem:
                item.owner, item.number = self.owner(row.values.get("library", "")), row.values.get("record")
            if not row.problem and row.values.get("title"):
                item.text = with_simple_values(None, row.values).to_text()
                item.key = stored_key(item.text)
        except Refused as refusal:
            item.problem = str(refusal)
        return item
