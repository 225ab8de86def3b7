"""Reads OpenDocument: ODT, and ODP and ODS, whose slides and sheets are pages of text."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from adam.formats.findings import Findings
from adam.formats.readers.base import Locked, first_date, label
from adam.formats.readers.elements import Rules
from adam.formats.readers.package import Package

MANIFEST = "META-INF/manifest.xml"
WORDS = Rules(
    holders={"p", "h"},
    after={"p": "\n", "h": "\n", "line-break": "\n", "s": " ", "tab": " "},
    hidden={"tracked-changes", "annotation", "note-citation", "ruby-text", "binary-data", "page-number"},
    before={"p", "h"},
)


class Odt(Package):
    rules = WORDS

    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        if self.has(MANIFEST) and self.elements(MANIFEST, "encryption-data"):
            self.close()
            raise Locked.saying()

    def findings(self) -> Findings:
        stated = self.stated("meta.xml")
        program = stated.get("generator", "").partition("$")[0]  # the system and the build follow
        return Findings(software=label(program), created=first_date(stated.get("creation-date")))

    def cover(self) -> bytes | None:
        return self.content("Thumbnails/thumbnail.png")

    def texts(self) -> Iterator[tuple[int, str]]:
        yield from self.text_of("content.xml", self.rules)
        if not self.rules.page and self.has("styles.xml"):  # headers and footers
            yield from self.text_of("styles.xml", self.rules)


class Odp(Odt):
    rules = replace(WORDS, page="page")


class Ods(Odt):
    rules = replace(WORDS, page="table", named={"table"})
