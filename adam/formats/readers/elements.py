"""Streams the XML inside documents, within the limit on nesting and with no entity expanded."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import IO
from xml.parsers import expat

from adam.formats.decoding import PART, decoded, whole_words
from adam.formats.limits import check_nesting, check_pages

START, TEXT, END = range(3)
Event = tuple[int, str, dict[str, str]]  # its kind, a local name or text, and attributes
NONE: dict[str, str] = {}
ENDS_EARLY = (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)


class Unfinished(ValueError):
    pass


@dataclass(frozen=True)
class Rules:
    """Where the words of a kind of XML are, by the elements' local names."""

    holders: Collection[str]  # only text inside these is shown
    after: Mapping[str, str]  # what the end of an element stands for
    hidden: Collection[str] = ()
    before: Collection[str] = ()  # these start a line, even inside a paragraph
    page: str = ""  # each outermost one is a page
    named: Collection[str] = ()  # whose `name` is shown


@lru_cache(maxsize=4096)
def local(name: str) -> str:
    return name.rpartition(":")[2]


def attribute(attributes: Mapping[str, str], name: str) -> str:
    """Find an attribute that has a prefix, whichever the file chose."""
    return next((value for key, value in attributes.items() if key.endswith(f":{name}")), "")


def parsed(chunks: Iterator[bytes] | Iterator[str]) -> Iterator[Event]:
    ready: list[Event] = []
    depth = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        check_nesting(depth)
        ready.append((START, local(name), attributes))

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        ready.append((END, local(name), NONE))

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: ready.append((TEXT, text, NONE))
    parser.DefaultHandler = lambda text: None  # with one set, expat leaves entities in text alone
    try:
        for chunk in chunks:
            parser.Parse(chunk)
            yield from ready
            ready.clear()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        yield from ready
        if expat.errors.messages[error.code] in ENDS_EARLY:
            raise Unfinished("its XML is cut short") from error
        raise ValueError(f"its XML is faulty: {error}") from error
    yield from ready


def events(file: IO[bytes]) -> Iterator[Event]:
    return parsed(iter(lambda: file.read(65536), b""))


def outline(path: Path, encoding: str) -> tuple[dict[str, str], bool]:
    """Check the nesting as far as a file is well formed. Return its root's attributes, and if it ends early."""
    root, ends_early = None, False
    try:
        for kind, _, attributes in parsed(decoded(path, encoding)):
            if root is None and kind == START:
                root = attributes
    except ValueError as error:
        ends_early = isinstance(error, Unfinished)
    return root or {}, ends_early


def text_in(file: IO[bytes], rules: Rules) -> Iterator[tuple[int, str]]:
    """Yield page numbers and text. A long page comes in parts."""
    pieces: list[str] = []
    number = length = holding = hiding = paging = 0
    for kind, name, attributes in events(file):
        step = 1 if kind == START else -1
        if kind == TEXT:
            if holding and not hiding:
                pieces.append(name.replace("\n", " "))
                length += len(name)
        elif name in rules.hidden:
            hiding += step
        elif not hiding:
            holding += step * (name in rules.holders)
            if name == rules.page:
                paging += step
                if kind == START and paging == 1:
                    if number:
                        yield number, "".join(pieces)
                        pieces, length = [], 0
                    check_pages(number := number + 1)
            if kind == START and name in rules.named:
                pieces += attribute(attributes, "name"), "\n"
            elif kind == START and name in rules.before and pieces and pieces[-1] != "\n":
                pieces.append("\n")
            elif kind == END and (mark := rules.after.get(name)) and pieces and pieces[-1] != mark:
                pieces.append(mark)
        if length >= PART:
            text, rest = whole_words("".join(pieces))
            yield number or 1, text
            pieces, length = [rest], len(rest)
    yield number or 1, "".join(pieces)
