"""Order, moves and earlier versions."""

import json

import pytest

from adam.actions import save_object, set_binned, set_rights
from adam.arranging import move_object, reorder
from adam.ingest import deriving
from adam.loaders import Objects
from adam.models import DigitalObject
from catalog.actions import new_record
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import AuditLine
from stackroom.staff.acting import page_of, url_of
from stackroom.staff.arranging import as_numbered
from tests.sites import settled_file


@pytest.fixture
def records(operator, libraries):
    return [new_record(operator, title, libraries["USM50"]) for title in ("One", "Two", "Three")]


def listed(visit, record):
    page = visit().get(record.get_absolute_url()).text
    return "".join(sorted((c for c in "ABCDE" if f"Part {c}" in page), key=lambda c: page.index(f"Part {c}")))


@pytest.fixture
def part(put, records):
    return lambda letter, **more: put(letter, "a.txt", records[0], title=f"Part {letter}", guest=True, **more)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [({4: "1"}, "4123"), ({1: "3"}, "2314"), ({1: "99", 2: "x"}, "2341"), ({3: "1", 4: "1"}, "3412")],
)
def test_typed_number_is_the_place_that_an_object_takes(typed, expected):
    places = {f"place-{sequence}": place for sequence, place in typed.items()}
    assert as_numbered([1, 2, 3, 4], places) == list(map(int, expected))


def test_catalogue_follows_the_order_and_later_objects_go_last(client, administrator, visit, records, part):
    for letter, volume in zip("ABC", ("10", "9", "11"), strict=True):
        part(letter, enumeration_a=volume)
    url = url_of(records[0], "order", 1)
    assert (listed(visit, records[0]), client.get(url).context["shown"]) == ("BAC", "2 1 3")
    client.post(url, {"shown": "2 1 3", "place-3": "1"})
    part("D", enumeration_a="1")
    assert listed(visit, records[0]) == "CBAD"
    assert AuditLine.objects.filter(kind="record").latest("pk").changes == {"order": [[2, 1, 3], [3, 2, 1]]}
    client.post(url, {"usual": ""})
    part("E", enumeration_a="2")
    assert listed(visit, records[0]) == "DEBAC"


def test_another_librarys_object_keeps_its_place(staff, libraries, visit, records, part):
    for letter, code in zip("ABC", ("LAW", "MED", "LAW"), strict=True):
        part(letter, owner=libraries[code])
    reorder(Actor.of(staff("cataloguer", "LAW")), records[0], [2, 3, 1])
    assert listed(visit, records[0]) == "CBA"


def test_position_and_duration_are_exported_and_position_loads(operator, load, records, part):
    part("A"), part("B")
    DigitalObject.objects.filter(sequence=1).update(duration=3725.4)
    assert load(Objects, "record,sequence,position\n1,2,1").counts == {"updated": 1}
    rows = map(json.loads, Objects(operator).writers()["jsonl"]())
    assert [(row["position"], row["duration"]) for row in rows] == [(None, 3725.4), (1, None)]


def test_moved_object_takes_its_links_text_and_loan_with_it(
    client, administrator, visit, operator, put, finish, records
):
    digital = put("quince", "a.txt", records[0], guest=True, copies=1)
    put("other", "b.txt", records[1])
    finish()
    reader = visit()
    reader.post("/objects/1/1/borrow")
    assert client.post(url_of(digital, "move", digital.pk), {"record": "2"}).status_code == 302
    finish()
    assert set(digital.derived.values_list("record", flat=True)) == {2}
    assert [hit["record"] for hit in reader.get("/api/v1/search?q=quince").json()["results"]] == [2]
    assert reader.get("/objects/1/1/file", follow=True).getvalue() == b"quince"
    assert visit().get("/objects/1/1/file", follow=True).status_code == 403
    assert AuditLine.objects.get(key="2/2").changes == {"key": ["1/1", "2/2"]}

    move_object(operator, digital, records[0])
    assert digital.key == "1/2"
    assert reader.get("/objects/001/01?page=1")["Location"] == "/objects/1/2?page=1"
    assert reader.get("/iiif/3/2-2-1/info.json")["Location"] == "/iiif/3/1-2-1/info.json"
    assert reader.post("/objects/2/2/return").status_code == 308
    set_rights(operator, [digital], {"display": False})
    assert reader.get("/objects/1/1").status_code == 404


def test_what_is_made_while_an_object_moves_goes_to_its_new_record(operator, put, records, monkeypatch):
    digital, record_findings = put(record=records[0]), deriving.record_findings

    def moved_first(*findings, **more):
        move_object(operator, digital, records[1])
        record_findings(*findings, **more)

    monkeypatch.setattr(deriving, "record_findings", moved_first)
    deriving.derive(digital.pk)
    assert set(digital.derived.values_list("record", flat=True)) == {2}


def test_old_table_does_not_bring_a_moved_object_back(operator, load, records, tmp_path):
    settled_file(tmp_path / "a.txt", "quince")
    table = "record,file,url\n1,a.txt,\n1,,https://example.org/"
    load(Objects, table)
    export = b"".join(Objects(operator).writers()["csv"]())
    for digital in DigitalObject.objects.all():
        move_object(operator, digital, records[1])
    for old in (table, export):
        report = load(Objects, old)
        assert report.counts == {"unchanged": 2}
        assert report.messages[0].text == "passed over: this object has moved to 2/1."
    with pytest.raises(Refused, match="not used again"):
        save_object(operator, DigitalObject(record=records[0], sequence=1, url="https://example.org/"))


def test_move_that_would_loosen_rights_or_leave_the_scope_is_refused(
    operator, staff, libraries, put, records
):
    digital = put(record=records[0], owner=libraries["LAW"])
    text = put("text", "t.txt", records[0], usage="INDEX", owner=libraries["MED"])
    with pytest.raises(Refused, match="names no source"):
        move_object(operator, digital, records[1])
    text.source = digital
    save_object(operator, text)
    with pytest.raises(Refused, match="moves with it"):
        move_object(operator, text, records[1])
    for code, record in [("LAW", records[1]), ("USM50", new_record(operator, "Far", libraries["ART"]))]:
        with pytest.raises(Refused, match="outside your scope"):
            move_object(Actor.of(staff("cataloguer", code)), digital, record)


def test_earlier_version_is_brought_back_and_the_present_one_kept(
    client, administrator, visit, save, sent, put, finish
):
    digital = put("quince", "first.txt", guest=True)
    first = digital.file
    save(page_of(digital), upload=sent("second.txt", "medlar"))
    client.post(url_of(digital, "bring_back", digital.pk, first.pk))
    finish()
    assert visit().get("/objects/1/1/file").getvalue() == b"quince"
    assert [visit().get(f"/api/v1/search?q={q}").json()["total"] for q in ("quince", "medlar")] == [1, 0]
    assert [file.original_name for file in digital.earlier_versions.all()] == ["second.txt"]


def test_objects_page_shows_its_twins_duration_and_tags(client, administrator, operator, put):
    twin, digital = put(name="a.txt"), put(name="b.txt")
    set_binned(operator, twin, True)
    DigitalObject.objects.update(duration=3725.4, detected={"tags": {"artist": "<Ng>"}})
    page = client.get(page_of(digital)).text
    for shown in (f'<a href="{page_of(twin)}">See 1/1 (in the bin)', "1:02:05", "Artist: <bdi>&lt;Ng&gt;"):
        assert shown in page
