"""Finds a file's type from its bytes."""

import importlib
import re
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from adam.formats.containers import COMPOUND, ZIP, compound_type, zip_type
from adam.formats.extensions import claims_a_type, extensions_of
from adam.formats.subtitles import OPENING as SUBTITLES
from libraries.encoding import marked_encoding

if TYPE_CHECKING:
    import magic

UNKNOWN, PLAIN, HTML = "application/octet-stream", "text/plain", "text/html"
CARRIERS = (
    PLAIN,
    ZIP,
    "text/xml",
    "application/json",
)  # of many formats that only their extension tells apart
HEAD_BYTES = 8192
LOADING = threading.Lock()

# Names that differ between versions of libmagic, or from those that browsers know.
ALIASES = {
    "application/csv": "text/csv", "application/xml": "text/xml", "application/x-gzip": "application/gzip",
    "application/x-rar": "application/vnd.rar", "application/rtf": "text/rtf", "image/x-ms-bmp": "image/bmp",
    "image/apng": "image/png", "image/svg": "image/svg+xml", "audio/x-wav": "audio/wav",
    "audio/x-flac": "audio/flac", "audio/x-m4a": "audio/mp4", "audio/x-hx-aac-adts": "audio/aac",
    "video/x-m4v": "video/mp4", "application/CDFV2": "application/x-ole-storage",
    "image/x-jp2-codestream": "image/jp2", "video/MP2T": "video/mp2t", "image/x-bmp": "image/bmp",
    "inode/x-empty": UNKNOWN, "application/x-empty": UNKNOWN,
}  # fmt: skip
# libmagic guesses at programming languages from a word or two, which prose may hold as well.
GUESSED = re.compile(r"text/(x-.*|troff|javascript)|application/javascript")
# Text of these types looks much like any other, so a name that says "plain text" is believed.
LOOKALIKES = re.compile(r"text/(csv|tab-separated-values)|message/.*|application/(mbox|x-wine-extension-ini)")
TABLES = {"csv": "text/csv", "tsv": "text/tab-separated-values"}
TAG = re.compile(r"</[a-z][a-z0-9]*>|<(br|p|img)\b", re.I)
HTML_START = re.compile(r"\s*<(!doctype\s+)?html[\s>]", re.I)
CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f\ufffd]")


@dataclass(frozen=True)
class FileType:
    mime: str
    extension: str
    name_differs: bool = False  # the name claims another type


@cache
def detector() -> "magic.Magic":
    try:
        import magic
    except ImportError:
        importlib.import_module("pylibmagic")  # it shows python-magic the way to a libmagic of its own
        import magic
    return magic.Magic(mime=True)


def libmagic_type(path: Path) -> str:
    with LOADING:
        libmagic = detector()
    from magic import MagicException

    with path.open("rb") as file:
        try:
            mime = libmagic.from_descriptor(file.fileno())
        except MagicException:  # a file that exceeds one of its own limits
            return UNKNOWN
    return ALIASES.get(mime, mime)


def type_of(path: Path, claimed: str) -> str:
    """The name has a say only among kinds of text, where the bytes leave it open."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if head.startswith(b"PK") and (inside := zip_type(path)):
        return inside
    if head.startswith(COMPOUND) and (inside := compound_type(path)):
        return inside
    mime = libmagic_type(path)
    text = head.decode(marked_encoding(head) or "latin-1", "replace")
    if mime == UNKNOWN and b"%PDF-" in head[:1024]:  # viewers allow this much before the header
        return "application/pdf"
    if cue := SUBTITLES.match(text.removeprefix("ï»¿").lstrip("\ufeff")):
        return "text/vtt" if cue[1] == "WEBVTT" else "application/x-subrip"
    # libmagic misses UTF-16 without a byte-order mark, and text that is very short or has a stray control code.
    missed = mime == UNKNOWN and text and len(CONTROL.findall(text)) <= len(text) / 100
    quotes_html = mime == HTML and not text.lstrip("ï»¿ \t\r\n").startswith("<")
    named_plain = claimed in extensions_of(PLAIN) and (quotes_html or LOOKALIKES.fullmatch(mime) or not head)
    if not (mime == PLAIN or missed or named_plain or GUESSED.fullmatch(mime)):
        return mime
    if (claimed in extensions_of(HTML) and TAG.search(text)) or (missed and HTML_START.match(text)):
        return HTML
    return TABLES.get(claimed, PLAIN)


def identify(path: Path, name: str) -> FileType:
    match = re.search(r"(?<=.)\.(?!\d+$)([a-z0-9]{1,8})$", name.lower())
    claimed = match[1] if match else ""
    mime = type_of(path, claimed)
    extensions = extensions_of(mime)
    if claimed in extensions:
        return FileType(mime, claimed)
    differs = claims_a_type(claimed)
    if claimed and not differs and (not extensions or mime in CARRIERS):
        return FileType(mime, claimed)
    return FileType(mime, extensions[0] if extensions else "bin", differs)
