"""Reads and writes MARC-in-JSON: one record, an array, a record a line, or the lines of our own export."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any

from catalog.marc.identity import record_number
from catalog.marc.record import Marc
from catalog.marc.repairs import Entry
from libraries.errors import Refused

BETWEEN = re.compile(
    r'(?:[\s,\[\]}\x1a\x1e\ufeff]|(?:#|//|```).*\n?|\{\s*"(?:records|collection)"\s*:\s*\[)*'
)
NEXT_LINE = re.compile(r"\n(?= ?\{)")
NEXT_RECORD = re.compile(r'\n(?=\{)|(?<=[,}])(?=\s*\{\s*"(?:leader|fields|record)")')
NUMBER = re.compile(r'"record"\s*:\s*"?0*(\d{1,9})\b')
DECODER = json.JSONDecoder(strict=False)
BLOCK = 1 << 18
LONGEST = 1 << 24


def values(stream: IO[str]) -> Iterator[tuple[int, str, Any]]:
    """Yield each value's line, text and meaning. That of a damaged one is a `Refused`."""
    text, at, line, more = stream.read(BLOCK), 0, 1, True
    following = NEXT_RECORD if "[" in BETWEEN.match(text)[0] else NEXT_LINE  # type: ignore[index]
    while True:
        start = BETWEEN.match(text, at).end()  # type: ignore[union-attr]
        line, at = line + text.count("\n", at, start), start
        if at == len(text) and not more:
            return
        try:
            value, end = DECODER.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            resumed = following.search(text, at + 1)
            if not resumed and more and len(text) - at < LONGEST:
                block = stream.read(max(BLOCK, len(text) - at))
                text, at, more = text[at:] + block, 0, bool(block)
                continue
            end = resumed.start() if resumed else len(text)
            value = Refused(
                f"its JSON is damaged or cut short ({getattr(error, 'msg', 'too deep or long')})."
            )
        yield line, text[at:end], value
        line, at = line + text.count("\n", at, end), end
        if more and len(text) - at < BLOCK // 2:
            block = stream.read(BLOCK)
            text, at, more = text[at:] + block, 0, bool(block)


def plain(value: Any) -> str:
    if isinstance(value, dict | list):
        raise TypeError
    return "" if value is None else str(value).replace("\x1f", " ")


def field_line(tag: str, content: Any) -> str:
    if len(tag) != 3:
        raise Refused(f"“{tag[:20]}” is not a tag: a tag is three digits or letters.")
    if type(content) is not dict:
        return tag + ("" if tag.startswith("00") else "  \x1fa") + plain(content)
    line = tag
    if not tag.startswith("00"):
        first, second = content.get("ind1", " "), content.get("ind2", " ")
        line += (plain(first) or " ")[0] + (plain(second) or " ")[0]
    for subfield in content["subfields"]:
        for code, value in subfield.items():
            line += f"\x1f{code or 'a'}{value if type(value) is str else plain(value)}"
    return line


def fill(entry: Entry, record: Any) -> None:
    try:
        lines = [field_line(tag, content) for field in record["fields"] for tag, content in field.items()]
        leader = plain(record.get("leader"))
    except (KeyError, TypeError, AttributeError):
        raise Refused("this is not MARC-in-JSON, which has a leader and a list of fields.") from None
    entry.take(leader, lines)


def unwrapped(entry: Entry, row: dict[str, Any]) -> Any:
    """Take the number and library from a line of our own export, and return its record."""
    try:
        entry.number = record_number(str(row.get("record") or ""))
    except Refused as refusal:
        raise Refused(refusal.message, "record") from None
    entry.library = str(row.get("library") or "").strip().upper()
    return row["marc"]


def read(stream: IO[str]) -> Iterator[Entry]:
    for count, (line, text, value) in enumerate(values(stream), 1):
        entry = Entry(f"record {count} (line {line})", text.strip() + "\n")
        holdings = None
        try:
            if isinstance(value, Refused):
                raise value
            if isinstance(value, dict) and "marc" in value:
                holdings, value = value.get("holdings"), unwrapped(entry, value)
            fill(entry, value)
            for holding in holdings if isinstance(holdings, list) else []:
                held = Entry("", "")
                fill(held, holding)
                entry.holdings += (held.text,)
        except Refused as refusal:
            entry.problem = str(refusal)
        yield entry


def numbers(stream: IO[str]) -> Iterator[int]:
    """Yield the system numbers of our own export, quickly."""
    text = stream.read(BLOCK)
    if NUMBER.search(text):
        yield from map(int, NUMBER.findall(text))
        while block := stream.read(BLOCK):
            text = text[-40:] + block
            yield from map(int, NUMBER.findall(text))


def as_json(marc: Marc) -> dict[str, Any]:
    fields: list[dict[str, Any]] = []
    for field in marc.fields:
        if field.is_control:
            fields.append({field.tag: field.content})
        else:
            subfields = [{code: value} for code, value in field.subfields]
            fields.append(
                {field.tag: {"ind1": field.content[0], "ind2": field.content[1], "subfields": subfields}}
            )
    return {"leader": marc.leader, "fields": fields}
