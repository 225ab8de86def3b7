"""Says by what key a record is known again, and whether two records under one key are the same work."""

import hashlib
import re

from catalog.marc.brief import UNTITLED, brief, identifiers, title_field
from catalog.marc.record import HIGHEST_NUMBER, Field, Marc
from catalog.marc.status import PUBLIC, with_status
from libraries.errors import Refused
from libraries.folding import words
from libraries.tables.columns import whole

OWN_AGENCY = "Stackroom"
BY_CONTENT = "#"
NUMBER, AGENCY = re.compile("\x1e001([^\x1e]*)"), re.compile("\x1e003([^\x1e]*)")


def record_number(cell: str) -> int | None:
    number = whole(cell)
    if number is not None and not 0 < number <= HIGHEST_NUMBER:
        raise Refused(f"“{cell}” is not a record number, which is from 1 to {HIGHEST_NUMBER}.")
    return number


def digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()


def control_key(number: str, agency: str) -> str:
    """The number comes first, so that all the keys for one number can be found without its agency."""
    return f"{number_key(number)} {agency.strip()[:30]}"


def number_key(number: str) -> str:
    number = "".join(number.split())
    return number if len(number) <= 60 and not number.startswith(BY_CONTENT) else digest(number)


def match_key(marc: Marc) -> str:
    """Return the control number with its agency or, with none, a digest of all but the record's status."""
    if (number := marc.control("001")).strip():
        return control_key(number, marc.control("003"))
    return content_key(marc)


def stored_key(text: str) -> str:
    """Return the `match_key` of stored text, without reading more of it than is needed."""
    number, agency = NUMBER.search(text), AGENCY.search(text)
    if number and number[1].strip():
        return control_key(number[1], agency[1] if agency else "")
    return content_key(Marc.from_text(text))


def content_key(marc: Marc) -> str:
    return BY_CONTENT + digest(with_status(marc, PUBLIC).to_text()[6:])


def with_own_number(marc: Marc, number: int) -> Marc:
    """Give a record made here its control number, unless it brings one."""
    if marc.control("001").strip():
        return marc
    rest = [field for field in marc.fields if field.tag not in ("001", "003")]
    return Marc(marc.leader, [Field("001", str(number)), Field("003", OWN_AGENCY), *rest])


def overlap(one: str, other: str) -> float | None:
    """Return the share of the shorter text's words that the other has too, or None if either is empty."""
    first, second = set(words(one)), set(words(other))
    if min(sum(len(word) > 3 for word in each) for each in (first, second)) > 0:
        first, second = ({word for word in each if len(word) > 3} for each in (first, second))
    if not first or not second:
        return None
    # Equal beginnings let a corrected spelling or a changed ending count as the same word.
    shorter, longer = sorted(({word[:5] for word in each} for each in (first, second)), key=len)
    return len(shorter & longer) / len(shorter)


def numbers_in_title(marc: Marc) -> set[str]:
    field = title_field(marc)
    return set(re.findall(r"\d+", field.text("abnp"))) if field else set()


def national_numbers(marc: Marc) -> set[str]:
    """Return the OCLC and Library of Congress numbers, with those that they have replaced."""
    values = [f"lc{value}" for field in marc.get("010") for value in field.values("az")]
    values += [value for field in marc.get("035") for value in field.values("az") if "OCoLC" in value]
    return {value[:2] + re.sub(r"\D", "", value).lstrip("0") for value in values}


def numbers_conflict(one: Marc, other: Marc) -> bool:
    first, second = national_numbers(one), national_numbers(other)
    return first.isdisjoint(second) and not {n[:2] for n in first}.isdisjoint(n[:2] for n in second)


def rest_in_common(one: Marc, other: Marc) -> int:
    """Count the fields beside the title that both have, or return 0 if more than one in ten is at odds."""
    first, second = (
        {f for f in marc.fields if f.tag not in ("001", "003", "005", "245")} for marc in (one, other)
    )
    common = len(first & second)
    return common if common >= 0.9 * min(len(first), len(second)) else 0


def plainly_different(one: Marc, other: Marc) -> bool:
    """Say whether two records describe different works, rather than one being a correction of the other."""
    a, b = brief(one), brief(other)
    if UNTITLED in (a.title, b.title):
        return False
    titles = max(overlap(a.title, b.title) or 0, overlap(a.original_title, b.original_title) or 0)
    numbers = [{n[3:12] if len(n) == 13 else n[:9] for n in identifiers(marc)} for marc in (one, other)]
    parts = numbers_in_title(one), numbers_in_title(other)
    shares = overlap(a.author, b.author), overlap(a.imprint, b.imprint)
    author, imprint = (None if share is None else share >= 0.6 for share in shares)
    # Each is True, False, or None where a record does not say.
    number = not numbers[0].isdisjoint(numbers[1]) if all(numbers) else None
    year = a.year == b.year if a.year and b.year else None
    part = parts[0] <= parts[1] or parts[1] <= parts[0]
    evidence = [number, author, year, imprint]
    agreed, against = evidence.count(True), evidence.count(False)
    if titles < 0.5 and a.title != b.title:
        # One body's reports of one year agree in author, year and imprint, so those alone prove nothing.
        retitled = not against and rest_in_common(one, other) >= (3 if agreed >= 3 else 6)
        return not (retitled or (number and author is not False and agreed > against))
    if number:
        return False
    if not part or (words(a.title) != words(b.title) and numbers_conflict(one, other)):
        return True
    if titles < 0.8 and a.title != b.title:
        return against > agreed or (against > 0 and False in (number, author))
    return against >= 2 and False in (number, author)
