"""Reads and writes ISO 2709, trusting a record's separators over its lengths."""

import re
from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from typing import IO

from catalog.marc.charsets import Decoder
from catalog.marc.record import Marc
from catalog.marc.repairs import Entry
from libraries.errors import Refused

FIELD_END, RECORD_END = b"\x1e", b"\x1d"
PADDING = b"\r\n\t\x00\x1a\xef\xbb\xbf"  # what editors and transfers leave between records
START = re.compile(rb"\d{5}[a-z ][a-z][ -~]{3}22\d{5}[ -~]{3}45[ -~]{2}(?:\w{3}\d{9})+\x1e")
LONGEST_FIELD, LONGEST_RECORD = 9_999, 99_999
BLOCK = 1 << 18
LONGEST_UNENDED = 1 << 22


def pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """Cut the stream after each record terminator, and before each leader that follows none."""
    rest = b""
    while block := stream.read(BLOCK):
        *ended, rest = (rest + block).split(RECORD_END)
        for piece in ended:
            if piece[:5] == b"%05d" % (len(piece) + 1) and piece[5:6].isalpha():
                yield piece + RECORD_END
            else:
                yield from at_leaders(piece + RECORD_END)
        if len(rest) > LONGEST_UNENDED:
            *unended, rest = at_leaders(rest)
            yield from unended
            if not unended:
                yield rest
                rest = b""
    yield from at_leaders(rest)


def rejoined(cut: Iterator[bytes]) -> Iterator[bytes]:
    """Undo the cuts at terminators that lie inside a record, as its length shows."""
    held = b""
    for piece in cut:
        claimed = int(held[:5]) if held[:5].isdigit() else 0
        if len(held) + len(piece) <= claimed and held[-2:-1] != FIELD_END and not START.search(piece):
            held += piece
        else:
            yield held
            held = piece
    yield held


def at_leaders(data: bytes) -> list[bytes]:
    cuts = [0, *(match.start() for match in START.finditer(data, 1)), len(data)]
    return [data[start:end] for start, end in pairwise(cuts)]


def directory_of(tags: list[bytes], fields: list[bytes]) -> bytes:
    lengths = [len(field) + 1 for field in fields]
    entries = zip(tags, lengths, accumulate(lengths, initial=0), strict=False)
    return b"%s%04d%05d" * len(tags) % tuple(chain.from_iterable(entries))


def by_directory(entries: list[bytes], data: bytes) -> list[bytes] | None:
    """Return the fields where the directory has them, if between them they cover the data exactly."""
    if not all(entry[3:].isdigit() for entry in entries):
        return None
    spans = [(int(entry[7:]), int(entry[7:]) + int(entry[3:7])) for entry in entries]
    edges = [(0, 0), *sorted(spans), (len(data), 0)]
    if any(one[1] != following[0] for one, following in pairwise(edges)):
        return None
    fields = [data[start:end] for start, end in spans]
    if sum(not field.endswith(FIELD_END) for field in fields) > 1:
        return None
    return [field.removesuffix(FIELD_END).replace(FIELD_END, b" ") for field in fields]


def located(directory: bytes, data: bytes, repairs: list[str]) -> tuple[list[bytes], bytes]:
    """Return the tags, and the fields in the same order with a terminator between each two."""
    tags = [directory[at : at + 3] for at in range(0, len(directory), 12)]
    fields = data.removesuffix(FIELD_END).split(FIELD_END)
    if len(tags) == len(fields) and directory_of(tags, fields) == directory:
        return tags, data.removesuffix(FIELD_END)
    if len(directory) % 12:
        raise Refused("its directory is damaged, so the tags of its fields are not known.")
    entries = [directory[at : at + 12] for at in range(0, len(directory), 12)]
    if placed := by_directory(entries, data):
        if len(placed) != len(fields):
            repairs.append("a field terminator was missing or out of place")
        return tags, FIELD_END.join(placed)
    if len(tags) != len(fields):
        raise Refused(
            f"it is cut short or damaged: its directory lists {len(tags)} fields, and it has {len(fields)}."
        )
    if not data.endswith(FIELD_END) and entries[-1][3:7] > b"%04d" % (len(fields[-1]) + 1):
        raise Refused("it is cut short in its last field.")
    repairs.append("the lengths in its directory were wrong")
    starts = [entry[7:] for entry in entries]
    if len(data) <= LONGEST_RECORD and len(set(starts)) == len(starts) and b"".join(starts).isdigit():
        # Fields need not be stored in the directory's order. Believe that only if the lengths bear it out.
        order = sorted(range(len(starts)), key=starts.__getitem__)
        moved = [field for _, field in sorted(zip(order, fields, strict=True))]
        fields = max(fields, moved, key=lambda each: right_lengths(entries, each))
    return tags, FIELD_END.join(fields)


def right_lengths(entries: list[bytes], fields: list[bytes]) -> int:
    return sum(entry[3:7] == b"%04d" % (len(f) + 1) for entry, f in zip(entries, fields, strict=True))


def fill(entry: Entry, raw: bytes, decoder: Decoder) -> None:
    head, found, data = raw.removesuffix(RECORD_END).partition(FIELD_END)
    if not found or len(head) < 24:
        raise Refused("this is not a MARC record, or only a part of one.")
    if raw[:5] != b"%05d" % len(raw):
        entry.repairs.append("the length in its leader was wrong")
        if b"\n" in raw or b"\r" in raw:  # the file was wrapped, or sent as text
            head, data = head.translate(None, b"\r\n"), data.rstrip(b"\r\n")
    size = 24
    if len(head) % 12 and re.fullmatch(rb"(?:\w{3}\d{9})+", head[(odd := 18 + (len(head) - 18) % 12) :]):
        size = odd  # it is the leader that has lost or gained characters
    tags, data = located(head[size:], data, entry.repairs)
    texts = decoder.decode(data, head[9:10] == b"a", entry.repairs)
    lines = [tag.decode("latin-1") + text for tag, text in zip(tags, texts, strict=True)]
    entry.take(head[:size].decode("utf-8" if size > 24 else "latin-1", "replace"), lines)


def read(stream: IO[bytes], encoding: str = "") -> Iterator[Entry]:
    count, end, decoder = 0, 0, Decoder(encoding)
    for piece in rejoined(pieces(stream)):
        end += len(piece)
        raw = piece.lstrip(PADDING)
        if not raw.strip(PADDING + b" \x1d\x1e"):
            continue
        count += 1
        entry = Entry(f"record {count} (byte {end - len(raw)})", raw.removesuffix(RECORD_END) + RECORD_END)
        try:
            fill(entry, raw, decoder)
        except Refused as refusal:
            entry.problem = str(refusal)
        yield entry


def write(marc: Marc) -> bytes:
    """A length that does not fit is written as nines, as other systems do. The text is never cut."""
    fields = [field.content.encode() + FIELD_END for field in marc.fields]
    starts = accumulate(map(len, fields), initial=0)
    directory = "".join(
        f"{field.tag}{min(len(data), LONGEST_FIELD):04}{min(start, LONGEST_RECORD):05}"
        for field, data, start in zip(marc.fields, fields, starts, strict=False)
    )
    base = 25 + len(directory)
    length = min(base + sum(map(len, fields)) + 1, LONGEST_RECORD)
    leader = f"{length:05}{marc.leader[5:12]}{min(base, LONGEST_RECORD):05}{marc.leader[17:]}"
    return b"".join([(leader + directory).encode(), FIELD_END, *fields, RECORD_END])


def misfit(marc: Marc) -> str:
    """Say what the format cannot hold of this record, if anything."""
    lengths = [len(field.content.encode()) + 1 for field in marc.fields]
    if max(lengths, default=0) > LONGEST_FIELD or 26 + 12 * len(lengths) + sum(lengths) > LONGEST_RECORD:
        return "it is too long for ISO 2709. It was written whole, but other systems may need MARCXML."
    return ""
