"""Takes the text out of HTML and XML, without expanding entities or fetching anything."""

import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from html.entities import html5
from pathlib import Path

from lxml import etree

from adam.formats.decoding import PART, decoded, whole_words

# Elements that may stand inside a word, in HTML and TEI. Any other parts words.
INLINE = frozenset({
    "a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "del", "dfn", "em", "font", "hi", "i", "ins", "kbd",
    "mark", "q", "rb", "rp", "rt", "ruby", "s", "samp", "small", "span", "strike", "strong", "sub", "sup", "tt",
    "u", "var", "wbr",
})  # fmt: skip
# Code, ruby readings, notes on the scan, ALTO's other guesses at a word, and PAGE's words, which repeat their line.
UNSHOWN = frozenset({"script", "style", "template", "rt", "rp"})
UNSHOWN_UNDER = {"alto": UNSHOWN | {"Description", "ALTERNATIVE"}, "PcGts": UNSHOWN | {"Metadata", "Word"}}
HTML = re.compile(r"<(!doctype\s+)?html[\s>]", re.I)
REFERENCE = re.compile(r"&(?!#\w+;)(?:([\w.:-]{1,40});)?")
CONTROL = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f]")
BLANKS = re.compile(r"[ \t\r\n]+")
LINE_BREAKS = re.compile(r" ?\n[ \n]*")


def opens_page(name: str, classes: list[str]) -> bool:
    return name.lower() == "page" or "ocr_page" in classes


class Collector:
    """A target for lxml's parsers. It knows the pages and words of ALTO, PAGE and hOCR."""

    def __init__(self) -> None:
        self.ready: list[tuple[int, str]] = []
        self.pieces: list[str] = []
        self.open: list[str] = []
        self.root, self.number = "", 0
        self.hidden_at = 0  # the depth of the unshown element that we are in
        self.preformatted = 0
        self.lines_seen = False  # in this PAGE region

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        name = tag.rpartition("}")[2]
        self.root = self.root or name
        repeats_lines = name == "TextEquiv" and self.open[-1:] == ["TextRegion"] and self.lines_seen
        self.open.append(name)
        self.preformatted += name == "pre"
        if not self.hidden_at and (name in UNSHOWN_UNDER.get(self.root, UNSHOWN) or repeats_lines):
            self.hidden_at = len(self.open)
        classes = attributes.get("class", "").split()
        if opens_page(name, classes):
            if self.number:
                self.flush()
            self.number += 1
        if name in ("TextRegion", "TextLine"):
            self.lines_seen = name == "TextLine"
        if name == "String":
            self.data(" " + attributes.get("CONTENT", ""))
        elif name == "HYP":
            self.data("\xad")
        elif "ocrx_word" in classes:
            self.data("" if self.pieces[-1:] == [" "] else " ")
        elif name not in INLINE and name != "SP":
            self.part()

    def end(self, tag: str) -> None:
        name = self.open.pop() if self.open else ""
        self.preformatted -= name == "pre"
        if name not in INLINE and name not in ("String", "SP"):
            self.part()
        if len(self.open) < self.hidden_at:
            self.hidden_at = 0

    def part(self) -> None:
        if not self.hidden_at:
            self.pieces.append("\n")

    def data(self, text: str) -> None:
        if not self.hidden_at and not (self.root == "alto" and text.isspace()):
            self.pieces.append(text if self.preformatted else BLANKS.sub(" ", text))

    def flush(self, *, more: bool = False) -> None:
        text = "".join(self.pieces)
        if more and len(text) < PART:
            self.pieces = [text]
            return
        text, rest = whole_words(text) if more else (text, "")
        self.ready.append((self.number or 1, LINE_BREAKS.sub("\n", text).strip()))
        self.pieces = [rest]

    def close(self) -> None:
        pass


def without_entities(parts: Iterator[str]) -> Iterator[str]:
    """Leave an XML parser only references by number. It would expand a file's own entities for a target."""

    def by_number(match: re.Match[str]) -> str:
        meant = html5.get(f"{match[1]};", " ") if match[1] else "&"
        return "".join(f"&#{ord(character)};" for character in meant)

    rest = ""
    for part in parts:
        text = rest + CONTROL.sub(" ", part)
        cut = text.rfind("&", -50)  # the reference may go on in the next part
        text, rest = (text, "") if cut < 0 else (text[:cut], text[cut:])
        yield REFERENCE.sub(by_number, text)
    yield REFERENCE.sub(by_number, rest)


def fed(path: Path, encoding: str, target: object, *, html: bool = False) -> Iterator[None]:
    """Give the file to a parser's target, as far as the markup can be followed. Pause after each part."""
    html = html or bool(HTML.search(next(decoded(path, encoding), ""), 0, 2000))
    options = {"target": target, "encoding": "utf-8", "no_network": True, "recover": True, "huge_tree": html}
    parser = etree.HTMLParser(**options) if html else etree.XMLParser(resolve_entities=False, **options)
    with suppress(etree.XMLSyntaxError):
        parts = (part.replace("\0", "") for part in decoded(path, encoding))
        for part in parts if html else without_entities(parts):
            parser.feed(part.encode("utf-8", "replace"))
            yield
        parser.close()


def markup_pages(path: Path, encoding: str, *, html: bool = False) -> Generator[tuple[int, str], None, None]:
    """Yield page numbers and text."""
    collector = Collector()
    for _ in fed(path, encoding, collector, html=html):
        collector.flush(more=True)
        yield from collector.ready
        collector.ready.clear()
    collector.flush()
    yield from collector.ready
