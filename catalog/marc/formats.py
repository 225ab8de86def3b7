"""Finds a MARC file's format from its content, and reads it."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any

from catalog.marc import aleph, iso2709, marcjson, marcxml, mrk
from catalog.marc.repairs import Entry
from libraries.encoding import Encoding, detect_encoding, marked_encoding, named_encoding
from libraries.inputs import as_text

HEAD = 1 << 16
DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")


@dataclass(frozen=True)
class Format:
    sign: re.Pattern[str]
    read: Callable[[Any], Iterator[Entry]]
    suffix: str  # of a rejects file, which begins with `start` and ends with `end`
    start: bytes = b""
    end: bytes = b""
    numbers: Callable[[IO[str]], Iterator[int]] | None = None


MARCXML = Format(re.compile(r"\A\s*<[?!\w]"), marcxml.read, ".xml", marcxml.START, marcxml.END)
JSON = Format(
    re.compile(
        r'(?s)\A(?:[\s\[\x1e]|(?:#|//|```)[^\n]*+)*+\{.*?(?:"fields"\s*:\s*\[|"marc"\s*:\s*\{|"leader"\s*:)|\A\s*\[\s*\]\s*\Z'
    ),
    marcjson.read,
    ".jsonl",
    numbers=marcjson.numbers,
)
ISO_2709 = Format(re.compile(r"\w{3}\d{9}\x1e|\A\d{5}[a-z ]{5}22\d{5}"), iso2709.read, ".mrc")
ALEPH = Format(re.compile(r"(?:\A|[\r\n])\d{9} \w{3}.. \w "), aleph.read, ".seq", numbers=aleph.numbers)
MRK = Format(re.compile(r"(?:\A|[\r\n]) *=(?:LDR|\d{3})[ \t]"), mrk.read, ".mrk")
FORMATS = (MARCXML, JSON, ISO_2709, ALEPH, MRK)


class UpToDamage(io.RawIOBase):
    """Ends a compressed stream where it is damaged. An error would lose all that was read ahead with it."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        self.damage: Exception | None = None
        self.ended = False

    def readinto(self, buffer: Any) -> int:
        try:
            return 0 if self.ended else int(self.stream.readinto1(buffer))
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            self.damage, self.ended = error, True
            return 0

    def seek(self, offset: int, whence: int = 0) -> int:
        self.ended = False
        return int(self.stream.seek(offset, whence))

    def tell(self) -> int:
        return int(self.stream.tell())

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True


@dataclass(frozen=True)
class Source:
    stream: "io.BufferedReader[UpToDamage]"
    format: Format
    encoding: Encoding

    def __iter__(self) -> Iterator[Entry]:
        last = None
        for entry in self.entries():
            if last:
                yield last
            last = entry
        damage = self.stream.raw.damage
        if last:
            if damage:  # in a format of lines, a part of a record looks like a whole one
                last.problem = "the file is damaged here, so this record may not be whole."
            yield last
        if damage:
            raise damage

    def entries(self) -> Iterator[Entry]:
        if self.format is ISO_2709:
            self.stream.seek(0)
            saved_as = marked_encoding(self.stream.peek()[:2000]) or ""
            if saved_as.startswith("utf-16"):  # by an editor
                yield from iso2709.read(codecs.EncodedFile(self.stream, "utf-8", saved_as, "replace"))
            else:
                yield from iso2709.read(self.stream, self.encoding.name)
        else:
            with as_text(self.stream, self.encoding.name) as text:
                yield from self.format.read(text)

    def numbers(self) -> Iterator[int]:
        """Yield the system numbers that the file's records bring."""
        if self.format.numbers:
            with as_text(self.stream, self.encoding.name) as text:
                yield from self.format.numbers(text)


def open_marc(given: IO[bytes], encoding: str = "") -> Source | None:
    """Return the stream's records, or None if it is in no MARC format."""
    stream = io.BufferedReader(UpToDamage(given), HEAD)
    head = stream.read(HEAD)
    stream.seek(0)
    if head.startswith(
        (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    ):  # a workbook, whose bytes could pass for anything
        return None
    text = head.decode(marked_encoding(head) or "latin-1", "replace")
    found = next((each for each in FORMATS if each.sign.search(text)), None)
    if found is None:
        return None
    if found is ISO_2709:
        return Source(stream, found, Encoding(encoding))
    detected = detect_encoding(stream, encoding)
    # A declaration is believed only when the bytes are not UTF-8: editors leave it as it was.
    if detected.inferred_from and (declared := DECLARED.match(head)):
        name = named_encoding(declared[1].decode())
        if name and not name.startswith(("utf", "ascii")):
            detected = Encoding("cp1252" if name == "iso8859-1" else name)
    return Source(stream, found, detected)
