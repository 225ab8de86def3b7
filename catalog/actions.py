"""Changes to records. A record is never removed, only marked deleted."""

from collections import Counter
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.marc.brief import brief
from catalog.marc.identity import match_key, with_own_number
from catalog.marc.mrk import to_mrk
from catalog.marc.record import HIGHEST_NUMBER, Marc
from catalog.marc.simple import with_simple_values
from catalog.models import FormerNumber, Record, Status
from catalog.search.changes import note_records
from libraries import audit, counters
from libraries.actions import only_library
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Library

# Counting on from a stray number such as 999999999 would soon run out of digits.
COUNTED_BELOW = 990_000_000


def default_library(actor: Actor) -> Library | None:
    """Return the owner of a record for which none is named: the only administrative library, or nobody."""
    library = only_library(actor)
    return library if actor.covers(library.pk if library else None) else actor.usual_owner()


def highest_in_use() -> int:
    return Record.objects.filter(number__lt=COUNTED_BELOW).aggregate(top=Max("number"))["top"] or 0


def marc_changes(old: str, new: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return, for the audit log, the lines that only the old MARC has and those that only the new has."""
    before, after = (to_mrk(Marc.from_text(text)).split("\n") for text in (old, new))
    gone, come = Counter(before) - Counter(after), Counter(after) - Counter(before)
    if old != new and not gone and not come:
        return {"marc": " ".join(x[1:4] for x in before)}, {"marc": " ".join(x[1:4] for x in after)}
    return {"marc": "\n".join(gone.elements())}, {"marc": "\n".join(come.elements())}


def logged(record: Record) -> dict[str, Any]:
    return {"title": record.title, "library": audit.plain(record.library), "status": str(record.status)}


@transaction.atomic
def save_record(actor: Actor, record: Record, marc: Marc) -> bool:
    """Add or change a record, with its library and status as set on it. Say whether anything changed."""
    old = Record.objects.select_for_update().filter(pk=record.number).first()
    actor.require(Record, record.library_id, *([old.library_id] if old else []))
    if record.status not in Status.values:
        raise Refused(_("“%(status)s” is not a status.") % {"status": record.status}, "status")
    if marc.leader[6:7] in tuple("quvwxyz"):
        raise Refused(_("The leader says that this is not a bibliographic record (position 06)."), "marc")
    if old is None:
        if record.number is None:
            counters.reach("record", highest_in_use())
            record.number = counters.advance("record")
        marc = with_own_number(marc, record.number)
        record.library_named = record.library_id is not None
    record.marc = marc.to_text()
    marc = record.parsed
    for name, value in brief(marc)._asdict().items():
        setattr(record, name, value)
    record.match_key = match_key(marc)
    before, after = {}, logged(record)
    if old:
        if (old.marc, old.library_id, old.status) == (record.marc, record.library_id, record.status):
            return False
        gone, come = marc_changes(old.marc, record.marc)
        before, after = logged(old) | gone, after | come
        record.loaded_key = old.loaded_key or (old.match_key if old.match_key != record.match_key else "")
        record.library_named = old.library_named or old.library_id != record.library_id
        record.hidden_by_staff = old.hidden_by_staff
    if old is None or old.status != record.status:
        record.hidden_by_staff = record.status != Status.PUBLIC
    record.updated = timezone.now()
    record.save(force_insert=old is None)
    audit.log(actor, "record", record.number, before, after, record.library_id)
    note_records([record.number])
    return True


def new_record(actor: Actor, title: str, library: Library | None = None, **simple: Any) -> Record:
    """Make a record from simple values and a `format`. With no library it gets the default one."""
    record = Record(library=library or default_library(actor))
    save_record(actor, record, with_simple_values(None, {"title": title, **simple}))
    return record


@transaction.atomic
def set_status(actor: Actor, record: Record, status: str) -> bool:
    # Read again, so that an instance that has gone stale does not undo someone else's change.
    current = Record.objects.select_for_update().get(pk=record.pk)
    current.status = status
    changed = save_record(actor, current, current.parsed)
    record.refresh_from_db()
    return changed


def find_record(number: int, library: str = "") -> Record | None:
    """Return the record with this number. With an ALEPH library's code, the number is that library's."""
    if not 0 < number <= HIGHEST_NUMBER:
        return None
    if code := library.strip().upper():
        formers = FormerNumber.objects.filter(number=number)
        if former := formers.filter(library=code).select_related("record").order_by("pk").first():
            return former.record
        anothers = formers.filter(record=number).exclude(library="").exists()
        if anothers and FormerNumber.objects.filter(library=code).exists():
            return None
    if record := Record.objects.filter(pk=number).first():
        return record
    moved = list(Record.objects.filter(former_numbers__number=number).distinct()[:2])
    return moved[0] if len(moved) == 1 and not code else None
