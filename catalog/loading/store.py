"""Reads and writes the catalogue for a load, a batch in a few statements. Django's bulk_create is too slow."""

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from operator import attrgetter
from typing import Any

from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from catalog.actions import highest_in_use, marc_changes
from catalog.loading.batch import Batch
from catalog.loading.incoming import Former, Known
from catalog.marc.brief import Brief, brief
from catalog.models import FormerNumber, Holding, Record
from catalog.search.changes import note_records
from libraries import audit, counters
from libraries.actors import Actor
from libraries.models import AuditLine, Library

KNOWN = [field.name for field in fields(Known)]
PLAIN = [name for name in KNOWN if name not in Brief._fields]
WRITTEN = [*PLAIN, *Brief._fields, "updated"]
AUDITED = ["at", "actor", "via", "action", "kind", "key", "library_id", "changes"]


def insert(model: type[Model], names: Sequence[str], rows: Sequence[Sequence[Any]], clause: str = "") -> None:
    if rows:
        columns, slots = ", ".join(f'"{name}"' for name in names), ", ".join(["%s"] * len(names))
        with connection.cursor() as cursor:
            cursor.executemany(
                f"INSERT INTO {model._meta.db_table} ({columns}) VALUES ({slots}) {clause}", rows
            )


def select(model: type[Model], names: Sequence[str], where: str, values: Collection[Any]) -> list[Any]:
    """Return the rows for which `where`, the start of a condition, is followed by one of the values."""
    if not values:
        return []
    columns, slots = ", ".join(f'"{name}"' for name in names), ", ".join(["%s"] * len(values))
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT {columns} FROM {model._meta.db_table} WHERE {where} IN ({slots})", list(values)
        )
        return list(cursor.fetchall())


class Store:
    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self.reserved = 0  # new numbers are above those that the file's later records bring

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with transaction.atomic():
            counters.advance("record", 0)  # holds the row, so that two loads cannot both add one record
            yield

    def close(self) -> None:
        pass

    def last_number(self) -> int:
        return max(counters.advance("record", 0), highest_in_use(), self.reserved)

    def records(self, keys: Collection[str], numbers: Collection[int]) -> list[Known]:
        rows = select(Record, KNOWN, "match_key", keys) + select(Record, KNOWN, "number", numbers)
        rows += select(Record, KNOWN, "loaded_key > '' AND loaded_key", keys)
        return [Known(*row) for row in sorted(rows, key=lambda row: row[0])]

    def keys_starting(self, start: str) -> set[str]:
        """Return the keys that begin with this text, which ends in a blank."""
        if connection.vendor == "sqlite":  # whose LIKE uses no index
            found = Record.objects.filter(match_key__gte=start, match_key__lt=start[:-1] + "!")
        else:
            found = Record.objects.filter(match_key__startswith=start)
        return set(found.values_list("match_key", flat=True))

    def formers(self, numbers: Collection[int]) -> list[Former]:
        rows = select(FormerNumber, ["number", "library", "record_id"], "number", numbers)
        return [Former(*row) for row in sorted(rows)]

    def holding(self, record: int, key: str) -> str:
        return Holding.objects.filter(record=record, key=key).values_list("marc", flat=True).first() or ""

    def save(self, batch: Batch) -> None:
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        changed, plain = batch.changed(), attrgetter(*PLAIN)
        insert(
            Record,
            [*WRITTEN, "created"],
            [
                (*plain(known), *(batch.briefs.get(known.number) or brief(known.parsed)), now, now)
                for known in changed
            ],
            "ON CONFLICT (number) DO UPDATE SET " + ", ".join(f'"{n}" = excluded."{n}"' for n in WRITTEN[1:]),
        )
        insert(FormerNumber, ["number", "library", "record_id"], batch.new_formers)
        insert(
            Holding,
            ["record_id", "key", "marc"],
            [(*key, text) for key, text in batch.holdings.items()],
            'ON CONFLICT (record_id, "key") DO UPDATE SET marc = excluded.marc',
        )
        who, encode = (now, self.actor.name, self.actor.via), json.JSONEncoder().encode
        insert(AuditLine, AUDITED, [(*who, *line, encode(changes)) for *line, changes in audit_lines(batch)])
        note_records([known.number for known in changed])
        if changed:
            counters.reach("record", batch.last_number)


def audit_lines(batch: Batch) -> Iterator[tuple[str, str, str, int | None, dict[str, list[Any]]]]:
    """Yield what `save_record` would log."""
    codes: dict[int | None, str] = dict(Library.objects.values_list("pk", "code"))

    def logged(known: Known) -> dict[str, Any]:
        return {"title": known.title, "library": codes.get(known.library_id), "status": known.status}

    for known in batch.changed():
        if old := batch.before[known.number]:
            gone, come = marc_changes(old.marc, known.marc)
            changes = audit.differences(logged(old) | gone, logged(known) | come)
        else:
            changes = {name: [None, value] for name, value in logged(known).items() if value}
        yield "changed" if old else "added", "record", str(known.number), known.library_id, changes
    for key, text in batch.holdings.items():
        before, library = batch.holdings_before[key]
        gone, come = marc_changes(before, text)
        if changes := audit.differences(gone if before else {}, come):
            yield "changed" if before else "added", "holding", str(key[0]), library, changes
