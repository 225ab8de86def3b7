"""Takes one page's word positions from a file that brings its own, in a parser process."""

from pathlib import Path

from adam.formats.index_xml import row
from adam.formats.readers.book import Book
from adam.formats.readers.pdf import Pdf
from adam.formats.tasks import opened
from adam.ocr.pdf_words import pdf_words
from adam.ocr.sidecars import sidecar_of
from adam.ocr.supplied import placed_words


def write_words(path: Path, mime: str, page: int, to: Path) -> None:
    with opened(path, mime) as reader:
        if isinstance(reader, Pdf):
            words = list(pdf_words(reader.page(page)))
        else:
            assert isinstance(reader, Book)
            to.write_bytes(sidecar_of(reader, page))
            words = next((words for _, words in placed_words(to)), [])
    to.write_text("".join(map(row, words)), encoding="utf-8")
