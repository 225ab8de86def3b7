from dataclasses import dataclass, field
from datetime import date

import pytest
from django.db import transaction

from catalog import actions
from catalog.marc.mrk import parse_mrk
from catalog.models import Record
from catalog.search import engine, indexer
from catalog.search.changes import note_records, note_texts
from catalog.search.state import SearchState
from catalog.search.texts import SOURCES, Readable


@dataclass
class Text:
    record: int
    sequence: int
    pages: list[str]
    readers: set[str] | None  # None for everyone
    quotable: bool


@dataclass
class Shelf:
    """A source of texts whose visitors are names."""

    texts: dict[int, Text] = field(default_factory=dict)
    spans: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    last_key: int = 0

    def add(self, record, *pages, readers=None, quotable=True):
        self.last_key += 1
        sequence = 1 + sum(text.record == record.number for text in self.texts.values())
        self.texts[self.last_key] = Text(record.number, sequence, list(pages), readers, quotable)
        with transaction.atomic():
            note_texts([self.last_key])
        return self.last_key

    def list_object(self, record, first=date.min, last=date.max):
        self.spans[record.number] = [(first.toordinal(), last.toordinal())]
        note_records([record.number])

    def keys(self):
        return iter(self.texts)

    def pages(self, key):
        return enumerate(self.texts[key].pages if key in self.texts else [], 1)

    def readable(self, visitor, keys):
        return {
            key: Readable(text.record, text.sequence, f"File {text.sequence}", text.quotable)
            for key, text in self.texts.items()
            if key in keys and (text.readers is None or visitor in text.readers)
        }

    def online(self, records):
        return {number: spans for number, spans in self.spans.items() if number in records}


@pytest.fixture(autouse=True)
def shelf():
    real, SOURCES[:] = SOURCES[:], [Shelf()]
    yield SOURCES[0]
    SOURCES[:] = real


@pytest.fixture
def book(operator):
    """Make a record from a title and simple values."""
    return lambda title, **values: actions.new_record(operator, title, **values)


@pytest.fixture
def marc(operator):
    """Make a record from lines of MARCMaker text."""

    def make(*lines):
        record = Record()
        actions.save_record(
            operator, record, parse_mrk("\n".join(["=LDR  00000nam a2200000 i 4500", *lines]))
        )
        return record

    return make


@pytest.fixture
def ask(db):
    """Search the index as it stands."""

    def run(q="", visitor="guest", today=date(2030, 6, 15), **state):
        return engine.search(SearchState(q, **state), visitor, today)

    return run


@pytest.fixture
def find(ask):
    """Bring the index up to date, and search."""

    def run(*args, **options):
        indexer.catch_up()
        return ask(*args, **options)

    return run


@pytest.fixture
def titles(find):
    return lambda *args, **options: [hit.record.title for hit in find(*args, **options).hits]
