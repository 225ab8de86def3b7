"""Draws from a record what lists show and sort by: its brief form, subjects and identifiers."""

import re
from typing import NamedTuple

from catalog.marc.record import Field, Marc, extractor

UNTITLED = "[Untitled]"
TITLE_CODES = "abfgknps"
NAME_CODES = {"00": "abcdq", "10": "abcdn", "11": "acdenq"}  # by the end of the tag: person, body, meeting
SUBJECT_TAGS = ("600", "610", "611", "630", "647", "648", "650", "651", "655")

# Each format's type and level in the leader (06 and 07), as a new record gets them.
FORMATS = {
    "book": "am", "serial": "as", "article": "aa", "manuscript": "tm", "map": "em", "score": "cm",
    "audio": "im", "video": "gm", "image": "km", "software": "mm", "archive": "pc", "object": "rm",
    "other": "om",
}  # fmt: skip
BY_LEVEL = {"s": "serial", "i": "serial", "a": "article", "b": "article"}
BY_TYPE = {kind[0]: name for name, kind in FORMATS.items() if kind[0] != "a"} | {
    "d": "score", "f": "map", "j": "audio", "b": "archive",
}  # fmt: skip

DIRECTION_MARKS = "\u200e\u200f\u202a\u202b\u202c\u202d\u202e"
ISBD_MARKS = " /:;=,،؛" + DIRECTION_MARKS
KEEPS_ITS_STOP = re.compile(
    r"(?:(?<![^\s.\-(\[])[^\W\d]|\.|\b(?:etc|inc|ltd|co|corp|bros|jr|sr|dept|ed|eds|al|cent|govt|off))\.$",
    re.I,
)
NON_FILING = re.compile("<<(.*?)>>|\x98(.*?)\x9c")
ISBN = re.compile(r"(?<!\d)(?:97[89](?:[- ]?\d){10}|\d(?:[- ]?\d){8}[- ]?[\dX]|\d(?:-?\d){7}-?[\dX])(?!\d)")
ISSN = re.compile(r"(?<!\d)\d{4}[- ]?\d{3}[\dX](?!\d)")
YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
LANGUAGE = re.compile("[a-z]{3}")

# All that `brief` looks at.
brief_fields = extractor("008 020 022 041 100 110 111 130 222 240 242 245 246 260 264 700 710 711 880")


class Brief(NamedTuple):
    title: str
    original_title: str
    author: str
    original_author: str
    imprint: str
    year: int | None
    isbn: str
    language: str
    format: str


def unmarked(text: str) -> str:
    """Return the text on one line, without the marks around words that are skipped in filing."""
    if "<<" in text or "\x98" in text:
        text = NON_FILING.sub(lambda match: match[1] or match[2] or "", text)
    return " ".join(text.split())


def trimmed(text: str, *, keep_stop: bool = False) -> str:
    """Drop the punctuation that cataloguers end a field with. An initial keeps its full stop."""
    text = unmarked(text).rstrip(ISBD_MARKS).lstrip(DIRECTION_MARKS)
    if text.endswith(".") and not keep_stop and not KEEPS_ITS_STOP.search(text, max(0, len(text) - 6)):
        return text[:-1].rstrip(ISBD_MARKS)
    return text


def is_unpunctuated(marc: Marc) -> bool:
    """Say whether the leader declares that fields have no added punctuation, as in records made here."""
    return marc.leader[18:19] in ("c", "n")


def title_text(field: Field) -> str:
    text = ""
    for code, value in field.subfields:
        if code == "h":  # the medium, which holds the punctuation of what follows it
            text += value.rpartition("]")[2].rstrip() if "]" in value else ""
        elif code and code in TITLE_CODES and value.strip():
            bare = code == "b" and text and text.rstrip(DIRECTION_MARKS)[-1:] not in ":;=,./?!-،؛"
            text += (" : " if bare and value.lstrip()[0] not in ":;=" else " ") + value.strip()
    return text


def name_text(field: Field, tag: str = "") -> str:
    return field.text(NAME_CODES[(tag or field.tag)[1:]])


def publication(marc: Marc) -> Field | None:
    """Return the field that says who published the work, in preference to who printed or sold it."""
    fields = marc.get("260", "264")
    for field in fields:
        if field.tag == "260" or field.content[1:2] == "1":
            return field
    return fields[0] if fields else None


def original(marc: Marc, field: Field | None) -> Field | None:
    """Return the 880 that gives this field in its own script."""
    if field is None or field.tag == "880":
        return None
    twins = [other for other in marc.get("880") if other.link[0] == field.tag]
    paired = [twin for twin in twins if twin.link[1] == field.link[1]]
    return next(iter(paired or (twins if field.tag < "246" else [])), None)


def title_field(marc: Marc) -> Field | None:
    for field in marc.fields:
        if field[0] == "245" and field.text(TITLE_CODES):
            return field
    scripts = [field for field in marc.get("880") if field.link[0] == "245"]
    return next(iter(scripts or marc.get("130", "222", "240", "242", "246")), None)


def brief(marc: Marc) -> Brief:
    first = {field[0]: field for field in reversed(marc.fields)}
    stop = is_unpunctuated(marc)
    title, imprint = title_field(marc), publication(marc)
    author = next((first[tag] for tag in ("100", "110", "111", "700", "710", "711") if tag in first), None)
    own_title, own_author = (original(marc, title), original(marc, author)) if "880" in first else (None,) * 2
    fixed = first["008"].content if "008" in first else ""
    numbers = identifiers(marc) if "020" in first or "022" in first else []
    return Brief(
        (trimmed(title_text(title), keep_stop=stop) if title else "") or UNTITLED,
        trimmed(title_text(own_title)) if own_title else "",
        trimmed(name_text(author), keep_stop=stop) if author else "",
        trimmed(name_text(own_author, author.tag)) if own_author and author else "",
        trimmed(imprint_text(imprint), keep_stop=stop) if imprint else "",
        year_of(fixed, imprint),
        written(numbers[0]) if numbers else "",
        language_of(fixed, first.get("041")),
        BY_TYPE.get(marc.leader[6:7]) or BY_LEVEL.get(marc.leader[7:8], "book"),
    )


def imprint_text(field: Field) -> str:
    text = ""
    for code, value in field.subfields:
        if code in ("a", "b", "c") and (value := value.strip()):
            bare = text and text.rstrip(DIRECTION_MARKS)[-1:] not in ":;,،؛"
            text += ({"a": " ; ", "b": " : ", "c": ", "}[code] if bare else " ") + value
    return text


def year_of(fixed: str, imprint: Field | None) -> int | None:
    date = fixed[7:11]
    if len(date) == 4 and date.isdecimal() and 0 < int(date) < 2200:
        return int(date)
    match = YEAR.search(imprint.text("c")) if imprint else None
    return int(match[0]) if match else None


def language_of(fixed: str, languages: Field | None) -> str:
    match = LANGUAGE.match(fixed[35:38].lower())
    if not match and languages:
        match = LANGUAGE.match(languages.text("ad").lower())
    return match[0] if match else ""


def filing_title(marc: Marc) -> str:
    """Return the title without the article, or whatever else the record says to skip in filing."""
    field = title_field(marc)
    if field is None:
        return UNTITLED
    text = title_text(field).lstrip()
    skip = field.content[:1] if field.tag == "130" else "" if field.tag == "246" else field.content[1:2]
    if mark := NON_FILING.match(text):
        return trimmed(text[mark.end() :]) or trimmed(text)
    count = int(skip) if skip.isdecimal() else 0
    # The count takes in accents as characters of their own, and is often wrong: never cut inside a word.
    while count and text[count - 1 : count].isalnum():
        count -= 1
    return trimmed(text[count:]) or trimmed(text) or UNTITLED


def subject_text(field: Field) -> str:
    parts = [""]
    for code, value in field.subfields:
        if code in ("v", "x", "y", "z"):
            parts.append(value)
        elif code.islower() and code != "e":
            parts[-1] += " " + value
    return " -- ".join(filter(None, map(trimmed, parts)))


def subjects(marc: Marc) -> list[str]:
    """Return the subject headings, each once, with their subdivisions after two hyphens."""
    return list(dict.fromkeys(filter(None, map(subject_text, marc.get(*SUBJECT_TAGS)))))


def bare_number(text: str, pattern: re.Pattern[str]) -> str:
    match = pattern.search(text.upper())
    number = match[0].replace("-", "").replace(" ", "") if match else ""
    return "0" + number if len(number) == 9 else number  # the older SBN, or a zero lost in a spreadsheet


def identifiers(marc: Marc) -> list[str]:
    """Return the ISBNs and ISSNs, without hyphens and qualifiers."""
    numbers = (
        bare_number(value, ISBN if field.tag == "020" else ISSN)
        for field in marc.get("020", "022")
        for value in field.values("a")
    )
    return list(dict.fromkeys(filter(None, numbers)))


def written(number: str) -> str:
    return f"{number[:4]}-{number[4:]}" if len(number) == 8 else number
