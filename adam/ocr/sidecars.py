"""Takes a book's text from the files that lie beside its scans, in a parser process."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile
from zipfile import BadZipFile

from adam.formats.books import BOOK, BOUNDED_METHODS
from adam.formats.index_xml import read_pages, write_index
from adam.formats.readers.base import Reader
from adam.formats.readers.book import LARGEST_SIDECAR, Book
from adam.formats.tasks import opened


def sidecar_of(book: Book, page: int) -> bytes:
    """Text with positions comes before plain text. A damaged one leaves its page to OCR."""
    with suppress(BadZipFile, zlib.error, EOFError, NotImplementedError):
        if positioned := book.sidecar(page):
            return positioned
        for member in book.pages[page - 1].sidecars:
            bounded = member.file_size <= LARGEST_SIDECAR and member.compress_type in BOUNDED_METHODS
            if bounded and member.filename.lower().endswith(".txt"):
                return book.archive.read(member)
    return b""


def own_texts(reader: Reader) -> Iterator[tuple[int, str]]:
    """Yield the text that a file brings with it."""
    if not isinstance(reader, Book):
        yield from reader.texts()
        return
    with NamedTemporaryFile() as scratch:
        path = Path(scratch.name)
        for page in range(1, reader.page_count() + 1):
            if content := sidecar_of(reader, page):
                path.write_bytes(content)
                yield from ((page, text) for _, text in read_pages(path))


def index_book(path: Path, index: Path) -> bool:
    with opened(path, BOOK) as book:
        return write_index(index, own_texts(book))
