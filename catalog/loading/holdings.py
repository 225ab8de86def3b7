"""Keeps a MARC holdings record with the bibliographic record that it belongs to."""

from catalog.loading.batch import Batch
from catalog.loading.incoming import Incoming, Known
from catalog.marc.identity import content_key, match_key, number_key
from catalog.marc.record import Marc
from catalog.models import Record
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.loading.report import Result

TYPES = ("u", "v", "x", "y")  # leader position 06


def aleph_link(marc: Marc) -> tuple[int, str]:
    """Return the system number and library that ALEPH's LKR field names."""
    for field in marc.get("LKR"):
        number = field.text("b")
        if field.text("a").upper() == "HOL" and number.isdecimal() and len(number) <= 9:
            return int(number), field.text("l").upper()
    return 0, ""


def parent_of(batch: Batch, item: Incoming, marc: Marc, previous: Known | None) -> Known:
    """`previous` is the last bibliographic record before it in the file."""
    linked, (number, library) = number_key(marc.control("004")), aleph_link(marc)
    if previous:
        own = number_key(previous.parsed.control("001"))
        if not (linked or number) or (own and own in (linked, f"{number:09}")):
            return previous
    found: list[Known] = []
    if number:
        batch.fetch(numbers=[number])
        formers = batch.formers[number]
        found = [batch.records[each.record] for each in formers if each.library == library != ""]
        others = (batch.records[each.record] for each in formers if each.library in ("", item.owner.code))
        found = found or [known for known in others if item.owner.owns(known)]
    if linked and not found:
        batch.fetch(batch.store.keys_starting(start := f"{linked} "))
        keyed = [known for key, each in batch.by_key.items() if key.startswith(start) for known in each]
        found = [known for known in keyed if item.owner.owns(known)]
    # Some systems give holdings their record's own 001, and leave an older number in 004.
    if previous and own and own == number_key(marc.control("001")) and not number:
        return previous
    if len({known.number for known in found}) == 1:
        return found[0]
    name = f"{library} {number:09}".strip() if number else linked
    if found:
        raise Refused(f"this is a holdings record for {name}, and several records have that number.")
    if name:
        raise Refused(f"this is a holdings record for {name}, which is not here. Load that record first.")
    raise Refused("this is a holdings record that names no record in field 004, and follows none.")


def keep(batch: Batch, actor: Actor, parent: Known, text: str) -> Result:
    actor.require(Record, parent.library_id)
    marc = Marc.from_text(text)
    shares_number = marc.control("001") == parent.parsed.control("001")
    key = parent.number, content_key(marc) if shares_number else match_key(marc)
    old = batch.holdings.get(key) or batch.store.holding(*key)
    if old != text:
        batch.holdings_before.setdefault(key, (old, parent.library_id))
        batch.holdings[key] = text
    return Result.of(new=not old, changed=old != text)
