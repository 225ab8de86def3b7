"""An object's pages: how many there are, their sizes, and a picture of each at reading size."""

import json
from functools import lru_cache, partial
from pathlib import Path

from django.conf import settings

from adam.formats.findings import Unparsable
from adam.formats.table import format_of
from adam.iiif import cache
from adam.iiif.image_request import Size
from adam.ingest.deriving import parsers
from adam.models import DigitalObject, StoredFile


def page_count(digital: DigitalObject) -> int:
    """Return how many page images can be made. That is none until derivation has read the file."""
    found = format_of(digital.file.mime) if digital.file else None
    return digital.pages or 1 if found and found.renders and digital.width else 0


@lru_cache(maxsize=256)
def measured(sha256: str, directory: str, filename: str, mime: str, first: Size, count: int) -> list[Size]:
    """Every tile needs its page's size, so the sizes of the files in use stay in memory too."""

    def make(to: Path) -> None:
        path = StoredFile(directory=directory, filename=filename).path
        parsers().run("adam.iiif.measuring:measure", path, {"to": to}, mime=mime, first=first, count=count)

    distinct: dict[Size, Size] = {}
    sizes = json.loads(cache.read_entry(f"{sha256}-{count}.sizes", make))
    return [distinct.setdefault((width, height), (width, height)) for width, height in sizes]


def page_sizes(digital: DigitalObject) -> list[Size]:
    """Return each page's upright width and height in pixels. The list is shared: do not change it."""
    file, count, first = digital.file, page_count(digital), (digital.width or 1, digital.height or 1)
    if not (file and count):
        return []
    try:
        return measured(file.sha256, file.directory, file.filename, file.mime, first, count)
    except (Unparsable, cache.Busy):  # the pages can still be listed, and each one's image gives the reason
        return [first] * count


def page_image(file: StoredFile, page: int) -> bytes:
    return cache.read_entry(
        f"{file.sha256}-{page}.jpg", partial(parsers().render_page, file.path, file.mime, page)
    )


def trim_page_cache() -> None:
    cache.trim(settings.CACHE_MEGABYTES * 1024**2)
