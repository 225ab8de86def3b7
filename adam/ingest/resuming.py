"""Takes a file in piece by piece, over any number of requests to any process.

Each piece is written, flushed and counted under a lock on the file, and only if it begins where the last one
ended. The lock is never held while waiting for a client, so a connection that hangs blocks no other.
"""

import fcntl
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.db import transaction
from django.utils.translation import gettext as _

from adam.ingest.receiving import Incoming, ours, synchronise, temporary_path
from adam.models.uploads import ResumableUpload, expiry, uploads_folder
from libraries.errors import Refused
from libraries.models import Account

READ_BYTES = 64 * 1024
# A piece is the most that a killed server must be sent again: a hundredth of the file, within these bounds.
SMALLEST_PIECE, LARGEST_PIECE = 128 * 1024, 8 * 1024 * 1024
PIECE_SECONDS = 2.0

Finish = Callable[
    [ResumableUpload, Incoming], None
]  # stores the file, and notes on the upload what it became


class Gone(Refused):
    """The upload has expired or was ended."""


class WrongOffset(Refused):
    """The bytes do not begin where the upload stands."""


class TooLarge(Refused):
    """There are more bytes than were announced, or than the disk has room for."""


def begin(account: Account, length: int, metadata: str) -> ResumableUpload:
    folder = uploads_folder()
    if not folder.is_dir():
        folder.mkdir(exist_ok=True)
        synchronise(folder.parent)
    if length > shutil.disk_usage(folder).free:
        raise TooLarge(_("The server's disk has no room for this file. Tell the administrator."))
    upload = ResumableUpload.objects.create(account=account, length=length, metadata=metadata)
    upload.path.touch()
    synchronise(folder)
    return upload


def gone() -> Gone:
    return Gone(_("This upload has expired or was ended. Send the file again."))


@contextmanager
def alone(upload: ResumableUpload) -> Iterator[None]:
    """Wait until nobody else is writing or finishing, and bring the upload up to date."""
    try:
        descriptor = os.open(upload.path, os.O_RDONLY)
    except FileNotFoundError:
        descriptor = None
    try:
        if descriptor is not None:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        try:
            upload.refresh_from_db()
        except ResumableUpload.DoesNotExist:
            raise gone() from None
        if not upload.receipt and (descriptor is None or os.fstat(descriptor).st_size < upload.offset):
            raise gone()
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


def catch_up(upload: ResumableUpload) -> None:
    with alone(upload):
        pass


def check_place(upload: ResumableUpload, offset: int, size: int) -> None:
    if offset != upload.offset:
        raise WrongOffset(_("The upload stands at byte %(offset)d.") % {"offset": upload.offset})
    if offset + size > upload.length:
        raise TooLarge(_("This is more than the %(length)d bytes announced.") % {"length": upload.length})


def pieces(read: Callable[[int], bytes], size: int) -> Iterator[bytearray]:
    """Yield what arrives, up to the last byte before a connection breaks. A piece lasts until the next."""
    piece, begun = bytearray(), time.monotonic()
    with suppress(OSError):
        while chunk := read(READ_BYTES):
            if len(piece) >= size or (piece and time.monotonic() - begun > PIECE_SECONDS):
                yield piece
                piece.clear()
                begun = time.monotonic()
            piece += chunk
    yield piece


def append(upload: ResumableUpload, offset: int, read: Callable[[int], bytes], finish: Finish) -> None:
    for piece in pieces(read, min(max(upload.length // 100, SMALLEST_PIECE), LARGEST_PIECE)):
        with alone(upload):
            check_place(upload, offset, len(piece))
            if upload.receipt:
                return
            with upload.path.open("r+b") as file:
                file.seek(offset)
                file.write(piece)
                file.flush()
                os.fsync(file.fileno())
            offset += len(piece)
            upload.offset, upload.expires = offset, expiry()
            if offset < upload.length:
                upload.save(update_fields=["offset", "expires"])
            else:
                complete(upload, finish)


def complete(upload: ResumableUpload, finish: Finish) -> None:
    """The last piece is counted in the transaction that makes the object: a full offset means it is stored."""
    link = temporary_path()  # the store takes a second name for the bytes, so a refusal or crash leaves ours
    try:
        try:
            os.link(upload.path, link)
        except OSError:  # a file system without hard links
            shutil.copyfile(upload.path, link)
            synchronise(link)
        incoming = ours(link, "")
        with transaction.atomic():
            finish(upload, incoming)
            upload.save()
    finally:
        link.unlink(missing_ok=True)
    upload.path.unlink(missing_ok=True)


def end(upload: ResumableUpload) -> None:
    """Forget an upload. An object that it has made stays."""
    with suppress(Gone), alone(upload):
        ResumableUpload.objects.filter(pk=upload.pk).delete()
    upload.path.unlink(missing_ok=True)
