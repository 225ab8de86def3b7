"""Applies one incoming record to a batch: what `save_record` does for one record, without a query."""

from catalog.actions import COUNTED_BELOW
from catalog.loading.batch import Batch
from catalog.loading.incoming import Former, Incoming, Known
from catalog.loading.matching import CROWD, find, is_identical, namesakes
from catalog.marc.brief import UNTITLED, brief, brief_fields
from catalog.marc.identity import BY_CONTENT, content_key, match_key, plainly_different, with_own_number
from catalog.marc.simple import with_simple_values
from catalog.marc.status import DELETED, PUBLIC, most_hidden, stored_status
from catalog.models import Record
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.loading.report import Result


def apply(batch: Batch, actor: Actor, item: Incoming) -> Known:
    known = find(batch, item)
    if known is None:
        known = add(batch, actor, item)
    elif item.values is None:
        update(batch, actor, item, known)
    else:
        update_from_row(batch, actor, item, known)
    if item.number and (item.from_aleph or item.number != known.number):
        code = item.owner.code if item.from_aleph and item.owner.named else ""
        is_new = batch.remember(Former(item.number, code, known.number))
        if is_new and item.number != known.number and item.result is not Result.ADDED:
            item.note(f"number {item.number} is record {known.number} here, which is the same record.")
    item.record, item.label = known.number, f"{known.title} ({known.number})"
    return known


def add(batch: Batch, actor: Actor, item: Incoming) -> Known:
    text, key, loaded_key = item.text, item.key, ""
    if not text:
        lacking = f"there is no record {item.number}, and a new one" if item.number else "a record"
        raise Refused(f"{lacking} needs a title.", "title")
    actor.require(Record, item.owner.pk)
    number = item.number if item.number and item.number not in batch.records else batch.next_number()
    if item.number and number != item.number:
        item.note(f"its number {item.number} belongs to another record, so it is record {number} here.")
    elif number < COUNTED_BELOW:
        batch.last_number = max(batch.last_number, number)
    status = stored_status(text)
    if item.values is not None:
        marc = with_own_number(item.marc, number)
        text, key, loaded_key = marc.to_text(), match_key(marc), item.key
        status = item.values.get("record_status") or PUBLIC
    elif others := namesakes(batch, item):
        item.note(
            f"its control number {item.marc.control('001').strip()} is also that of record {others[0].number}, "
            f"which is a different work. It was added as record {number}."
        )
        key = content_key(item.marc) if len(others) >= CROWD else key
    summary = batch.briefs[number] = brief(brief_fields(text))
    by_staff = item.values is not None and status != PUBLIC
    known = Known(
        number, item.owner.pk, status, key, loaded_key, item.owner.certain, by_staff, summary.title, text
    )
    batch.add(known)
    item.result = Result.ADDED
    return known


def update(batch: Batch, actor: Actor, item: Incoming, known: Known) -> None:
    actor.require(Record, known.library_id)
    status = stored_status(item.text)
    # A notice of deletion often holds nothing but the number. The description is kept.
    keep = is_identical(known, item) or (status == DELETED and brief(item.marc).title == UNTITLED)
    if known.hidden_by_staff:
        status = most_hidden(status, known.status)
    if not keep and item.from_aleph and plainly_different(known.parsed, item.marc):
        item.note(f"it replaced “{known.title}”, which had the same system number in {item.owner.code}.")
    change(batch, item, known, known.marc if keep else item.text, known.library_id, status)


def update_from_row(batch: Batch, actor: Actor, item: Incoming, known: Known) -> None:
    assert item.values is not None
    library = known.library_id
    if item.number and "library" in item.values:
        # A blank cell clears a library that someone chose, but not the default that a new row was given.
        if item.owner.named:
            library = item.owner.pk
        elif known.library_named and item.owner.scope is None:
            library = None
    actor.require(Record, known.library_id, library)
    text = with_simple_values(known.parsed, item.values).to_text()
    status, was = item.values.get("record_status") or known.status, known.status
    change(batch, item, known, text, library, status)
    if status != was:
        known.hidden_by_staff = status != PUBLIC


def change(batch: Batch, item: Incoming, known: Known, text: str, library: int | None, status: str) -> None:
    if (text, library, status) == known.state:
        return
    batch.touch(known)
    if status == PUBLIC != known.status:
        item.note(f"record {known.number} was {known.status}, and is now public.", "opened")
    if text != known.marc:
        known.marc = text
        marc = known.parsed
        batch.briefs[known.number] = brief(marc)
        known.title, key = batch.briefs[known.number].title, match_key(marc)
        if key != known.match_key and (item.values is not None or not known.match_key.startswith(BY_CONTENT)):
            known.loaded_key = known.loaded_key or known.match_key
        known.match_key = key
        batch.index(known)
    known.library_named = known.library_named or library != known.library_id
    known.library_id, known.status = library, status
    item.result = Result.UPDATED
