"""What DOCX, PPTX and XLSX share: parts that are found by their relationships."""

import posixpath
from pathlib import Path

from adam.formats.findings import Findings
from adam.formats.readers.base import first_date, label
from adam.formats.readers.elements import Rules
from adam.formats.readers.package import Package, resolved

# The three name their runs of text alike. A fallback repeats its choice; rt and rPh are readings of kanji.
WORDS = Rules(
    holders={"t"},
    after={"p": "\n", "br": "\n", "cr": "\n", "tab": " ", "ptab": " ", "noBreakHyphen": "-", "sym": " "},
    hidden={"Fallback", "del", "moveFrom", "rt", "rPh", "tabs", "tabLst"},
    before={"txbxContent"},
)


class Office(Package):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.main = self.part("", "officeDocument")

    def related(self, name: str, *kinds: str) -> dict[str, str]:
        """Return the parts of some kinds that a part refers to, by the relationship's id."""
        folder, file = posixpath.split(name)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        links = self.elements(listing, "Relationship") if self.has(listing) else []
        return {
            link.get("Id", ""): target
            for kind in kinds
            for link in links
            if link.get("Type", "").endswith(f"/{kind}")
            and self.has(target := resolved(name, link.get("Target", "")))
        }

    def part(self, name: str, kind: str) -> str:
        return next(iter(self.related(name, kind).values()), "")

    def findings(self) -> Findings:
        return Findings(
            software=label(self.stated("docProps/app.xml").get("Application")),
            created=first_date(self.stated(self.part("", "core-properties")).get("created")),
        )

    def cover(self) -> bytes | None:
        return self.content(self.part("", "thumbnail"))
