"""Makes the index's documents: one for each public record, and one for each passage of a text."""

import re
from collections.abc import Collection, Iterator

from tantivy import Document

from catalog.marc import brief
from catalog.models import Record, Status
from catalog.search.entries import COLUMNS, TAGS, Entry, public_marc
from catalog.search.facets import FACETS
from catalog.search.ranking import weight
from catalog.search.schema import day_blocks, facet_field
from catalog.search.snippets import passages
from catalog.search.texts import SOURCES
from catalog.search.words import BREAK, index_fields, index_passage, mark, solid
from libraries.folding import filing_key

FACET_TERMS = [(facet_field(kind.name), kind.terms) for kind in FACETS.values() if kind.terms]
SUBTITLE = re.compile(r"\s[:;=/]|:\s")
LONGEST_KEY = 80  # characters by which titles and authors are sorted
LONGEST_VALUE = 1000  # characters; a facet's value must fit in a link
LAST = "\U0010ffff"
NUMBER_BITS, NO_YEAR = 30, 9999


def record_documents(numbers: Collection[int]) -> Iterator[Document]:
    spans = [source.online(numbers) for source in SOURCES]
    records = Record.objects.filter(number__in=numbers, status=Status.PUBLIC)
    for *columns, marc in records.values_list(*COLUMNS, "marc"):
        entry = Entry(*columns, public_marc(marc))  # type: ignore[call-arg,arg-type]
        document = Document()
        document.add_integer("number", entry.number)
        document.add_boolean("is_record", True)
        add_words(document, entry)
        add_order(document, entry)
        for field, terms in FACET_TERMS:
            for value in terms(entry):
                if 0 < len(value) <= LONGEST_VALUE:
                    document.add_text(field, value)
        for online in spans:
            for first, last in online.get(entry.number, ()):
                document.add_text("days", " ".join(day_blocks(first, last)))
        yield document


def add_words(document: Document, entry: Entry) -> None:
    parts = {part: index_fields(marked) for part, marked in entry.parts().items()}
    standard = brief.identifiers(entry.marc)
    for part in TAGS:
        document.add_text(part, parts[part])
    document.add_text("metadata", BREAK.join([*parts.values(), *standard]).lower())
    control = solid(mark(entry.marc.control("001")))
    document.add_text(
        "identifier", " ".join([f"{entry.number} {entry.number:09}", control, *standard]).lower()
    )


def add_order(document: Document, entry: Entry) -> None:
    """Every key ends in the record's number, so that pages neither repeat nor skip a hit."""
    filing = brief.filing_title(entry.marc)
    for title in {entry.title, filing, entry.original_title}:
        document.add_text("whole_title", solid(mark(title)))
        document.add_text("short_title", solid(mark(SUBTITLE.split(title, 1)[0])))
    by_title = f"{filing_key(filing[:LONGEST_KEY])}\t{entry.number:09}"
    document.add_text("by_title", by_title)
    document.add_text("by_author", f"{filing_key(entry.author[:LONGEST_KEY]) or LAST}\t{by_title}")
    document.add_integer("by_newest", (entry.year or 0) << NUMBER_BITS | entry.number)
    document.add_integer("by_oldest", (entry.year or NO_YEAR) << NUMBER_BITS | entry.number)
    document.add_integer("by_added", int(entry.created.timestamp()) << NUMBER_BITS | entry.number)
    document.add_float("weight", weight(entry))


def passage_documents(key: int, number: int, page: str) -> Iterator[Document]:
    for place, passage in enumerate(passages(page)):
        document = Document()
        document.add_integer("key", key)
        document.add_integer("page", number)
        document.add_bytes("passage", passage.encode())
        document.add_text("text", index_passage(passage))
        document.add_float("weight", 1 / (1 + abs(number) + place / 1000))
        yield document
