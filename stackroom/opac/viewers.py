"""Chooses how an object opens in its page, and answers the reader's requests for text, matches and captions."""

import json
from dataclasses import dataclass

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import path
from django.views.decorators.http import require_safe

from adam import delivery
from adam.access.middleware import Checked, Exposes, exposes
from adam.formats.subtitles import as_webvtt
from adam.iiif.annotations_captions import Captions, captions_of
from adam.iiif.manifest import reads_leftward
from adam.iiif.manifest_parts import around, lines
from adam.listing import best_thumbnail
from adam.pages import page_count
from adam.views import cache_policy, thumbnails_of
from adam.words import boxes, page_turns
from stackroom.opac.reading import Reading, last_text_page, query_in

SHOWN_BY_BROWSERS = {f"image/{name}" for name in ("jpeg", "png", "gif", "webp", "avif", "bmp", "svg+xml")}
LARGEST_GIF = 1200  # pixels a side; a smaller one is shown as it is, since it may move


@dataclass(frozen=True)
class Viewer:
    kind: str  # pages, text, image, audio, video, link or none
    checked: Checked
    pages: int = 0
    page: int = 1

    @property
    def turns(self) -> str:
        return json.dumps(page_turns(self.checked.digital))

    @property
    def direction(self) -> str:
        return "rtl" if reads_leftward(self.checked.digital.record) else "ltr"

    @property
    def has_text(self) -> bool:
        return bool(last_text_page(self.checked.digital))

    @property
    def has_paragraphs(self) -> bool:
        """Say whether each line of the text was a paragraph in the original."""
        digital = self.checked.digital
        return digital.family in ("document", "presentation") or bool(
            digital.file and "html" in digital.file.mime
        )

    @property
    def captions(self) -> list[Captions]:
        return captions_of(self.checked)

    @property
    def has_picture(self) -> bool:
        digital = self.checked.digital
        return bool(best_thumbnail(thumbnails_of(digital), digital.record.status, self.checked.visitor))


def kind_of_original(checked: Checked) -> str:
    """Say how the browser would be given the file itself, if that is how it opens."""
    digital = checked.digital
    if checked.view_only:
        return ""
    if digital.file is None:
        return "link"
    if digital.family in ("audio", "video"):
        return digital.family
    small_gif = (
        digital.file.mime == "image/gif" and max(digital.width or 0, digital.height or 0) <= LARGEST_GIF
    )
    unread = not page_count(digital) and digital.derivation != "failed"
    return (
        "image"
        if digital.file.mime in SHOWN_BY_BROWSERS and (unread or (small_gif and digital.width))
        else ""
    )


def viewer_for(checked: Checked, page: int) -> Viewer:
    if kind := kind_of_original(checked):
        return Viewer(kind, checked)
    digital = checked.digital
    if pages := page_count(digital):
        return Viewer("pages", checked, pages, min(page or 1, pages))
    if pages := last_text_page(digital):
        pages = max(pages, digital.pages or 0)
        return Viewer("text", checked, pages, min(page or 1, pages))
    return Viewer("none", checked)


def with_policy(response: HttpResponse, checked: Checked) -> HttpResponse:
    response["Cache-Control"] = cache_policy(checked, checked.digital)
    return response


@exposes(Exposes.PAGES)
@require_safe
def text(request: HttpRequest, checked: Checked, number: int) -> HttpResponse:
    """A page's text, and where each match lies on its image: a box for each line that it touches."""
    if not 1 <= number <= page_count(checked.digital):
        raise Http404
    reading = Reading(checked.digital, number, query_in(request))
    places = boxes(checked.digital, number, reading.query) if reading.spans else []
    answer = {
        "html": render_to_string("opac/reader/text.html", {"reading": reading, "digital": checked.digital}),
        "boxes": [
            [dict(zip(("x", "y", "width", "height"), around(line), strict=True)) for line in lines(words)]
            for words in places
        ],
    }
    return with_policy(JsonResponse(answer), checked)


@exposes(Exposes.PAGES)
@require_safe
def matches(request: HttpRequest, checked: Checked) -> HttpResponse:
    context = {"reading": Reading(checked.digital, 0, query_in(request)), "digital": checked.digital}
    return with_policy(render(request, "opac/reader/matches.html", context), checked)


@exposes(Exposes.PAGES)
@require_safe
def captions(request: HttpRequest, checked: Checked, number: int) -> HttpResponse:
    track = next((track for track in captions_of(checked) if track.digital.sequence == number), None)
    if not (track and track.digital.file and track.digital.file.path.is_file()):
        raise Http404
    headers = {"Cache-Control": track.cache, "Content-Security-Policy": delivery.SANDBOX}
    cues = as_webvtt(track.digital.file.path, track.digital.character_set)
    response = HttpResponse(cues, "text/vtt; charset=utf-8", headers=headers)
    return delivery.shared_if_public(response, track.cache)


routes = [
    path("/pages/<int:number>/text", text, name="page-text"),
    path("/matches", matches, name="matches"),
    path("/captions/<int:number>", captions, name="captions"),
]
