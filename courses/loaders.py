"""Loads and exports courses and enrolments."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from django.utils import timezone

from courses import actions
from courses.access import NUMBER, number_code, parts_of
from courses.models import COMMON, Course, CourseNumber, Enrolment, Period
from libraries.actions import library_by_code
from libraries.errors import Refused
from libraries.loading.kinds import Applied, Kind, assign, required
from libraries.loading.report import Result
from libraries.models import Account, Library
from libraries.tables.columns import (
    Column,
    code,
    day,
    flag,
    identifier,
    line,
    plain_text,
    split_list,
    text,
    whole,
)
from libraries.tables.reader import Row

OF_A_SECTION = ("instructor", "date_from", "date_to", "periods")
PLAIN = (
    "name", "instructor", "department", "unit", "date_from", "date_to", "students", "weekly_hours", "note", "alpha",
)  # fmt: skip
MADE_BY_SYSTEM = ("COURSE-NAME-KEY", "INSTRUCTOR-NAME-KEY", "DEPARTMENT-KEY", "UNIT-KEY", "UPD-TIME-STAMP")

HOURS = re.compile(r"[0-9]{1,3}([.,][0-9]{1,2})?")

# Besides its own name, a period may have one word of each kind: "Fall 2026", "Semester II 2026/27".
PERIOD_WORD = re.compile(
    r"(?P<year>\d{4}\S*|\d\d[/-]\d\d)|(?P<ordinal>\d\S*|[a-z]|[ivx]+)|(?P<sign>\W+)"
    r"|(?P<unit>(se|tri)mest\w*|term|quarter|session|year|block|half)",
    re.I,
)


def course_key(cell: str) -> dict[str, Any]:
    """Read ALEPH's fused key: the number, padded to 20, and four digits of sequence."""
    match = re.fullmatch(r"(.{20}|.{1,19} )([0-9]{4})", cell)
    if cell and not match:
        raise Refused(f"“{cell}” is not a course number padded to 20 characters and a sequence of 4 digits.")
    return {"number": code(match[1]), "sequence": int(match[2])} if match else {}


def enrolment_key(cell: str) -> dict[str, Any]:
    """Read ALEPH's fused key: the patron's id, padded to 12, and the course number."""
    return {"patron": identifier(cell[:12]), "course": code(cell[12:])} if cell else {}


def period_names(cell: str) -> list[str]:
    if "$$" in cell:
        return [line(name) for name in re.split(r"\$\$.", cell) if name.strip()]
    parts = split_list(cell, lambda name: actions.period_named(name) is not None and " " in name)
    if re.search(r"[;\n]", cell):
        return parts
    return [name for part in parts for name in ([part] if actions.period_named(part) else new_periods(part))]


def new_periods(words: str) -> list[str]:
    """Split at spaces, wherever a kind of word comes for the second time."""
    periods: list[dict[str | None, str]] = []
    for word in words.split():
        kind = match.lastgroup if (match := PERIOD_WORD.fullmatch(word)) else "name"
        if not periods or kind in periods[-1]:
            periods.append({})
        periods[-1][kind] = word
    return [" ".join(period.values()) for period in periods]


def hours(cell: str) -> str:
    """ALEPH keeps weekly hours as two characters of text, though they are mostly a number."""
    value = plain_text(cell)
    if HOURS.fullmatch(value):
        return f"{float(value.replace(',', '.')):g}"
    if len(value) > 2:
        raise Refused(f"“{cell}” is not a number of hours, such as 3 or 1.5.")
    return value


def as_number(value: str) -> str | int | float:
    if not HOURS.fullmatch(value):
        return value
    number = float(value.replace(",", "."))
    return int(number) if number.is_integer() else number


class Courses(Kind):
    name = "courses"
    model = Course
    needed = ["number|key"]
    columns = [
        Column("number", code, "course, course number, course no, course code, Z108-COURSE-NUMBER"),
        Column("sequence", whole, "section, seq, course sequence, Z108-COURSE-SEQUENCE"),
        Column("name", aliases="title, course name, course title, Z108-COURSE-NAME"),
        Column("instructor", aliases="instructor name, lecturer, teacher, Z108-INSTRUCTOR-NAME"),
        Column("department", aliases="dept, Z108-DEPARTMENT"),
        Column("unit", aliases="Z108-UNIT"),
        Column("date_from", day, "from, start, start date, first day, Z108-DATE-FROM"),
        Column("date_to", day, "to, end, end date, last day, Z108-DATE-TO"),
        Column("periods", text, "period, term, semester, Z108-PERIOD"),
        Column("students", whole, "number of students, no students, Z108-NO-STUDENTS"),
        Column("weekly_hours", hours, "hours, Z108-WEEKLY-HOURS"),
        Column("note", text, "notes, Z108-NOTE"),
        Column("library", code, "administrative library, adm library"),
        Column("alpha", code, "Z108-ALPHA"),
        Column("key", course_key, "Z108-REC-KEY", exported=False),
        *(Column(f"Z108-{name}", loaded=False, exported=False) for name in MADE_BY_SYSTEM),
    ]

    def batches(self, rows: Iterable[Row]) -> Iterator[list[Row]]:
        """Keep a number's rows together, with stated sequences first so that none of them is given away."""
        self.taken: dict[tuple[str, int], dict[str, Any]] = {}
        numbers: dict[str, list[Row]] = {}
        for row in rows:
            row.values |= row.values.pop("key", {})
            numbers.setdefault(row.values.get("number", ""), []).append(row)
        return super().batches(
            row
            for group in numbers.values()
            for row in sorted(group, key=lambda r: r.values.get("sequence") is None)
        )

    def belong_together(self, row: Row, following: Row) -> bool:
        return row.values.get("number") == following.values.get("number")

    def apply(self, values: dict[str, Any]) -> Applied:
        notes: list[str] = []
        number = self.number(required(values, "number"), values.get("library") or self.options.library, notes)
        course = self.course(number, values)
        new = course.pk is None
        assign(course, values, PLAIN)
        periods = None
        if "periods" in values:
            periods = [self.period(name, notes) for name in period_names(values["periods"])]
        changed = actions.save_course(self.actor, course, periods)
        self.taken[number.code, course.sequence] = values
        return Applied(
            Result.of(new=new, changed=changed), str(course), [(n, "warning") for n in notes], course.code
        )

    def number(self, stated: str, library_code: str, notes: list[str]) -> CourseNumber:
        library = library_by_code(library_code) if library_code else None
        try:
            return actions.hold_number(self.actor, stated, library)
        except actions.NumberHeld as held:
            if not self.options.prefix:
                raise Refused(f"{held.message} Change it, or give a prefix (--prefix).", "number") from None
            number = actions.hold_number(self.actor, self.options.prefix + stated, library)
            notes.append(f"{held.message} This course is {number}.")
            return number

    def course(self, number: CourseNumber, values: dict[str, Any]) -> Course:
        sequence = values.get("sequence")
        if sequence is None and any(values.get(name) for name in OF_A_SECTION):
            return self.same_section(number, values) or Course(number=number)
        sequence = sequence or COMMON
        return number.courses.filter(sequence=sequence).first() or Course(number=number, sequence=sequence)

    def same_section(self, number: CourseNumber, values: dict[str, Any]) -> Course | None:
        """Find a row's section by its instructor and dates. Two different rows of a file never share one."""
        alike = number.courses.filter(
            sequence__gt=COMMON,
            instructor_key=actions.key_of(values.get("instructor", "")),
            date_from=values.get("date_from"),
            date_to=values.get("date_to"),
        )
        free = [
            course for course in alike if self.taken.get((number.code, course.sequence), values) == values
        ]
        return max(
            free, key=lambda c: sum(getattr(c, name) == values.get(name) for name in PLAIN), default=None
        )

    def period(self, name: str, notes: list[str]) -> Period:
        period = actions.period_named(name) or Period(name=name)
        if period.pk is None:
            try:
                actions.save_period(self.actor, period)
            except Refused as refusal:
                raise Refused(refusal.message, "periods") from None
            notes.append(f"“{period}” is new to the list of periods.")
        return period

    def rows(self) -> Iterator[dict[str, Any]]:
        courses = Course.objects.filter(self.actor.shared("number__library")).select_related(
            "number__library"
        )
        for course in courses.prefetch_related("periods").iterator(500):
            yield {name: getattr(course, name) for name in PLAIN} | {
                "number": course.number.code,
                "sequence": course.sequence,
                "periods": [period.name for period in course.periods.all()],
                "weekly_hours": as_number(course.weekly_hours),
                "library": course.number.library and course.number.library.code,
            }


class Enrolments(Kind):
    name = "enrolments"
    model = Enrolment
    needed = ["patron|key", "course|key"]
    columns = [
        Column("patron", identifier, "id, patron id, student, student id, user, username, Z107-ID"),
        Column("course", code, "number, course number, course no, course code, Z107-COURSE-NUMBER"),
        Column("section", whole, "sequence, seq, course sequence"),
        Column("ends", loaded=False),
        # Without it, loading an export would bring last year's students back.
        Column("ended", flag),
        Column("key", enrolment_key, "Z107-REC-KEY", exported=False),
    ]

    def apply(self, values: dict[str, Any]) -> Applied:
        values = values | values.get("key", {})
        account = Account.objects.named(required(values, "patron"))
        if account is None:
            raise Refused(f"There is no patron “{values['patron']}”. Load the patrons first.", "patron")
        stated, sequence = parts_of(required(values, "course"))
        if sequence and values.get("section") not in (None, sequence):
            raise Refused(
                f"{values['section']} is not the section that “{values['course']}” names.", "section"
            )
        number = self.number(stated)
        section = None
        if sequence := sequence or values.get("section") or COMMON:
            section = number.courses.filter(sequence=sequence).first()
            if section is None:
                raise Refused(f"{number} has no section {sequence}.", "section")
        enrolment, new, changed = actions.enrol(
            self.actor, account, number, section, ended=bool(values.get("ended"))
        )
        applied = Applied(Result.of(new=new, changed=changed), str(enrolment))
        if enrolment.ends is None and not values.get("ended"):
            warning = f"{(section or number).code} has no current or upcoming dates, so the enrolment is kept as ended."
            applied.notes.append((warning, "warning"))
        return applied

    def number(self, stated: str) -> CourseNumber:
        """A roster takes the same library and prefix as its courses did."""
        library: Library | None = library_by_code(self.options.library) if self.options.library else None
        for candidate in dict.fromkeys([number_code(self.options.prefix + stated), stated]):
            number = NUMBER.first(code=candidate)
            if number and (library is None or number.library_id in (None, library.pk)):
                return number
        if number:
            raise Refused(f"{number} is held by another library. Give the prefix (--prefix).", "course")
        raise Refused(f"There is no course “{stated}”. Load the courses first.", "course")

    def rows(self) -> Iterator[dict[str, Any]]:
        today = timezone.localdate()
        enrolments = Enrolment.objects.filter(self.actor.covered("number__library"))
        ordered = enrolments.order_by("number__key", "number__code", "account__key", "section__sequence")
        fields = ordered.values_list("account__username", "number__code", "section__sequence", "ends")
        for patron, course, section, ends in fields.iterator(2000):
            ended = ends is None or ends < today
            yield {"patron": patron, "course": course, "section": section, "ends": ends, "ended": ended}
