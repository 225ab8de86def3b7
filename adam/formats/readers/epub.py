"""Reads EPUB. Each part in the reading order is a page of text."""

from collections.abc import Iterator
from pathlib import Path

from adam.formats.decoding import encoding_of
from adam.formats.findings import Findings
from adam.formats.limits import check_pages
from adam.formats.markup import markup_pages
from adam.formats.readers.base import Locked, first_date
from adam.formats.readers.elements import START, attribute
from adam.formats.readers.package import Package, key, resolved

ENCRYPTION = "META-INF/encryption.xml"


class Epub(Package):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        roots = self.elements("META-INF/container.xml", "rootfile")
        self.root = roots[0].get("full-path", "") if roots else ""
        self.items = {item.get("id", ""): item for item in self.elements(self.root, "item")}
        order = (self.items.get(link.get("idref", "")) for link in self.elements(self.root, "itemref"))
        self.chapters = list(dict.fromkeys(self.name_of(item) for item in order if item))
        check_pages(len(self.chapters))
        # Fonts are often scrambled in books that anyone may read.
        hidden = self.elements(ENCRYPTION, "CipherReference") if self.has(ENCRYPTION) else []
        if {key(part.get("URI", "")) for part in hidden} & set(map(key, self.chapters)):
            self.close()
            raise Locked.saying("This book is protected by a rights system")

    def name_of(self, item: dict[str, str]) -> str:
        return resolved(self.root, item.get("href", ""))

    def findings(self) -> Findings:
        if missing := sum(not self.has(name) for name in self.chapters):
            self.remarks.append(f"Parts of the book are missing from the file: {missing}.")
        return Findings(created=first_date(self.stated(self.root).get("date")))

    def cover(self) -> bytes | None:
        """EPUB 3 marks the image, and EPUB 2 names it. Failing both, take one that is alone on the first page."""
        named = [
            meta.get("content") for meta in self.elements(self.root, "meta") if meta.get("name") == "cover"
        ]
        for name, item in self.items.items():
            if (
                "cover-image" in item.get("properties", "").split()
                or name in named
                or item.get("href") in named
            ):
                return self.content(self.name_of(item))
        first = self.chapters[0]
        if len(" ".join(self.chapter(first))) < 100:
            for kind, element, own in self.events(first):
                if kind == START and element in ("img", "image"):
                    return self.content(resolved(first, own.get("src") or attribute(own, "href")))
        return None

    def chapter(self, name: str) -> Iterator[str]:
        if self.has(name):
            with self.unpacked(self.member(name)) as path:
                yield from (text for _, text in markup_pages(path, encoding_of(path, markup=True), html=True))

    def texts(self) -> Iterator[tuple[int, str]]:
        for number, name in enumerate(self.chapters, 1):
            yield from ((number, text) for text in self.chapter(name))
