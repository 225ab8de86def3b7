import json
import tracemalloc

import pytest

from catalog.actions import new_record, set_status
from catalog.loaders import Records
from catalog.marc import iso2709, marcjson
from catalog.marc.record import Field, Marc
from catalog.models import Holding, Record
from libraries.actors import Actor
from libraries.models import Counter, Library

FORMATS = ["csv", "jsonl", "marc", "marcxml", "aleph"]


def listed(*names):
    return list(Record.objects.order_by("pk").values_list(*names))


def test_rows_become_records_once(load):
    table = "Title;Author;Year;ISBN;Language;Library\nTides;Ito, K.;1999;0-19-852663-6;French;\nWaves;;;;;\n"
    Library.objects.create(code="USM50", name="Main")
    assert load(Records, table).counts == {"added": 2}
    assert load(Records, table).counts == {"unchanged": 2}
    assert listed("title", "author", "year", "isbn", "language", "library__code") == [
        ("Tides", "Ito, K.", 1999, "0198526636", "fre", "USM50"),
        ("Waves", "", None, "", "", "USM50"),
    ]


def test_a_row_keeps_its_number_and_others_are_numbered_after_it(load, monkeypatch):
    monkeypatch.setattr(Records, "batch_size", 1)
    load(Records, "record,title\n,None given\n1,One\n000000007,Seven\n")
    assert listed("number", "title") == [(1, "One"), (7, "Seven"), (8, "None given")]


def test_an_absent_column_changes_nothing_and_a_blank_cell_clears(load, operator, libraries):
    new_record(operator, "Tides", libraries["LAW"], author="Ito, K.", year=1999)
    assert load(Records, "record,year\n1,\n").counts == {"updated": 1}
    load(Records, "record,title\n1,Something else\n")
    assert listed("title", "author", "year", "library__code") == [("Something else", "Ito, K.", None, "LAW")]
    for code in ("MED", None):
        load(Records, f"record,library\n1,{code or ''}\n")
        assert listed("library__code") == [(code,)]


def test_a_row_for_another_work_does_not_overwrite_the_record_with_its_number(load, operator):
    new_record(operator, "Tides", author="Ito, K.", year=1999)
    table = 'record,title,author,year\n1,Organic chemistry,"Berg, A.",2005\n'
    assert "belongs to another record" in load(Records, table).messages[0].text
    assert load(Records, table).counts == {"unchanged": 1}
    assert listed("title") == [("Tides",), ("Organic chemistry",)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("9,,,,", "there is no record 9"),
        (",,1999,,", "needs a title"),
        (",Tides,soon,,", "year"),
        (",Tides,,9.78E+12,", "rounded"),
        ("1234567890,Tides,,,", "not a record number"),
        (",Tides,,,NONE", "no library “NONE”"),
    ],
)
def test_a_bad_row_is_refused_and_the_rest_load(load, libraries, row, cause):
    report = load(Records, f"record,title,year,isbn,library\n{row}\n,Waves,,,\n")
    assert report.counts == {"refused": 1, "added": 1}
    assert report.messages[0].place == "line 2" and cause in report.messages[0].text
    assert report.rejects.read_text().splitlines()[1].endswith(row)


def test_rows_keep_to_the_scope(load, operator, staff, libraries, export):
    new_record(operator, "Theirs", libraries["ART"])
    new_record(operator, "Ours", libraries["LAW"])
    actor = Actor.of(staff("cataloguer", "USM50"))
    report = load(Records, "record,year,library\n1,1999,LAW\n2,1999,ART\n", actor=actor)
    assert report.counts == {"refused": 2}
    for format in FORMATS:
        assert b"Ours" in export(format, actor) and b"Theirs" not in export(format, actor)
        assert load(Records, export(format, actor), actor=actor).counts == {"unchanged": 1}


@pytest.fixture
def catalogue(load, operator, libraries, marc):
    new_record(operator, "=Tides, “high”", libraries["LAW"], author="Itō, K.", year=1999)
    load(Records, iso2709.write(marc("245  10$aNo number costs {dollar}{dollar}5")), library="UXY50")
    load(Records, "record,title\n40,Hidden\n41,Gone\n")
    set_status(operator, Record.objects.get(pk=40), "suppressed")
    set_status(operator, Record.objects.get(pk=41), "deleted")


@pytest.mark.parametrize("format", FORMATS)
def test_an_export_loads_back_unchanged(load, export, catalogue, format):
    assert load(Records, export(format)).counts == {"unchanged": 4}


@pytest.mark.parametrize("format", FORMATS)
def test_an_export_loads_into_an_empty_catalogue(load, export, catalogue, format):
    names = ["title", "author", "year", "status"]
    names += {"csv": ["number", "library"], "jsonl": ["number", "library"], "aleph": ["number"]}.get(
        format, []
    )
    before, data = listed(*names), export(format)
    Record.objects.all().delete()
    Counter.objects.all().delete()
    assert load(Records, data).counts == {"added": 4}
    assert listed(*names) == before


def test_an_export_brings_its_libraries_to_a_site_with_none(load):
    load(Records, "title,library\nTides,USM01\nWaves,USM30\n")
    assert listed("library__code") == [("USM01",), ("USM30",)]


def test_a_jsonl_line_holds_number_title_marc_and_holdings(load, export, marc):
    record, holding = (
        marc("001  a", "245  10$aTides"),
        marc(r"852  \\$bLAW", leader="00000ny  a2200000 n 4500"),
    )
    load(Records, iso2709.write(record) + iso2709.write(holding))
    data = export("jsonl")
    assert json.loads(data) == {
        "record": 1, "title": "Tides", "library": None, "marc": marcjson.as_json(record),
        "holdings": [marcjson.as_json(holding)],
    }  # fmt: skip
    Holding.objects.all().delete()
    assert load(Records, data).counts == {"updated": 1}
    assert Holding.objects.get().marc == holding.to_text()


def test_what_a_format_cannot_hold_is_reported(operator, export, caplog):
    new_record(operator, "long " * 3000)
    new_record(operator, "Short")
    assert export("marc").partition(b"Short")[2].count(b"long") == 3000
    assert "Record 1: it is too long for ISO 2709" in caplog.text


@pytest.mark.parametrize("dry_run", [False, True])
def test_memory_and_queries_go_by_the_batch(
    load, tmp_path, monkeypatch, django_assert_max_num_queries, dry_run
):
    monkeypatch.setattr(Records, "batch_size", 25)
    monkeypatch.setattr(iso2709, "BLOCK", 10_000)

    def peak(numbers):
        note = Field.of("500", "  ", ("a", "x" * 8000))
        records = (Marc("00000nam a2200000 a 4500", [Field("001", str(n)), note]) for n in numbers)
        (path := tmp_path / "many.mrc").write_bytes(b"".join(map(iso2709.write, records)))
        tracemalloc.start()
        try:
            assert load(Records, path, dry_run=dry_run).counts == {"added": len(numbers)}
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    with django_assert_max_num_queries(40):
        peak(range(25))
    assert peak(range(1000, 1600)) < 1.5 * peak(range(100, 200))
