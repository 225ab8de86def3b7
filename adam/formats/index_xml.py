"""Writes and reads INDEX objects: XML that holds a file's text, page by page."""

import re
from collections.abc import Iterable, Iterator
from html import escape
from itertools import chain
from pathlib import Path
from xml.parsers import expat

from adam.formats import subtitles
from adam.formats.decoding import decoded, encoding_of, plain_pages
from adam.formats.markup import markup_pages
from adam.ocr.layout import Page, Word

OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<index xmlns="urn:stackroom:index" version="1">\n'
CLOSING = "</index>\n"
OURS = OPENING.partition(' version="1"')[0].encode()
WHOLE = 10_000  # the width or height of a page, in the units of a word's place
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
LINE_END_HYPHEN = re.compile(r"[-\u2010\xad\u2e17](?<=[^\W\d_].) *\n *(?=[^\W\d_])")
MARKUP = re.compile(r"\s*<(\?xml|!--|!doctype|[a-z][\w:.-]*[\s>].*</)", re.I | re.S)


def printable(text: str) -> str:
    """NUL stands inside words, where a font has no character. Other control codes stand between them."""
    return LINE_END_HYPHEN.sub("\xad", NOT_IN_XML.sub(" ", text.replace("\0", ""))).strip()


def write_index(path: Path, pages: Iterable[tuple[int, str]]) -> bool:
    return write_pages(path, (Page(number, text) for number, text in pages))


def write_pages(path: Path, pages: Iterable[Page]) -> bool:
    """Write the pages as they come. If none has text, write nothing and return False."""
    written = (element(page, clean) for page in pages if (clean := printable(page.text)))
    if not (first := next(written, None)):
        return False
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(chain([OPENING, first], written, [CLOSING]))
    return True


def element(page: Page, text: str) -> str:
    more = f' turn="{page.turn}"' * bool(page.turn) + f' ocr="{escape(page.ocr)}"' * bool(page.ocr)
    rows = "".join(map(row, page.words))
    words = rows and f"<words>\n{escape(rows, quote=False)}</words>"
    return f'<page number="{page.number}"{more}><text>{escape(text, quote=False)}</text>{words}</page>\n'


def row(word: Word) -> str:
    place = (str(round(value * WHOLE)) for value in (word.x, word.y, word.width, word.height))
    return " ".join([str(word.line), *place, *NOT_IN_XML.sub(" ", word.text).split()]) + "\n"


def is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(OURS)) == OURS


def read_pages(path: Path, charset: str = "") -> Iterator[tuple[int, str]]:
    """Yield the number and text of each page that has text. A long page comes in several parts."""
    if is_ours(path):
        return our_pages(path)
    return ((number, clean) for number, text in loaded_pages(path, charset) if (clean := printable(text)))


def our_pages(path: Path) -> Iterator[tuple[int, str]]:
    """The root follows the declaration at once, so there is no DTD that could define an entity."""
    ready: list[tuple[int, str]] = []
    pieces: list[str] = []
    number = 1

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal number
        if name == "page" and re.fullmatch("[0-9]{1,9}", attributes.get("number", "")):
            number = int(attributes["number"])
        elif name == "text":
            pieces.clear()

    def end(name: str) -> None:
        if name == "text":
            ready.append((number, "".join(pieces)))

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = (
        start,
        end,
        pieces.append,
    )
    with path.open("rb") as file:
        while chunk := file.read(256 * 1024):
            try:
                parser.Parse(chunk)
            except expat.ExpatError:  # edited by hand: keep the pages before the damage
                break
            yield from ready
            ready.clear()
    yield from ready


def loaded_pages(path: Path, charset: str) -> Iterator[tuple[int, str]]:
    encoding = encoding_of(path, charset, markup=True)
    opening = next(decoded(path, encoding), "")
    if subtitles.OPENING.match(opening.lstrip("\ufeff")):
        return iter([(1, "\n".join(cue.text for cue in subtitles.cues(path, encoding)))])
    return markup_pages(path, encoding) if MARKUP.match(opening) else plain_pages(path, encoding)
