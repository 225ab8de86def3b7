"""Chooses how an object opens in its page."""

from dataclasses import dataclass

from django.urls import URLPattern

from adam.access.middleware import Checked
from adam.models import DigitalObject
from adam.pages import page_count
from libraries.encoding import named_encoding

SHOWN_BY_BROWSERS = {
    "image/jpeg",
    "image/png",
    "image/gif",
    "image/webp",
    "image/avif",
    "image/bmp",
    "image/svg+xml",
}
LARGEST_IMAGE = 3 * 1024**2  # a larger one is shown as a page image
TEXT_CHARACTERS = 100_000


@dataclass(frozen=True)
class Viewer:
    kind: str  # image, pdf, pages, audio, video, text, link or none
    pages: int = 0
    page: int = 1
    text: str = ""
    cut_short: bool = False


def opening_text(digital: DigitalObject) -> Viewer:
    assert digital.file is not None
    encoding = named_encoding(digital.technical("character_set") or "") or "utf-8"
    try:
        with digital.file.path.open(encoding=encoding, errors="replace") as file:
            text = file.read(TEXT_CHARACTERS + 1)
    except (OSError, UnicodeError):
        return Viewer("none")
    return Viewer("text", text=text[:TEXT_CHARACTERS].lstrip("\ufeff"), cut_short=len(text) > TEXT_CHARACTERS)


def viewer_for(checked: Checked, page: int) -> Viewer:
    digital = checked.digital
    pages = page_count(digital)
    page = min(page or 1, pages or 1)
    paged = Viewer("pages" if pages else "none", pages, page)
    if checked.view_only:
        return paged
    if digital.file is None:
        return Viewer("link")
    if digital.family in ("audio", "video"):
        return Viewer(digital.family)
    if digital.family == "pdf":
        return Viewer("pdf", pages, page)
    if digital.file.mime in SHOWN_BY_BROWSERS and not (pages and digital.file.size > LARGEST_IMAGE):
        return Viewer("image")
    return opening_text(digital) if digital.file.mime == "text/plain" else paged


routes: list[URLPattern] = []
