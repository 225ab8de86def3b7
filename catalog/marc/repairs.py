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
SOUND_LEADER = re.compile("[ -~]{24}")
BAD_START = re.compile("\x1e(?!00[0-9A-Za-z]|(?!FMT)[0-9A-Za-z]{3}[0-9a-z ]{2}\x1f)")
DELIMITER_FAULT = re.compile("\x1f(?![!-~])")
CONTROL_FAULT = re.compile("\x1e00[^\x1e\x1f]*\x1f")
TAG = re.compile("[0-9A-Za-z]{3}")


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
        body = "\x1e" + "\x1e".join(lines)
        if (
            SUSPECT.search(body)
            or BAD_START.search(body)
            or DELIMITER_FAULT.search(body)
            or CONTROL_FAULT.search(body)
            or body.count("\x1e") != len(lines)
        ):
            mended = [mended_field(line[:3], line[3:], self.repairs) for line in lines]
            body = "".join("\x1e" + "".join(field) for field in mended if field)
        if not body:
            raise Refused("the record has no fields.")
        self.text = composed(fixed_leader(mended_leader(leader, self.repairs)) + body)

    @property
    def marc(self) -> Marc:
        return Marc.from_text(self.text)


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


def mended_field(tag: str, content: str, repairs: list[str]) -> Field | None:
    if tag == "FMT":  # ALEPH's summary of the leader
        return None
    if not TAG.fullmatch(tag):
        raise Refused(f"“{SUSPECT.sub('?', tag)}” is not a tag: a tag is three digits or letters.")
    if UNDECODED.search(content):
        repairs.append(f"field {tag} held bytes that are not text in its encoding, now shown as \ufffd")
        content = UNDECODED.sub("\ufffd", content)
    if SUSPECT.search(content) or "\x1e" in content:
        repairs.append(f"field {tag} held control characters")
        # Positions count in a control field and in the indicators.
        fixed = len(content) if tag.startswith("00") else min(2, len(content.partition("\x1f")[0]))
        rest = BREAKS.sub(" ", FORBIDDEN.sub("", content[fixed:]))
        content = (SUSPECT.sub(" ", content[:fixed]) + rest).replace("\x1e", " ")
    start, *subfields = content.split("\x1f")
    if tag.startswith("00"):
        if subfields:
            repairs.append(f"control field {tag} had subfields")
            content = (start if start.strip() else "") + "".join(part[1:] for part in subfields)
        return Field(tag, content)
    if len(start) > 2 and (not subfields or len(start.rstrip()) > 3):
        repairs.append(f"field {tag} had text outside any subfield, now in $a")
        cut = 2 if re.match(r"[\d ]{2}", start) else 0
        start, subfields = start[:cut].ljust(2), ["a" + start[cut:], *subfields]
    elif len(start) != 2:
        repairs.append(f"field {tag} had {len(start)} indicators")
    if not any(subfields):
        repairs.append(f"field {tag} was empty, and was left out")
        return None
    if any(not "!" <= part[0] <= "~" for part in subfields if part):
        repairs.append(f"field {tag} had a subfield with no code, now part of the one before")
        joined = re.sub(" *\x1f(?![!-~]) *", " ", "\x1f".join(["", *filter(None, subfields)]))
        first, *subfields = joined.split("\x1f")
        subfields.insert(0, first and "a" + first[1:])
    indicators = re.sub(r"[^!-~]|[#^\\]", " ", start.ljust(2)[:2])
    return Field(tag, "\x1f".join([indicators, *filter(None, subfields)]))
