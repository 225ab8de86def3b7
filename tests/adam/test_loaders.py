import json
import os
import unicodedata

import pytest

from adam.loaders import Objects
from adam.models import DigitalObject
from catalog.actions import new_record
from catalog.loaders import Records
from tests.samples import image_bytes


@pytest.fixture
def folder(tmp_path, operator, campus):
    """Beside the table: Scans/Autör.TXT (decomposed) and cover.jpg. Records 1 and 2 exist."""
    (tmp_path / "Scans").mkdir()
    files = {unicodedata.normalize("NFD", "Scans/Autör.TXT"): b"quince", "cover.jpg": image_bytes()}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
        os.utime(tmp_path / name, (0, 0))
    for title in ("One", "Two"):
        new_record(operator, title)
    return tmp_path


def exported(operator, form="jsonl"):
    return b"".join(Objects(operator).writers()[form]())


def said(report):
    return [(message.level, message.place, message.text) for message in report.messages]


@pytest.mark.parametrize("name", ["scans/autör.txt", r"SCANS\AUTÖR.txt", ".\\Scans//Auto\u0308r.TXT"])
def test_file_is_found_whatever_the_case_form_or_slashes(folder, load, name):
    assert load(Objects, f"record,file\n1,{name}").counts == {"added": 1}
    file = DigitalObject.objects.get().file
    assert (file.original_name, file.path.read_bytes()) == ("Autör.TXT", b"quince")


def test_name_that_could_be_two_files_is_refused(folder, load):
    (folder / "COVER.jpg").write_bytes(b"other")
    assert "could be COVER.jpg or cover.jpg" in load(Objects, "record,file\n1,Cover.JPG").messages[0].text


def test_loading_twice_makes_no_duplicates(folder, load):
    table = "record,file,url\n1,cover.jpg,\n1,,https://example.org/\n2,cover.jpg,"
    assert [load(Objects, table).counts for _ in range(2)] == [{"added": 3}, {"unchanged": 3}]


def test_bad_rows_are_named_and_the_rest_load(folder, load):
    report = load(
        Objects, "record,file,guest\n9,cover.jpg,Y\n1,gone.pdf,Y\n1,cover.jpg,perhaps\n2,cover.jpg,Y"
    )
    assert [(place, text.split(":")[0]) for _, place, text in said(report)] == [
        ("line 2", "record"), ("line 3", "file"), ("line 4", "guest"),
    ]  # fmt: skip
    assert DigitalObject.objects.get().record_id == 2


def test_absent_column_changes_nothing_and_a_blank_cell_clears_and_is_reported(folder, load):
    load(Objects, "record,file,ip,courses,title\n1,cover.jpg,10.*,HIST 101,Cover")
    report = load(Objects, "record,sequence,ip\n1,1,")
    digital = DigitalObject.objects.get()
    assert (digital.title, digital.rights.ip, digital.rights.courses) == ("Cover", "", ["HIST 101"])
    assert said(report) == [("opened", "line 2", "object 1/1, by its ip.")]


@pytest.mark.parametrize("column", ["ip", "courses", "sublibrary"])
def test_restriction_not_understood_is_kept_reported_and_matches_nobody(folder, load, visit, column):
    report = load(Objects, f"record,file,guest,{column}\n1,cover.jpg,Y,XX9")
    assert "XX9" in report.messages[0].text
    assert visit("faculty").get("/objects/1/1/file").status_code == 403


def test_alephs_column_names_are_accepted(folder, load):
    headings = (
        "Z403_REC_KEY,Z403-F-FILENAME,z403-guest,Z403-EXPIRY-DATE,Z403-SUB-LIBRARY,Z403-RESTRICT-SUB-LIBRARY"
    )
    load(Objects, f"{headings}\n000000002000007,cover.jpg,Y,20301231,MED,LAW")
    digital = DigitalObject.objects.get()
    assert (digital.key, digital.owner.code, digital.rights.sublibrary) == ("2/7", "MED", ["LAW"])
    assert (digital.rights.guest, str(digital.rights.expiry)) == (True, "2030-12-31")


@pytest.mark.parametrize("dry_run", [False, True])
def test_source_may_stand_after_its_thumbnail(folder, load, dry_run, data_folder):
    table = "record,sequence,file,usage,derived_from\n1,2,cover.jpg,thumbnail,1\n1,1,scans/autör.txt,,"
    assert load(Objects, table, dry_run=dry_run).counts == {"added": 2}
    written = 0 if dry_run else 2
    assert (DigitalObject.objects.count(), len(list(data_folder.glob("files/*/*")))) == (written, written)


@pytest.mark.parametrize("form", ["csv", "jsonl"])
def test_export_loads_back_unchanged(folder, load, operator, finish, form):
    load(
        Objects,
        "record,file,url,title,courses,copies\n1,cover.jpg,,=1+1,HIST 101,3\n2,,https://example.org/,,,",
    )
    finish()
    before = exported(operator, form)
    report = load(Objects, before)
    assert (report.counts, said(report)) == ({"unchanged": 3}, [])
    assert exported(operator, form) == before


def test_json_has_numbers_flags_and_nulls(folder, load, operator, finish):
    load(Objects, "record,file,guest\n1,cover.jpg,yes")
    finish()
    row = json.loads(exported(operator).splitlines()[0])
    wanted = {
        "record": 1,
        "guest": True,
        "expiry": None,
        "width": 64,
        "mime": "image/jpeg",
        "filename": "cover.jpg",
    }
    assert {name: row[name] for name in wanted} == wanted


def test_uploaded_table_reaches_no_other_file_on_the_server(folder, load):
    report = load(Objects, f"record,file\n1,{__file__}\n1,../{folder.name}/Scans/Autör.TXT", uploaded=True)
    assert report.counts == {"refused": 2}


def test_sites_own_files_are_refused(folder, load, data_folder):
    (data_folder / "secret-key").write_text("key")
    assert "site's own" in load(Objects, "record,file\n1,data/secret-key").messages[0].text


def test_rejects_file_finds_the_files_from_its_own_folder(folder, load, operator):
    report = load(Objects, "record,file\n3,cover.jpg")
    new_record(operator, "Three")
    assert load(Objects, report.rejects).counts == {"added": 1}


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Embargo until", "2030-01-01"), ("AllowedIPs", "x"), ("Available from", "2030-01-01"), ("Class", "HIST 101"),
        ("Restricted to", "staff"), ("", "10.1.*"), ("Where", "10.0.0.0/8"),
    ],
)  # fmt: skip
def test_unknown_column_that_may_be_a_restriction_is_not_passed_over(folder, load, heading, cell):
    report = load(Objects, f"record,{heading},file,guest\n1,{cell},cover.jpg,Y")
    assert "may be a restriction" in report.unreadable + str(said(report))
    assert not DigitalObject.objects.exists()


def test_other_unknown_columns_are_passed_over(folder, load):
    table = "record,file,Accession no,Classification,Description,Z403_ACCESS_OWN\n1,cover.jpg,2020.1.5,940.1,Ships,x"
    assert load(Objects, table).counts == {"added": 1}


def test_repeated_sequence_overwrites_nothing(folder, load):
    report = load(Objects, "record,sequence,file\n1,1,cover.jpg\n1,1,scans/autör.txt")
    assert report.counts == {"added": 1, "refused": 1}
    assert DigitalObject.objects.get().file.original_name == "cover.jpg"


def test_number_that_a_loaded_record_lost_to_another_is_not_taken_silently(folder, load):
    load(Records, "000000001 LDR   L 00000nam^^2200000^a^4500\n000000001 24500 L $$aTides\n")
    assert "is now 3" in load(Objects, "record,file,title\n1,cover.jpg,Tides").messages[0].text
    assert not DigitalObject.objects.exists()
    assert [m.level for m in load(Objects, "record,file\n1,cover.jpg").messages] == ["warning"]
