"""The fields of the index, and the small queries that are made on them."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from tantivy import Occur, Query, Schema, SchemaBuilder

from catalog.search.facets import FACETS
from catalog.search.query import Spelling

DAY_BITS = 22  # enough for the ordinal of any date


def facet_field(name: str) -> str:
    return f"facet_{name}"


def make_schema() -> Schema:
    builder = SchemaBuilder()
    # A record.
    builder.add_integer_field("number", indexed=True, fast=True)
    builder.add_boolean_field("is_record", indexed=True)
    for name in ("metadata", "title", "author", "subject"):
        builder.add_text_field(name, tokenizer_name="whitespace")
    for name in ("whole_title", "filed_title", "short_title", "identifier", "days"):
        builder.add_text_field(name, tokenizer_name="whitespace", index_option="basic")
    for name in (
        "by_title",
        "by_author",
        *(facet_field(kind.name) for kind in FACETS.values() if kind.terms),
    ):
        builder.add_text_field(name, fast=True, tokenizer_name="raw", index_option="basic")
    for name in ("by_newest", "by_oldest", "by_added"):
        builder.add_integer_field(name, fast=True)
    builder.add_float_field("weight", fast=True)  # orders records, or passages, that have equal points
    # A passage of a text. It names neither its record nor its rights: the database is asked for those.
    builder.add_integer_field("key", indexed=True, fast=True, stored=True)
    builder.add_integer_field("page", stored=True)
    builder.add_bytes_field("passage", stored=True)
    builder.add_text_field("text", tokenizer_name="whitespace")
    return builder.build()


SCHEMA = make_schema()


def term(field: str, value: Any) -> Query:
    return Query.term_query(SCHEMA, field, value, "basic")


def any_of(field: str, values: Collection[Any]) -> Query:
    return Query.term_set_query(SCHEMA, field, list(values))


def either(queries: Iterable[Query]) -> Query:
    return Query.boolean_query([(Occur.Should, query) for query in queries])


def every(queries: Iterable[Query]) -> Query:
    return Query.boolean_query([(Occur.Must, query) for query in queries])


def without(query: Query, numbers: Collection[int]) -> Query:
    if not numbers:
        return query
    return Query.boolean_query([(Occur.Must, query), (Occur.MustNot, any_of("number", numbers))])


def matching(field: str, spellings: Iterable[Spelling]) -> Query:
    return either(
        term(field, words[0]) if len(words) == 1 else Query.phrase_query(SCHEMA, field, list(words))
        for words in spellings
    )


def day_blocks(first: int, last: int) -> Iterator[str]:
    """Cover a span of days with aligned blocks of 1, 2, 4… days, so that any day is found by a few terms."""
    first, end = max(first, 0), min(last + 1, 1 << DAY_BITS)
    for level in range(DAY_BITS + 1):
        if first < end and first % 2:
            yield f"{level}:{first}"
            first += 1
        if first < end and end % 2:
            end -= 1
            yield f"{level}:{end}"
        first, end = first // 2, end // 2


def on_day(day: int) -> Query:
    return any_of("days", [f"{level}:{day >> level}" for level in range(DAY_BITS + 1)])
