"""Reads and writes Aleph Sequential."""

import re
from collections.abc import Iterable, Iterator

from catalog.marc.record import Field, Marc
from catalog.marc.repairs import Entry
from libraries.errors import Refused

LINE = re.compile(r"(\d{9}) (\w{3})(..) \S(?: (.*))?", re.S | re.A)
NUMBERED = re.compile(r"\d{9} \w{3}.. ", re.A)
DAMAGED = re.compile(r"\d{9}(\s|$)|.{9} \w{3}.. L \$\$")
DELIMITER = re.compile(r"\$\$(?!\$)")  # of three dollar signs, the first ends the text before
MORE_SUBFIELDS, MORE_TEXT = "\x1f9^\x1f", "\x1f9^^\x1f"
LONGEST_LINE = 1900  # bytes of data, leaving room for the marks within ALEPH's 2,000
FORMATS = {"c": "MU", "d": "MU", "i": "MU", "j": "MU", "e": "MP", "f": "MP", "m": "CF", "p": "MX"}
FORMATS |= dict.fromkeys("gkor", "VM")

Line = tuple[int, str, re.Match[str] | None]


def split(lines: Iterable[str]) -> Iterator[list[Line]]:
    """A record ends when the number changes or, where a file repeats a number, at a second leader."""
    record: list[Line] = []
    current, led = "", False
    for number, line in enumerate(lines, 1):
        line = line.rstrip("\r\n\x1a").lstrip("\ufeff")
        if line.startswith("000000000") and not line.strip("0 L"):  # a trailer
            continue
        if match := LINE.fullmatch(line):
            tag = match[2]
            if record and (match[1] != current or (led and tag == "LDR")):
                moved = [record.pop()] if match[1] == current and record[-1][1][10:13] == "FMT" else []
                yield record
                record, led = moved, False
            current, led = match[1], led or tag == "LDR"
        elif not line.strip():
            continue
        elif record and DAMAGED.match(line) and line[:9].isdigit() and line[:9] != current:
            yield record
            record, current, led = [], line[:9], False
        record.append((number, line, match))
    if record:
        yield record


def fill(entry: Entry, lines: list[Line]) -> None:
    rows: list[list[str]] = []
    for number, line, match in lines:
        if match:
            rows.append([match[2], match[3], match[4] or ""])
            entry.number = int(match[1]) or None
        elif not rows or DAMAGED.match(line):
            raise Refused(f"line {number} is not laid out like “000000001 24510 L $$aTitle”.")
        else:
            entry.repairs.append(f"line {number} had no tag, and was joined to the line before")
            rows[-1][2] += line
    leader, fields = "", []
    for tag, indicators, data in rows:
        if tag == "LDR":
            leader = data.removeprefix("$$a").replace("^", " ").replace("-", " ")
        elif tag.startswith("00"):
            fields.append(tag + data.removeprefix("$$a").replace("^", " "))
        elif tag != "FMT":
            data = DELIMITER.sub("\x1f", data) if "$$$" in data else data.replace("$$", "\x1f")
            if data.startswith((MORE_SUBFIELDS, MORE_TEXT)) and fields and fields[-1].startswith(tag):
                fields[-1] = continued(fields[-1], data)
            else:
                start = "\x1fa" if data and data[0] != "\x1f" else ""
                fields.append(tag + indicators.replace("-", " ") + start + data)
    entry.take(leader, fields)


def continued(field: str, data: str) -> str:
    if data.startswith(MORE_SUBFIELDS):
        return field + data[len(MORE_SUBFIELDS) - 1 :]
    return (field[:-1] + " " if field.endswith("^") else field) + data[len(MORE_TEXT) + 1 :]


def read(lines: Iterable[str]) -> Iterator[Entry]:
    for count, record in enumerate(split(lines), 1):
        entry = Entry(f"record {count} (line {record[0][0]})", "\n".join([x[1] for x in record]) + "\n")
        try:
            fill(entry, record)
        except Refused as refusal:
            entry.problem = str(refusal)
        yield entry


def numbers(lines: Iterable[str]) -> Iterator[int]:
    """Yield the system numbers, quickly."""
    last = "none"
    for line in lines:
        if not line.startswith(last) and NUMBERED.match(line):
            last = line[:9]
            yield int(last)


def portions(value: str) -> Iterator[str]:
    """Cut text to fit a line, at a blank if there is one, and between two dollar signs."""
    while True:
        fits = value.encode()[:LONGEST_LINE].decode(errors="ignore")
        if "$$" in fits:
            fits = fits[: fits.index("$$") + 1]
        elif fits == value:
            yield value
            return
        else:
            fits = fits[: fits.rfind(" ") + 1] or fits.rstrip("^") or fits
        yield fits[:-1] + "^" if fits.endswith(" ") else fits
        value = value[len(fits) :]


def field_lines(field: Field) -> list[str]:
    if field.is_control:
        return [field.content.replace(" ", "^")]
    lines = [""]
    for code, value in field.subfields:
        first, *rest = portions(value)
        if lines[-1] and len((lines[-1] + first).encode()) > LONGEST_LINE:
            lines.append("$$9^")
        lines[-1] += f"$${code}{first}"
        lines += [f"$$9^^$${code}{portion}" for portion in rest]
    return lines


def write(marc: Marc, number: int) -> bytes:
    form = FORMATS.get(marc.leader[6]) or ("SE" if marc.leader[7] in "bis" else "BK")
    rows = [("FMT", form), ("LDR", marc.leader.replace(" ", "^"))]
    rows += [(field.tag + field.indicators, line) for field in marc.fields for line in field_lines(field)]
    return "".join(f"{number:09} {label:5} L {data}\n" for label, data in rows).encode()


def misfit(marc: Marc) -> str:
    """Say what the format cannot hold of this record, if anything."""
    for field in marc.fields:
        if "^" in field.content if field.is_control else "-" in field.indicators or "\x1f$" in field.content:
            return f"field {field.tag} holds a ^, - or $ where Aleph Sequential reads it as something else."
    return ""
