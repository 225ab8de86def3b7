"""Makes the index follow the database's log of changes, or builds it anew."""

import logging
import time
import uuid
from collections.abc import Callable
from dataclasses import replace

import tantivy

from catalog.models import Change, Record, Status
from catalog.search import store
from catalog.search.schema import SCHEMA
from catalog.search.store import Cursor
from catalog.search.texts import SOURCES
from catalog.search.writer import writing
from libraries.prepared import Prepared

logger = logging.getLogger(__name__)

BATCH = 1000
COMMIT_SECONDS = 5

Progress = Callable[[int, int], object]  # is told how many records and texts are done, and of how many

LATEST = Prepared(lambda: Change.objects.order_by("-serial").values_list("serial")[:1])


def latest_serial() -> int:
    return (LATEST.first() or (0,))[0]


def pending() -> int:
    """Return how many changes the index has yet to follow."""
    cursor = store.read_cursor()
    return Change.objects.filter(serial__gt=cursor.serial if cursor else 0).count()


def catch_up(progress: Progress | None = None, wait: bool = True) -> int:
    """Make all that is committed searchable, and return how many records and texts that took."""
    cursor = store.read_cursor()
    if cursor and cursor.serial == latest_serial() and cursor.seal == store.seal(cursor.folder):
        return 0
    with store.writer_lock(wait) as taken:
        if not taken:
            return 0
        cursor = store.read_cursor()
        # A cursor beyond the log means that the database was put back to an earlier state.
        if cursor and cursor.serial <= latest_serial() and store.is_sound(cursor):
            store.remove_all_but(cursor.name)  # what a killed rebuild left
            return follow(cursor, progress)
        if cursor:
            logger.warning("The search index is damaged or belongs to other data. It is being made again.")
        return build(progress)


def rebuild(progress: Progress | None = None) -> int:
    """Make a new index, while the old one serves. Return how many records and texts it took."""
    with store.writer_lock(wait=True):
        return build(progress)


def follow(cursor: Cursor, progress: Progress | None) -> int:
    done, total = 0, pending() if progress else 0
    if batch := changes_after(cursor.serial):
        with writing(cursor) as writer:
            writer.sweep_crumbs()
            committed = time.monotonic()
            while batch:
                writer.replace(
                    numbers={key for _, kind, key in batch if kind == Change.RECORD},
                    keys={key for _, kind, key in batch if kind == Change.TEXT},
                )
                done, serial = done + len(batch), batch[-1][0]
                if progress:
                    progress(done, max(done, total))
                # Only a short batch shows the end: a change may have moved up the log since the call.
                batch = changes_after(serial) if len(batch) == BATCH else []
                if not batch or time.monotonic() - committed > COMMIT_SECONDS:
                    writer.commit()
                    cursor, committed = replace(cursor, serial=serial), time.monotonic()
                    if batch:
                        cursor.save()
    replace(cursor, seal=store.seal(cursor.folder)).save()
    return done


def changes_after(serial: int) -> list[tuple[int, str, int]]:
    changes = Change.objects.filter(serial__gt=serial).order_by("serial")
    return list(changes.values_list("serial", "kind", "key")[:BATCH])


def build(progress: Progress | None) -> int:
    store.home().mkdir(exist_ok=True)
    old = store.read_cursor()
    store.remove_all_but(old.name if old else "")
    cursor = Cursor(uuid.uuid4().hex, latest_serial())
    cursor.folder.mkdir()
    tantivy.Index(SCHEMA, str(cursor.folder))
    public = Record.objects.filter(status=Status.PUBLIC).order_by("number").values_list("number", flat=True)
    keys = [key for source in SOURCES for key in source.keys()]  # noqa: SIM118
    done, total, last = 0, len(keys) + (public.count() if progress else 0), -1
    with writing(cursor) as writer:
        while numbers := list(public.filter(number__gt=last)[:BATCH]):
            writer.add_records(numbers)
            done, last = done + len(numbers), numbers[-1]
            if progress:
                progress(done, max(done, total))
        for key in keys:
            writer.add_text(key)
            done += 1
            if progress:
                progress(done, max(done, total))
        writer.commit()
    cursor = replace(cursor, seal=store.seal(cursor.folder))
    cursor.save()
    store.remove_all_but(cursor.name)
    return done + follow(cursor, None)
