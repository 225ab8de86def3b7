"""Reads dates in the spellings that people and spreadsheets use, and refuses the ambiguous ones."""

import re
from datetime import date, timedelta

from libraries.errors import Refused
from libraries.folding import words

# English, German, French, Spanish, Italian, Portuguese and Dutch.
MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
FILLER = re.compile(r"de|of|st|nd|rd|th|er|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?")
TIME = re.compile(
    r"(?:T|,?\s+)\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m)?\s*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?$", re.I
)
YEAR_FIRST = re.compile(
    r"(\d{4})\s*[-/.年년]\s*(\d\d?)\s*[-/.月월]\s*(\d\d?)\s*[.日일]?|(\d{4})(\d\d)(\d\d)(?:\.0)?"
)
YEAR_LAST = re.compile(r"(\d\d?)\s*([-/.])\s*(\d\d?)\s*\2\s*(\d{4}|\d\d)")
SERIAL = re.compile(r"([2-7]\d{4})(\.\d+)?")  # a spreadsheet's count of days, 1954 to 2119
SERIAL_START = date(1899, 12, 30)
ORDERS = {"dmy": "day", "mdy": "month"}  # what comes first


def without_time(text: str) -> str:
    return TIME.sub("", text.strip())


def order_shown_by(text: str) -> str:
    """Return "dmy" or "mdy" if this date can be read in only that order, else ""."""
    if match := YEAR_LAST.fullmatch(without_time(text)):
        first, second = int(match[1]), int(match[3])
        return "dmy" if 31 >= first > 12 >= second else "mdy" if 31 >= second > 12 >= first else ""
    return ""


def parse_date(text: str, order: str = "") -> date | None:
    """Read a date. `order` settles 03/04/2027. Zeros mean no date, as in ALEPH."""
    bare = without_time(text)
    if re.fullmatch(r"[0\s]*|0000-00-00", bare):
        return None
    try:
        if match := YEAR_FIRST.fullmatch(bare):
            return date(*(int(part) for part in match.groups() if part))
        if match := YEAR_LAST.fullmatch(bare):
            shown = order_shown_by(bare)
            if order and shown not in ("", order) and match[2] != ".":
                raise Refused(f"“{text}” does not have the {ORDERS[order]} first, as the other dates do.")
            return year_last(match, shown or order)
        if match := SERIAL.fullmatch(bare):
            return SERIAL_START + timedelta(days=int(match[1]))
        if named := with_month_name(bare):
            return named
    except (ValueError, OverflowError):
        raise Refused(f"“{text}” is not a day of the calendar.") from None
    raise Refused(f"“{text}” is not a date. Write it like 2027-03-31.")


def full_year(digits: str) -> int:
    """Two digits are this century's, except those that could as well be a past date as "never"."""
    if len(digits) <= 2 and int(digits) >= 70:
        raise Refused(
            f"the year “{digits}” is ambiguous: it could be 19{digits} or 20{digits}. Write it in full."
        )
    return int(digits) + (2000 if len(digits) <= 2 else 0)


def year_last(match: re.Match[str], order: str) -> date:
    first, second, year = int(match[1]), int(match[3]), full_year(match[4])
    if order == "mdy":
        return date(year, first, second)
    # With points the day comes first, unless the table shows otherwise.
    if order or first == second or match[2] == ".":
        return date(year, second, first)
    raise Refused(
        f"“{match[0]}” is ambiguous: it could be {date(year, second, first)} or {date(year, first, second)}. "
        "Write it in one of those forms or, for a whole table, give the order of dates (--dates dmy or mdy)."
    )


def with_month_name(text: str) -> date | None:
    parts = [
        part for word in words(text) for part in re.findall(r"\d+|\D+", word) if not FILLER.fullmatch(part)
    ]
    numbers = [part for part in parts if part.isdecimal()]
    names = [part for part in parts if not part.isdecimal()]
    if len(numbers) != 2 or len(names) != 1 or len(names[0]) < 3:
        return None
    months = [
        month
        for month, spellings in enumerate(MONTH_NAMES, 1)
        if any(spelling.startswith(names[0]) for spelling in spellings.split())
    ]
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return date(full_year(year), months[0], int(day)) if len(months) == 1 else None
