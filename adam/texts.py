"""Gives search the text of objects, and tells it who may get hits in which. A text's key is its stored file's."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from itertools import islice

from django.db.models import BigIntegerField, QuerySet

from adam.access.rules import decide_object, governing, lineage
from adam.access.steps import standings
from adam.access.visitor import Visitor
from adam.formats.index_xml import read_pages
from adam.listing import of_records
from adam.models import DigitalObject, Rights, StoredFile, Usage
from catalog.search.texts import Readable
from libraries.prepared import Prepared, Slot

PER_QUERY = 5000


def portions(keys: Collection[int]) -> Iterator[list[int]]:
    remaining = iter(keys)
    while portion := list(islice(remaining, PER_QUERY)):
        yield portion


def is_text(file: StoredFile) -> bool:
    return file.mime.startswith("text/") or file.mime.endswith(("xml", "x-subrip"))


def indexes() -> QuerySet[DigitalObject]:
    return DigitalObject.objects.filter(usage=Usage.INDEX, file__isnull=False, binned=None)


BY_FILE = Prepared(lambda: indexes().select_related("file").filter(file_id=Slot("key", BigIntegerField())))


class ObjectTexts:
    def keys(self) -> Iterator[int]:
        return indexes().values_list("file", flat=True).iterator()

    def pages(self, key: int) -> Iterator[tuple[int, str]]:
        index = BY_FILE.first(key=key)
        if index and index.file and is_text(index.file):
            yield from read_pages(index.file.path, index.character_set)

    def readable(self, visitor: Visitor, keys: Collection[int]) -> dict[int, Readable]:
        """Most texts go by one rights row and no step, and those are decided once for each row."""
        found: dict[int, Readable] = {}
        others = set(keys)
        plain = indexes().filter(source__isnull=False, source__source=None, source__binned=None)
        plain = plain.filter(source__rights__notice=False, source__rights__copies=0)
        columns = ("source__rights", "record__status", "file", "record", "source__sequence", "source__title")
        for portion in portions(keys):
            rows = list(plain.filter(file__in=portion).values_list(*columns))
            rights = Rights.objects.in_bulk({row[0] for row in rows})
            is_open = {
                (pk, status): decide_object(DigitalObject(rights=rights[pk]), status, visitor).is_open
                for pk, status in {row[:2] for row in rows}
            }
            found |= {row[2]: Readable(row[3], row[4], row[5], True) for row in rows if is_open[row[:2]]}
            others -= {row[2] for row in rows}
        return found | self.readable_one_by_one(visitor, others)

    def readable_one_by_one(self, visitor: Visitor, keys: Collection[int]) -> dict[int, Readable]:
        # By key: the object that a hit leads to, and the objects whose steps stand before a snippet.
        passed: dict[int, tuple[DigitalObject | None, int, list[DigitalObject]]] = {}
        for portion in portions(keys):
            numbers = indexes().filter(file__in=portion).values("record")
            for status, members in of_records(numbers, brief=True).values():
                views = [d for d in members if d.usage == Usage.VIEW and not d.binned]
                for index in members:
                    if index.usage != Usage.INDEX or index.file_id not in keys:
                        continue
                    # Text with no source may be that of any VIEW object of the record.
                    behind = [index] if index.source else [index, *views]
                    if all(decide_object(d, status, visitor).is_open for d in behind):
                        target = index.source or next(iter(views), None)
                        passed[index.file_id or 0] = target, index.record_id, behind
        standing = standings([d for _, _, behind in passed.values() for d in behind], visitor)
        return {
            key: Readable(
                record,
                target.sequence if target else 0,
                target.title if target else "",
                all(standing[d.pk].clear for d in behind),
            )
            for key, (target, record, behind) in passed.items()
        }

    def online(self, records: Collection[int]) -> dict[int, list[tuple[int, int]]]:
        spans: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for portion in portions(records):
            for number, (_, members) in of_records(portion, brief=True).items():
                for digital in members:
                    chain = [rights for _, rights in governing(digital)]
                    listed = digital.usage == Usage.VIEW and not any(step.binned for step in lineage(digital))
                    if listed and all(rights.display for rights in chain):
                        first = max(rights.release or date.min for rights in chain)
                        last = min(rights.expiry or date.max for rights in chain)
                        spans[number] += [(first.toordinal(), last.toordinal())] * (first <= last)
        return spans
