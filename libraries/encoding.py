"""Finds the character encoding of text from its bytes."""

import codecs
import re
from dataclasses import dataclass
from typing import IO

BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What office programs write. Rarer code pages would mostly add wrong answers on short text.
LEGACY = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "cp949", "gb18030", "big5", "euc-jp", "koi8-r", "iso8859-2", "mac-roman", "cp850",
)  # fmt: skip

# The letters beyond ASCII of each language that Windows-1252 serves.
WESTERN_ALPHABETS = tuple(
    map(frozenset, ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúñüªº", "áâãàçéêíóôõúªº", "àèéìòù", "åäöé", "æøåé"))
)

SAMPLE_BYTES = 64_000
UNDECODED = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Encoding:
    name: str
    inferred_from: str = ""  # a piece of the text as it was read, when the bytes do not settle the encoding


def named_encoding(name: str) -> str | None:
    """Return Python's name for a text encoding, or None if there is no such encoding."""
    try:
        b"a".decode(name.strip(), "ignore")
        return codecs.lookup(name.strip()).name
    except (LookupError, ValueError):
        return None


def marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or that the zero bytes of UTF-16 give away."""
    for bom, name in BOMS:
        if head.startswith(bom):
            return name
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 8 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def detect_encoding(stream: IO[bytes], stated: str = "") -> Encoding:
    """Read as much of the stream as it takes to name its encoding, and rewind it."""
    marked = marked_encoding(stream.read(2000))
    stream.seek(0)
    if marked or stated:
        return Encoding(marked or stated)
    sample = bytearray()
    while len(sample) < SAMPLE_BYTES and (line := stream.readline(SAMPLE_BYTES)):
        if not line.isascii():
            sample += line
    stream.seek(0)
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    damaged = len(UNDECODED.findall(as_utf8))
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - damaged >= damaged:
        return Encoding("utf-8")
    return legacy_encoding(bytes(sample))


def legacy_encoding(sample: bytes) -> Encoding:
    import chardet

    telling = b" ".join(
        cell for cell in re.split(rb'[,;\t"\r\n]', sample) if not cell.isascii()
    )  # ASCII cells only dilute the statistics
    ranked = chardet.detect_all(telling, ignore_threshold=True, include_encodings=LEGACY, compat_names=False)
    name = ranked[0]["encoding"] or "cp1252"
    western = next((r["confidence"] for r in ranked if named_encoding(r["encoding"] or "") == "cp1252"), 0)
    if is_western(telling) and (len(telling) < 200 or western >= 0.8 * ranked[0]["confidence"]):
        name = "cp1252"
    text = telling.decode(name, "replace")
    return Encoding(codecs.lookup(name).name, text[:40].strip())


def is_western(sample: bytes) -> bool:
    """Say whether every word, read as Windows-1252, is spelt with one western language's letters."""
    text = sample.decode("cp1252", "replace")
    for word in re.findall(r"[^\s\x00-@\[-`{-\x7f‘’“”„–—…«»€£§°©®¿¡•™]+", text):
        accented = [letter for letter in word.lower() if not letter.isascii()]
        if len(accented) > max(1, len(word) * 0.7) or re.search("[a-z][À-Þ]", word):
            return False
        if not any(alphabet.issuperset(accented) for alphabet in WESTERN_ALPHABETS):
            return False
    return True
