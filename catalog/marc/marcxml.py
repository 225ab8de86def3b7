"""Reads and writes MARCXML.

Each record is cut out of the text and parsed alone. So namespaces and envelopes do not matter, a fault
spoils only its own record, and no DTD is ever read: there is no entity to expand or fetch.
"""

import html.entities
import re
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from catalog.marc.record import Marc
from catalog.marc.repairs import UNDECODED, Entry
from libraries.errors import Refused, Unreadable

NAMESPACE = "http://www.loc.gov/MARC21/slim"
START = f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{NAMESPACE}">\n'.encode()
END = b"</collection>\n"

BOUNDARY = re.compile(r"<(?:!--|!\[CDATA\[|/?(?:[\w.-]++:)?+(?:record|Record|RECORD)(?=[\s>])[^<>]*>)")
CLOSERS = {"<!--": "-->", "<![CDATA[": "]]>"}
MARC_PART = re.compile(r"<(?:[\w.-]+:)?(?:leader|controlfield|datafield)[\s>]", re.I)
SET = re.compile(r"<(?:[\w.-]+:)?(?:collection|OAI-PMH|searchRetrieveResponse)[\s/>]")
PAYLOAD = re.compile(r"<(?:[\w.-]+:)?(?:metadata|recordData|mods)[\s>]")
SUSPECT = re.compile(
    r"(?s)(<!\[CDATA\[.*?\]\]>)|&(?:#[xX]([0-9A-Fa-f]{1,8});|#(\d{1,10});|(\w+);)?|<(?![\w/!?])"
)
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
WRAPPED = re.compile(r"\s*\n\s*")
BLOCK = 1 << 18
LONGEST = 1 << 24


def stretches(stream: IO[str]) -> Iterator[tuple[int, str]]:
    """Yield the text, with line numbers, cut before each start tag of a record and after each end tag."""
    text, line = "", 1
    start = at = 0
    more = True
    while more:
        block = stream.read(BLOCK)
        more = bool(block)
        text, at, start = text[start:] + block, at - start, 0
        while match := BOUNDARY.search(text, at):
            at = match.end()
            if closer := CLOSERS.get(match[0]):
                if (end := text.find(closer, at)) >= 0:
                    at = end + 3
                    if closer == "-->" and not BOUNDARY.match(text, start, match.start()):
                        line, start = line + text.count("\n", start, at), at
                elif more and len(text) - start < LONGEST:
                    at = match.start()
                    break
                continue
            cut = at if match[0][1] == "/" else match.start()
            yield line, text[start:cut]
            line, start = line + text.count("\n", start, cut), cut
        else:
            at = max(at, text.rfind("<", at))
        if not more or len(text) - start > LONGEST:
            yield line, text[start:]
            line, start, at = line + text.count("\n", start), len(text), len(text)


def parse(text: str) -> tuple[str, list[str]]:
    """Return the leader and the fields."""
    fields: list[str] = []
    found: list[str] = []

    def begin(name: str, attributes: dict[str, str]) -> None:
        if name.endswith("subfield") or name.lower().endswith("subfield"):
            found.clear()
        elif (name := name.rpartition(":")[2].lower()) in ("leader", "controlfield", "datafield"):
            found.clear()
            tag = "LDR" if name == "leader" else attributes.get("tag", "").strip()
            if len(tag) != 3:
                raise Refused(f"“{tag[:20]}” is not a tag: a tag is three digits or letters.")
            if name == "datafield" and not tag.startswith("00"):
                tag += (attributes.get("ind1") or " ")[0] + (attributes.get("ind2") or " ")[0]
            elif not tag.startswith("00") and tag != "LDR":  # such as ALEPH's SYS
                tag += "  \x1fa"
            fields.append(tag)
            return
        else:
            return
        found.append("\x1f" + (attributes.get("code") or "a")[0])

    def end(name: str) -> None:
        if fields and name.lower().endswith(("field", "leader")):
            value = "".join(found)
            found.clear()
            if value[:1] != "\x1f" and name.lower().endswith("datafield"):
                value = value.strip()
            elif "\n" in value:
                at = 2 if value[0] == "\x1f" else 0
                value = value[:at] + " ".join(filter(None, WRAPPED.split(value[at:])))
            fields[-1] += value

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = begin, end
    parser.CharacterDataHandler = found.append
    parser.Parse(text, True)
    leader = next((field[3:] for field in fields if field.startswith("LDR")), "")
    return leader, [field for field in fields if not field.startswith("LDR")]


def made_harmless(match: re.Match[str]) -> str:
    cdata, hexadecimal, decimal, name = match.groups()
    if hexadecimal or decimal:
        point = int(hexadecimal, 16) if hexadecimal else int(decimal)
        return escape(chr(point)) if point <= 0x10FFFF else "\ufffd"
    if name and (known := html.entities.html5.get(f"{name};")):
        return "".join(f"&#{ord(character)};" for character in known)
    return cdata or escape(match[0])


def fill(entry: Entry, text: str, line: int) -> None:
    try:
        parsed = parse(text)
    except (expat.ExpatError, UnicodeEncodeError):
        entry.repairs.append("its XML held characters or entities that are not allowed")
        try:
            parsed = parse(UNDECODED.sub("\ufffd", CONTROL.sub("", SUSPECT.sub(made_harmless, text))))
        except expat.ExpatError as error:
            raise Refused(
                f"its XML is damaged or cut short at line {line + error.lineno - 1} "
                f"({expat.ErrorString(error.code)})."
            ) from None
    entry.take(*parsed)


def read(stream: IO[str]) -> Iterator[Entry]:
    count, is_set, has_other = 0, False, False
    for line, text in stretches(stream):
        if not MARC_PART.search(text):
            is_set, has_other = is_set or bool(SET.search(text)), has_other or bool(PAYLOAD.search(text))
            continue
        count += 1
        line, text = line + text.count("\n", 0, text.index("<")), text.lstrip()
        entry = Entry(f"record {count} (line {line})", text + "\n")
        try:
            fill(entry, text, line)
        except Refused as refusal:
            entry.problem = str(refusal)
        yield entry
    if not count and (has_other or not is_set):
        raise Unreadable("this XML holds no MARC records. Export them as MARCXML.")


def element(marc: Marc, attributes: str = f' xmlns="{NAMESPACE}"') -> str:
    """Return the record as an XML element that can stand in any document."""
    lines = [f"<record{attributes}>", f"  <leader>{escape(marc.leader)}</leader>"]
    for field in marc.fields:
        if field.is_control:
            lines.append(f'  <controlfield tag="{field.tag}">{escape(field.content)}</controlfield>')
            continue
        first, second = map(quoteattr, field.indicators)
        lines.append(f'  <datafield tag="{field.tag}" ind1={first} ind2={second}>')
        lines += [
            f"    <subfield code={quoteattr(c)}>{escape(value)}</subfield>" for c, value in field.subfields
        ]
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>\n"])


def write(marc: Marc) -> bytes:
    """Return the record as it stands between START and END."""
    return element(marc, "").encode()
