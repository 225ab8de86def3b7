"""Writes records out, each with the marks of its status, so that a hidden one stays hidden elsewhere."""

import json
import logging
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from catalog.marc import aleph, iso2709, marcjson, marcxml
from catalog.marc.record import Marc
from catalog.marc.simple import simple_values
from catalog.marc.status import with_status
from catalog.models import Holding, Record
from libraries.actors import Actor

PAGE = 500
logger = logging.getLogger(__name__)


class Exported(NamedTuple):
    number: int
    title: str
    library: str | None
    status: str
    marc: Marc
    holdings: list[Marc]


def exported(actor: Actor) -> Iterator[Exported]:
    """Yield the records in the actor's scope by number. No query stays open while the reader is slow."""
    records = Record.objects.filter(actor.covered("library")).order_by("number")
    rows, last = records.values_list("number", "title", "library__code", "status", "marc"), -1
    while page := list(rows.filter(number__gt=last)[:PAGE]):
        last = page[-1][0]
        holdings = defaultdict(list)
        held = Holding.objects.filter(record__in=[row[0] for row in page]).order_by("pk")
        for number, text in held.values_list("record", "marc"):
            holdings[number].append(Marc.from_text(text))
        for number, title, library, status, text in page:
            marc = with_status(Marc.from_text(text), status)
            yield Exported(number, title, library, status, marc, holdings[number])


def report_misfits(number: int, problems: Iterable[str]) -> bool:
    """Warn of what a format cannot hold, and say whether there was any such thing."""
    found = list(filter(None, problems))
    for problem in found:
        logger.warning("Record %s: %s", number, problem)
    return bool(found)


def table_rows(actor: Actor) -> Iterator[dict[str, Any]]:
    for record in exported(actor):
        own = {"record": record.number, "library": record.library, "record_status": record.status}
        yield own | simple_values(record.marc)


def as_jsonl(actor: Actor) -> Iterator[bytes]:
    for record in exported(actor):
        row = {"record": record.number, "title": record.title, "library": record.library}
        more = {"holdings": list(map(marcjson.as_json, record.holdings))} if record.holdings else {}
        line = json.dumps({**row, "marc": marcjson.as_json(record.marc), **more}, ensure_ascii=False)
        # Some programs would end the line at these.
        for character in "\x85\u2028\u2029":
            line = line.replace(character, f"\\u{ord(character):04x}")
        yield line.encode() + b"\n"


def as_marc(actor: Actor) -> Iterator[bytes]:
    """Records too long for the format come last, because strict readers stop at the first of them."""
    with tempfile.SpooledTemporaryFile(1 << 20) as too_long:
        for record in exported(actor):
            group = record.marc, *record.holdings
            if report_misfits(record.number, map(iso2709.misfit, group)):
                too_long.writelines(map(iso2709.write, group))
            else:
                yield from map(iso2709.write, group)
        too_long.seek(0)
        yield from iter(lambda: too_long.read(1 << 16), b"")


def as_marcxml(actor: Actor) -> Iterator[bytes]:
    yield marcxml.START
    for record in exported(actor):
        yield from map(marcxml.write, (record.marc, *record.holdings))
    yield marcxml.END


def as_aleph(actor: Actor) -> Iterator[bytes]:
    left_out = 0
    for record in exported(actor):
        left_out += len(record.holdings)
        report_misfits(record.number, [aleph.misfit(record.marc)])
        yield aleph.write(record.marc, record.number)
    if left_out:
        logger.warning("Holdings records left out, since ALEPH keeps them in another library: %s.", left_out)


WRITERS = {"jsonl": as_jsonl, "marc": as_marc, "marcxml": as_marcxml, "aleph": as_aleph}
