"""`stackroom search`."""

from argparse import Namespace

from django.core.management.base import CommandParser

from catalog.search import engine, indexer
from catalog.search.state import DEFAULT_SIZE, DEFAULT_SORT, LARGEST_SIZE, SORTS, SearchState
from stackroom.config import positive
from stackroom.management import base


class Command(base.Command):
    help = "With --json it prints what /api/v1/search gives."

    def options(self, parser: CommandParser) -> None:
        parser.add_argument(
            "query", nargs="+", metavar="QUERY", help="put -- before one that begins with a dash"
        )
        base.visitor_options(parser)
        parser.add_argument("--sort", choices=SORTS, default=DEFAULT_SORT)
        parser.add_argument("--page", type=base.parsed_by(positive), default=1)
        parser.add_argument(
            "--size", type=base.parsed_by(positive), default=DEFAULT_SIZE, help="results a page"
        )

    def run(self, given: Namespace) -> None:
        visitor = base.visitor_from(given)
        query = " ".join(given.query).encode(errors="replace").decode()
        state = SearchState(query.strip(), (), given.sort, given.page, min(given.size, LARGEST_SIZE))
        indexer.catch_up(wait=False)
        results = engine.search(state, visitor, visitor.day)
        if not results.ready:
            indexer.catch_up()
            results = engine.search(state, visitor, visitor.day)
        lines = [
            f"{results.total} found"
            + (f", page {state.page} of {results.pages}" if results.pages > 1 else "")
        ]
        for hit in results.hits:
            record = hit.record
            about = ", ".join(str(part) for part in (record.author, record.year) if part)
            lines.append(f"{record.number:09}  {record.title}" + (f" ({about})" if about else ""))
            lines += [f"{'':11}{record.number}/{s.sequence} p. {s.page}: {s.text}" for s in hit.snippets]
        self.result(results.as_json(), *lines)
