"""Reads XLSX. Each sheet is a page of text; a formula gives the value that was saved with it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from adam.formats.findings import Unparsable
from adam.formats.readers.cells import number_text, sheet_text
from adam.formats.readers.elements import END, START, attribute
from adam.formats.readers.office import Office

BUILT_IN_DATES = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)}
LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
ESCAPED = re.compile("_x([0-9A-F]{4})_")


class Xlsx(Office):
    def values(self, name: str, element: str) -> Iterator[tuple[dict[str, str], str] | None]:
        """Yield the attributes and text of each cell or shared string, and None at the end of a row."""
        own: dict[str, str] = {}
        pieces: list[str] = []
        inside = reading = False
        for kind, found, attributes in self.events(name):
            if kind not in (START, END):
                if inside and not reading:
                    pieces.append(found)
            elif found in ("t", "v"):
                inside = kind == START
            elif found == "rPh":
                reading = kind == START
            elif found == element and kind == START:
                own, pieces = attributes, []
            elif found == element:
                yield own, ESCAPED.sub(lambda code: chr(int(code[1], 16)), "".join(pieces))
            elif found == "row" and kind == END:
                yield None

    @cached_property
    def strings(self) -> list[str]:
        name = self.part(self.main, "sharedStrings")
        return [text for _, text in filter(None, self.values(name, "si"))] if name else []

    @cached_property
    def date_styles(self) -> set[str]:
        dated = {str(number): True for number in BUILT_IN_DATES}
        styles: list[str] = []
        of_cells, name = False, self.part(self.main, "styles")
        for kind, found, attributes in self.events(name) if name else ():
            if (kind, found) == (START, "numFmt") and not styles:
                code = LITERAL.sub("", attributes.get("formatCode", ""))
                dated[attributes.get("numFmtId", "")] = bool(re.search("[dmyhs]", code, re.I))
            elif found == "cellXfs":
                of_cells = kind == START
            elif (kind, found) == (START, "xf") and of_cells:
                styles.append(attributes.get("numFmtId", ""))
        return {str(place) for place, number in enumerate(styles) if dated.get(number)}

    def rows(self, name: str, from_1904: bool) -> Iterator[list[str]]:
        row: list[str] = []
        for cell in self.values(name, "c"):
            if not cell:
                yield row
                row = []
                continue
            attributes, text = cell
            kind = attributes.get("t", "n")
            with suppress(ValueError, IndexError):
                if text and kind == "s":
                    text = self.strings[int(text)]
                elif text and kind == "n":
                    dated = attributes.get("s", "0") in self.date_styles
                    text = number_text(float(text), dated=dated, from_1904=from_1904)
            if kind not in ("b", "e"):
                row.append(text)

    def texts(self) -> Iterator[tuple[int, str]]:
        if self.main.endswith(".bin"):
            raise Unparsable("A binary workbook (XLSB) is stored, but not read. Add a copy saved as XLSX.")
        _ = self.strings, self.date_styles  # so that a fault in them is not taken for one cell's
        parts = self.related(self.main, "worksheet")
        from_1904 = any(
            own.get("date1904") in ("1", "true") for own in self.elements(self.main, "workbookPr")
        )
        for number, sheet in enumerate(self.elements(self.main, "sheet"), 1):
            name = parts.pop(attribute(sheet, "id"), None)
            yield from sheet_text(number, sheet.get("name", ""), self.rows(name, from_1904) if name else ())
