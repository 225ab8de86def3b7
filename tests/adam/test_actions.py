import pytest

from adam import actions
from adam.access.visitor import Visitor
from adam.ingest.receiving import ours, stored, temporary_path
from adam.listing import listings
from adam.models import DigitalObject, Usage
from catalog.actions import new_record
from libraries.actors import Actor
from libraries.errors import OutOfScope, Refused
from libraries.models import AuditLine
from tests.samples import image_bytes, pdf_bytes


def found(client, word):
    return client.get("/api/v1/search", {"q": word}).json()["total"]


def test_new_object_takes_the_records_title_and_is_for_patrons_only(operator):
    digital = DigitalObject(record=new_record(operator, "Tides"), url="https://example.org/")
    actions.save_object(operator, digital)
    assert (digital.sequence, digital.title, digital.cataloguer) == (1, "Tides", operator.name)
    assert (digital.rights.display, digital.rights.guest) == (True, False)


def test_sequences_are_never_reused_and_a_second_upload_overwrites_nothing(put, operator, finish):
    first = put("one", "same.txt")
    finish()
    actions.set_binned(operator, first, True)
    second = put("two", "same.txt", first.record)
    assert (second.sequence, second.file.original_name) == (2, "same.txt")
    assert (first.file.path.read_text(), second.file.path.read_text()) == ("one", "two")


def test_type_comes_from_the_bytes_and_a_wrong_name_is_kept_and_flagged(put):
    file = put(image_bytes("PNG"), "x.pdf").file
    assert (file.mime, file.extension, file.original_name, file.name_differs) == (
        "image/png",
        "png",
        "x.pdf",
        True,
    )


@pytest.mark.parametrize(
    "url", ["", "javascript:alert(1)", "https://", "example.org", "https://a.org/\r\nX: y"]
)
def test_url_must_be_a_web_address(operator, url):
    with pytest.raises(Refused, match="url"):
        actions.save_object(operator, DigitalObject(record=new_record(operator, "T"), url=url))


def test_refused_file_leaves_nothing_behind(put, data_folder):
    with pytest.raises(Refused, match="not both"):
        put(url="https://example.org/")
    assert not [path for path in data_folder.rglob("*") if path.is_file()]


def test_replacing_keeps_the_earlier_version_and_its_words_go_at_once(put, operator, finish, client):
    digital = put("quince", guest=True)
    finish()
    earlier, path = digital.file, temporary_path()
    path.write_text("medlar")
    with stored(ours(path, "new.txt")) as file:
        actions.save_object(operator, digital, file)
    assert found(client, "quince") == 0
    finish()
    assert (found(client, "quince"), found(client, "medlar")) == (0, 1)
    assert list(digital.earlier_versions.all()) == [earlier]
    assert earlier.path.read_text() == "quince"


def test_restored_object_is_found_again(put, operator, finish, client):
    digital = put("quince", guest=True)
    finish()
    for binned in (True, False):
        actions.set_binned(operator, digital, binned)
        assert found(client, "quince") == (not binned)


def test_derivation_reads_technical_data_and_what_staff_typed_wins(put, finish):
    digital = put(image_bytes(size=(90, 60), dpi=(300, 300)), "a.jpg", color="sepia")
    finish()
    digital.refresh_from_db()
    assert (digital.width, digital.height, digital.derivation) == (90, 60, "done")
    assert "300" in digital.technical("resolution")
    assert digital.technical("color") == "sepia"


def test_stated_character_set_is_the_one_indexed(put, finish, client):
    put("мир".encode("koi8-r"), guest=True, character_set="KOI8-R")
    finish()
    assert found(client, "мир") == 1


def test_failed_derivation_keeps_the_original_and_says_why(put, finish, client):
    digital = put(b"%PDF-1.4\nbroken", "a.pdf", guest=True)
    finish()
    digital.refresh_from_db()
    assert (digital.derivation, bool(digital.remark)) == ("failed", True)
    assert client.get(digital.get_absolute_url() + "/file").content == b"%PDF-1.4\nbroken"


def test_deriving_again_adds_nothing_and_leaves_what_staff_supplied(put, operator, finish, client):
    digital, own = put(pdf_bytes(["quince"]), "a.pdf", guest=True), image_bytes()
    finish()
    put(own, "cover.jpg", digital.record, usage=Usage.THUMBNAIL, source=digital, guest=True)
    actions.derive_again(operator, digital)
    finish()
    assert sorted(digital.derived.values_list("usage", "generated")) == [
        ("INDEX", True),
        ("THUMBNAIL", False),
    ]
    assert client.get(digital.get_absolute_url() + "/thumbnail").content == own


def test_change_leaves_an_audit_line_with_old_and_new(put, operator):
    actions.set_rights(operator, [put()], {"ip": "10.*", "guest": True})
    line = AuditLine.objects.first()
    assert (line.kind, line.key, line.changes) == (
        "object",
        "1/1",
        {"guest": [False, True], "ip": [None, "10.*"]},
    )


@pytest.mark.parametrize(("role", "scope"), [("cataloguer", "MED"), ("read-only", "LAW")])
def test_owner_decides_which_staff_may_change_an_object(put, staff, libraries, role, scope):
    digital = put(owner=libraries["LAW"])
    with pytest.raises(OutOfScope):
        actions.set_rights(Actor.of(staff(role, scope)), [digital], {"guest": True})
    assert actions.set_rights(Actor.of(staff("cataloguer", "USM50")), [digital], {"guest": True}) == 1


def test_serials_objects_are_listed_by_enumeration_and_chronology(put, operator):
    record = new_record(operator, "Gazette")
    issues = [("10", "Jan."), ("9", "October"), ("9", "April")]
    for volume, month in issues:
        put(volume + month, record=record, guest=True, enumeration_a=volume, chronology_j=month)
    entries = listings([record.number], Visitor())[record.number].entries
    assert [entry.digital.issue for entry in entries] == ["9 (April)", "9 (October)", "10 (Jan.)"]
