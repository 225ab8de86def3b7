import json
import re
from datetime import date

import pytest
from django.core.management import CommandError, call_command

from adam.access.terms import terms_of
from adam.models import DigitalObject
from libraries.errors import Refused
from stackroom import folder
from tests.sites import settled_file


@pytest.fixture
def run(db, capfd, monkeypatch, tmp_path):
    """Run a command in this process, and return its status and what it wrote."""
    monkeypatch.setattr(folder, "prepare", lambda: None)
    monkeypatch.chdir(tmp_path)
    settled_file(tmp_path / "a.txt", "quince jelly")

    def command(*arguments):
        status = 0
        try:
            call_command(*arguments)
        except SystemExit as exit:
            status = exit.code
        return status, *capfd.readouterr()

    return command


def test_add_has_a_flag_for_every_access_field(run, campus):
    flags = (
        "--guest --no-display --release 2030-01-02 --expiry 20301231 --ip 10.* --ip 9.* --sublibrary law,med"
    )
    flags += " --status student --copies 2 --loan-minutes 30 --view-only --notice --no-wait"
    assert run("add", "a.txt", "--course", "hist 101/1", *flags.split())[0] == 0
    assert terms_of(DigitalObject.objects.get().rights) == {
        "display": False, "release": date(2030, 1, 2), "expiry": date(2030, 12, 31), "guest": True,
        "ip": "10.* 9.*", "courses": ["HIST 101/1"], "sublibrary": ["LAW", "MED"], "statuses": ["student"],
        "copies": 2, "loan_minutes": 30, "view_only": True, "notice": True,
    }  # fmt: skip


@pytest.mark.parametrize(
    "flags",
    [
        ["--ip", "10.1"],
        ["--ip", ""],
        ["--course", "NO 1"],
        ["--record", "7"],
        ["--rights", "None"],
        ["--owner", "X"],
    ],
)
def test_add_refuses_what_it_does_not_understand_before_storing_anything(run, flags):
    with pytest.raises(Refused, match=flags[0]):
        run("add", "a.txt", *flags)
    assert not DigitalObject.objects.exists()


def test_add_says_who_may_see_and_that_adding_again_changes_no_rights(run):
    assert "Signed-in patrons" in run("add", "a.txt", "--no-wait")[1]
    status, out, err = run("add", "a.txt", "--guest", "--no-wait")
    assert (status, out.splitlines()[-1]) == (0, "0 added, 1 unchanged, 0 refused")
    assert "rights were not changed" in err


def test_load_keeps_good_rows_and_export_writes_them(run, tmp_path):
    (tmp_path / "p.csv").write_text("id,expires\nann,2031-01-02\nbob,someday\n")
    assert json.loads(run("load", "patrons", "p.csv", "--dry-run", "--json")[1])["added"] == 1
    assert run("export", "patrons", "--format", "jsonl")[1] == ""
    status, out, err = run("load", "Patron", "p.csv")
    assert status == 1
    assert "p.csv, line 3: refused: expires: “someday”" in err
    assert "bob" in (tmp_path / re.search(r"are in (.*)", out)[1]).read_text()
    assert json.loads(run("export", "patrons", "--format", "jsonl")[1])["expires"] == "2031-01-02"


def test_search_and_explain_go_by_the_visitor_and_search_prints_what_the_api_gives(
    run, campus, put, finish, visit
):
    put("quince jelly", courses="HIST 101", ip="10.*")
    finish()
    as_patron = ["--as", "enrolled", "--ip", "10.0.0.1"]
    assert run("search", "quince")[1] == "0 found\n"
    printed = json.loads(run("search", "quince", "--json", *as_patron)[1])
    assert printed["total"] == 1
    assert printed == visit("enrolled", "10.0.0.1").get("/api/v1/search?q=quince").json()
    asked = [as_patron, as_patron[:2], [*as_patron, "--on", "2001-01-01"]]
    assert [run("explain", "000000001/1", *more)[1].split()[0] for more in asked] == [
        "open",
        "locked",
        "locked",
    ]
    with pytest.raises(CommandError, match="01/02/2030"):
        run("explain", "1/1", "--on", "01/02/2030")


def test_user_add_prints_a_link_and_token_prints_a_token_alone(run, client):
    link = run("user", "add", "head", "--admin")[1].strip()
    assert client.get(link).status_code == 302
    bearer = {"HTTP_AUTHORIZATION": f"Bearer {run('token', 'HEAD')[1].rstrip()}"}
    assert client.get("/admin/", **bearer).status_code == 200
    run("token", "head", "--revoke")
    assert client.get("/admin/", **bearer).status_code == 401


def test_derive_queues_what_failed_and_reindex_needs_only_the_stored_text(run, put, finish):
    put(b"%PDF-1.4 broken", "a.pdf")
    put("quince", guest=True)
    finish()
    assert run("derive", "--no-wait")[1] == "1 queued, 0 failed\n"
    DigitalObject.objects.get(record=2, sequence=1).file.path.unlink()
    assert run("reindex")[1] == "3 records and texts indexed\n"
    assert run("search", "quince")[1].startswith("1 found")
