"""Reads PPT, from PowerPoint 97 on, as [MS-PPT] describes it. Each slide, with its notes, is a page of text."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from adam.formats.findings import Unparsable
from adam.formats.readers.base import Locked
from adam.formats.readers.compound import Compound

SLIDE_ATOM, SLIDE_PERSIST, SLIDE_LIST, USER_EDIT = 0x03EF, 0x03F3, 0x0FF0, 0x0FF5
ENCODINGS = {0x0FA0: "utf-16-le", 0x0FA8: "latin-1"}  # of the two kinds of text
SLIDES, NOTES = 0, 2  # instances of a list
ENCRYPTED = 0xF3D1C4DF
CONTAINER = 0xF


@dataclass(frozen=True)
class Record:
    kind: int
    version: int
    instance: int
    body: memoryview

    def children(self) -> Iterator["Record"]:
        at = 0
        while self.version == CONTAINER and at + 8 <= len(self.body):
            yield (child := record_at(self.body, at))
            at += 8 + len(child.body)

    def lines(self) -> Iterator[str]:
        if self.kind in ENCODINGS:
            text = str(self.body, ENCODINGS[self.kind], "replace")
            if text != "*":  # stands for a slide's number or the date
                yield text.replace("\r", "\n").replace("\v", "\n")
        for child in self.children():
            yield from child.lines()


def record_at(data: memoryview, at: int) -> Record:
    options, kind, length = struct.unpack_from("<HHI", data, at)
    return Record(kind, options & 0xF, options >> 4, data[at + 8 : at + 8 + length])


def current_objects(data: memoryview, at: int) -> tuple[int, dict[int, int]]:
    """Return the document's id, and every object's place. Each save adds objects that replace earlier ones."""
    places: dict[int, int] = {}
    documents: dict[int, int] = {}
    while at and at not in documents:
        if (edit := record_at(data, at)).kind != USER_EDIT:
            raise ValueError("its list of slides is damaged")
        if len(edit.body) > 28:  # the id of its encryption follows
            raise Locked.saying()
        earlier, directory, documents[at] = struct.unpack_from("<8x3I", edit.body)
        numbers = (number for [number] in struct.iter_unpack("<I", record_at(data, directory).body))
        for head in numbers:
            first, count = head & 0xFFFFF, head >> 20
            for name, place in zip(range(first, first + count), numbers, strict=False):
                places.setdefault(name, place)
        at = earlier
    return next(iter(documents.values()), 0), places


class Ppt(Compound):
    @cached_property
    def slides(self) -> list[str]:
        if not self.storage.exists("Current User") or self.storage.exists("Header"):
            raise Unparsable("This is older than PowerPoint 97, or damaged. Add a copy in a later format.")
        token, last_edit = struct.unpack_from("<12xII", self.stream("Current User"))
        if token == ENCRYPTED:
            raise Locked.saying()
        data = memoryview(self.stream("PowerPoint Document"))
        document, places = current_objects(data, last_edit)

        def listed(instance: int) -> dict[int, list[Record]]:
            """Return, by id, each slide followed by the outline text that the list holds for it."""
            found: dict[int, list[Record]] = {}
            records: list[Record] = []
            for listing in record_at(data, places[document]).children():
                if (listing.kind, listing.instance) == (SLIDE_LIST, instance):
                    for record in listing.children():
                        if record.kind == SLIDE_PERSIST:
                            stored, name = struct.unpack_from("<I8xI", record.body)
                            records = found[name] = []
                            record = record_at(data, places[stored]) if stored in places else record
                        records.append(record)
            return found

        notes, slides = listed(NOTES), []
        for slide, *outline in listed(SLIDES).values():
            links = (
                struct.unpack_from("<16xI", own.body)[0] for own in slide.children() if own.kind == SLIDE_ATOM
            )
            records = [*outline, slide, *notes.get(next(links, 0), ())]
            slides.append("\n".join(line for record in records for line in record.lines()))
        return slides

    def texts(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.slides, 1)
