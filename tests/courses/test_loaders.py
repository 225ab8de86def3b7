import json
from datetime import date

import pytest

from courses.access import courses_of
from courses.loaders import Courses, Enrolments, period_names
from courses.models import Course, CourseNumber, Enrolment, Period
from libraries.actors import Actor
from libraries.loaders import Libraries

HEADER = "number,sequence,name,department,instructor,date_from,date_to,periods\n"
AUTUMN = "2030-09-01,2030-12-20,Fall"
HISTORY = f"{HEADER}hist 101,0,World History,History,,,,\nhist 101,,World History,History,Bloch,{AUTUMN}\n"


def exported(kind, actor, format="csv"):
    return b"".join(kind(actor).writers()[format]())


def sections():
    return [f"{course.code} {course.instructor} {course.name}" for course in Course.objects.all()]


def refusal(report):
    return next(f"{m.place}: {m.text}" for m in report.messages if m.level == "refused")


def test_a_site_with_no_libraries_takes_courses_and_a_later_load_gives_them_one(load):
    report = load(Courses, HISTORY)
    assert report.counts == {"added": 2} and "“Fall” is new" in report.messages[0].text
    load(Libraries, "code\nUSM50\n")
    load(Courses, HISTORY, library="usm50")
    assert CourseNumber.objects.get().library.code == "USM50"


def test_the_only_library_is_the_default_and_one_of_several_must_be_named(load):
    load(Libraries, "code,parent\nUSM50,\nLAW,USM50\n")
    load(Courses, HISTORY)
    assert CourseNumber.objects.get().library.code == "USM50"
    load(Libraries, "code\nUXY50\n")
    assert load(Courses, HISTORY).counts == {"unchanged": 2}
    assert "library: Name the" in refusal(load(Courses, HISTORY.replace("hist", "art")))
    assert "not an administrative" in refusal(load(Courses, HISTORY, library="LAW"))


def test_blank_sequences_make_no_duplicates_and_take_no_stated_one(load, monkeypatch):
    monkeypatch.setattr(Courses, "batch_size", 1)
    rows = [
        f"A,,Day,H,Bloch,{AUTUMN}",
        "B,,All,H,,,,",
        f"A,,Night,H,Bloch,{AUTUMN}",
        f"A,1,Day,H,Febvre,{AUTUMN}",
    ]
    content = HEADER + "\n".join([*rows, rows[0]])
    assert load(Courses, content, dry_run=True).counts == {"added": 4, "unchanged": 1}
    assert load(Courses, content).counts == {"added": 4, "unchanged": 1}
    assert load(Courses, HEADER + "\n".join(reversed(rows))).counts == {"unchanged": 4}
    assert sections() == ["A/1 Febvre Day", "A/2 Bloch Day", "A/3 Bloch Night", "B  All"]


def test_with_a_blank_sequence_new_dates_are_a_new_section(load):
    load(Courses, HISTORY)
    assert load(Courses, HISTORY.replace("2030", "2031")).counts == {"unchanged": 1, "added": 1}


def test_an_absent_column_changes_nothing(load):
    load(Courses, HISTORY)
    assert load(Courses, "number;sequence;students;hours\nHIST 101;1;30;1,5\n").counts == {"updated": 1}
    course = Course.objects.get(sequence=1)
    assert (course.students, course.weekly_hours, course.periods.get().name) == (30, "1.5", "Fall")


@pytest.mark.parametrize(
    ("row", "field"),
    [
        (f"A,1,N,D,,{AUTUMN}", "instructor"),
        ("A,,N,D,Bloch,,,Fall", "date_from"),
        ("A,,N,D,Bloch,2030-09-01,2030-12-20,", "periods"),
        ("A,,N,D,Bloch,2030-09-01,2030-01-20,Fall", "date_to"),
        ("A,0,N,D,,,,Fall", "periods"),
        (f"A,1,N,,Bloch,{AUTUMN}", "department"),
        (f",1,N,D,Bloch,{AUTUMN}", "number"),
    ],
)
def test_a_bad_row_is_refused_with_its_line_and_field_and_leaves_nothing(load, row, field):
    assert refusal(load(Courses, HEADER + row)).startswith(f"line 2: {field}: ")
    assert not CourseNumber.objects.exists() and not Period.objects.exists()


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Fall Spring", ["Fall", "Spring"]),
        ("Fall 2030 Spring 2031", ["Fall 2030", "Spring 2031"]),
        ("2030 Fall 2031 Spring", ["2030 Fall", "2031 Spring"]),
        ("Semester 1 Semester 2", ["Semester 1", "Semester 2"]),
        ("Michaelmas term, Lent term", ["Michaelmas term", "Lent term"]),
        ("1 2", ["1", "2"]),
        ("A B", ["A", "B"]),
        ("Early summer;", ["Early summer"]),
        ("$$1Spring$$2Late summer", ["Spring", "Late summer"]),
        ("long vacation Fall", ["long vacation", "Fall"]),
        ("", []),
    ],
)
def test_lists_of_periods(db, cell, names):
    Period.objects.create(name="Long Vacation", key="long vacation")
    assert period_names(cell) == names


def test_aleph_exports(load, ada):
    fields = "REC_KEY ALPHA COURSE_NAME COURSE_NAME_KEY INSTRUCTOR_NAME DEPARTMENT DATE_FROM DATE_TO PERIOD NO_STUDENTS"
    report = load(
        Courses,
        "|".join(f"Z108_{name}" for name in fields.split())
        + f"\n{'HIST 1010':20}0000|L|World History  | | |History|00000000|00000000| |00000"
        + f"\n{'HIST 1010':20}0002|L|World History  | |Bloch|History|20300901|20301220|$$1Fall$$2Winter|00030",
    )
    assert report.counts == {"added": 2} and not any("not known" in m.text for m in report.messages)
    assert load(Enrolments, f"Z107_REC_KEY\n{'ada':12}HIST 1010\n").counts == {"added": 1}
    assert load(Enrolments, "Z107-ID,Z107-COURSE-NUMBER\nada,HIST 1010\n").counts == {"unchanged": 1}
    assert courses_of(ada.pk, date(2030, 10, 1)) == {"HIST 1010", "HIST 1010/2"}


def test_a_number_that_another_library_holds_is_refused_or_prefixed(load, libraries, ada):
    load(Courses, HISTORY, library="USM50")
    assert "held by USM50. Change it, or give a prefix" in refusal(load(Courses, HISTORY, library="UXY50"))
    assert "--prefix" in refusal(load(Enrolments, "patron,course\nada,HIST 101\n", library="UXY50"))
    options = {"library": "UXY50", "prefix": "x-"}
    assert load(Courses, HISTORY + "ART 1,0,Art,Art,,,,\n", **options).counts == {"added": 3}
    assert load(Courses, HISTORY, **options).counts == {"unchanged": 2}
    assert [number.code for number in CourseNumber.objects.all()] == ["ART 1", "HIST 101", "X-HIST 101"]
    load(Enrolments, "patron,course\nada,HIST 101\n", **options)
    assert courses_of(ada.pk, date(2030, 10, 1)) == {"X-HIST 101", "X-HIST 101/1"}


def test_staff_neither_change_nor_export_another_librarys_courses(load, staff, ada):
    load(Courses, HISTORY, library="USM50")
    load(Enrolments, "patron,course\nada,HIST 101\n")
    actor = Actor.of(staff("reserves", "UXY50"))
    assert load(Courses, HISTORY, actor=actor).counts == {"refused": 2}
    assert load(Enrolments, "patron,course\nada,HIST 101\n", actor=actor).counts == {"refused": 1}
    assert list(Courses(actor).rows()) == list(Enrolments(actor).rows()) == []
    assert load(Courses, HISTORY, actor=actor, prefix="X").counts == {"added": 2}


def test_ways_to_name_a_section(load, ada):
    load(Courses, HISTORY)
    rows = "patron,course,section\nADA,hist 101,\nada,HIST 101,0\nada,HIST 101,1\nada,HIST 101/1,\n"
    assert load(Enrolments, rows).counts == {"added": 2, "unchanged": 2}


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ("bo,HIST 101,", "patron"),
        ("ada,ART,", "course"),
        ("ada,HIST 101,2", "section"),
        ("ada,HIST 101/1,2", "section"),
    ],
)
def test_a_bad_enrolment_is_refused_with_its_line_and_field(load, ada, row, field):
    load(Courses, HISTORY)
    assert refusal(load(Enrolments, f"patron,course,section\n{row}\n")).startswith(f"line 2: {field}: ")


def test_an_enrolment_with_no_current_section_is_kept_as_ended_until_loaded_again(load, ada):
    load(Courses, HISTORY.replace("2030", "2029"))
    report = load(Enrolments, "patron,course\nada,HIST 101\n")
    assert report.counts == {"added": 1} and "kept as ended" in report.messages[0].text
    load(Courses, HISTORY)
    assert not courses_of(ada.pk, date(2030, 10, 1))
    assert load(Enrolments, "patron,course\nada,HIST 101\n").counts == {"updated": 1}
    assert courses_of(ada.pk, date(2030, 10, 1))


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_exports_read_back_into_an_empty_site(load, operator, libraries, ada, format):
    load(Courses, HISTORY.replace("Fall", '"Fall; Late summer"'), library="USM50")
    load(Courses, 'number,sequence,unit,hours,note\nHIST 101,1,=A,3,"two\nlines"\n')
    load(Enrolments, "patron,course,section\nada,HIST 101,\nada,HIST 101,1\n")
    files = {kind: exported(kind, operator, format) for kind in (Courses, Enrolments)}
    for model in (Enrolment, Course, CourseNumber, Period):
        model.objects.all().delete()
    for kind, content in files.items():
        assert load(kind, content).counts == {"added": 2}
        assert load(kind, content).counts == {"unchanged": 2}
        assert exported(kind, operator, format) == content


def test_json_export(load, operator):
    load(Courses, HISTORY)
    load(Courses, "number,sequence,weekly_hours\nHIST 101,1,03\n")
    row = json.loads(exported(Courses, operator, "jsonl").splitlines()[1])
    picked = [row[name] for name in ("sequence", "date_to", "periods", "weekly_hours", "unit")]
    assert picked == [1, "2030-12-20", ["Fall"], 3, None]


def test_an_export_does_not_bring_last_years_students_back(load, operator, ada, travel):
    load(Courses, HISTORY)
    load(Enrolments, "patron,course\nada,HIST 101\n")
    travel(date(2031, 10, 1))
    load(Courses, HISTORY.replace("2030", "2031"))
    content = exported(Enrolments, operator)
    assert load(Enrolments, content).counts == {"unchanged": 1}
    Enrolment.objects.all().delete()
    assert load(Enrolments, content).counts == {"added": 1}
    assert not courses_of(ada.pk, date(2031, 10, 1))
