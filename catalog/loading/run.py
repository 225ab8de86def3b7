"""One load of records: reads ahead a batch, then matches and stores it in one short transaction."""

from collections.abc import Iterable, Iterator

from catalog.loading import changes, holdings
from catalog.loading.batch import Batch
from catalog.loading.incoming import Incoming
from catalog.loading.store import Store
from libraries.errors import Refused
from libraries.loading.report import Result

BATCH_CHARACTERS = 3_000_000
NOT_BIBLIOGRAPHIC = {"z": "an authority", "w": "a classification", "q": "a community information"}


class Run:
    def __init__(self, store: Store, batch_size: int) -> None:
        self.store, self.batch_size = store, batch_size
        self.previous = 0  # the last bibliographic record's number, unless it was refused
        self.holdings = 0

    def outcomes(self, items: Iterable[Incoming]) -> Iterator[Incoming]:
        """Yield each item once it is stored or refused. If the input fails, what came before is kept."""
        pending: list[Incoming] = []
        size, source = 0, iter(items)
        while True:
            try:
                item = next(source, None)
            except Exception:
                yield from self.settled(pending)
                raise
            if item is None:
                yield from self.settled(pending)
                return
            pending.append(item)
            size += len(item.text)
            if len(pending) >= self.batch_size or size >= BATCH_CHARACTERS:
                yield from self.settled(pending)
                pending, size = [], 0

    def settled(self, items: list[Incoming]) -> list[Incoming]:
        with self.store.transaction():
            batch = Batch(self.store, items)
            for item in items:
                try:
                    self.apply(batch, item)
                except Refused as refusal:
                    item.problem = str(refusal)
            self.store.save(batch)
        for item in items:
            # Repeats of one record that end where it stood have changed nothing.
            if item.result is Result.UPDATED and item.record and not batch.is_changed(item.record):
                item.result = Result.UPDATED if item.holdings else Result.UNCHANGED
                item.notes = [note for note in item.notes if note[1] != "opened"]
        return items

    def apply(self, batch: Batch, item: Incoming) -> None:
        actor, kind = self.store.actor, item.text[6:7]
        if kind in holdings.TYPES:
            if self.previous and self.previous not in batch.records:
                batch.fetch(numbers=[self.previous])
            parent = holdings.parent_of(batch, item, item.marc, batch.records.get(self.previous))
            item.result = holdings.keep(batch, actor, parent, item.text)
            item.label = f"Holdings of {parent.title} ({parent.number})"
            self.holdings += 1
            return
        self.previous = 0
        if item.problem:
            return
        if kind in NOT_BIBLIOGRAPHIC:
            raise Refused(f"this is {NOT_BIBLIOGRAPHIC[kind]} record. Only bibliographic ones are loaded.")
        known = changes.apply(batch, actor, item)
        self.previous = known.number
        for text in item.holdings:
            if holdings.keep(batch, actor, known, text) != Result.UNCHANGED == item.result:
                item.result = Result.UPDATED
