"""Decodes MARC-8 with pymarc's tables.

pymarc's own decoder turns what it cannot read into blanks without telling its caller, and drops the
joiners and non-filing marks.
"""

import re
from functools import cache

from pymarc import marc8_mapping

ASCII, ANSEL, EACC = 0x42, 0x45, 0x31
UNKNOWN = "\udcff"  # as Python marks a byte that does not decode
ESCAPE = re.compile(rb"\x1b(?:([gbps])|\$?([(,)\-])!?([0-~])|\$([0-~]))")
REFERENCE = re.compile("&#x([0-9A-Fa-f]{4,6});")  # for a character that MARC-8 lacks
SETS: dict[int, dict[int, tuple[int, int]]] = marc8_mapping.CODESETS
MARKS = "".join(sorted({chr(point) for table in SETS.values() for point, mark in table.values() if mark}))
MARKS_FIRST = re.compile(f"([{MARKS}]+)(&#x[0-9A-Fa-f]{{4,6}};|[^\x1e\x1f{MARKS}])")


@cache
def characters(low: int, high: int) -> str:
    """Return what each byte means. A set may be put in either half, whichever its table is written for."""
    found = [chr(byte) if byte <= 0x20 else UNKNOWN for byte in range(256)]
    for chosen, half in ((low, 0), (high, 0x80)):
        for byte, (point, _) in SETS.get(chosen, {}).items():
            if byte < 0x100 and byte & 0x7F > 0x20:
                found[byte & 0x7F | half] = chr(point)
    for byte in (0x88, 0x89, 0x8D, 0x8E):
        found[byte] = chr(SETS[ANSEL][byte][0])
    return "".join(found)


def east_asian(match: re.Match[str]) -> str:
    code = int.from_bytes(match[0].encode("latin-1"))
    point = SETS[EACC].get(code & 0x7F7F7F, (0, 0))[0] or marc8_mapping.ODD_MAP.get(code)
    return chr(point) if point else UNKNOWN


def run_text(data: bytes, low: int, high: int) -> str:
    table, text = characters(low, high), data.decode("latin-1")
    if EACC not in (low, high):
        return text.translate(table)
    triple = "[!-\x7f][ -~]{2}" if low == EACC else "[\xa1-\xfe][\xa0-\xfe]{2}"
    return re.sub(f"(?s)({triple})|.", lambda m: east_asian(m) if m[1] else m[0].translate(table), text)


def escaped_field(data: bytes) -> str:
    low, high = ASCII, ANSEL
    parts = []
    for index, part in enumerate(data.split(b"\x1f")):
        # A subfield's code is ASCII, whatever set is in force.
        at = 1 if index and part[:1].isalnum() else 0
        text = part[:at].decode()
        for escape in ESCAPE.finditer(part):
            text += run_text(part[at : escape.start()], low, high)
            chosen = (escape[1] or escape[3] or escape[4])[0]
            if escape[2] in (b")", b"-"):
                high = chosen
            else:
                low = ASCII if escape[1] == b"s" else chosen
            at = escape.end()
        parts.append(text + run_text(part[at:], low, high))
        if low in b"gbp":  # some systems do not close a subscript or superscript that ends a subfield
            low = ASCII
    return "\x1f".join(parts)


def referenced(match: re.Match[str]) -> str:
    point = int(match[1], 16)
    return chr(point) if 0x20 <= point <= 0x10FFFF and not 0xD800 <= point <= 0xDFFF else match[0]


def decode_field(data: bytes) -> str:
    if b"\x1b" in data:
        text = escaped_field(data)
    elif data.isascii():
        text = data.decode()
    else:
        text = run_text(data, ASCII, ANSEL)
    if not text.isascii():
        text = MARKS_FIRST.sub(r"\2\1", text)
    return REFERENCE.sub(referenced, text) if "&#x" in text else text
