"""Decides, as an object is derived, whether it needs OCR, and words what staff are told of it."""

import re
from pathlib import Path

from django.conf import settings

from adam.formats.table import format_of
from adam.models import Derivation, DigitalObject
from adam.ocr.lookup import Entry, entries, mapped

JOB = "ocr"
LABEL, WAITING = "OCR: ", "waiting to recognise the text"
NO_TEXT_LAYER = re.compile(r"[^.]*no text layer[^.]*\.")


def languages() -> list[str]:
    return [] if "off" in map(str.lower, settings.OCR_LANGUAGES) else settings.OCR_LANGUAGES


def has_page_images(mime: str) -> bool:
    return bool((found := format_of(mime)) and found.renders)


def pages_in(index: Path | None) -> list[Entry]:
    try:
        return entries(mapped(index)) if index else []
    except (FileNotFoundError, ValueError):  # lost or emptied, so it is made again
        return []


def textless(count: int | None, index: Path | None) -> list[int]:
    """Return the pages that have no text of their own."""
    own = {entry.number for entry in pages_in(index) if not entry.recognised}
    return [page for page in range(1, (count or 1) + 1) if page not in own]


def with_news(remark: str, news: str) -> str:
    """What OCR has to say ends the remark, in place of what it said before."""
    earlier = NO_TEXT_LAYER.sub("", remark.partition(LABEL)[0]).strip()
    return f"{earlier} {LABEL}{news}".strip() if news else earlier


def is_waiting(digital: DigitalObject) -> bool:
    return digital.derivation == Derivation.PENDING and LABEL in digital.remark
