from datetime import date

import pytest
from django.db import IntegrityError

from courses import actions
from courses.models import Course, Period
from libraries.actors import Actor
from libraries.errors import OutOfScope, Refused
from libraries.models import AuditLine


def test_the_system_gives_sequences_within_the_number(section):
    made = [
        section(),
        section(dates=None),
        section("hist  101"),
        section("ART 1"),
        section(sequence=7),
        section(),
    ]
    assert [c.code for c in made] == [
        "HIST 101/1",
        "HIST 101",
        "HIST 101/2",
        "ART 1/1",
        "HIST 101/7",
        "HIST 101/8",
    ]


def test_filing_keys_are_filled(section):
    course = section(name="<<The >>Tudors", instructor="Émile Zola", unit="Unit 2")
    keys = (course.name_key, course.instructor_key, course.department_key, course.unit_key)
    assert keys == ("tudors", "emile zola", "history", "unit 000002")


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"name": " "}, "name"),
        ({"department": ""}, "department"),
        ({"instructor": ""}, "instructor"),
        ({"date_from": None}, "date_from"),
        ({"date_to": date(2030, 8, 31)}, "date_to"),
        ({"dates": None, "instructor": "Bloch"}, "instructor"),
        ({"dates": None, "date_to": date(2030, 9, 1)}, "date_to"),
        ({"sequence": 1}, "sequence"),
        ({"sequence": 10000}, "sequence"),
        ({"code": "X" * 21}, "number"),
        ({"code": "A;B"}, "number"),
        ({"code": "HIST 101/2"}, "number"),
        ({"code": "LAW 1"}, "number"),
    ],
)
def test_a_bad_course_is_refused_with_its_field(section, fields, field):
    section(), section("LAW 1/2")
    with pytest.raises(Refused) as refusal:
        section(**fields)
    assert refusal.value.field == field


@pytest.mark.parametrize("count", [0, 8])
def test_a_section_has_one_to_seven_periods(section, operator, count):
    periods = [Period.objects.create(name=n, key=n) for n in "abcdefgh"]
    course = section()
    assert actions.save_course(operator, course, periods[:7])
    with pytest.raises(Refused, match="periods: "):
        actions.save_course(operator, course, periods[:count])


@pytest.mark.parametrize(
    "change",
    [{"sequence": 0}, {"instructor": ""}, {"date_to": None}, {"date_to": date(2030, 1, 1)}, {"name": ""}],
)
def test_the_database_holds_the_rules_too(section, change):
    section()
    with pytest.raises(IntegrityError):
        Course.objects.update(**change)


def test_a_section_keeps_its_sequence(section, operator):
    course = section()
    course.sequence = 2
    with pytest.raises(Refused, match="keeps its number"):
        actions.save_course(operator, course)


def test_changes_are_logged_and_no_change_is_not(section, operator, ada):
    course = section()
    assert not actions.save_course(operator, course)
    course.name = "Annales"
    actions.save_course(operator, course)
    assert AuditLine.objects.first().changes == {"name": ["World History", "Annales"]}
    actions.enrol(operator, ada, course.number)
    actions.delete_course(operator, course)
    assert AuditLine.objects.first().changes["enrolments"] == [["ada"], None]


@pytest.mark.parametrize("who", [("reserves", "UXY50"), ("reserves", "LAW"), ("cataloguer",), ("read-only",)])
def test_courses_are_changed_only_within_role_and_scope(section, staff, operator, libraries, ada, who):
    actor, course = Actor.of(staff(*who)), section()
    enrolment = actions.enrol(operator, ada, course.number)[0]
    for attempt in [
        lambda: actions.hold_number(actor, "NEW 1", libraries["USM50"]),
        lambda: actions.save_course(actor, course),
        lambda: actions.delete_course(actor, course),
        lambda: actions.renumber(actor, course.number, "NEW 1"),
        lambda: actions.enrol(actor, ada, course.number),
        lambda: actions.unenrol(actor, enrolment),
        lambda: actions.save_period(actor, course.periods.get()),
    ]:
        with pytest.raises(OutOfScope):
            attempt()


def test_a_section_must_be_of_the_number(section, operator, ada):
    with pytest.raises(Refused, match="not a section of"):
        actions.enrol(operator, ada, section().number, section("ART 1"))


def test_periods_are_unique_and_stay_while_in_use(section, operator):
    course = section()
    with pytest.raises(Refused, match="already a period"):
        actions.save_period(operator, Period(name="TERM"))
    with pytest.raises(Refused, match="still used"):
        actions.delete_period(operator, Period.objects.get())
    actions.delete_course(operator, course)
    actions.delete_period(operator, Period.objects.get())
    assert not Period.objects.exists()
