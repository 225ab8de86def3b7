"""What an OCR process does: read one page, and at the end put the index together."""

import heapq
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from PIL import Image, ImageOps
from pypdfium2 import raw

from adam.formats.index_xml import write_pages
from adam.formats.readers.base import Reader
from adam.formats.readers.pdf import Pdf
from adam.formats.tasks import opened
from adam.ocr.engine import Engine
from adam.ocr.layout import Page, Word, text_of
from adam.ocr.looks import Look, page_look
from adam.ocr.progress import Progress
from adam.ocr.sidecars import own_texts

NICENESS = 10  # about a tenth of a busy core: any less, and a page could run out of time
SMALLEST, LARGEST = 1600, 7000  # pixels on the longer side
MOST_ENLARGED = 3
DOTS_PER_POINT = 300 / 72


@cache
def step_back() -> None:
    """Only processes of the OCR pool come here, so no other work is slowed."""
    os.nice(max(0, NICENESS - os.nice(0)))
    if os.getsid(0) == os.getpid():  # Linux may share the cores out among sessions first, and we are one
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(NICENESS))


@lru_cache(maxsize=1)
def engine_for(languages: tuple[tuple[str, str], ...], changed: tuple[float, ...]) -> Engine:
    return Engine(dict(languages))


def engine(languages: dict[str, str]) -> Engine:
    step_back()
    return engine_for(tuple(languages.items()), tuple(map(os.path.getmtime, languages.values())))


def unusable(path: Path, languages: dict[str, str]) -> list[str]:
    return sorted(engine(languages).unloaded)


def longest_side(reader: Reader, page: int) -> int:
    """Draw a PDF as finely as its scan is, since the size that it states is often not the paper's."""
    if not isinstance(reader, Pdf):
        return LARGEST
    loaded = reader.page(page)
    sizes = [image.get_px_size() for image in loaded.get_objects([raw.FPDF_PAGEOBJ_IMAGE])]
    scanned, usual = max(map(max, sizes), default=0), max(loaded.get_size()) * DOTS_PER_POINT
    return round(min(LARGEST, max(SMALLEST, scanned, min(usual, LARGEST / 2))))


def in_grey(reader: Reader, page: int, look: Look) -> Image.Image | None:
    if not (picture := reader.picture(page, longest_side(reader, page))):
        return None
    grey = ImageOps.invert(picture.convert("L")) if look == Look.NEGATIVE else picture.convert("L")
    scale = min(MOST_ENLARGED, SMALLEST / max(grey.size))  # Tesseract loses letters of a few pixels
    return ImageOps.scale(grey, scale) if scale > 1 else grey


def recognise(path: Path, mime: str, page: int, languages: dict[str, str]) -> dict[str, Any]:
    tesseract = engine(languages)
    with opened(path, mime) as reader:
        if (look := page_look(reader, page)) == Look.NO_PRINT:
            return {}
    with opened(path, mime) as reader:  # anew, since a decoder that has scaled down cannot go back
        words, turn = tesseract.read(grey) if (grey := in_grey(reader, page, look)) else ([], 0)
    return {"words": words, "turn": turn} if words else {}


def assemble(path: Path, mime: str, progress: str, index: Path, languages: str) -> bool:
    """Write the file's own text and the recognised pages as one index."""

    def recognised() -> Iterator[Page]:
        for number, result in Progress(Path(progress)).results():
            if words := list(map(Word._make, result.get("words", ()))):
                yield Page(number, text_of(words), words, result["turn"], languages)

    with opened(path, mime) as reader:
        own = (Page(number, text) for number, text in own_texts(reader))
        return write_pages(index, heapq.merge(own, recognised(), key=lambda page: page.number))
