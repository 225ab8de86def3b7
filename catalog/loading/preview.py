"""The store of a dry run. What a load would write goes to a temporary database, where later batches find it."""

import json
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from operator import attrgetter

from catalog.actions import highest_in_use
from catalog.loading.batch import Batch
from catalog.loading.incoming import Former, Known
from catalog.loading.store import KNOWN, Store
from libraries.actors import Actor
from libraries.models import Counter

SCHEMA = f"""
    CREATE TABLE record (number INTEGER PRIMARY KEY, {", ".join(KNOWN[1:])});
    CREATE INDEX by_key ON record (match_key);
    CREATE INDEX by_loaded_key ON record (loaded_key);
    CREATE TABLE former (number INTEGER, library, record, PRIMARY KEY (number, library, record));
    CREATE TABLE holding (record, key, marc, PRIMARY KEY (record, key));
"""
AMONG = "IN (SELECT value FROM json_each(?))"


class Preview(Store):
    def __init__(self, actor: Actor) -> None:
        super().__init__(actor)
        self.scratch = sqlite3.connect("")  # a file that SQLite removes itself
        self.scratch.executescript(SCHEMA)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self.scratch:
            yield

    def close(self) -> None:
        self.scratch.close()

    def last_number(self) -> int:
        counted = Counter.objects.filter(name="record").values_list("value", flat=True).first()
        return max(counted or 0, highest_in_use(), self.reserved)

    def records(self, keys: Collection[str], numbers: Collection[int]) -> list[Known]:
        found = {known.number: known for known in super().records(keys, numbers)}
        rows = self.scratch.execute(
            f"SELECT * FROM record WHERE match_key {AMONG} OR loaded_key {AMONG} OR number {AMONG}",
            [json.dumps(list(keys))] * 2 + [json.dumps([*numbers, *found])],
        )
        found |= {row[0]: Known(*row) for row in rows}
        return [found[number] for number in sorted(found)]

    def keys_starting(self, start: str) -> set[str]:
        rows = self.scratch.execute(
            "SELECT match_key FROM record WHERE match_key >= ? AND match_key < ?", [start, start[:-1] + "!"]
        )
        return super().keys_starting(start) | {key for (key,) in rows}

    def formers(self, numbers: Collection[int]) -> list[Former]:
        rows = self.scratch.execute(f"SELECT * FROM former WHERE number {AMONG}", [json.dumps(list(numbers))])
        return sorted([*super().formers(numbers), *map(Former._make, rows)])

    def holding(self, record: int, key: str) -> str:
        row = self.scratch.execute("SELECT marc FROM holding WHERE record = ? AND key = ?", [record, key])
        return next((text for (text,) in row), "") or super().holding(record, key)

    def save(self, batch: Batch) -> None:
        slots, changed = ", ".join("?" * len(KNOWN)), batch.changed()
        self.scratch.executemany(f"REPLACE INTO record VALUES ({slots})", map(attrgetter(*KNOWN), changed))
        self.scratch.executemany("REPLACE INTO former VALUES (?, ?, ?)", batch.new_formers)
        self.scratch.executemany(
            "REPLACE INTO holding VALUES (?, ?, ?)", [(*key, text) for key, text in batch.holdings.items()]
        )
        self.reserved = max(self.reserved, batch.last_number)
