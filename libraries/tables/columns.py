"""Declares a table's columns, and turns a cell into the value that its column holds."""

import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from libraries.encoding import UNDECODED
from libraries.errors import Refused
from libraries.folding import words
from libraries.tables.dates import parse_date

YES = {"y", "yes", "true", "1", "1.0"}
NO = {"n", "no", "false", "0", "0.0"}
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)|#{4,}")
GUARDED = re.compile(r"'+[=+\-@\t\r]")
CONTROL = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff]")


def text(cell: str) -> str:
    return cell


def line(cell: str) -> str:
    return " ".join(cell.split())


def plain_text(cell: str) -> str:
    """One line, without the wide forms and invisible characters that make equal names differ."""
    return line(unicodedata.normalize("NFKC", cell).replace("\u200b", ""))


def unrounded(cell: str) -> str:
    if re.fullmatch(r"\d([.,]\d+)?E\+\d+", cell, re.I):
        raise Refused(f"“{cell}” is a long number that a spreadsheet has rounded. Format the column as text.")
    return plain_text(cell)


def identifier(cell: str) -> str:
    """An id, which a spreadsheet may have taken for a number."""
    return re.sub(r"^([0-9]+)\.0$", r"\1", unrounded(cell))


def code(cell: str) -> str:
    return unrounded(cell).upper()


def flag(cell: str) -> bool | None:
    word = code(cell).lower()
    if word and word not in YES | NO:
        raise Refused(f"“{cell}” is neither Y nor N.")
    return word in YES if word else None


def whole(cell: str) -> int | None:
    digits = unrounded(cell)
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        raise Refused(f"“{cell}” is ambiguous. Write a whole number without separators.")
    if re.fullmatch(r"\d{1,3}( \d{3})+|\d{1,3}([.,]\d{3}){2,}", digits):
        digits = re.sub(r"\D", "", digits)
    match = re.fullmatch(r"0*(\d{1,18})([.,]0{1,2})?", digits)
    if digits and not match:
        raise Refused(f"“{cell}” is not a whole number of zero or more.")
    return int(match[1]) if match else None


def day(cell: str, order: str = "") -> Any:
    return parse_date(unicodedata.normalize("NFKC", cell), order)


def split_list(cell: str, known: Callable[[str], bool] | None = None) -> list[str]:
    """Split at semicolons if there are any, else at spaces and commas.

    With `known`, words that together make a known value stay together, longest first, and so do
    neighbouring words that make none.
    """
    if re.search(r"[;\n]", cell):
        return list(dict.fromkeys(line(part) for part in re.split(r"[;\n]", cell) if part.strip()))
    if known is None:
        return list(dict.fromkeys(cell.replace(",", " ").split()))
    if known(line(cell)):
        return [line(cell)]
    return list(
        dict.fromkeys(value for part in cell.split(",") for value in known_values(part.split(), known))
    )


def known_values(parts: list[str], known: Callable[[str], bool]) -> list[str]:
    values: list[str] = []
    unknown: list[str] = []
    while parts:
        size = next((n for n in range(min(len(parts), 10), 0, -1) if known(" ".join(parts[:n]))), 0)
        if size:
            values += [" ".join(unknown), " ".join(parts[:size])]
            unknown = []
        else:
            unknown.append(parts[0])
        parts = parts[size or 1 :]
    return [value for value in [*values, " ".join(unknown)] if value]


def join_list(values: Collection[str]) -> str:
    """The reverse of `split_list`."""
    if any(re.search(r"[\s,]", value) for value in values):
        return "; ".join(values) + (";" if len(values) == 1 else "")
    return " ".join(values)


def heading_key(heading: str) -> str:
    return "".join(words(heading)).replace("#", "")


@dataclass(frozen=True)
class Column:
    name: str
    parse: Callable[[str], Any] = line
    aliases: str = ""  # other headings for it, separated by commas
    loaded: bool = True  # False for a column that an export writes and a load passes over
    exported: bool = True
    # For a column that must not be passed over: patterns for other headings, and for cells, that may be meant as it.
    like_heading: str = ""
    like_cell: str = ""

    @property
    def headings(self) -> set[str]:
        return {heading_key(heading) for heading in [self.name, *self.aliases.split(",")] if heading}

    def value(self, cell: str, date_order: str) -> Any:
        try:
            cell = clean(cell)
            return day(cell, date_order) if self.parse is day else self.parse(cell)
        except Refused as refusal:
            raise Refused(refusal.message, self.name) from None


def clean(cell: str) -> str:
    if UNDECODED.search(cell):
        raise Refused(
            f"“{UNDECODED.sub('?', cell)[:80]}” holds bytes that do not belong to the file's encoding. "
            "Retype it, or name the encoding (--encoding)."
        )
    cell = (
        unicodedata.normalize("NFC", CONTROL.sub("", cell)).replace("\r\n", "\n").replace("\r", "\n").strip()
    )
    if SPREADSHEET_ERROR.fullmatch(cell):
        raise Refused(f"the cell holds the spreadsheet error {cell}.")
    return unguarded(cell)


def unguarded(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running the cell as a formula."""
    return cell[1:] if GUARDED.match(cell) else cell
