"""Makes the index's documents: one for each public record, and one for each passage of a text."""

import re
from collections.abc import Collection, Iterable, Iterator

from tantivy import Document

from catalog.marc import brief
from catalog.models import Record, Status
from catalog.search.entries import COLUMNS, TAGS, Entry
from catalog.search.facets import FACETS
from catalog.search.ranking import weight
from catalog.search.schema import day_blocks, facet_field
from catalog.search.snippets import passages
from catalog.search.texts import SOURCES
from catalog.search.words import BREAK, index_fields, index_passage, mark, solid, title_key
from libraries.folding import filing_key

FACET_TERMS = [(facet_field(kind.name), kind.terms) for kind in FACETS.values() if kind.terms]
SUBTITLE = re.compile(r"\s[:;=/]|:\s")
LONGEST_KEY = 80  # characters by which titles and authors are sorted
LONGEST_VALUE = 1000  # characters; a facet's value must fit in a link
LAST = "\U0010ffff"
NUMBER_BITS, NO_YEAR, HIGHEST_PAGE = 30, 9999, 10**9


def record_documents(numbers: Collection[int]) -> Iterator[Document]:
    spans = [source.online(numbers) for source in SOURCES]
    records = Record.objects.filter(number__in=numbers, status=Status.PUBLIC)
    for row in records.values_list(*COLUMNS):
        entry = Entry.of(*row)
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
    keys = {title: title_key(mark(title)) for title in {entry.title, filing, entry.original_title}}
    short = (title_key(mark(title[: cut.start()])) for title in keys if (cut := SUBTITLE.search(title)))
    document.add_text("whole_title", f"{keys[entry.title]} {keys[entry.original_title]}")
    document.add_text("filed_title", " ".join(keys.values()))
    document.add_text("short_title", " ".join([*keys.values(), *short]))
    by_title = f"{filing_key(filing[:LONGEST_KEY])}\t{entry.number:09}"
    document.add_text("by_title", by_title)
    document.add_text("by_author", f"{filing_key(entry.author[:LONGEST_KEY]) or LAST}\t{by_title}")
    document.add_integer("by_newest", (entry.year or 0) << NUMBER_BITS | entry.number)
    document.add_integer("by_oldest", (entry.year or NO_YEAR) << NUMBER_BITS | entry.number)
    document.add_integer("by_added", int(entry.created.timestamp()) << NUMBER_BITS | entry.number)
    document.add_float("weight", weight(entry))


def passage_documents(key: int, pages: Iterable[tuple[int, str]]) -> Iterator[Document]:
    cut = ((number, passage) for number, page in pages for passage in passages(page))
    for place, (number, passage) in enumerate(cut):
        document = Document()
        document.add_integer("key", key)
        document.add_integer("page", min(max(number, 0), HIGHEST_PAGE))
        document.add_bytes("passage", passage.encode())
        document.add_text("text", index_passage(passage))
        document.add_float("weight", max(0.01 - place / 1e6, 0))  # of equal passages, the first is quoted
        yield document
