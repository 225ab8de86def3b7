"""The values that a course condition can name, and which of them a patron satisfies."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import models
from django.db.models import F, Q, QuerySet

from courses.models import Course, CourseNumber
from libraries.prepared import Prepared, Slot
from libraries.tables.columns import plain_text

SECTION = re.compile(r"(.+?) ?/ ?([0-9]{1,4})")
NUMBER = Prepared(lambda: CourseNumber.objects.filter(code=Slot("code", models.TextField())))


def attended(account: Any, day: Any) -> QuerySet[Course]:
    """The sections that are active on the day, and that the account has a live enrolment for."""
    # One call of filter(), so that every condition speaks of the same enrolment.
    return Course.objects.filter(
        Q(number__enrolments__section=None) | Q(number__enrolments__section=F("pk")),
        number__enrolments__account=account,
        number__enrolments__ends__gte=day,
        date_from__lte=day,
        date_to__gte=day,
    )


ATTENDED = Prepared(
    lambda: (
        attended(Slot("account", models.IntegerField()), Slot("day", models.DateField()))
        .order_by()
        .values_list("number__code", "sequence")
    )
)


def courses_of(account_id: int, day: date) -> frozenset[str]:
    """Return every value of a course condition that the patron satisfies on the day."""
    rows = ATTENDED.all(account=account_id, day=day)
    return frozenset(value for number, sequence in rows for value in (number, f"{number}/{sequence}"))


def enrolments_of(account_id: int, day: date) -> list[Course]:
    """Return the sections that the patron attends on the day, in filing order."""
    return list(attended(account_id, day).select_related("number").distinct())


def number_code(text: str) -> str:
    return plain_text(text).upper()


def parts_of(text: str) -> tuple[str, int]:
    """Return the number and the section that a value names. Section 0 is all of them."""
    value = number_code(text)
    match = SECTION.fullmatch(value)
    if match is None or NUMBER.first(code=value):  # a number such as HIST 101/201
        return value, 0
    return match[1], int(match[2])


def canonical(text: str) -> str:
    """Return the stored spelling of a value: `hist  101/0002` is `HIST 101/2`."""
    number, section = parts_of(text)
    return f"{number}/{section}" if section else number


def is_known(text: str) -> bool:
    number, section = parts_of(text)
    courses = Course.objects.filter(number__code=number)
    return (courses.filter(sequence=section) if section else courses).exists()


def course_names(values: Iterable[str]) -> dict[str, str]:
    """Return a label for each value, such as `HIST 101 (World History)`. An unknown value is its own."""
    labels = {value: value for value in values}
    numbers = {*labels, *(match[1] for value in labels if (match := SECTION.fullmatch(value)))}
    courses = Course.objects.filter(number__code__in=numbers).select_related("number")
    # A number takes the name of its common course or, failing that, of its newest section.
    for course in sorted(courses, key=lambda course: (course.is_common, course.sequence)):
        for value in labels.keys() & {course.number.code, course.code}:
            labels[value] = f"{value} ({course.name})"
    return labels
