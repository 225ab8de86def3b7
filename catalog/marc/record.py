"""A MARC record, light enough to load by the million, and the text in which it is stored.

The stored text is the leader, then for each field U+001E, its tag and its content as ISO 2709 has it.
It is in NFC, and the parts of the leader that describe a file's layout are fixed, so that a record
has the same text whichever format it came in.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

FIELD_END = "\x1e"
SUBFIELD = "\x1f"
NEW_LEADER = "00000nam a2200000 c 4500"
HIGHEST_NUMBER = 999_999_999

FOREIGN_CODE = re.compile("\x1f[^\x00-\x7f]")
CODE = re.compile("(\x1f.)", re.S)
# MARC-8 writes a mark that spans two letters as a half on each. Unicode prefers one mark between them.
HALVES = re.compile("([\ufe20\ufe22])([^\ufe20-\ufe23\x1e\x1f]{1,5})[\ufe21\ufe23]")
SPANNING = {"\ufe20": "\u0361", "\ufe22": "\u0360"}


class Field(NamedTuple):
    tag: str
    content: str  # two indicators and the subfields, or a control field's data

    @classmethod
    def of(cls, tag: str, indicators: str, *subfields: tuple[str, str]) -> "Field":
        return cls(tag, indicators + "".join([SUBFIELD + code + value for code, value in subfields]))

    @property
    def is_control(self) -> bool:
        return self.tag.startswith("00")

    @property
    def indicators(self) -> str:
        return "" if self.is_control else self.content[:2]

    @property
    def subfields(self) -> list[tuple[str, str]]:
        return [(part[:1], part[1:]) for part in self.content.split(SUBFIELD)[1:]]

    def values(self, codes: str) -> list[str]:
        return [part[1:] for part in self.content.split(SUBFIELD)[1:] if part and part[0] in codes]

    def text(self, codes: str = "") -> str:
        """Join these subfields; by default, all but the numbered ones, which hold links and codes."""
        if self.tag.startswith("00"):
            return self.content
        parts = self.content.split(SUBFIELD)[1:]
        if codes:
            values = [part[1:].strip() for part in parts if part[:1] in codes]
        else:
            values = [part[1:].strip() for part in parts if part[:1] not in "0123456789"]
        return " ".join(filter(None, values))

    @property
    def link(self) -> tuple[str, str]:
        """The tag and occurrence number in $6, which pair a field with its original-script 880."""
        match = re.search("\x1f6\\W*(\\w{3})(?:-(\\d+))?", self.content)
        return (match[1], (match[2] or "").lstrip("0")) if match else ("", "")


@dataclass(slots=True)
class Marc:
    leader: str
    fields: list[Field]

    def get(self, *tags: str) -> list[Field]:
        return [field for field in self.fields if field[0] in tags]

    def control(self, tag: str) -> str:
        """Return the data of the first field with this tag, or nothing."""
        for field in self.fields:
            if field[0] == tag:
                return field[1]
        return ""

    def insert(self, field: Field) -> None:
        """Add a field after the last one whose tag is not higher."""
        earlier = [index for index, other in enumerate(self.fields, 1) if other.tag <= field.tag]
        self.fields.insert(max(earlier, default=0), field)

    def to_text(self) -> str:
        return composed(FIELD_END.join([fixed_leader(self.leader), *map("".join, self.fields)]))

    @classmethod
    def from_text(cls, text: str) -> "Marc":
        leader, *lines = text.split(FIELD_END)
        new = tuple.__new__  # twice as fast as calling Field
        return cls(leader or NEW_LEADER, [new(Field, (line[:3], line[3:])) for line in lines])


def extractor(tags: str) -> Callable[[str], Marc]:
    """Return a reader of stored text that keeps only the fields with these tags, and so is much quicker."""
    find, new = re.compile(f"\x1e({'|'.join(tags.split())})([^\x1e]*)").findall, tuple.__new__
    return lambda text: Marc(text[:24], [new(Field, pair) for pair in find(text)])


def fixed_leader(leader: str) -> str:
    leader = leader.ljust(24)
    return f"00000{leader[5:9]}a2200000{leader[17:20]}4500"


def composed(text: str) -> str:
    """Return the text in NFC, without letting a leading accent join its subfield's code."""
    if text.isascii():
        return text
    if "\ufe20" in text or "\ufe22" in text:
        text = HALVES.sub(lambda match: SPANNING[match[1]] + match[2], text)
    result = unicodedata.normalize("NFC", text)
    if FOREIGN_CODE.search(result):
        return "".join(unicodedata.normalize("NFC", part) for part in CODE.split(text))
    return result
