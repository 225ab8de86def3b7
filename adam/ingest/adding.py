"""Adds the files of a folder, each to one record or to a new record of its own."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import BigIntegerField, Exists, OuterRef, QuerySet, TextField

from adam.actions import objects_in_scope, save_object
from adam.formats.table import family
from adam.ingest.finding import is_site_secret
from adam.ingest.receiving import Incoming, clean_name, receive, stored
from adam.models import DigitalObject, StoredFile, Usage
from catalog.actions import new_record
from catalog.models import Record, Status
from libraries.actors import Actor
from libraries.errors import Refused, Unreadable
from libraries.folding import filing_key
from libraries.models import Library
from libraries.prepared import Prepared, Slot

# What operating systems, office programs and unfinished downloads leave in a folder.
LITTER = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini|__macosx|.*\.(part|crdownload)", re.I)
RECORD_FORMATS = {
    "image": "image",
    "audio": "audio",
    "video": "video",
    "spreadsheet": "software",
    "archive": "software",
    "other": "other",
}

# Most files are new, which these show at a fraction of the cost of the full question.
WITH_SIZE = Prepared(
    lambda: StoredFile.objects.filter(size=Slot("size", BigIntegerField())).values_list("pk")[:1]
)
WITH_DIGEST = Prepared(
    lambda: StoredFile.objects.filter(sha256=Slot("sha256", TextField())).values_list("pk")[:1]
)


def files_in(paths: Iterable[Path], warn: Callable[[str], None]) -> Iterator[Path]:
    """Yield files in natural order. One that cannot be read is yielded too, to be refused with its cause."""
    for path in paths:
        if not os.path.lexists(path):
            raise Unreadable(f"{path}: there is no such file or folder.")
        found = list(walk(path, set(), warn)) if path.is_dir() else [path]
        if not found:
            warn(f"{path}: warning: the folder holds no files.")
        yield from found


def walk(folder: Path, seen: set[Path], warn: Callable[[str], None]) -> Iterator[Path]:
    if (real := folder.resolve()) in seen or real == settings.DATA_DIR:
        return
    seen.add(real)
    try:
        names = sorted(os.listdir(folder), key=lambda name: (filing_key(clean_name(name)), name))
    except OSError:
        yield folder
        return
    for path in (folder / name for name in names):
        if LITTER.fullmatch(path.name):
            warn(f"{path}: passed over, as a hidden or temporary file.")
        elif path.is_dir():
            yield from walk(path, seen, warn)
        else:
            yield path


def title_from(name: str) -> str:
    stem = PurePath(name).stem if re.search(r"\.\w{1,8}$", name) else name
    return " ".join(stem.replace("_", " ").split()) or name


def add_incoming(
    actor: Actor, incoming: Incoming, record: Record | None, library: Library | None = None, **fields: Any
) -> tuple[DigitalObject, bool]:
    """Attach a file to the record, or to a new one. Return its object, and whether that is new."""
    with stored(incoming) as file, transaction.atomic():
        if WITH_DIGEST.first(sha256=incoming.sha256):
            same = {"file__sha256": incoming.sha256, "file__original_name": incoming.name}
            if existing := candidates(actor, record).filter(**same).first():
                return existing, False
        if not incoming.copied:
            raise Refused("its object was deleted meanwhile. Add it again.")
        digital = DigitalObject(**{"owner": actor.usual_owner(), **fields})
        kind = RECORD_FORMATS.get(family(file.mime), "book")
        digital.record = record or new_record(
            actor, digital.title or title_from(incoming.name), library, format=kind
        )
        save_object(actor, digital, file)
        return digital, True


def candidates(actor: Actor, record: Record | None) -> QuerySet[DigitalObject]:
    """The objects among which an equal file counts as added already."""
    objects = objects_in_scope(actor).filter(usage=Usage.VIEW, generated=False, binned=None)
    return objects.filter(record=record) if record else objects.exclude(record__status=Status.DELETED)


def add_path(
    actor: Actor, path: Path, record: Record | None, library: Library | None = None, **fields: Any
) -> tuple[DigitalObject, bool]:
    if is_site_secret(path):
        raise Refused("this is one of the site's own files.")
    known = None  # to spare the copy of a file that is here already
    with suppress(OSError):
        if WITH_SIZE.first(size=path.stat().st_size):
            holders = candidates(actor, record).filter(file=OuterRef("pk"))
            known = StoredFile.objects.filter(Exists(holders), original_name=clean_name(path.name))
    return add_incoming(actor, receive(path, known=known), record, library, **fields)
