"""Describes an object by the IIIF Presentation API 3."""

import re
from functools import lru_cache

from django.conf import settings
from django.utils.html import escape
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from adam.access.middleware import Checked
from adam.iiif.annotations_captions import Captions
from adam.iiif.image_request import Size, largest
from adam.iiif.manifest_parts import PRESENTATION, Addresses, Json, in_no_language
from adam.models import DigitalObject, Usage
from adam.pages import page_sizes
from catalog.labels import language_label
from catalog.models import Record

THUMBNAIL_SIDE = 200  # as in the reader's page strip, so that they share the cache
RIGHT_TO_LEFT = {
    "ara", "arc", "div", "heb", "jpr", "jrb", "ota", "per", "pus", "snd", "syc", "syr", "urd", "yid",
}  # fmt: skip
LICENCE = re.compile(
    r"https?://(?:www\.)?(creativecommons\.org/(?:licenses|publicdomain)/|rightsstatements\.org/vocab/)"
    r"([\w./-]*[\w/])",
    re.ASCII,
)


def reads_leftward(record: Record) -> bool:
    return record.language in RIGHT_TO_LEFT


def ours(label: str) -> Json:
    return {get_language() or "none": [label]}


def entry(label: str, value: object) -> Json:
    """A viewer takes a value in angle brackets for HTML, so such a one is sent as HTML that shows it."""
    text = str(value)
    safe = f"<span>{escape(text)}</span>" if "<" in text else text
    return {"label": ours(label), "value": in_no_language(safe)}


def metadata(digital: DigitalObject, record: Record) -> list[Json]:
    listed = [
        (_("Title"), record.title),
        (_("Title in its own script"), record.original_title),
        (_("Author"), record.author),
        (_("Published"), record.imprint or record.year),
        (_("Issue"), digital.issue),
        (_("Language"), language_label(record.language)),
        (_("ISBN/ISSN"), record.isbn),
        (_("Note"), digital.note_1),
        (_("Identifier"), digital.pid),
    ]
    return [entry(label, value) for label, value in listed if value]


def rights(digital: DigitalObject) -> Json:
    parts = digital.copyright_owner, digital.copyright_type, digital.copyright_note, digital.copyright_contact
    if not (statement := "\n".join(filter(None, parts))):
        return {"requiredStatement": entry(_("Provided by"), settings.SITE_NAME)}
    licence = LICENCE.search(statement)
    named = {"rights": f"http://{licence[1]}{licence[2]}"} if licence else {}
    return {"requiredStatement": entry(_("Copyright"), statement), **named}


def painted(canvas: str, extent: Json, body: Json) -> Json:
    painting = {"id": f"{canvas}#content", "type": "Annotation", "motivation": "painting"}
    items = [painting | {"body": body, "target": canvas}]
    page = {"id": f"{canvas}#painting", "type": "AnnotationPage", "items": items}
    return {"id": canvas, "type": "Canvas", **extent, "items": [page]}


@lru_cache(256)
def offered(size: Size) -> tuple[Size, Size]:
    """Return the sizes of a page's image and its thumbnail. Most of a book's pages have the same."""
    return largest(size, 1), largest(size, min(1, THUMBNAIL_SIDE / max(size)))


def page_canvas(at: Addresses, page: int, size: Size, has_text: bool) -> Json:
    service = f"{at.base}-{page}"

    full, small = offered(size)

    def image(asked: str, width: int, height: int) -> Json:
        return {
            "id": f"{service}/full/{asked or f'{width},{height}'}/0/default.jpg",
            "type": "Image",
            "format": "image/jpeg",
            "width": width,
            "height": height,
            "service": [{"id": service, "type": "ImageService3", "profile": "level2"}],
        }

    canvas = painted(at.canvas(page), {"width": size[0], "height": size[1]}, image("max", *full))
    canvas |= {"label": in_no_language(page), "thumbnail": [image("", *small)]}
    if has_text:
        canvas["annotations"] = [{"id": at.text(page), "type": "AnnotationPage"}]
    return canvas


def recording_canvas(at: Addresses, captions: list[Captions]) -> Json:
    digital, address = at.digital, at.canvas(1)
    assert digital.file
    extent: Json = {"duration": digital.duration}
    if digital.family == "video" and digital.width and digital.height:
        extent |= {"width": digital.width, "height": digital.height}
    kind = "Video" if digital.family == "video" else "Sound"
    body = {"id": f"{at.object}/file", "type": kind, "format": digital.file.mime, **extent}
    canvas = painted(address, extent, body)
    items = [
        {
            "id": f"{address}#captions-{track.digital.sequence}",
            "type": "Annotation",
            "motivation": "supplementing",
            "body": {
                "id": f"{at.object}/captions/{track.digital.sequence}",
                "type": "Text",
                "format": "text/vtt",
                "label": in_no_language(track.label),
                **({"language": track.language} if track.language else {}),
            },
            "target": address,
        }
        for track in captions
    ]
    if items:
        canvas["annotations"] = [{"id": f"{address}#captions", "type": "AnnotationPage", "items": items}]
    return canvas


def manifest(at: Addresses, checked: Checked, captions: list[Captions]) -> Json | None:
    """Return none for an object that has no page images and is no recording that may be played."""
    digital, record = checked.digital, Record.objects.defer("marc").get(pk=checked.digital.record_id)
    described: Json = {
        "@context": PRESENTATION,
        "id": f"{at.base}/manifest",
        "type": "Manifest",
        "label": in_no_language(digital.title),
        "metadata": metadata(digital, record),
        **rights(digital),
        "provider": [{"id": f"{at.site}/", "type": "Agent", "label": in_no_language(settings.SITE_NAME)}],
        "homepage": [
            {"id": at.object, "type": "Text", "label": in_no_language(digital.title), "format": "text/html"}
        ],
        "thumbnail": [{"id": f"{at.object}/thumbnail", "type": "Image"}],
    }
    if sizes := page_sizes(digital):
        has_text = digital.derived.filter(usage=Usage.INDEX, binned=None).exists()
        described["viewingDirection"] = "right-to-left" if reads_leftward(record) else "left-to-right"
        if has_text:
            described["service"] = [{"id": f"{at.base}/search", "type": "SearchService2"}]
        if digital.file and not checked.view_only:
            kind = "Image" if digital.family == "image" else "Text"
            original = {"id": f"{at.object}/file", "type": kind, "format": digital.file.mime}
            described["rendering"] = [original | {"label": ours(_("Download"))}]
        return described | {"items": [page_canvas(at, n, size, has_text) for n, size in enumerate(sizes, 1)]}
    if digital.family in ("audio", "video") and digital.duration and not checked.view_only:
        return described | {"items": [recording_canvas(at, captions)]}
    return None
