"""What the documents that are ZIP files of XML share."""

import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from adam.formats.limits import check_unpacked
from adam.formats.readers.archive import Archive
from adam.formats.readers.document import Document
from adam.formats.readers.elements import END, START, TEXT, Event, Rules, events, text_in


def resolved(base: str, link: str) -> str:
    """Return the name of the member that a link in another one means."""
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(base), link.partition("#")[0])).lstrip(
        "/"
    )


def key(name: str) -> str:
    """Writers differ in case, slashes and escaping, and the programs that read their files forgive it."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()


class Package(Archive, Document):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.members = {key(member.filename): member for member in self.archive.infolist()}
        self.counted: set[str] = set()
        self.unpacked_bytes = self.packed_bytes = 0

    def has(self, name: str) -> bool:
        return key(name) in self.members

    def member(self, name: str) -> zipfile.ZipInfo:
        """zipfile gives no more than a member's stated size, so that can be checked beforehand."""
        if not (member := self.members.get(key(name))):
            raise ValueError(f"its part {name} is missing" if name else "its main part is missing")
        if member.filename not in self.counted:
            self.counted.add(member.filename)
            self.unpacked_bytes += member.file_size
            self.packed_bytes += member.compress_size
        check_unpacked(self.unpacked_bytes, self.packed_bytes)
        return member

    def content(self, name: str) -> bytes | None:
        return self.archive.read(self.member(name)) if self.has(name) else None

    def events(self, name: str) -> Iterator[Event]:
        with self.archive.open(self.member(name)) as file:
            yield from events(file)

    def elements(self, name: str, wanted: str) -> list[dict[str, str]]:
        return [
            attributes for kind, found, attributes in self.events(name) if (kind, found) == (START, wanted)
        ]

    def stated(self, name: str) -> dict[str, str]:
        """Return the first text of each element in a part that describes the file, if there is one."""
        values: dict[str, str] = {}
        element = ""
        with suppress(ValueError):
            for kind, text, _ in self.events(name):
                if kind != TEXT:
                    element = "" if kind == END else text
                elif text.strip():
                    values.setdefault(element, text.strip())
        return values

    def text_of(self, name: str, rules: Rules) -> Iterator[tuple[int, str]]:
        with self.archive.open(self.member(name)) as file:
            yield from text_in(file, rules)
