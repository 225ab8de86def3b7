"""Takes a file in: to a temporary file while hashing it, then durably into the store."""

import fcntl
import hashlib
import os
import re
import secrets
import signal
import stat
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from adam.formats.identify import identify
from adam.models import StoredFile
from adam.models.uploads import ResumableUpload, uploads_folder
from libraries.errors import Refused

CHUNK = 1024 * 1024
SETTLE_SECONDS = 1.0
ABANDONED_SECONDS = 24 * 3600
STILL_WRITTEN = "the file is still being written. Add it again when it is complete."


@dataclass(frozen=True)
class Incoming:
    path: Path
    name: str
    size: int
    sha256: str
    copied: bool = True  # `path` is our temporary file. Otherwise it is the user's, which was only hashed.

    def discard(self) -> None:
        if self.copied:
            self.path.unlink(missing_ok=True)


def temporary_path() -> Path:
    """Return a new name in the data folder, from where a file moves into the store without a copy."""
    folder = settings.DATA_DIR / "tmp"
    folder.mkdir(exist_ok=True)
    return folder / secrets.token_hex(16)


def clean_name(name: str) -> str:
    """Return the last part of a name, without what no header or page can carry."""
    last = re.split(r"[/\\]", name)[-1]
    if re.search("[\udc80-\udcff]", last):  # named on a system that does not use UTF-8
        last = os.fsencode(last).decode("cp1252", "replace")
    visible = re.sub(
        "[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", unicodedata.normalize("NFC", last)
    )
    return visible.strip() or "file"


def is_open_for_writing(file: IO[bytes]) -> bool:
    """Linux refuses a read lease while any process has the file open for writing."""
    try:
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # the usual signal for a broken lease would end us
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except BlockingIOError:
        return True
    except (OSError, AttributeError):
        pass
    return False


@contextmanager
def settled(path: Path) -> Iterator[IO[bytes]]:
    """Open a file, and refuse it if it changes just before or while it is read."""
    before = path.stat()
    if not stat.S_ISREG(before.st_mode):
        raise Refused("this is not a plain file.")
    if 0 <= (age := time.time() - before.st_mtime) < SETTLE_SECONDS:
        time.sleep(SETTLE_SECONDS - age)
    with path.open("rb") as file:
        if is_open_for_writing(file):
            raise Refused(STILL_WRITTEN)
        yield file
        after = os.fstat(file.fileno())
    if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        raise Refused(STILL_WRITTEN)


def receive(
    path: Path, name: str = "", *, known: QuerySet[StoredFile] | None = None, copy: bool = True
) -> Incoming:
    """Copy and hash a file. If it is one of the `known` files, or without `copy`, it is only hashed."""
    name = clean_name(name or path.name)
    target = temporary_path()
    try:
        with settled(path) as file:
            size = os.fstat(file.fileno()).st_size
            likely = set() if known is None else set(known.filter(size=size).values_list("sha256", flat=True))
            if likely or not copy:
                sha256 = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
                if sha256 in likely or not copy:
                    return Incoming(path, name, size, sha256, copied=False)
                file.seek(0)
            digest = hashlib.sha256()
            with target.open("xb") as out:
                while chunk := file.read(CHUNK):
                    digest.update(chunk)
                    out.write(chunk)
        return Incoming(target, name, size, digest.hexdigest())
    except BaseException as error:
        target.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise Refused(f"the file could not be taken in: {error.strerror}.") from error
        raise


def ours(path: Path, name: str) -> Incoming:
    """Describe a temporary file that we wrote."""
    with path.open("rb") as file:
        return Incoming(path, name, path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest())


def synchronise(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def describe(incoming: Incoming, mime: str = "") -> StoredFile:
    """Return the unsaved row for a file. A `mime` is for files that we made, whose name is right."""
    extension, differs = incoming.name.rpartition(".")[2], False
    if not mime:
        found = identify(incoming.path, incoming.name)
        mime, extension, differs = found.mime, found.extension, found.name_differs
    token = secrets.token_hex(16)
    return StoredFile(
        directory=token[:2],
        filename=f"{token}.{extension}" if re.fullmatch("[a-z0-9]{1,12}", extension) else token,
        original_name=incoming.name,
        extension=extension[:30],
        mime=mime,
        size=incoming.size,
        sha256=incoming.sha256,
        name_differs=differs,
    )


@contextmanager
def stored(incoming: Incoming, mime: str = "") -> Iterator[StoredFile]:
    """Move a file into the store and yield its unsaved row. Unless the row is saved by the end, the file goes.

    Enter this outside the transaction: flushing a large file would hold the database's write lock.
    """
    file = describe(incoming, mime)
    try:
        if incoming.copied:
            if not file.path.parent.is_dir():
                file.path.parent.mkdir(parents=True, exist_ok=True)
                synchronise(file.path.parents[1])
            synchronise(incoming.path)
            incoming.path.rename(file.path)
            synchronise(file.path.parent)
        yield file
    finally:
        incoming.discard()
        if not (
            file.pk and StoredFile.objects.filter(directory=file.directory, filename=file.filename).exists()
        ):
            file.path.unlink(missing_ok=True)


def sweep_uploads() -> None:
    """Forget expired uploads, and remove the files that no unfinished one claims."""
    ResumableUpload.objects.filter(expires__lt=timezone.now()).delete()
    paths = list(uploads_folder().glob("*"))  # listed first, since a row is made before its file
    unfinished = set(ResumableUpload.objects.filter(digital_object=None).values_list("pk", flat=True))
    for path in paths:
        if path.name not in unfinished:
            path.unlink(missing_ok=True)


def sweep_temporary_files() -> None:
    """Remove what a killed process, or a client that never came back, left behind."""
    sweep_uploads()
    for path in (settings.DATA_DIR / "tmp").glob("*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - ABANDONED_SECONDS:
                path.unlink()
