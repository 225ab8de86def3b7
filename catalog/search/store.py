"""Keeps the index on disk: which folder is in use, how far it has followed the log, and whether it is sound."""

import fcntl
import json
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import tantivy
from django.conf import settings

# Raise the number with any change to the schema, the documents or the folding.
VERSION = f"2 {tantivy.__version__}"  # type: ignore[attr-defined]
SEGMENT_FILES = ("idx", "pos", "term", "store", "fast", "fieldnorm")


@dataclass(frozen=True)
class Cursor:
    """Written after each commit, so the index is never behind it. Following a change twice does no harm."""

    name: str
    serial: int
    seal: int = 0  # of the files as the last writer left them
    version: str = VERSION

    @property
    def folder(self) -> Path:
        return home() / self.name

    def save(self) -> None:
        draft = home() / "cursor.new"
        with draft.open("w") as file:
            json.dump(asdict(self), file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(home() / "cursor.json")


def home() -> Path:
    return Path(settings.DATA_DIR) / "index"


def read_cursor() -> Cursor | None:
    try:
        saved = json.loads((home() / "cursor.json").read_bytes())
        cursor = Cursor(str(saved["name"]), int(saved["serial"]), saved["seal"], saved["version"])
    except (OSError, ValueError, TypeError, KeyError):
        return None
    return cursor if cursor.version == VERSION else None


@contextmanager
def writer_lock(wait: bool) -> Iterator[bool]:
    """Say whether the lock was taken. It lies outside the index, which may be deleted at any time."""
    with home().with_suffix(".lock").open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            yield False
            return
        try:
            yield True
        finally:
            fcntl.flock(file, fcntl.LOCK_UN)  # closing is not enough if a child was forked meanwhile


def seal(folder: Path) -> int:
    """Return a number that changes when any file of the index does."""
    files = []
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if not entry.name.startswith("."):
                with suppress(FileNotFoundError):
                    status = entry.stat()
                    files.append(f"{entry.name} {status.st_size} {status.st_mtime_ns}")
    return zlib.crc32(ascii(sorted(files)).encode())


def break_seal(folder: Path) -> None:
    """Have the next writer check the files."""
    with suppress(OSError):
        (folder / "suspect").touch()


def is_failure(error: BaseException) -> bool:
    """Tantivy answers a damaged file with a ValueError or a panic, whose class cannot be imported."""
    return isinstance(error, ValueError | OSError) or type(error).__name__ == "PanicException"


def open_index(folder: Path) -> tantivy.Index:
    index = tantivy.Index.open(str(folder))
    index.config_reader("manual")
    return index


def is_sound(cursor: Cursor) -> bool:
    """Check an index. Its files are read through only if something has touched them since the last writer."""
    try:
        if seal(cursor.folder) != cursor.seal and not all(map(is_whole, committed_files(cursor.folder))):
            return False
        open_index(cursor.folder)
    except BaseException as error:
        if is_failure(error):
            return False
        raise
    return True


class Segment(NamedTuple):
    size: int  # documents, deleted ones included
    live: int
    files: list[Path]


def segments(folder: Path) -> list[Segment]:
    """Return the committed segments, in the order in which a searcher numbers them."""
    found = []
    try:
        for meta in json.loads((folder / "meta.json").read_bytes())["segments"]:
            stem, size, deletes = meta["segment_id"].replace("-", ""), meta["max_doc"], meta["deletes"]
            ends = [*SEGMENT_FILES, f"{deletes['opstamp']}.del"] if deletes else SEGMENT_FILES
            live = size - (deletes["num_deleted_docs"] if deletes else 0)
            found.append(Segment(size, live, [folder / f"{stem}.{end}" for end in ends]))
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError("meta.json is damaged") from error
    return found


def committed_files(folder: Path) -> list[Path]:
    return [path for segment in segments(folder) for path in segment.files]


def check_overwritten(folder: Path) -> None:
    """A writer finishes its files before it lists them, so a later one was changed by something else."""
    files = committed_files(folder)
    listed = (folder / "meta.json").stat().st_mtime_ns
    for path in files:
        with suppress(FileNotFoundError):  # merged away meanwhile
            if path.stat().st_mtime_ns > listed and not is_whole(path):
                raise ValueError(f"{path.name} is damaged")


def is_whole(path: Path) -> bool:
    """A segment file ends with JSON that holds its CRC, the length of that JSON, and four more bytes."""
    with path.open("rb") as file:
        end = file.seek(-8, os.SEEK_END)
        length = int.from_bytes(file.read(4), "little")
        left = file.seek(end - min(length, 1000))
        footer = json.loads(file.read(end - left))
        file.seek(0)
        crc = 0
        while block := file.read(min(left, 1 << 20)):
            crc, left = zlib.crc32(block, crc), left - len(block)
    return isinstance(footer, dict) and footer.get("crc") == crc


def remove_all_but(name: str) -> None:
    for path in home().iterdir():
        if path.is_dir() and path.name != name:
            shutil.rmtree(path, ignore_errors=True)


OPEN: dict[tuple[Path, int], tantivy.Searcher] = {}


def searcher_at(cursor: Cursor) -> tantivy.Searcher:
    """Return a searcher that has at least what the cursor says, opening the index again if it has changed."""
    key = (cursor.folder, seal(cursor.folder))
    searcher = OPEN.get(key)
    if searcher is None:
        OPEN.clear()
        if key[1] != cursor.seal:
            check_overwritten(cursor.folder)
        searcher = OPEN[key] = open_index(cursor.folder).searcher()
    return searcher
