"""The part of the catalogue that a batch of incoming records can touch, and the changes made to it."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from catalog.loading.incoming import Former, Incoming, Known
from catalog.marc.brief import Brief

if TYPE_CHECKING:
    from catalog.loading.store import Store


class Batch:
    def __init__(self, store: "Store", items: list[Incoming]) -> None:
        self.store = store
        self.last_number = store.last_number()
        self.records: dict[int, Known] = {}
        self.by_key: defaultdict[str, list[Known]] = defaultdict(list)
        self.formers: defaultdict[int, list[Former]] = defaultdict(list)

        self.before: dict[int, Known | None] = {}  # of each record that was touched; None if it is new
        self.briefs: dict[int, Brief] = {}
        self.new_formers: list[Former] = []
        self.holdings: dict[tuple[int, str], str] = {}
        self.holdings_before: dict[tuple[int, str], tuple[str, int | None]] = {}  # with the record's library

        self.fetch({item.key for item in items if item.key}, {item.number for item in items if item.number})

    def fetch(self, keys: Collection[str] = (), numbers: Collection[int] = ()) -> None:
        """Bring in the records that have these keys, or have or had these numbers."""
        formers = self.store.formers(numbers) if numbers else []
        for former in formers:
            if former not in self.formers[former.number]:
                self.formers[former.number].append(former)
        self.learn(self.store.records(keys, {*numbers, *(former.record for former in formers)}))

    def learn(self, records: Iterable[Known]) -> None:
        for known in records:
            if known.number not in self.records:
                self.records[known.number] = known
                self.index(known)

    def index(self, known: Known) -> None:
        for key in (known.match_key, known.loaded_key):
            if key and all(other is not known for other in self.by_key[key]):
                self.by_key[key].append(known)

    def add(self, known: Known) -> None:
        self.learn([known])
        self.before[known.number] = None

    def touch(self, known: Known) -> None:
        """Call this before changing a record."""
        if known.number not in self.before:
            self.before[known.number] = replace(known)

    def next_number(self) -> int:
        self.last_number += 1
        while self.last_number in self.records:
            self.last_number += 1
        return self.last_number

    def remember(self, former: Former) -> bool:
        """Keep a former number, and say whether it is new."""
        if former in self.formers[former.number]:
            return False
        self.formers[former.number].append(former)
        self.new_formers.append(former)
        return True

    def is_changed(self, number: int) -> bool:
        old = self.before.get(number, self.records[number])
        return old is None or old.state != self.records[number].state

    def changed(self) -> list[Known]:
        return [self.records[number] for number in self.before if self.is_changed(number)]
