"""How an object is shown in brief, wherever it is listed."""

from django.template.defaultfilters import filesizeformat
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from adam.access.wording import summary
from adam.models import Derivation, DigitalObject, Usage
from stackroom.staff.acting import page_of, url_of
from stackroom.staff.base import badge

WITH_CARD = ("file", "rights", "owner")


def thumbnail_image(pk: int) -> str:
    source = url_of(DigitalObject, "thumbnail", pk)
    return format_html('<img class="thumbnail" src="{}" alt="" loading="lazy">', source)


def what_it_is(digital: DigitalObject) -> str:
    if digital.file is None:
        return _("Link")
    return f"{digital.file.extension.upper() or _('File')}, {filesizeformat(digital.file.size)}"


def running_time(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def who_may_see(digital: DigitalObject) -> str:
    if digital.usage == Usage.INDEX:
        return _("Never shown: it gives search hits")
    if digital.rights is None:
        return _("As its source")
    return summary(digital.rights) + (_(", if they may see its source") if digital.source_id else "")


def flags(digital: DigitalObject) -> str:
    found = [
        digital.usage != Usage.VIEW and badge(digital.get_usage_display()),
        digital.binned and badge(_("In the bin"), "warning"),
        digital.derivation == Derivation.PENDING and badge(_("Being read")),
        digital.derivation == Derivation.FAILED and badge(_("Could not be read"), "error"),
        digital.file and digital.file.name_differs and badge(_("Name says another type"), "warning"),
    ]
    return format_html_join(" ", "{}", ([each] for each in found if each))


def card(digital: DigitalObject) -> dict[str, object]:
    return {
        "digital": digital,
        "url": page_of(digital),
        "thumbnail": thumbnail_image(digital.pk),
        "what": what_it_is(digital),
        "who": who_may_see(digital),
        "flags": flags(digital),
    }
