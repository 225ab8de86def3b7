"""Mends the faults that a record can have in any format, so that all that is stored is well formed."""

import re
from dataclasses import dataclass, field

from catalog.marc.record import NEW_LEADER, Field, Marc, composed, fixed_leader
from libraries.errors import Refused

# What XML or a database cannot hold. The two separators are dealt with by each reader.
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1d\x7f\ufffe\uffff]")
BREAKS = re.compile("[\t\r\n]+")
UNDECODED = re.compile("[\ud800-\udfff]")
SUSPECT = re.compile("[\x00-\x1d\x7f\ud800-\udfff\ufffe\uffff]")
SUSPECT_BYTES = bytes([*range(0x1E), 0x7F])
SOUND_LEADER = re.compile("[ -~]{24}")
BAD_START = re.compile(
    "\x1e(?!(?!00|FMT)[0-9A-Za-z]{3}[0-9a-z ]{2}\x1f|00[0-9A-Za-z][^\x1e\x1f\xa0]*+(?![\x1f\xa0]))"
)
DELIMITER_FAULT = re.compile("\x1f(?![!-~])")
NO_INDICATOR = re.compile(r"[^!-~]|[#^\\]")
TAG = re.compile("[0-9A-Za-z]{3}")
UNKNOWN_TAG = "BAD"  # tags with letters are for staff only


@dataclass(slots=True)
class Entry:
    """One record of a file: what was read and mended, or why it could not be read."""

    place: str
    raw: bytes | str  # as it should go into a rejects file
    text: str = ""  # in the stored form
    problem: str = ""
    repairs: list[str] = field(default_factory=list)
    number: int | None = None  # the system number, in formats that carry one
    library: str = ""
    holdings: tuple[str, ...] = ()  # those that came inside it, in the stored form

    def take(self, leader: str, lines: list[str]) -> None:
        """Keep a leader and fields, each a tag followed by its content, mended as need be."""
        body = "\x1e".join(["", *lines])
        if not is_sound(body) or body.count("\x1e") != len(lines):
            body = "".join(["\x1e" + "".join(each) for each in mended_fields(lines, self.repairs)])
        if not body:
            raise Refused("the record has no fields.")
        self.text = composed(fixed_leader(mended_leader(leader, self.repairs)) + body)

    @property
    def marc(self) -> Marc:
        return Marc.from_text(self.text)


def is_sound(body: str) -> bool:
    """Most records are, so this is the quick test that spares them `mended_fields`."""
    try:
        data = body.encode()
    except UnicodeEncodeError:
        return False
    return not (
        len(data.translate(None, SUSPECT_BYTES)) < len(data)
        or "\ufffe" in body
        or "\uffff" in body
        or BAD_START.search(body)
        or DELIMITER_FAULT.search(body)
    )


def mended_leader(leader: str, repairs: list[str]) -> str:
    if SOUND_LEADER.fullmatch(leader):
        return leader
    if not leader.strip():
        repairs.append("it had no leader, and was given that of a book")
        return NEW_LEADER[:18] + " " + NEW_LEADER[19:]
    if re.match("[a-z]{3}", leader.lstrip()):  # the blanks in place of its length were trimmed
        leader = "00000" + leader.lstrip()
    else:
        repairs.append("its leader was not 24 plain characters")
    return re.sub("[^ -~]", " ", leader)


def mended_fields(lines: list[str], repairs: list[str]) -> list[Field]:
    tags = [line[:3] for line in lines]
    bad = [tag for tag in tags if not TAG.fullmatch(tag)]
    if len(bad) * 2 >= len(tags) > 0:
        raise Refused(f"“{SUSPECT.sub('?', bad[0])}” is not a tag: a tag is three digits or letters.")
    fields = []
    for tag, line in zip(list(tags), lines, strict=True):
        if tag in bad:
            shown, tag = SUSPECT.sub("?", tag), UNKNOWN_TAG
            if "245" not in tags and "".join(filter(str.isdigit, shown)) in ("24", "25", "45"):
                tags.append(tag := "245")
            repairs.append(f"“{shown}” is not a tag, so its field was kept as {tag}")
        if is_sound("\x1e" + line) and "\x1e" not in line:
            fields.append(Field(tag, line[3:]))
        elif tag != "FMT" and (mended := mended_field(tag, line[3:], repairs)):  # FMT restates the leader
            fields.append(mended)
    return fields


def plain_characters(tag: str, content: str, repairs: list[str]) -> str:
    if UNDECODED.search(content):
        repairs.append(f"field {tag} held bytes that are not text in its encoding, now shown as \ufffd")
        content = UNDECODED.sub("\ufffd", content)
    if content.endswith(("\r", "\n")):  # too common, and too harmless, to report
        content = content.rstrip("\r\n") + " "
    if SUSPECT.search(content) or "\x1e" in content:
        repairs.append(f"field {tag} held control characters")
        # Positions count in a control field and in the indicators.
        fixed = len(content) if tag.startswith("00") else min(2, len(content.partition("\x1f")[0]))
        rest = BREAKS.sub(" ", FORBIDDEN.sub("", content[fixed:]))
        content = (SUSPECT.sub(" ", content[:fixed]) + rest).replace("\x1e", " ")
    return content


def coded(tag: str, subfields: list[str], repairs: list[str]) -> list[str]:
    """Text after a stray delimiter goes on from the subfield before, unless that one holds links or codes."""
    kept: list[str] = []
    for part in filter(str.strip, subfields):
        if "!" <= part[0] <= "~":
            kept.append(part)
            continue
        repairs.append(f"field {tag} had a subfield with no code")
        if kept and not kept[-1][0].isdigit():
            kept[-1] = f"{kept[-1].rstrip()} {part.lstrip()}"
        else:
            kept.append("a" + part.lstrip())
    return kept


def mended_field(tag: str, content: str, repairs: list[str]) -> Field | None:
    start, *subfields = plain_characters(tag, content, repairs).split("\x1f")
    if tag.startswith("00"):
        if subfields:
            repairs.append(f"control field {tag} had subfields")
            start = (start if start.strip() else "") + "".join(part[1:] for part in subfields)
        return Field(tag, start.replace("\xa0", " "))
    if len(start) > 2 and (not subfields or len(start.strip()) > 3):
        repairs.append(f"field {tag} had text outside any subfield, now in $a")
        cut = 2 if re.match(r"[\d ]{2}", start) else 0
        start, subfields = start[:cut].ljust(2), ["a" + start[cut:], *subfields]
    elif len(start) != 2:
        repairs.append(f"field {tag} had {len(start)} indicators")
        start = start.strip() if len(start.strip()) == 2 else start
    if not (subfields := coded(tag, subfields, repairs)):
        repairs.append(f"field {tag} was empty, and was left out")
        return None
    return Field(tag, "\x1f".join([NO_INDICATOR.sub(" ", start.ljust(2)[:2]), *subfields]))
