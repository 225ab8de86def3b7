"""Draws from a record what is searched, sorted by and counted."""

import re
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Self

from catalog.display import public_fields
from catalog.marc import brief
from catalog.marc.record import Marc
from catalog.search.words import mark

# The fields that are searched on their own as well, by tag. An 880 goes with the field that it renders.
TAGS = {
    "title": "130 210 222 240 242 245 246",
    "author": "100 110 111 700 710 711",
    "subject": " ".join([*brief.SUBJECT_TAGS, "653"]),
}
# Codes, and words such as "text" and "volume" that nearly every record has.
UNSEARCHED = "040 041 042 043 049 066 336 337 338"
OTHER = "other"
# Fields from 900 on are each library's own, and mostly hold the notes of its systems and staff.
PART_OF = {f"{tag:03}": OTHER for tag in range(10, 900) if f"{tag:03}" not in UNSEARCHED.split()} | {
    tag: part for part, tags in TAGS.items() for tag in tags.split()
}

# A subfield's code, with the content too where that is a link or a code.
NOT_TEXT = re.compile("\x1f(?:[0-24-9][^\x1f\n]*|u\\w+://[^\x1f\n]*|.)")
RESPONSIBILITY = re.compile("\x1fc[^\x1f]*")
MEDIUM = re.compile("\x1fh[^\x1f]*")
NOT_TITLE = re.compile("\x1f[chi][^\x1f]*")


@dataclass(slots=True)
class Entry:
    """A record's MARC, less what the public may not see, and columns of its brief form."""

    marc: Marc
    number: int
    library_id: int | None
    title: str
    original_title: str
    author: str
    year: int | None
    language: str
    format: str
    created: datetime

    @classmethod
    def of(cls, text: str, *columns: Any) -> Self:
        marc = Marc.from_text(text.replace("\n", " "))
        return cls(Marc(marc.leader, public_fields(marc)), *columns)

    @property
    def subjects(self) -> list[str]:
        return brief.subjects(self.marc)

    def parts(self) -> dict[str, str]:
        """Return the marked text of the titles, authors, subjects and the rest, a field a line."""
        lines: dict[str, list[str]] = {part: [] for part in (*TAGS, OTHER)}
        for field in self.marc.fields:
            tag, content = field
            part = PART_OF.get(field.link[0] or tag if tag == "880" else tag)
            if part == "title":
                lines["author"] += RESPONSIBILITY.findall(content)
                lines[OTHER] += MEDIUM.findall(content)
                content = NOT_TITLE.sub("", content)
            if part:
                lines[part].append(content[2:])
        return {part: mark(NOT_TEXT.sub(" ", "\n".join(found))) for part, found in lines.items()}


COLUMNS = [column.name for column in fields(Entry)]
