import gzip
import json
from datetime import date

import pytest

from libraries.actors import Actor
from libraries.loaders import Patrons
from libraries.loading import report as reports
from libraries.models import Account, AuditLine

MIXED = "id,name,email\n1,Ada,\n2,Bo,not an address\n3,Cy,\n"


def test_good_rows_are_kept_and_a_refusal_names_line_column_and_value(load):
    report = load(Patrons, MIXED)
    assert list(Account.objects.values_list("name", flat=True)) == ["Ada", "Cy"]
    assert str(report.messages[0]).startswith("input, line 3: refused: email: “not an address”")
    summary = json.loads(json.dumps(report.as_json()))
    assert (summary["read"], summary["added"], summary["refused"]) == (3, 2, 1)


def test_a_dry_run_says_the_same_and_writes_nothing(load, data_folder):
    preview = load(Patrons, MIXED, dry_run=True)
    assert not (Account.objects.exists() or AuditLine.objects.exists() or any(data_folder.iterdir()))
    real = load(Patrons, MIXED)
    assert (preview.counts, preview.messages) == (real.counts, real.messages)


def test_rejects_can_be_mended_and_loaded_again(load, data_folder):
    content = "id;name;;;email\n1;Ada;;;\n2;=Jörg, B;x;y;wrong\n".encode("utf-16")
    rejects = load(Patrons, content).rejects
    assert rejects.parent == data_folder / "rejects"
    again = load(Patrons, rejects).rejects
    header, row = again.read_text("utf-8-sig").splitlines()
    assert header == "problem,id,name,,,email"
    assert row.endswith(',2,"\'=Jörg, B",x,y,wrong')
    assert load(Patrons, again.read_bytes().replace(b",wrong", b",j@example.edu")).counts == {"added": 1}
    assert str(Account.objects.get(email="j@example.edu")) == "=Jörg, B (2)"


def test_rejects_keep_the_meaning_of_dates(load):
    rejects = load(Patrons, "id,expires,email\n1,25/12/2027,\n2,03/04/2027,wrong\n").rejects
    load(Patrons, rejects.read_bytes().replace(b",wrong", b","))
    assert Account.objects.named("2").expires == date(2027, 4, 3)


@pytest.mark.parametrize("row", ["1,Doe, Jo", "1,#N/A"])
def test_an_unmended_reject_is_refused_again(load, row):
    assert load(Patrons, load(Patrons, f"id,name\n{row}\n").rejects).counts == {"refused": 1}


def test_json_rejects_are_json(load):
    rejects = load(Patrons, '{"id": "1", "name": "\'=a", "email": "wrong"}\n').rejects
    assert load(Patrons, rejects.read_bytes().replace(b'"wrong"', b"null")).counts == {"added": 1}
    assert Account.objects.get().name == "'=a"


def test_gzipped_input(load):
    assert load(Patrons, gzip.compress(MIXED.encode())).counts["added"] == 2
    assert "cut short" in load(Patrons, gzip.compress(MIXED.encode())[:-12]).unreadable


def test_what_cannot_be_read_says_why(load, tmp_path):
    assert load(Patrons, "").unreadable == "the file is empty."
    assert "cannot be opened" in load(Patrons, tmp_path / "absent").unreadable
    assert "cannot be opened" in load(Patrons, tmp_path).unreadable


def test_rows_before_an_unreadable_part_are_kept(load):
    report = load(Patrons, '{"id": "1", "expires": null}\n{"id": "2", "expirs": "2027-01-01"}\n')
    assert report.counts == {"added": 1}
    assert "expirs" in report.unreadable


def test_a_role_that_may_not_change_the_kind_loads_nothing(load, staff):
    assert "role" in load(Patrons, MIXED, actor=Actor.of(staff("read-only"))).unreadable
    assert Account.objects.named("1") is None


def test_batches_lose_no_row(load, monkeypatch):
    monkeypatch.setattr(Patrons, "batch_size", 2)
    assert load(Patrons, "id\n1\n2\n3\n4\n5\n").counts == {"added": 5}


def test_a_listener_hears_the_messages_that_are_not_kept(monkeypatch):
    monkeypatch.setattr(reports, "KEPT_MESSAGES", 2)
    heard = []
    report = reports.Report("file", listener=heard.append)
    for number in range(3):
        report.refuse(f"line {number}", "no")
    assert (len(heard), len(report.messages), report.levels["refused"]) == (3, 2, 3)
