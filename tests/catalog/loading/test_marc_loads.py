import gzip

import pytest

from catalog.actions import find_record, new_record, save_record, set_status
from catalog.loaders import Records
from catalog.marc import aleph, iso2709, marcxml, mrk
from catalog.marc.simple import with_simple_values
from catalog.models import Change, FormerNumber, Holding, Record
from libraries.actors import Actor
from libraries.models import AuditLine, Counter, Library

HOLDINGS = "00000ny  a2200000 n 4500"


@pytest.fixture(autouse=True, params=[1, 1000], ids=["apart", "together"])
def batch_size(request, monkeypatch):
    """The rules hold whether records meet in one batch or not."""
    monkeypatch.setattr(Records, "batch_size", request.param)


@pytest.fixture
def load(load):
    """Every load here is previewed first: the preview must write nothing, and say the same."""

    def run(*records, **options):
        content = b"".join(r if isinstance(r, bytes) else iso2709.write(r) for r in records)
        before = everything()
        preview = load(Records, content, dry_run=True, **options)
        assert everything() == before and not preview.rejects
        report = load(Records, content, **options)
        assert (preview.counts, preview.messages) == (report.counts, report.messages)
        return report

    return run


@pytest.fixture
def book(marc):
    return lambda number, title, *more: marc(
        *([f"001  {number}"] if number else []), f"245  10$a{title}", *more
    )


def everything():
    return [
        list(m.objects.values()) for m in (Record, FormerNumber, Holding, Change, AuditLine, Counter, Library)
    ]


def titles():
    return dict(Record.objects.values_list("number", "title"))


def said(report):
    return "\n".join(map(str, report.messages))


def test_a_load_adds_logs_and_notes_for_the_index(load, book):
    assert load(book("a", "Tides."), book("b", "Waves")).counts == {"added": 2}
    assert titles() == {1: "Tides", 2: "Waves"}
    assert sorted(Change.objects.values_list("key", flat=True)) == [1, 2]
    line = AuditLine.objects.get(key="1")
    assert (line.action, line.via, line.changes["title"]) == ("added", "command", [None, "Tides"])
    assert abs(line.at - Record.objects.get(pk=1).created).total_seconds() < 1


def test_loading_again_changes_nothing(load, book):
    records = book("a", "Tides"), book("a", "Organic chemistry"), book("", "No number")
    load(*records)
    before = everything()
    assert load(*records).counts == {"unchanged": 3}
    assert everything() == before


def test_the_same_control_number_updates_and_the_change_is_logged(load, book):
    load(book("a", "Tides"))
    assert load(book("a", "Tides and waves")).counts == {"updated": 1}
    assert AuditLine.objects.first().changes == {
        "title": ["Tides", "Tides and waves"],
        "marc": ["=245  10$aTides", "=245  10$aTides and waves"],
    }


def test_another_agency_or_library_is_another_record(load, book, libraries):
    load(book("a", "Tides"), book("a", "Tides", "003  DLC"), library="USM50")
    assert load(book("a", "Tides"), library="uxy50").counts == {"added": 1}
    assert [record.library.code for record in Record.objects.order_by("pk")] == ["USM50", "USM50", "UXY50"]


def test_records_are_found_again_when_the_default_library_has_changed(load, book):
    load(book("a", "Tides"))
    Library.objects.create(code="USM50", name="Main")
    assert load(book("a", "Tides and waves"), book("b", "Waves")).counts == {"updated": 1, "added": 1}
    assert Record.objects.get(pk=2).library.code == "USM50"


def test_a_different_work_under_a_known_number_is_added_and_reported(load, book):
    report = load(book("a", "Tides"), book("a", "Organic chemistry"))
    assert "record 2 (byte 62): warning: its control number a is also that of record 1" in said(report)
    load(book("a", "Organic chemistry today"))
    assert titles() == {1: "Tides", 2: "Organic chemistry today"}


def test_a_control_number_on_every_record_loses_none(load, book):
    records = [book("0", f"Report {n}") for n in range(25)]
    assert load(*records).counts == {"added": 25}
    assert load(*records).counts == {"unchanged": 25}


def test_the_last_repeat_wins(load, book):
    records = book("a", "Tides"), book("b", "Other"), book("a", "Tides revised")
    assert load(*records).counts == {"added": 2, "updated": 1}
    load(*records)
    assert titles() == {1: "Tides revised", 2: "Other"}


def test_with_no_control_number_the_whole_content_must_match(load, book, operator):
    load(book("", "Tides"), book("", "Tides", r"500  \\$aSigned"))
    record = Record.objects.get(pk=1)
    save_record(operator, record, with_simple_values(record.parsed, {"year": 1999}))
    load(book("", "Tides"))
    assert titles() == {1: "Tides", 2: "Tides"}


def test_aleph_keeps_its_numbers_and_a_taken_one_displaces_no_other(load, book, operator):
    new_record(operator, "Here first")
    records = [aleph.write(book("", title), n) for n, title in [(1, "One"), (2, "Two"), (3, "Three")]]
    assert "its number 1 belongs to another record, so it is record 4" in said(
        load(*records, library="USM01")
    )
    assert titles() == {1: "Here first", 2: "Two", 3: "Three", 4: "One"}
    assert load(aleph.write(book("", "One more"), 1), library="USM01").counts == {"updated": 1}
    assert find_record(1, "USM01").title == "One more"
    assert new_record(operator, "Next").number == 5


def test_two_aleph_libraries_may_use_one_number(load, book):
    for _ in range(2):
        load(aleph.write(book("1", "Tides"), 1), library="USM01")
        load(aleph.write(book("1", "Tides"), 1), library="USM30")
    assert [find_record(1, code).number for code in ("USM01", "USM30")] == [1, 2]


def test_a_system_number_overwrites_another_work_only_within_a_named_library(load, book):
    for title in ("Tides", "Organic chemistry", "Tides and waves"):
        load(aleph.write(book("", title), 5))
    assert titles() == {5: "Tides and waves", 6: "Organic chemistry"}
    load(aleph.write(book("", "Geology"), 9), library="USM01")
    assert "it replaced “Geology”" in said(load(aleph.write(book("", "Poems"), 9), library="USM01"))
    assert titles()[9] == "Poems"


def test_a_system_number_leads_to_the_record_that_its_control_number_found(load, book):
    load(book("a", "Tides"))
    assert "number 70 is record 1 here" in said(load(aleph.write(book("a", "Tides"), 70)))
    assert find_record(70).number == 1


def test_marks_hide_and_their_removal_is_reported(load, book):
    load(book("a", "Tides", r"STA  \\$aSUPPRESSED"))
    assert Record.objects.get().status == "suppressed"
    assert load(book("a", "Tides")).levels == {"opened": 1}
    assert Record.objects.get().status == "public"


def test_a_bare_notice_of_deletion_keeps_the_description(load, book, marc):
    load(book("a", "Tides"), marc("001  a", r"DEL  \\$aY"))
    assert list(Record.objects.values_list("title", "status")) == [("Tides", "deleted")]


def test_what_staff_hid_stays_hidden(load, book, operator):
    load(book("a", "Tides"))
    set_status(operator, Record.objects.get(), "suppressed")
    for more in ([], [r"DEL  \\$aY"], []):
        load(book("a", "Tides and waves", *more))
        assert Record.objects.get().status != "public"


def test_an_unknown_library_is_added_and_reported(load, book):
    assert "There was no library NEW01" in said(load(book("a", "Tides"), library="new01"))
    assert Record.objects.get().library.code == "NEW01"
    assert "cannot be added" in load(book("a", "Tides"), library="TOO LONG").unreadable


def test_scope_is_enforced(load, book, staff):
    load(aleph.write(book("a", "Tides"), 1), library="UXY50")
    actor = Actor.of(staff("cataloguer", "USM50"))
    for record in (book("a", "Tides revised"), book("b", "Waves")):
        assert "outside your scope" in said(load(record, library="UXY50", actor=actor))
    assert load(book("b", "Waves"), library="NEW01", actor=actor).unreadable
    assert load(book("b", "Waves"), actor=Actor.of(staff("read-only"))).unreadable
    assert load(aleph.write(book("a", "Tides revised"), 1), actor=actor).counts == {"added": 1}
    assert list(Record.objects.order_by("pk").values_list("title", "library__code")) == [
        ("Tides", "UXY50"),
        ("Tides revised", "USM50"),
    ]


@pytest.mark.parametrize(
    ("write", "start"),
    [
        (iso2709.write, b""),
        (marcxml.write, marcxml.START),
        (mrk.write, b""),
        (lambda r: aleph.write(r, 0), b""),
    ],
)
def test_refused_records_can_be_mended_and_loaded(load, book, marc, write, start):
    authority = marc("001  b", "245  10$aWaves", leader="00000nzm a2200000 a 4500")
    report = load(start, *map(write, [book("a", "Tides"), authority, book("c", "Foam")]))
    assert report.counts == {"added": 2, "refused": 1}
    assert "record 2 (" in said(report) and "an authority record" in said(report)
    assert load(report.rejects.read_bytes().replace(b"nzm", b"nam")).counts == {"added": 1}


@pytest.mark.parametrize(
    "write", [iso2709.write, lambda record: aleph.write(record, int(record.control("001")))]
)
def test_gzip_cut_short_loads_what_came_before(load, book, write):
    data = gzip.compress(b"".join(write(book(n, f"Title {n}")) for n in range(1, 41)))
    report = load(data[:-12])
    assert "gzip" in report.unreadable
    assert report.counts["added"] == Record.objects.count() > 30


def test_holdings_are_kept_with_their_records(load, book, marc, export):
    def holding(*lines):
        return marc(*lines, leader=HOLDINGS)

    load(aleph.write(book("z", "From ALEPH"), 9), library="USM01")
    records = [
        book("a", "Tides", "003  DLC"),
        holding(r"852  \\$bMAIN"),
        holding("001  a", "004  old", r"852  \\$bLAW"),
        book("b", "Waves"),
        holding("001  h1", "004  a"),
        holding("001  h2", r"LKR  \\$aHOL$b9$lUSM01"),
        holding("001  h3", "004  unknown"),
    ]
    report = load(*records)
    assert report.counts == {"added": 6, "refused": 1}
    assert "holdings record for unknown, which is not here" in said(report)
    assert load(*records).counts == {"unchanged": 6, "refused": 1}
    assert sorted(Holding.objects.values_list("record__title", flat=True)) == ["From ALEPH", *["Tides"] * 3]
    assert load(export("marcxml")).counts == {"unchanged": 7}


def test_a_file_of_another_kind_is_unreadable(load):
    assert "not MARC in a known form" in load(b"Dear colleague,\nhere it is.\n").unreadable
