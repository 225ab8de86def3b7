"""Changes to courses, periods and enrolments."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import IntegerField
from django.utils import timezone
from django.utils.translation import gettext as _

from courses.access import NUMBER, SECTION, number_code
from courses.models import COMMON, LAST_SEQUENCE, MOST_PERIODS, Course, CourseNumber, Enrolment, Period
from libraries import audit
from libraries.actions import accounts_in_scope, only_library
from libraries.actors import Actor
from libraries.errors import OutOfScope, Refused
from libraries.folding import filing_key
from libraries.models import Account, Library
from libraries.prepared import Prepared, Slot

FILED = ("name", "instructor", "department", "unit")

COURSES = Prepared(lambda: Course.objects.filter(number=Slot("number", IntegerField())).order_by())
ENROLMENTS = Prepared(lambda: Enrolment.objects.filter(account=Slot("account", IntegerField())))


class NumberHeld(Refused):
    """Another library holds the course number."""


def key_of(text: str) -> str:
    """Return the filing key, without the words that ALEPH marks to skip: `<<The >>Tudors`."""
    return filing_key(re.sub("<<.*?>>", "", text))


@transaction.atomic
def hold_number(actor: Actor, text: str, library: Library | None = None) -> CourseNumber:
    """Return the course number, taking it for the library (the only one, by default) if it is new."""
    if library and library.parent_id:
        raise Refused(_("%(code)s is not an administrative library.") % {"code": library.code}, "library")
    number = NUMBER.first(code=number_code(text))
    if number is None:
        return new_number(actor, text, library or default_library(actor))
    if number.library and (library not in (None, number.library) or not actor.shares(number.library_id)):
        message = _("The course number %(number)s is held by %(library)s.")
        raise NumberHeld(message % {"number": number, "library": number.library.code}, "number")
    actor.require(Course, number.library_id)
    if library and number.library is None:
        number.library = library
        number.save()
        audit.log(actor, "course", number, {"library": None}, {"library": library.code}, library.pk)
    return number


def default_library(actor: Actor) -> Library | None:
    library = only_library(actor)
    if library is None and Library.objects.exists():
        raise Refused(_("Name the administrative library that the course belongs to."), "library")
    return library


def new_number(actor: Actor, text: str, library: Library | None) -> CourseNumber:
    actor.require(Course, library.pk if library else None)
    code = number_code(text)
    number = CourseNumber(code=code, key=filing_key(code), library=library)
    try:
        audit.check_fields(number)
    except Refused as refusal:
        raise Refused(refusal.message, "number") from None
    if ";" in code:
        raise Refused(
            _("A course number cannot hold a semicolon, which separates numbers in lists."), "number"
        )
    if other := confusable(code):
        message = _("%(one)s cannot be used beside %(other)s: one would read as a section of the other.")
        raise Refused(message % {"one": code, "other": other}, "number")
    number.save()
    return number


def confusable(code: str) -> str | None:
    """Return a number that, beside this one, would give a value such as `HIST 101/2` two meanings."""
    codes = CourseNumber.objects.order_by().values_list("code", flat=True)
    if (match := SECTION.fullmatch(code)) and codes.filter(code=match[1]).exists():
        return match[1]
    longer = codes.filter(code__startswith=code, code__contains="/")
    return next((other for other in longer if (m := SECTION.fullmatch(other)) and m[1] == code), None)


def course_values(course: Course | None) -> dict[str, Any]:
    if course is None:
        return {}
    return audit.values_of(course) | {"periods": [period.name for period in course.periods.all()]}


def check_course(course: Course, periods: Sequence[Period]) -> None:
    audit.check_fields(course)
    for name in ("instructor", "date_from", "date_to", "periods"):
        given = periods if name == "periods" else getattr(course, name)
        if course.is_common and given:
            raise Refused(_("A common course (sequence 0) has no instructor, dates or periods."), name)
        if not course.is_common and not given:
            raise Refused(_("An individual course needs an instructor, both dates and a period."), name)
    if course.date_from and course.date_to and course.date_to < course.date_from:
        message = _("The last day, %(last)s, is before the first, %(first)s.")
        raise Refused(message % {"last": course.date_to, "first": course.date_from}, "date_to")
    if len(periods) > MOST_PERIODS:
        raise Refused(_("A course has at most %(most)d periods.") % {"most": MOST_PERIODS}, "periods")


@transaction.atomic
def save_course(actor: Actor, course: Course, periods: Iterable[Period] | None = None) -> bool:
    """Add or change a course, and say whether anything changed. With no sequence it is the next section."""
    number = CourseNumber.objects.select_for_update().get(pk=course.number_id)
    old = Course.objects.filter(pk=course.pk).first() if course.pk else None
    actor.require(Course, number.library_id)
    if old and (old.number_id, old.sequence) != (course.number_id, course.sequence):
        raise Refused(_("A section keeps its number and sequence, because rights refer to them."), "number")
    chosen = list(dict.fromkeys(periods if periods is not None else old.periods.all() if old else []))
    for name in FILED:
        setattr(course, name, " ".join(getattr(course, name).split()))
        setattr(course, f"{name}_key", key_of(getattr(course, name)))
    check_course(course, chosen)
    if old is None:
        take_sequence(number, course)
    before = course_values(old)
    after = audit.values_of(course) | {"periods": [p.name for p in sorted(chosen, key=lambda p: p.key)]}
    if not audit.log(actor, "course", course.code, before, after, number.library_id):
        return False
    course.updated = timezone.now()
    course.scheduled = old.scheduled if old and not starts_new_term(old, course) else course.updated
    course.save()
    course.periods.set(chosen)
    if old and (old.date_from, old.date_to) != (course.date_from, course.date_to):
        settle_ends(number)
    return True


def take_sequence(number: CourseNumber, course: Course) -> None:
    """The system never gives a sequence twice, so a deleted section's objects stay closed to later ones."""
    if course.sequence is None:
        if number.last_sequence >= LAST_SEQUENCE:
            raise Refused(_("%(number)s has no sequences left.") % {"number": number}, "sequence")
        course.sequence = number.last_sequence + 1
    elif number.courses.filter(sequence=course.sequence).exists():
        raise Refused(_("There is already a course %(code)s.") % {"code": course.code}, "sequence")
    number.last_sequence = max(number.last_sequence, course.sequence)
    number.save(update_fields=["last_sequence"])


def starts_new_term(old: Course, new: Course) -> bool:
    """Say whether a section that has begun is being used again, rather than having its dates corrected."""
    if not (old.date_from and old.date_to and new.date_from):
        return False
    return old.date_from <= timezone.localdate() and new.date_from > old.date_to


@transaction.atomic
def delete_course(actor: Actor, course: Course) -> None:
    """Delete a course with its readings and enrolments. Objects restricted to it stay restricted."""
    number = course.number
    actor.require(Course, number.library_id)
    last = not number.courses.exclude(pk=course.pk).exists()
    leaving = (number if last else course).enrolments.all()
    lost = {
        "enrolments": list(leaving.values_list("account__username", flat=True)),
        "readings": list(course.readings.values_list("record", flat=True)),
    }
    audit.log(actor, "course", course.code, course_values(course) | lost, {}, number.library_id)
    leaving.delete()
    course.delete()
    settle_ends(number)


@transaction.atomic
def renumber(actor: Actor, number: CourseNumber, text: str) -> CourseNumber:
    """Move all courses and enrolments to a number never used before. The old one then matches nobody."""
    actor.require(Course, number.library_id)
    if NUMBER.first(code=number_code(text)):
        message = _("%(number)s is or was in use, and objects may be restricted to it. Choose another.")
        raise Refused(message % {"number": number_code(text)}, "number")
    number.refresh_from_db()
    new = new_number(actor, text, number.library)
    new.last_sequence = number.last_sequence
    new.save()
    number.courses.update(number=new, updated=timezone.now())
    number.enrolments.update(number=new)
    audit.log(actor, "course", new, {"number": number.code}, {"number": new.code}, number.library_id)
    return new


def period_named(name: str) -> Period | None:
    return Period.objects.filter(key=filing_key(name)).first()


@transaction.atomic
def save_period(actor: Actor, period: Period) -> bool:
    """Add or rename a period. The list is the whole site's, so renaming needs every course that uses it."""
    old = Period.objects.filter(pk=period.pk).first() if period.pk else None
    actor.require(Period, *(old.courses.values_list("number__library", flat=True) if old else []))
    period.name = " ".join(period.name.split())
    period.key = filing_key(period.name)
    audit.check_fields(period)
    if not period.key:
        raise Refused(_("“%(name)s” has no letters or digits.") % {"name": period.name}, "name")
    if period_named(period.name) not in (None, old):
        raise Refused(_("There is already a period %(name)s.") % {"name": period.name}, "name")
    period.save()
    return audit.log(actor, "period", period.name, audit.values_of(old), audit.values_of(period))


@transaction.atomic
def delete_period(actor: Actor, period: Period) -> None:
    actor.require_role(Period)
    if period.courses.exists():
        raise Refused(_("%(name)s is still used by courses.") % {"name": period})
    audit.log(actor, "period", period.name, audit.values_of(period), {})
    period.delete()


def last_day(enrolment: Enrolment, sections: Iterable[Course]) -> date | None:
    """Return the last day of the sections that were current or upcoming when the enrolment was renewed."""
    if enrolment.renewed is None:
        return None
    since = timezone.localdate(enrolment.renewed)
    days = [
        section.date_to
        for section in sections
        if enrolment.section_id in (None, section.pk)
        and section.scheduled <= enrolment.renewed
        and section.date_to
        and section.date_to >= since
    ]
    return max(days, default=None)


def settle_ends(number: CourseNumber) -> None:
    """Let the number's enrolments follow a change in their sections' dates."""
    sections = COURSES.all(number=number.pk)
    moved = []
    for enrolment in number.enrolments.all():
        if enrolment.ends != (ends := last_day(enrolment, sections)):
            enrolment.ends = ends
            moved.append(enrolment)
    Enrolment.objects.bulk_update(moved, ["ends"], batch_size=500)


def enrolment_values(enrolment: Enrolment) -> dict[str, Any]:
    return {
        "patron": enrolment.account.username,
        "course": (enrolment.section or enrolment.number).code,
        "ends": audit.plain(enrolment.ends),
    }


@transaction.atomic
def enrol(
    actor: Actor,
    account: Account,
    number: CourseNumber,
    section: Course | None = None,
    *,
    ended: bool = False,
) -> tuple[Enrolment, bool, bool]:
    """Make or renew an enrolment. Return it, whether it is new, and whether anything changed."""
    actor.require(Enrolment, number.library_id)
    if actor.libraries is not None and not accounts_in_scope(actor).filter(pk=account.pk).exists():
        raise OutOfScope(_("The patron %(id)s is outside your scope.") % {"id": account.username}, "patron")
    if section and section.number_id != number.pk:
        message = _("%(section)s is not a section of %(number)s.")
        raise Refused(message % {"section": section.code, "number": number}, "section")
    sections = COURSES.all(number=number.pk)
    if not sections:
        raise Refused(_("There is no course “%s”.") % number, "course")
    if section and section.sequence == COMMON:
        section = None
    place = (number.pk, section and section.pk)
    held = ENROLMENTS.all(account=account.pk)
    enrolment = next((e for e in held if (e.number_id, e.section_id) == place), None) or Enrolment()
    enrolment.account, enrolment.number, enrolment.section = account, number, section
    new = enrolment.pk is None
    if ended and not new and enrolment.has_ended(timezone.localdate()):
        return enrolment, False, False
    before = {} if new else enrolment_values(enrolment)
    enrolment.renewed = None if ended else timezone.now()
    enrolment.ends = last_day(enrolment, sections)
    enrolment.save()
    changed = audit.log(actor, "enrolment", enrolment, before, enrolment_values(enrolment), number.library_id)
    return enrolment, new, changed


@transaction.atomic
def unenrol(actor: Actor, enrolment: Enrolment) -> None:
    library = enrolment.number.library_id
    actor.require(Enrolment, library)
    audit.log(actor, "enrolment", enrolment, enrolment_values(enrolment), {}, library)
    enrolment.delete()
