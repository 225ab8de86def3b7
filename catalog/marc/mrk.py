"""Reads and writes MARCMaker text (.mrk), which is also what staff edit."""

import html.entities
import re
from collections.abc import Iterable, Iterator

from catalog.marc.record import Field, Marc
from catalog.marc.repairs import Entry
from libraries.errors import Refused

ESCAPES = str.maketrans({"$": "{dollar}", "{": "{lcub}", "}": "{rcub}", "\\": "{bsol}", "\x1f": "$"})
LINE = re.compile(r"\s*=([0-9A-Za-z]{3})(?:  ?|\t|$)(.*)", re.S)
TELLING = {"=LDR", "=000", "=001", "=008", "=245"}  # the lines that can show where a record begins
LETTERS = {
    "dollar": "$", "lcub": "{", "rcub": "}", "bsol": "\\", "Dstrok": "Đ", "dstrok": "đ", "Lstrok": "Ł",
    "lstrok": "ł", "Ostrok": "Ø", "ostrok": "ø", "Ohorn": "Ơ", "ohorn": "ơ", "Uhorn": "Ư", "uhorn": "ư",
    "inodot": "ı", "softsign": "ʹ", "hardsign": "ʺ", "mlrhring": "ʼ", "mllhring": "ʻ", "alif": "ʼ",
    "ayn": "ʻ", "scriptl": "ℓ", "phono": "℗", "flat": "♭", "sharp": "♯", "degree": "°", "joiner": "\u200d",
    "nonjoin": "\u200c", "eszett": "ß",
}  # fmt: skip
# As in MARC-8, these stand before their letter.
ACCENTS = {
    "grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303", "macr": "\u0304",
    "breve": "\u0306", "dot": "\u0307", "uml": "\u0308", "diaer": "\u0308", "hooka": "\u0309",
    "ring": "\u030a", "dblac": "\u030b", "caron": "\u030c", "candra": "\u0310", "commaa": "\u0313",
    "rcommaa": "\u0315", "rcedil": "\u031c", "dotb": "\u0323", "dbldotb": "\u0324", "ringb": "\u0325",
    "commab": "\u0326", "cedil": "\u0327", "ogon": "\u0328", "breveb": "\u032e", "under": "\u0332",
    "dblunder": "\u0333", "llig": "\ufe20", "rlig": "\ufe21", "ldbltil": "\ufe22", "rdbltil": "\ufe23",
}  # fmt: skip
MNEMONIC = re.compile(rf"((?:\{{(?:{'|'.join(ACCENTS)})\}})*)(?:\{{([\w+]+)\}}|([^\x1f]))", re.S)


def unescaped(text: str) -> str:
    def replace(match: re.Match[str]) -> str:
        letter = match[3] or character(match[2])
        return letter + "".join(ACCENTS[name] for name in re.findall(r"\w+", match[1]))

    return MNEMONIC.sub(replace, text) if "{" in text else text


def character(name: str) -> str:
    if re.fullmatch(r"U\+[0-9A-Fa-f]{4,5}", name) and int(name[2:], 16) >= 0x20:
        return chr(int(name[2:], 16))
    known = LETTERS.get(name) or ACCENTS.get(name)
    if not known and name in html.entities.name2codepoint:  # {eacute}, {aelig}, {pound} and their like
        known = chr(html.entities.name2codepoint[name])
    return known or f"{{{name}}}"


def field_line(field: Field) -> str:
    blanks = len(field.content) if field.is_control else 2
    start, rest = field.content[:blanks].translate(ESCAPES), field.content[blanks:].translate(ESCAPES)
    return f"={field.tag}  " + start.replace(" ", "\\") + rest


def to_mrk(marc: Marc) -> str:
    return "\n".join([f"=LDR  {marc.leader}", *map(field_line, marc.fields)]) + "\n"


def fill(entry: Entry, lines: list[tuple[int, str]], *, strict: bool = False) -> None:
    """Read one record's numbered lines. What a file would have mended, an editor is `strict` about."""
    fields: list[tuple[int, str, str]] = []
    for number, line in lines:
        if match := LINE.match(line):
            fields.append((number, match[1], match[2]))
        elif strict or not fields or line.startswith("="):
            raise Refused(f"line {number} does not begin with = and a tag, as in “=245  10$aTitle”.")
        else:
            entry.repairs.append(f"line {number} had no tag, and was joined to the line before")
            fields[-1] = (*fields[-1][:2], f"{fields[-1][2].rstrip()} {line.strip()}")
    leader, contents = "", []
    for number, tag, data in fields:
        if tag in ("LDR", "000"):
            if leader:
                raise Refused(f"line {number} begins a second record. Enter one at a time.")
            leader = data.replace("\\", " ")
            if strict and not re.fullmatch("[ -~]{24}", leader.rstrip()):
                raise Refused(f"line {number}: a leader has 24 characters, as in 00000nam a2200000 i 4500.")
        elif tag.startswith("00"):
            contents.append(tag + unescaped(data.replace("\\", " ")))
        elif strict and not re.match(r"[^$]{2}\$[^$]", data):
            raise Refused(
                f"line {number}: field {tag} needs two indicators (\\ for a blank) and then subfields, "
                f"as in “={tag}  \\\\$aText”."
            )
        elif strict and re.search(r"\$(\s|$)", data):
            raise Refused(f"line {number}: a $ has no subfield code. Write a dollar sign as {{dollar}}.")
        else:
            content = (data[:2].replace("\\", " ") + data[2:]).replace("$", "\x1f")
            contents.append(tag + (unescaped(content) if "{" in content else content))
    entry.take(leader, contents)


def parse_mrk(text: str) -> Marc:
    """Read one record as typed by staff."""
    lines = enumerate(re.split("\r\n|\r|\n", text.lstrip("\ufeff")), 1)
    entry = Entry("", "")
    fill(entry, [(number, line) for number, line in lines if line.strip()], strict=True)
    return entry.marc


def split(lines: Iterable[str]) -> Iterator[list[tuple[int, str]]]:
    """A record ends before a leader or, where the next has none, at a blank line before its 001."""
    record: list[tuple[int, str]] = []
    tags: set[str] = set()
    gap = False
    for number, line in enumerate(lines, 1):
        line = line.rstrip("\r\n\x1a")
        if not gap and line[:1] == "=" and line[:4] not in TELLING:
            record.append((number, line))
            continue
        line = line.lstrip("\ufeff")
        if not line.strip() or line.startswith("#"):
            gap = True
            continue
        tag = line.lstrip()[:4]
        leads = tag in ("=LDR", "=000") and (
            gap or not tags.isdisjoint(("=LDR", "=000", "=245")) or not any(LINE.match(x) for _, x in record)
        )
        if record and (leads or (gap and tag in ("=001", "=008", "=245") and tag in tags)):
            yield record
            record, tags = [], set()
        record.append((number, line))
        tags.add(tag)
        gap = False
    if record:
        yield record


def read(lines: Iterable[str]) -> Iterator[Entry]:
    for count, record in enumerate(split(lines), 1):
        entry = Entry(f"record {count} (line {record[0][0]})", "\n".join([x for _, x in record]) + "\n\n")
        try:
            fill(entry, record)
        except Refused as refusal:
            entry.problem = str(refusal)
        yield entry


def write(marc: Marc) -> bytes:
    return to_mrk(marc).encode() + b"\n"
