"""Reads and changes a record through six plain values, for the staff form and for tables."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from catalog.marc import brief as parts
from catalog.marc.record import NEW_LEADER, Field, Marc
from libraries.errors import Refused

NAMES = ("title", "author", "publisher", "year", "isbn", "language")
NEW_008 = "      nuuuuuuuuxx " + "|" * 17 + "    d"
ARTICLE = re.compile(r"(the|an?) (?=\S)", re.I)


def simple_values(marc: Marc) -> dict[str, Any]:
    """Return the values by name. The author is the main entry alone, and the year a number or None."""
    brief, stop = parts.brief(marc), parts.is_unpunctuated(marc)
    imprint = parts.publication(marc)
    publishers = imprint.values("b") if imprint else []
    return {
        "title": brief.title,
        "author": brief.author if marc.get("100", "110", "111") else "",
        "publisher": parts.trimmed(publishers[0], keep_stop=stop) if publishers else "",
        "year": brief.year,
        "isbn": brief.isbn,
        "language": brief.language,
    }


def with_simple_values(marc: Marc | None, values: Mapping[str, Any]) -> Marc:
    """Return a copy with these values. An absent or equal one changes nothing; a blank one clears.

    A new record may also be given a `format`.
    """
    old = simple_values(marc) if marc else {}
    result = Marc(marc.leader, list(marc.fields)) if marc else blank_record(values.get("format") or "book")
    for name in NAMES:
        if name in values or (name == "title" and not marc):
            value = plain(values.get(name))
            if value != plain(old.get(name)) or (name == "title" and not value):
                SETTERS[name](result, value)
    return result


def plain(value: object) -> str:
    text = re.sub("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", "" if value is None else str(value))
    return " ".join(unicodedata.normalize("NFC", text).split())


def blank_record(format: str) -> Marc:
    if format not in parts.FORMATS:
        raise Refused(f"“{format}” is not one of: {', '.join(parts.FORMATS)}.", "format")
    return Marc(NEW_LEADER[:6] + parts.FORMATS[format] + NEW_LEADER[8:], [Field("008", NEW_008)])


def put(marc: Marc, field: Field, code: str, value: str, replacing: str = "") -> None:
    """Set the first such subfield, dropping those it is `replacing`. The field is added or removed to suit."""
    subfields = field.subfields
    codes = [each for each, _ in subfields]
    later = [index for index, each in enumerate(codes) if each >= code]
    at = codes.index(code) if code in codes else min(later, default=len(codes))
    before, after = subfields[:at], subfields[at + (code in codes) :]
    before, after = ([pair for pair in side if pair[0] not in replacing] for side in (before, after))
    new = Field.of(field.tag, field.indicators, *before, *([(code, value)] if value else []), *after)
    if field not in marc.fields:
        if value:
            marc.insert(new)
    elif new.text():
        marc.fields[marc.fields.index(field)] = new
    else:
        marc.fields.remove(field)


def set_fixed(marc: Marc, start: int, value: str) -> None:
    if not marc.get("008"):
        marc.insert(Field("008", NEW_008))
    field = marc.get("008")[0]
    data = field.content.ljust(40)
    marc.fields[marc.fields.index(field)] = Field("008", data[:start] + value + data[start + len(value) :])


def set_title(marc: Marc, title: str) -> None:
    if not title:
        raise Refused("a record needs a title.", "title")
    if not marc.get("245"):
        marc.insert(Field("245", "00"))
    field = marc.get("245")[0]
    skip = int(field.content[1]) if field.content[1:2].isdecimal() else 0
    if not skip or title[:skip] != field.text("a")[:skip]:
        article = ARTICLE.match(title)
        skip = article.end() if article else 0
    marc.fields[marc.fields.index(field)] = field = Field(
        "245", f"{field.content[0]}{skip}{field.content[2:]}"
    )
    put(marc, field, "a", title, parts.TITLE_CODES)


def set_author(marc: Marc, author: str) -> None:
    fields = sorted(marc.get("100", "110", "111"), key=lambda field: field.tag) or [Field("100", "1 ")]
    if author:  # the authority links in $0 and $1 were to the former name
        put(marc, fields[0], "a", author, parts.NAME_CODES[fields[0].tag[1:]] + "01")
    else:
        marc.fields = [field for field in marc.fields if field not in fields]


def set_publisher(marc: Marc, publisher: str) -> None:
    put(marc, parts.publication(marc) or Field("264", " 1"), "b", publisher, "" if publisher else "b")


def set_year(marc: Marc, year: str) -> None:
    if year and not (year.isdecimal() and len(year) <= 4 and 0 < int(year) < 2200):
        raise Refused(f"“{year[:40]}” is not a year. Write it like 1998.", "year")
    kind = marc.control("008")[6:7]
    if year and kind in ("", " ", "n", "|", "b"):
        set_fixed(marc, 6, f"s{int(year):04}    ")
    else:
        set_fixed(marc, 7, f"{int(year):04}" if year else "uuuu")
    put(marc, parts.publication(marc) or Field("264", " 1"), "c", year, "c")


def set_isbn(marc: Marc, text: str) -> None:
    if not text:
        for field in marc.get("020", "022"):
            put(marc, field, "a", "", "a")
        return
    text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    if re.fullmatch(r"\d{1,3}([ ,.]\d{3})+", text):  # a spreadsheet took it for an amount
        text = re.sub(r"\D", "", text)
    number = parts.bare_number(text, parts.ISBN) or parts.bare_number(text, parts.ISSN)
    if not number:
        raise Refused(f"“{text[:40]}” is not an ISBN (10 or 13 digits) or an ISSN (8).", "isbn")
    known = parts.identifiers(marc)
    if known[:1] == [number]:
        return
    tag = "022" if len(number) == 8 else "020"
    shown = next((f for f in marc.get("020", "022") if parts.identifiers(Marc("", [f]))), None)
    if shown and shown.tag == tag:
        put(marc, shown, "a", parts.written(number))
    elif shown:
        marc.fields[marc.fields.index(shown)] = Field.of(tag, "  ", ("a", parts.written(number)))
    else:
        marc.insert(Field.of(tag, "  ", ("a", parts.written(number))))


def set_language(marc: Marc, language: str) -> None:
    if language and not parts.LANGUAGE.fullmatch(language.lower()):
        raise Refused(f"“{language[:40]}” is not a three-letter MARC code, such as eng or fre.", "language")
    set_fixed(marc, 35, language.lower() or "   ")
    if not language:
        for field in marc.get("041"):
            put(marc, field, "a", "", "ad")


SETTERS: dict[str, Callable[[Marc, str], None]] = {
    "title": set_title,
    "author": set_author,
    "publisher": set_publisher,
    "year": set_year,
    "isbn": set_isbn,
    "language": set_language,
}
