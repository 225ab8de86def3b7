"""What the reader's templates work out from the address, and how they write a recording's length and tags."""

from dataclasses import replace

from django import template
from django.http import HttpRequest
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext_lazy as _

from adam.words import find
from catalog.search.state import positive, shortened
from stackroom.opac.reading import Reading, query_in
from stackroom.opac.viewers import Viewer

register = template.Library()

TAGS = {
    "title": _("Title"), "artist": _("Artist"), "albumartist": _("Album artist"), "album": _("Album"),
    "composer": _("Composer"),
    "genre": _("Genre"), "year": _("Year"), "track": _("Track"), "comment": _("Comment"),
}  # fmt: skip


@register.simple_tag
def reading_of(request: HttpRequest, viewer: Viewer) -> Reading:
    match, part, asked = (positive(request.GET.get(name, "")) for name in ("match", "part", "page"))
    reading = Reading(viewer.checked.digital, viewer.page, query_in(request), match or 1, part)
    if not asked and reading.query and (first := find(reading.digital, reading.query, 1)):
        return replace(reading, page=max(1, min(first[0].page, viewer.pages)))
    if asked and reading.spans and not reading.found:
        # The catalogue found the other words in the record, so search for those that are here.
        words = dict.fromkeys(
            reading.text[start:end].replace("\xad", "").lower() for start, end in reading.spans
        )
        return replace(reading, query=shortened(" ".join(words)))
    return reading


@register.filter
def paragraphs(text: str) -> SafeString:
    return mark_safe(escape(text).replace("\n", '<span class="gap">\n</span>'))


@register.filter
def clock(seconds: float) -> str:
    minutes, seconds = divmod(max(1, round(seconds)), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


@register.filter
def tag_label(name: str) -> str:
    return str(TAGS.get(name) or name.replace("_", " ").capitalize())


@register.filter
def reason(remark: str) -> str:
    """A remark's first sentence says what is wrong. The rest, and the lack of an extra, are for staff."""
    first = remark.partition(". ")[0].rstrip(".")
    return "" if "without the extra" in first else first and f"{first}."
