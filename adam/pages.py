"""Page images, for originals that a browser cannot show or may not be sent. They are a cache."""

import os
import threading
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from adam.formats.table import format_of
from adam.ingest.deriving import parsers
from adam.ingest.receiving import temporary_path
from adam.models import DigitalObject, StoredFile

CACHE_BYTES = 2 * 1024**3
RENDERING = threading.BoundedSemaphore(2)  # each takes a parser process


def page_count(digital: DigitalObject) -> int:
    """Return how many page images can be made. That is none until derivation has read the file."""
    found = format_of(digital.file.mime) if digital.file else None
    return digital.pages or 1 if found and found.renders and digital.width else 0


def page_image(file: StoredFile, page: int) -> Path:
    path = Path(settings.DATA_DIR, "cache", "pages", f"{file.sha256}-{page}.jpg")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = temporary_path()
        try:
            with RENDERING:
                parsers().render_page(file.path, file.mime, page, draft)
            draft.rename(path)
        finally:
            draft.unlink(missing_ok=True)
    return path


def trim_page_cache() -> None:
    """Remove the oldest images until the rest fit."""
    with suppress(FileNotFoundError):
        entries = [(entry.stat(), entry.path) for entry in os.scandir(settings.DATA_DIR / "cache" / "pages")]
        total = 0
        for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
            total += status.st_size
            if total > CACHE_BYTES:
                os.unlink(path)
