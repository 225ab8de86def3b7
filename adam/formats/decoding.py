"""Decodes a text file in parts, so that its size does not matter."""

import re
from collections.abc import Generator, Iterator
from pathlib import Path

from libraries.encoding import detect_encoding, named_encoding

PART = 200_000  # characters
DECLARED = re.compile(rb"""<(?:\?xml|meta)\s[^<>]*?(?:encoding|charset)\s*=\s*["']?\s*([\w.:-]+)""", re.I)
COMMENT = re.compile(rb"<!--.*?-->", re.S)
# Pages that declare the first are in practice written in the second, and browsers read them so.
SUPERSETS = {
    "iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932",
    "euc_kr": "cp949", "tis-620": "cp874",
}  # fmt: skip
UP_TO_LAST_BLANK = re.compile(r".*\s", re.S)


def declared_encoding(head: bytes) -> str:
    match = DECLARED.search(COMMENT.sub(b"", head))
    name = (named_encoding(match[1].decode()) if match else None) or ""
    # Unicode shows in the bytes, and is often declared by files that are not in it.
    return "" if name.startswith(("utf", "ascii")) else SUPERSETS.get(name, name)


def encoding_of(path: Path, stated: str = "", *, markup: bool = False) -> str:
    """Go by a byte-order mark, then what staff stated, then what the file declares, then its bytes."""
    with path.open("rb") as file:
        name = named_encoding(stated) or (declared_encoding(file.read(4096)) if markup else "")
        file.seek(0)
        return detect_encoding(file, name).name


def decoded(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        while part := file.read(PART):
            yield part


def whole_words(text: str) -> tuple[str, str]:
    """Cut the text so far after a line, or else after a word, and return both sides."""
    cut = text.rfind("\n", len(text) // 2) + 1
    if not cut:
        match = UP_TO_LAST_BLANK.match(text, len(text) // 2)
        cut = match.end() if match else len(text)
    return text[:cut], text[cut:]


def parts_of(text: str) -> Iterator[str]:
    at = 0
    while len(text) - at > PART:
        yield (part := whole_words(text[at : at + PART])[0])
        at += len(part)
    yield text[at:]


def plain_pages(path: Path, encoding: str) -> Generator[tuple[int, str], None, None]:
    """Yield page numbers and text. A form feed ends a page, and a long page comes in parts."""
    number, rest = 1, ""
    for part in decoded(path, encoding):
        *ended, rest = (rest + part).split("\f")
        for text in ended:
            yield number, text
            number += 1
        if len(rest) >= PART:
            text, rest = whole_words(rest)
            yield number, text
    yield number, rest
