"""Decodes an ISO 2709 record by what its bytes are, since leaders often claim otherwise."""

import re
import unicodedata

from catalog.marc import marc8
from libraries.encoding import UNDECODED, legacy_encoding

ASCII_BYTES = bytes(range(128))
SCRIPT_ESCAPE = re.compile(rb"\x1b(?:\$,?1|[(,)\-][234NQS]|[gbp].{1,20}\x1bs)")
# MARC-8 puts an accent before its letter. The halves of double marks compose with nothing, so are left out.
ACCENTED = re.compile(rb"[\xe0-\xea\xed-\xf4\xf8\xf9\xfe][A-Za-z]")
DANGLING = re.compile(rb"[\xe0-\xfe](?![\xe0-\xfe]{0,2}[A-Za-z\xa1-\xbd&])")
USUAL = re.compile(
    rb"[\xe1\xe2\xe3\xe5\xe8][aeiou]|\xe4[ano]|\xf0[cst]|\xf2[dhstz]|\xe6[gi]|\xeb[a-z]\xec", re.I
)
LEANING = 1.5  # how much the earlier records of a file can count for


class Decoder:
    """For one file. A record with one or two accents could be either, and goes the way of those before it."""

    def __init__(self, stated: str = "") -> None:
        self.stated = stated  # the encoding of records that are not UTF-8
        self.leaning = 0.5  # towards MARC-8, and away from the code pages

    def decode(self, data: bytes, claims_utf8: bool, repairs: list[str]) -> list[str]:
        """Return the text of each field."""
        if data.isascii():
            if b"\x1b" not in data and (claims_utf8 or b"&#x" not in data):
                return data.decode().split("\x1e")
            if claims_utf8 and not SCRIPT_ESCAPE.search(data):
                return data.decode().split("\x1e")
        elif (text := as_utf8(data)) is not None:
            if not claims_utf8:
                repairs.append("it was in UTF-8, though its leader does not say so")
            return text.split("\x1e")
        elif self.stated:
            return [field.decode(self.stated, "replace") for field in data.split(b"\x1e")]
        elif b"\x1b" not in data and not self.is_marc8(data):
            guess = legacy_encoding(re.sub(rb"\x1f.|\x1e", b"\n", data))
            repairs.append(
                f"it was in neither UTF-8 nor MARC-8, and was read as {guess.name}: “{guess.inferred_from}” "
                "(if that looks wrong, load it again with --encoding)"
            )
            return [field.decode(guess.name, "replace") for field in data.split(b"\x1e")]
        if claims_utf8:
            repairs.append("it was in MARC-8, though its leader says UTF-8")
        return [marc8.decode_field(field) for field in data.split(b"\x1e")]

    def is_marc8(self, data: bytes) -> bool:
        score = marc8_score(data) + self.leaning
        self.leaning = max(-LEANING, min(LEANING, score))
        return score >= 0


def as_utf8(data: bytes) -> str | None:
    """Return the text if it is UTF-8, or more of it is than is not."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
        damaged = len(UNDECODED.findall(text))
        return text if len(text) - len(text.encode("ascii", "ignore")) > 2 * damaged else None


def marc8_score(data: bytes) -> float:
    """In a code page read as MARC-8, bytes have no meaning and accents fall where no language has them."""
    high = data.translate(None, ASCII_BYTES)
    unknown = marc8.run_text(high, marc8.ASCII, marc8.ANSEL).count(marc8.UNKNOWN)
    rare = sum(len(unicodedata.normalize("NFC", marc8.decode_field(x))) > 1 for x in ACCENTED.findall(data))
    return len(USUAL.findall(data)) - 2 * unknown - len(DANGLING.findall(data)) - 0.4 * rare
