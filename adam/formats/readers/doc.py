"""Reads DOC, from Word 6 on, as [MS-DOC] describes it: a table of pieces says where the text is."""

import io
import re
import struct
from collections.abc import Iterator
from functools import cached_property

from adam.formats.decoding import parts_of
from adam.formats.readers.base import Locked
from adam.formats.readers.compound import CODE_PAGE, Compound
from libraries.encoding import detect_encoding, named_encoding

WORD_97 = 106  # the first version number after Word 95's
FAST_SAVED, ENCRYPTED, SECOND_TABLE = 0x4, 0x100, 0x200
PIECES_AT, OLD_PIECES_AT = 0x1A2, 0x160
ONE_BYTE = 1 << 30
FIELD_MARK = re.compile("([\x13-\x15])")
# The ends of paragraphs, cells, lines and pages; two hyphens; the anchors of pictures, notes and drawings.
MARKS = str.maketrans(
    {"\r": "\n", "\7": "\t", "\v": "\n", "\f": "\n", "\x1e": "-", "\x1f": ""}
    | dict.fromkeys("\1\2\3\4\5\b", "")
)


def pieces(table: bytes) -> Iterator[tuple[int, int]]:
    """Yield each piece's place in the file and its length in characters."""
    at = 0
    while table[at] == 1:  # formatting
        at += 3 + int.from_bytes(table[at + 1 : at + 3], "little")
    if table[at] != 2:
        raise ValueError("its table of text is damaged")
    count = (int.from_bytes(table[at + 1 : at + 5], "little") - 4) // 12
    bounds = struct.unpack_from(f"<{count + 1}I", table, at + 5)
    for number in range(count):
        [place] = struct.unpack_from("<2xI", table, at + 5 + 4 * len(bounds) + 8 * number)
        yield place, bounds[number + 1] - bounds[number]


def without_field_codes(text: str) -> str:
    """A field is a start mark, its code, and perhaps a separator and a result, then an end mark."""
    shown: list[str] = []
    in_code: list[bool] = []
    for piece in FIELD_MARK.split(text):
        if piece == "\x13":
            in_code.append(True)
        elif piece == "\x14":
            in_code[-1:] = [False] if in_code else []
        elif piece == "\x15":
            del in_code[-1:]
        elif not any(in_code):
            shown.append(piece)
    return "".join(shown)


class Doc(Compound):
    @cached_property
    def text(self) -> str:
        main = self.stream("WordDocument")
        version, flags = struct.unpack_from("<2xH6xH", main)
        if flags & ENCRYPTED:
            raise Locked.saying()
        if version < WORD_97:
            return self.old_text(main, bool(flags & FAST_SAVED))
        start, length = struct.unpack_from("<II", main, PIECES_AT)
        table = self.stream("1Table" if flags & SECOND_TABLE else "0Table")
        runs = []
        for place, count in pieces(table[start : start + length]):
            if place & ONE_BYTE:
                place = (place - ONE_BYTE) // 2
                runs.append(main[place : place + count].decode("cp1252", "replace"))
            else:
                runs.append(main[place : place + 2 * count].decode("utf-16-le", "replace"))
        return "".join(runs)

    def old_text(self, main: bytes, fast_saved: bool) -> str:
        if fast_saved:
            start, length = struct.unpack_from("<II", main, OLD_PIECES_AT)
            content = b"".join(main[at : at + count] for at, count in pieces(main[start : start + length]))
        else:
            content = main[slice(*struct.unpack_from("<II", main, 0x18))]
        own = f"cp{self.summary.get(CODE_PAGE)}".replace("cp10000", "mac-roman")
        # Western editions wrote other scripts by the choice of font, and say nothing of it.
        stated = named_encoding(self.charset) or (own != "cp1252" and named_encoding(own)) or ""
        words = re.sub(rb"[\0-\x1f]+", b" ", content)
        return content.decode(detect_encoding(io.BytesIO(words), stated).name, "replace")

    def texts(self) -> Iterator[tuple[int, str]]:
        return ((1, part) for part in parts_of(without_field_codes(self.text).translate(MARKS)))
