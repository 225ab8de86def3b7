"""Says which records match a query, and how well.

Points are fixed, not drawn from word frequencies, which closed texts would have a part in.
"""

from collections import defaultdict
from collections.abc import Iterator

import tantivy
from tantivy import Occur

from catalog.marc.brief import YEAR
from catalog.search.entries import Entry
from catalog.search.fulltext import TextMatches
from catalog.search.query import SHORTEST_CODE, Clause, Query
from catalog.search.schema import any_of, either, every, matching, term

# For each clause, and again for the whole query as a phrase.
POINTS = {"title": 16.0, "author": 4.0, "subject": 4.0, "metadata": 1.0}
# By the number of passages that match: 1, 2-3, 4-7… Each step outweighs a record's own weight.
TEXT_POINTS = (0.3, 0.4, 0.5, 0.62, 0.76, 0.92)
# For a clause that is there in the singular where the plural was typed, or the other way about.
RELATED_POINTS = {"title": 2.0, "subject": 1.0, "metadata": 0.2}
# For a query that is a title: whole, less its article, or less its subtitle. Each outweighs all the rest.
TITLE_POINTS = {"whole_title": 16000.0, "filed_title": 6000.0, "short_title": 2000.0}


def weight(entry: Entry) -> float:
    """Return what raises a record's points by up to a sixth: a short title, then a late year."""
    shortness = 30 / (30 + len(entry.title))
    lateness = min(max((entry.year or 0) - 1800, 0), 300) / 300
    return 0.17 * shortness + 0.07 * lateness + 0.001 * (1 - entry.number % 997 / 997)


def matched(query: Query, texts: TextMatches) -> tantivy.Query:
    words = every(
        either([matching("metadata", clause.forms), any_of("number", texts.records(clause))])
        for clause in query.clauses
    )
    return either([words, any_of("identifier", query.identifiers)]) if query.identifiers else words


def ranked(wanted: tantivy.Query, query: Query, texts: TextMatches) -> tantivy.Query:
    awards = [(term(field, query.title), points) for field, points in TITLE_POINTS.items()]
    awards += [(term("identifier", form), identifier_points(form)) for form in query.identifiers]
    for clause in texts.clauses:
        awards += [(matching(field, clause.spellings), points) for field, points in POINTS.items()]
        if clause.related:
            awards += [(matching(field, clause.related), points) for field, points in RELATED_POINTS.items()]
        awards += text_awards(clause, texts)
    score = tantivy.Query.const_score_query
    return tantivy.Query.boolean_query(
        [(Occur.Must, score(wanted, 0.0)), *((Occur.Should, score(*award)) for award in awards)]
    )


def identifier_points(form: str) -> float:
    """A short number is more likely to mean a year, or part of a title, than a record."""
    if len(form) >= SHORTEST_CODE:
        return TITLE_POINTS["short_title"]
    return 0.1 if YEAR.fullmatch(form) else 3.0


def text_awards(clause: Clause, texts: TextMatches) -> Iterator[tuple[tantivy.Query, float]]:
    steps = defaultdict(list)
    for record, count in texts.records(clause).items():
        steps[min(count.bit_length(), len(TEXT_POINTS)) - 1].append(record)
    for step, records in steps.items():
        yield any_of("number", records), TEXT_POINTS[step]
