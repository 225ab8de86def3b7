import pytest

from catalog.actions import find_record, new_record, save_record, set_status
from catalog.marc.simple import with_simple_values
from catalog.models import Change, FormerNumber, Record
from libraries.actors import Actor
from libraries.errors import OutOfScope, Refused
from libraries.models import AuditLine, Library


def test_a_new_record_has_its_number_as_control_number(operator):
    Record.objects.create(number=40)
    record = new_record(operator, "Tide tables", author="Ito, K.", year=1999, format="map")
    stored = Record.objects.get(pk=41)
    assert (stored.title, stored.author, stored.year, stored.format) == (
        "Tide tables",
        "Ito, K.",
        1999,
        "map",
    )
    assert [field.content for field in record.parsed.get("001", "003")] == ["41", "Stackroom"]
    assert Change.objects.get().key == 41
    assert AuditLine.objects.get(kind="record", key="41").action == "added"


def test_a_stray_high_number_does_not_use_up_the_digits(operator):
    Record.objects.create(number=999_999_999)
    assert new_record(operator, "Tides").number == 1


def test_the_only_administrative_library_owns_a_new_record(operator):
    library = Library.objects.create(code="USM50", name="Main")
    assert new_record(operator, "Tides").library == library


def test_a_change_is_logged_with_the_old_and_new_field(operator):
    record = new_record(operator, "Tides")
    assert not save_record(operator, record, record.parsed)
    assert save_record(operator, record, with_simple_values(record.parsed, {"title": "Waves"}))
    assert AuditLine.objects.filter(kind="record").count() == 2
    assert AuditLine.objects.first().changes == {
        "title": ["Tides", "Waves"],
        "marc": ["=245  00$aTides", "=245  00$aWaves"],
    }


def test_moving_a_record_needs_scope_over_both_libraries(operator, staff, libraries):
    actor = Actor.of(staff("cataloguer", "USM50"))
    for start, end in [("USM50", "UXY50"), ("UXY50", "USM50")]:
        record = new_record(operator, "Tides", libraries[start])
        record.library = libraries[end]
        with pytest.raises(OutOfScope):
            save_record(actor, record, record.parsed)


def test_a_role_that_only_reads_changes_nothing(operator, staff):
    with pytest.raises(OutOfScope):
        set_status(Actor.of(staff("read-only")), new_record(operator, "Tides"), "deleted")


def test_setting_a_status_from_a_stale_copy_keeps_later_edits(operator):
    stale = new_record(operator, "Tides")
    save_record(operator, Record.objects.get(), with_simple_values(stale.parsed, {"title": "Waves"}))
    set_status(operator, stale, "suppressed")
    assert (stale.title, stale.status) == ("Waves", "suppressed")
    with pytest.raises(Refused, match="not a status"):
        set_status(operator, stale, "gone")


def test_a_former_number_leads_to_its_record_only_with_its_library(operator):
    first, second, third = (new_record(operator, title) for title in "ABC")
    for library, number, record in [("USM01", 1, first), ("USM30", 1, second), ("USM01", 3, third)]:
        FormerNumber.objects.create(library=library, number=number, record=record)
    assert [find_record(1), find_record(1, "usm30"), find_record(1, "USM50")] == [first, second, first]
    assert find_record(3, "USM30") is None
    assert find_record(10**30) is None
