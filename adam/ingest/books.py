"""Packs scans into one ZIP, which is then read as a book."""

import os
import shutil
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

from adam.formats.books import IMAGE
from adam.formats.identify import identify
from adam.formats.table import family
from adam.ingest.finding import is_site_secret
from adam.ingest.receiving import CHUNK, Incoming, clean_name, ours, settled, temporary_path
from adam.ingest.sidecars import Sidecars
from libraries.errors import Refused


def members(files: Sequence[Path], root: Path, warn: Callable[[str], None]) -> dict[str, Path]:
    """Return the pages and their sidecars, by their names in the book."""
    sidecars = Sidecars()
    chosen: dict[str, Path] = {}
    for path in files:
        if not path.is_file() or is_site_secret(path):
            raise Refused(f"{path} cannot be read, and a book is not made with a page missing.")
        # A scan that is empty or damaged keeps its place, so that the other pages keep their numbers.
        if IMAGE.search(path.name.lower()) or family(identify(path, path.name).mime) == "image":
            for member in filter(None, [path, sidecars.beside(path)]):
                name = "/".join(map(clean_name, member.absolute().relative_to(root).parts))
                if chosen.setdefault(name, member) != member:
                    raise Refused(f"two files are named {name}.")
    if not chosen:
        raise Refused("there are no page images to make a book of.")
    for path in sorted(set(files) - set(chosen.values())):
        warn(f"{path}: warning: it is no page image, and is left out of the book.")
    return chosen


def pack_book(files: Sequence[Path], warn: Callable[[str], None], folder: Path | None = None) -> Incoming:
    """The scans are stored unchanged and undated, so the same ones always give the same bytes."""
    folder = folder or Path(os.path.commonpath([path.absolute().parent for path in files]))
    target = temporary_path()
    try:
        with zipfile.ZipFile(target, "x") as book:
            for name, path in members(files, folder.absolute(), warn).items():
                entry = zipfile.ZipInfo(name)
                entry.file_size, entry.external_attr = path.stat().st_size, 0o644 << 16
                with settled(path) as scan, book.open(entry, "w") as packed:
                    shutil.copyfileobj(scan, packed, CHUNK)
        return ours(target, clean_name(f"{folder.resolve().name or 'book'}.zip"))
    except BaseException as error:
        target.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise Refused(
                f"{error.filename or 'the book'} could not be taken in: {error.strerror}."
            ) from error
        raise
