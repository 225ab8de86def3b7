"""Finds a file's type from its bytes."""

import re
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from adam.formats.containers import ZIP, zip_type
from adam.formats.extensions import claims_a_type, extensions_of
from libraries.encoding import marked_encoding

if TYPE_CHECKING:
    import magic

UNKNOWN, PLAIN = "application/octet-stream", "text/plain"
HEAD_BYTES = 8192
LOADING = threading.Lock()

# Names that differ between versions of libmagic, or from those that browsers know.
ALIASES = {
    "application/csv": "text/csv", "application/xml": "text/xml", "application/x-gzip": "application/gzip",
    "application/x-rar": "application/vnd.rar", "application/rtf": "text/rtf", "image/x-ms-bmp": "image/bmp",
    "image/apng": "image/png", "image/svg": "image/svg+xml", "audio/x-wav": "audio/wav",
    "audio/x-flac": "audio/flac", "audio/x-m4a": "audio/mp4", "audio/x-hx-aac-adts": "audio/aac",
    "video/x-m4v": "video/mp4", "inode/x-empty": UNKNOWN, "application/x-empty": UNKNOWN,
}  # fmt: skip
# libmagic guesses at programming languages from a word or two, which prose may hold as well.
GUESSED = re.compile(r"text/(x-.*|troff|javascript)|application/javascript")
TABLES = {"csv": "text/csv", "tsv": "text/tab-separated-values"}


@dataclass(frozen=True)
class FileType:
    mime: str
    extension: str
    name_differs: bool = False  # the name claims another type


@cache
def detector() -> "magic.Magic":
    try:
        import magic

        return magic.Magic(mime=True)
    except ImportError:
        import pylibmagic  # noqa: F401  (it shows python-magic the way to its own libmagic)

        import magic

        return magic.Magic(mime=True)


def type_of(path: Path) -> str:
    with LOADING:
        libmagic = detector()
    with path.open("rb", buffering=0) as file:
        head = file.read(HEAD_BYTES)
        if head.startswith(b"PK") and (inside := zip_type(path)):
            return inside
        file.seek(0)
        mime = libmagic.from_descriptor(file.fileno())
    mime = ALIASES.get(mime, mime)
    if GUESSED.fullmatch(mime) or (mime == UNKNOWN and is_text(head)):
        return PLAIN
    return mime


def is_text(head: bytes) -> bool:
    """libmagic misses UTF-16 without a byte-order mark, and text with a stray control code."""
    text = head.decode(marked_encoding(head) or "latin-1", "replace")
    return len(text) > 8 and len(re.findall("[\0-\x08\x0e-\x19\x1c-\x1f\ufffd]", text)) <= len(text) / 100


def identify(path: Path, name: str) -> FileType:
    mime = type_of(path)
    stem, _, claimed = name.lower().rpartition(".")
    claimed = claimed if stem and re.fullmatch("[a-z0-9]{1,12}", claimed) else ""
    if mime == PLAIN:
        mime = TABLES.get(claimed, mime)
    extensions = extensions_of(mime)
    if claimed in extensions:
        return FileType(mime, claimed)
    differs = claims_a_type(claimed)
    if claimed and not differs and (not extensions or mime in (PLAIN, ZIP, "text/xml")):
        return FileType(mime, claimed)  # one of the many formats that we cannot tell from their carrier
    return FileType(mime, extensions[0] if extensions else claimed or "bin", differs)
