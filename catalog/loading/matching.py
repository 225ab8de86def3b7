"""Finds the stored record that an incoming one updates."""

from catalog.loading.batch import Batch
from catalog.loading.incoming import Incoming, Known
from catalog.marc.identity import BY_CONTENT, content_key, plainly_different
from catalog.marc.simple import NAMES, plain, simple_values
from catalog.marc.status import stored_status, with_status

# A control number that this many different works share identifies nothing. Further ones are known by their
# content, which also keeps a file of them from being compared each with each.
CROWD = 20


def is_identical(known: Known, item: Incoming) -> bool:
    """Say whether the item is the stored text, or that text as an export marks its status."""
    if known.marc == item.text:
        return True
    marked = stored_status(known.marc) == known.status
    return not marked and with_status(known.parsed, known.status).to_text() == item.text


def same_work(candidates: list[Known], item: Incoming) -> Known | None:
    if not candidates:
        return None
    for known in candidates:
        if is_identical(known, item):
            return known
    marc = item.marc
    alike = [known for known in candidates if not plainly_different(known.parsed, marc)]
    if len(alike) > 1:
        return max(alike, key=lambda known: len(set(known.parsed.fields) & set(marc.fields)))
    return alike[0] if alike else None


def namesakes(batch: Batch, item: Incoming) -> list[Known]:
    return [known for known in batch.by_key.get(item.key, ()) if item.owner.owns(known)]


def by_number(batch: Batch, item: Incoming, number: int) -> Known | None:
    holder, owner = batch.records.get(number), item.owner
    if holder and not owner.reaches(holder):
        holder = None
    if holder and is_identical(holder, item):
        return holder
    formers = batch.formers.get(number, [])
    if item.from_aleph and owner.named:
        for former in formers:
            if former.library == owner.code:
                return batch.records[former.record]
    # Where the ALEPH library is not known, the number may be another library's: the work must agree too.
    earlier = [batch.records[former.record] for former in formers if former.library in ("", owner.code)]
    candidates = [known for known in earlier if owner.owns(known)]
    if holder and (holder.match_key == item.key or not item.from_aleph):
        candidates.append(holder)
    return same_work(candidates, item)


def by_key(batch: Batch, item: Incoming) -> Known | None:
    candidates = namesakes(batch, item)
    for known in [*candidates, *batch.by_key.get(item.key, ())]:
        if item.owner.reaches(known) and is_identical(known, item):
            return known
    if not candidates:
        return None
    if item.key.startswith(BY_CONTENT):
        return candidates[0]
    if len(candidates) >= CROWD:
        batch.fetch([key := content_key(item.marc)])
        if found := [known for known in batch.by_key.get(key, ()) if item.owner.owns(known)]:
            return found[0]
    return same_work(candidates, item)


def describes_another(known: Known, item: Incoming) -> bool:
    """A row may correct a title outright. It is another work only if nothing agrees and more conflicts."""
    if not item.text or not plainly_different(known.parsed, item.marc):
        return False
    old, new = simple_values(known.parsed), simple_values(item.marc)
    agreed = [plain(old[n]) == plain(new[n]) for n in NAMES if n != "language" and old[n] and new[n]]
    moves = item.owner.named and known.library_id != item.owner.pk
    return not any(agreed) and (len(agreed) > 1 or moves)


def for_row(batch: Batch, item: Incoming, values: dict[str, object]) -> Known | None:
    if item.number is None:
        return next(iter(namesakes(batch, item)), None)
    formers = batch.formers.get(item.number, [])
    earlier = [batch.records[former.record] for former in formers if not former.library]
    candidates = [known for known in earlier if known.number != item.number and item.owner.owns(known)]
    holder = batch.records.get(item.number)
    if holder and ("library" in values or not item.owner.named or item.owner.owns(holder)):
        candidates.insert(0, holder)
    candidates.sort(key=lambda known: known.title != values.get("title"))
    return next((known for known in candidates if not describes_another(known, item)), None)


def find(batch: Batch, item: Incoming) -> Known | None:
    if item.values is not None:
        return for_row(batch, item, item.values)
    if item.number and (known := by_number(batch, item, item.number)):
        return known
    return by_key(batch, item)
