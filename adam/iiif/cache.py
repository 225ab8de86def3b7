"""The folder of page images and pyramids. Each is made once, and any may be deleted at any moment."""

import fcntl
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings

from adam.delivery import give_up_turn
from adam.formats.findings import Unparsable
from adam.ingest.receiving import temporary_path

Maker = Callable[[Path], object]

DRAWING = threading.BoundedSemaphore(2)  # each takes a parser process
WAITING = threading.BoundedSemaphore(128)  # each holds a thread, and the rest of the site needs some
USE_NOTED_SECONDS = 10
FAILURE_KEPT_SECONDS = 30


class Busy(Exception):
    """Too many requests are waiting for pages to be drawn."""


def folder() -> str:
    return f"{settings.DATA_DIR}/cache/pages"


@contextmanager
def waiting() -> Iterator[None]:
    give_up_turn()
    if not WAITING.acquire(blocking=False):
        raise Busy
    try:
        yield
    finally:
        WAITING.release()


@contextmanager
def drawn(make: Maker) -> Iterator[Path]:
    draft = temporary_path()
    try:
        with DRAWING:
            make(draft)
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def unkept(make: Maker) -> bytes:
    """Make something that is unlikely to be asked for again."""
    with waiting(), drawn(make) as draft:
        return draft.read_bytes()


def open_entry(name: str, make: Maker) -> int:
    """Return a descriptor for the caller to close. It stays good if the entry is deleted."""
    path = f"{folder()}/{name}"
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except FileNotFoundError:
        with waiting():
            with suppress(FileNotFoundError):  # the folder was deleted just as it was made
                return make_once(path, make)
            return make_once(path, make)
    if time.time() - os.fstat(descriptor).st_mtime > USE_NOTED_SECONDS:
        with suppress(OSError):
            os.utime(descriptor)  # many systems keep no time of access
    return descriptor


def read_entry(name: str, make: Maker) -> bytes:
    with open(open_entry(name, make), "rb", buffering=0) as file:
        return file.readall()


def open_lock(path: str) -> int:
    os.makedirs(folder(), exist_ok=True)
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)


def make_once(path: str, make: Maker) -> int:
    """Threads and processes queue at a lock file, where a failure is left for those behind to read."""
    with open(open_lock(f"{path}.lock"), "r+", encoding="utf-8") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with suppress(FileNotFoundError):
            return os.open(path, os.O_RDONLY)
        if (reason := lock.read()) and time.time() - os.fstat(lock.fileno()).st_mtime < FAILURE_KEPT_SECONDS:
            raise Unparsable(reason)
        try:
            with drawn(make) as draft:
                descriptor = os.open(draft, os.O_RDONLY)
                with suppress(OSError):  # it is served all the same
                    os.fsync(descriptor)  # or a power cut could leave an entry without its content
                    draft.rename(path)
                    os.unlink(f"{path}.lock")
                return descriptor
        except Unparsable as error:
            lock.seek(0)
            lock.write(str(error))
            lock.truncate()
            raise


def trim(most_bytes: int) -> None:
    """Remove the entries that have gone unused for longest, until the rest fit."""
    entries = []
    with suppress(FileNotFoundError), os.scandir(folder()) as listing:
        for entry in listing:
            with suppress(FileNotFoundError):
                status = entry.stat()
                entries.append((status.st_mtime, max(status.st_size, status.st_blocks * 512), entry.path))
    total = 0
    for _, size, path in sorted(entries, reverse=True):
        total += size
        if total > most_bytes:
            Path(path).unlink(missing_ok=True)
