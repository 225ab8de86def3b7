"""What the public sees of a record's MARC: the details on its page, and the fields that are not private."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from catalog.marc.brief import SUBJECT_TAGS, name_text, subject_text, trimmed, unmarked
from catalog.marc.record import Field, Marc

PRIVATE_BY_INDICATOR = {"361", "541", "542", "561", "583"}  # when the first one is 0
# Fields in which $x is a nonpublic note. Elsewhere it is a subdivision or an ISSN.
NONPUBLIC_X = {
    "361", "526", "583", "852", "853", "854", "855", "856", "857", "863", "864", "865", "866", "867", "868",
    "876", "877", "878",
}  # fmt: skip
WEB_ADDRESS = re.compile(r"https?://[^\s/]\S*", re.I)


class Value(NamedTuple):
    text: str
    search: str = ""  # what to search for, when the value is a link to a search
    url: str = ""


class Detail(NamedTuple):
    label: str
    values: list[Value]


def public_fields(marc: Marc) -> list[Field]:
    """Leave out private notes, and ALEPH's own fields (CAT, OWN, Z30 and so on), whose tags have letters."""
    fields = []
    for field in marc.fields:
        tag = field.link[0] if field[0] == "880" else field[0]
        if not field[0].isdigit() or (tag in PRIVATE_BY_INDICATOR and field.content.startswith("0")):
            continue
        if tag in NONPUBLIC_X and "\x1fx" in field.content:
            field = Field(field.tag, re.sub("\x1fx[^\x1f]*", "", field.content))
            if not field.subfields:
                continue
        fields.append(field)
    return fields


def whole(field: Field) -> list[Value]:
    return [Value(unmarked(field.text()))]


def only(codes: str) -> Callable[[Field], list[Value]]:
    return lambda field: [Value(trimmed(field.text(codes)))]


def name(field: Field) -> list[Value]:
    return [Value(trimmed(field.text("abcdejnpqt")), trimmed(name_text(field)))]


def series(field: Field) -> list[Value]:
    return [Value(trimmed(field.text("anpv")), trimmed(field.text("anp")))]


def subject(field: Field) -> list[Value]:
    text = subject_text(field)
    return [Value(text, text.replace(" -- ", " "))]


def standard_number(field: Field) -> list[Value]:
    return [Value(trimmed(field.text("aq")))] if field.values("a") else []


def links(field: Field) -> list[Value]:
    label = unmarked(field.text("3y") or field.text("z"))
    urls = [url.strip().replace(" ", "%20") for url in field.values("u")]
    return [Value(label or url, url=url) for url in urls if WEB_ADDRESS.fullmatch(url)]


@dataclass(frozen=True)
class Listed:
    label: StrOrPromise
    tags: str
    values: Callable[[Field], list[Value]] = whole


NOTES = (
    "500 501 502 504 506 508 510 511 513 515 518 521 522 524 525 530 533 534 536 538 540 545 546 550 555 "
    "563 580 586 588 590"
)
LISTED = (
    Listed(_("Authors"), "100 110 111 700 710 711", name),
    Listed(_("Other titles"), "130 240 246 730 740", only("abnp")),
    Listed(_("Edition"), "250", only("ab")),
    Listed(_("Published"), "260 264", only("3abc")),
    Listed(_("Extent"), "300", only("3abcefg")),
    Listed(_("Issues"), "310 362", only("ab")),
    Listed(_("Series"), "440 490 830", series),
    Listed(_("Part of"), "773", only("atdg")),
    Listed(_("Summary"), "520"),
    Listed(_("Contents"), "505"),
    Listed(_("Notes"), NOTES),
    Listed(_("Subjects"), " ".join([*SUBJECT_TAGS, "653"]), subject),
    Listed(_("ISBN"), "020", standard_number),
    Listed(_("ISSN"), "022", standard_number),
    Listed(_("Call number"), "050 082 086 090 092 099", only("ab")),
    Listed(_("Links"), "856", links),
)
BY_TAG = {tag: listed for listed in LISTED for tag in listed.tags.split()}


def beside_originals(fields: list[Field]) -> list[Field]:
    """Put each 880 after the field that it belongs to, under that field's tag."""
    originals: dict[tuple[str, str], list[Field]] = {}
    for field in fields:
        if field.tag == "880":
            originals.setdefault(field.link, []).append(Field(field.link[0], field.content))
    ordered = []
    for field in fields:
        if field.tag != "880":
            ordered += [field, *(originals.pop((field.tag, field.link[1]), []) if field.link[1] else [])]
    return ordered + [field for unpaired in originals.values() for field in unpaired]


def details(marc: Marc) -> list[Detail]:
    found: dict[int, dict[tuple[str, str], Value]] = {id(listed): {} for listed in LISTED}
    for field in beside_originals(public_fields(marc)):
        if listed := BY_TAG.get(field.tag):
            for value in listed.values(field):
                if value.text:
                    found[id(listed)].setdefault((value.text, value.url), value)
    return [Detail(str(each.label), list(found[id(each)].values())) for each in LISTED if found[id(each)]]
