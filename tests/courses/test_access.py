from datetime import date

import pytest
from django.db import connection

from courses import actions
from courses.access import ATTENDED, canonical, course_names, courses_of, enrolments_of, is_known
from libraries.errors import Refused
from libraries.models import Account

OCTOBER, MARCH, NEXT_OCTOBER = date(2030, 10, 1), date(2031, 3, 1), date(2031, 10, 1)
SPRING = (date(2031, 2, 1), date(2031, 6, 1))
NEXT_AUTUMN = (date(2031, 9, 1), date(2031, 12, 20))


@pytest.fixture
def enrol(operator, ada):
    def run(course, *, only=False, account=ada):
        return actions.enrol(operator, account, course.number, course if only else None)[0]

    return run


def test_a_section_is_active_from_its_first_to_its_last_day(section, enrol, ada):
    enrol(section())
    days = [date(2030, 8, 31), date(2030, 9, 1), date(2030, 12, 20), date(2030, 12, 21)]
    assert [bool(courses_of(ada.pk, day)) for day in days] == [False, True, True, False]


def test_an_enrolment_in_a_number_satisfies_each_section_while_it_is_active(section, enrol, ada):
    section(), section(), section(dates=SPRING)
    enrol(section(dates=None))
    assert courses_of(ada.pk, OCTOBER) == {"HIST 101", "HIST 101/1", "HIST 101/2"}
    assert courses_of(ada.pk, date(2031, 1, 10)) == set()
    assert courses_of(ada.pk, MARCH) == {"HIST 101", "HIST 101/3"}


def test_an_enrolment_in_a_section_satisfies_no_other_whoever_else_is_enrolled(section, enrol, ada):
    enrol(section(), account=Account.objects.create_user("bo"))
    section(dates=SPRING)
    enrol(section(), only=True)
    assert courses_of(ada.pk, OCTOBER) == {"HIST 101", "HIST 101/3"}
    assert courses_of(ada.pk, MARCH) == set()


def test_a_common_course_alone_opens_nothing(section, enrol, ada):
    assert enrol(section(dates=None)).ends is None
    assert courses_of(ada.pk, OCTOBER) == set()


def test_last_years_students_do_not_open_this_years_readings_until_enrolled_again(
    section, enrol, ada, operator
):
    first = section()
    enrol(first)
    later = section(dates=NEXT_AUTUMN)
    first.date_to = date(2030, 12, 22)
    actions.save_course(operator, first)
    assert courses_of(ada.pk, NEXT_OCTOBER) == set()
    enrol(later)
    assert courses_of(ada.pk, NEXT_OCTOBER) == {"HIST 101", "HIST 101/2"}


@pytest.mark.parametrize("only", [False, True])
def test_an_enrolment_follows_an_extension_but_not_a_new_term(section, enrol, ada, operator, travel, only):
    course = section()
    enrol(course, only=only)
    travel(date(2030, 12, 22))
    course.date_to = MARCH
    actions.save_course(operator, course)
    assert courses_of(ada.pk, MARCH)
    course.date_from, course.date_to = NEXT_AUTUMN
    actions.save_course(operator, course)
    assert not courses_of(ada.pk, NEXT_OCTOBER)


def test_an_enrolment_follows_a_section_postponed_before_it_begins(section, enrol, ada, operator):
    course = section(dates=SPRING)
    enrol(course)
    course.date_from, course.date_to = NEXT_AUTUMN
    actions.save_course(operator, course)
    assert courses_of(ada.pk, NEXT_OCTOBER)


def test_a_dropped_student_loses_access_at_once(section, enrol, ada, operator):
    actions.unenrol(operator, enrol(section()))
    assert courses_of(ada.pk, OCTOBER) == set()


def test_a_deleted_sections_value_never_matches_again(section, enrol, ada, operator):
    course = section()
    enrol(course)
    actions.delete_course(operator, course)
    assert not is_known("HIST 101")
    later = section()
    assert courses_of(ada.pk, OCTOBER) == set()
    enrol(later)
    assert courses_of(ada.pk, OCTOBER) == {"HIST 101", "HIST 101/2"}


def test_renumbering_takes_the_students_along_and_never_takes_a_used_number(section, enrol, ada, operator):
    course, other = section(), section("ART 1")
    enrol(course, only=True)
    actions.renumber(operator, course.number, "hist 110")
    assert courses_of(ada.pk, OCTOBER) == {"HIST 110", "HIST 110/1"}
    with pytest.raises(Refused, match="is or was in use"):
        actions.renumber(operator, other.number, "HIST 101")


def test_the_account_page_lists_active_sections_once_in_filing_order(section, enrol, ada):
    ten, two = section("HIST 10"), section("HIST 2")
    enrol(ten), enrol(ten, only=True), enrol(two), enrol(section("ART 1", SPRING))
    assert enrolments_of(ada.pk, OCTOBER) == [two, ten]


def test_the_check_is_one_query_that_scans_no_table(section, enrol, ada, django_assert_num_queries):
    enrol(section())
    with django_assert_num_queries(1):
        courses_of(ada.pk, OCTOBER)
    sql, params, *_ = ATTENDED.plan
    with connection.cursor() as cursor:
        steps = [row[-1] for row in cursor.execute(f"EXPLAIN QUERY PLAN {sql}", [1] * len(params)).fetchall()]
    assert "account_id=?" in steps[0] and all(step.startswith("SEARCH") for step in steps)


@pytest.mark.parametrize(
    ("text", "value", "known"),
    [
        (" hist\u00a0 101 ", "HIST 101", True),
        ("hist 101 / 0001", "HIST 101/1", True),
        ("HIST 101/0", "HIST 101", True),
        ("HIST 101/2", "HIST 101/2", False),
        ("HIST", "HIST", False),
        ("/0", "/0", False),
        ("law 1/02", "LAW 1/02", True),
        ("law 1/02/1", "LAW 1/02/1", True),
    ],
)
def test_values_of_a_condition(section, text, value, known):
    section(), section("LAW 1/02")
    assert (canonical(text), is_known(text)) == (value, known)


def test_labels(section):
    section(dates=None), section(name="Evening class")
    assert course_names(["HIST 101", "HIST 101/1", "GONE"]) == {
        "HIST 101": "HIST 101 (World History)",
        "HIST 101/1": "HIST 101/1 (Evening class)",
        "GONE": "GONE",
    }
