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
from catalog.search.words import BREAK, index_fields, index_passage, mark, solid, title_term
from libraries.folding import filing_key

FACET_TERMS = [(facet_field(kind.name), kind.terms) for kind in FACETS.values() if kind.terms]
SUBTITLE = re.compile(r"\s[:;=/]|:\s")
LONGEST_KEY, TITLE_AFTER_AUTHOR = 80, 20  # characters by which titles and authors are sorted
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
        filing = brief.filing_title(entry.marc)
        add_titles(document, entry, filing)
        add_order(document, entry, filing)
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


def add_titles(document: Document, entry: Entry, filing: str) -> None:
    """Add each key of the title once, in the best of the fields that it belongs in."""
    whole = dict.fromkeys([entry.title, entry.original_title])
    short = [title[: cut.start()] for title in {*whole, filing} if (cut := SUBTITLE.search(title))]
    fields = dict.fromkeys(short, "short_title") | {filing: "filed_title"}
    for title, field in (fields | dict.fromkeys(whole, "whole_title")).items():
        if title:
            document.add_text(field, title_term(mark(title)))


def add_order(document: Document, entry: Entry, filing: str) -> None:
    """Every key ends in the record's number, so that pages neither repeat nor skip a hit."""
    title, number = filing_key(filing[:LONGEST_KEY]), f"{entry.number:09}"
    author = filing_key(entry.author[:LONGEST_KEY]) or LAST
    document.add_text("by_title", f"{title}\t{number}")
    document.add_text("by_author", f"{author}\t{title[:TITLE_AFTER_AUTHOR]}\t{number}")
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
