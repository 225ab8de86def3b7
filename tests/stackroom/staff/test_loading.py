import os

import pytest

from adam.models import DigitalObject
from catalog.models import Record
from libraries.models import Account, AuditLine
from stackroom.kinds import KINDS
from stackroom.staff.staging import loads_folder

PATRONS = "id,name,sublibraries,expires\nann,Ann,LAW,\nbob,Bob,ART,\ncy,Cy,LAW,03/04/2031\n"

pytestmark = pytest.mark.usefixtures("administrator")


@pytest.fixture
def preview(client, sent):
    """Send a file, and return the address of its preview."""
    return lambda kind, text, **more: (
        client.post("/admin/load/", {"kind": kind, "file": sent("table.csv", text), **more}).url
    )


def counts(answer):
    return [answer.context["report"][name] for name in ("added", "updated", "unchanged", "refused")]


def confirm(client, url):
    return client.post(url, {"confirm": ""}, follow=True)


def test_nothing_is_written_until_the_preview_is_confirmed(client, preview):
    url = preview("patrons", PATRONS)
    shown = client.get(url)
    assert counts(shown) == [2, 0, 0, 1]
    assert "Line 4" in shown.text
    assert not Account.objects.named("ann")
    assert not AuditLine.objects.exists()
    assert counts(confirm(client, url)) == [2, 0, 0, 1]
    assert Account.objects.named("ann").name == "Ann"
    assert {line.actor for line in AuditLine.objects.all()} == {"administrator"}


def test_refused_rows_are_downloaded_to_mend(client, preview):
    url = preview("patrons", PATRONS)
    assert client.get(f"{url}rejects").status_code == 404
    confirm(client, url)
    lines = client.get(f"{url}rejects").text.splitlines()
    assert len(lines) == 2
    assert lines[1].endswith("cy,Cy,LAW,03/04/2031")


def test_options_are_changed_without_sending_the_file_again(client, preview):
    url = preview("patrons", PATRONS)
    assert counts(client.post(url, {"again": "", "date_order": "dmy"}, follow=True)) == [3, 0, 0, 0]
    confirm(client, url)
    assert str(Account.objects.named("cy").expires) == "2031-04-03"


def test_confirming_twice_loads_once(client, preview):
    url = preview("records", "title\nRivers\n")
    assert counts(confirm(client, url)) == counts(confirm(client, url)) == [1, 0, 0, 0]
    assert Record.objects.count() == 1


def test_cancelled_and_abandoned_loads_leave_no_files(client, preview):
    preview("patrons", PATRONS)
    os.utime(next(loads_folder().iterdir()), (0, 0))
    client.post(preview("patrons", PATRONS), {"cancel": ""})
    assert not list(loads_folder().iterdir())


def test_an_unreadable_file_says_why_and_offers_no_load(client, preview):
    text = client.get(preview("patrons", "colour,size\nred,9\n")).text
    assert "cannot be read" in text
    assert "Confirm and load" not in text


def test_a_table_of_objects_names_only_the_files_sent_with_it(client, preview, sent, law, tmp_path):
    (elsewhere := tmp_path / "private.txt").write_text("Not for the web")
    names = ["scans\\PAGE.txt", str(elsewhere), "../load.json"]
    table = "record,file\n" + "".join(f"{law.record.pk},{name}\n" for name in names)
    url = preview("objects", table, attached=[sent("page.txt", "A page")])
    assert counts(confirm(client, url)) == [1, 0, 0, 2]
    assert DigitalObject.objects.get(sequence=2).file.path.read_text() == "A page"
    assert [path.name for path in loads_folder().glob("*/*")] == ["load.json"]


def test_two_different_files_of_one_name_are_refused(client, sent):
    values = {
        "kind": "objects",
        "file": sent("t.csv", "record\n1\n"),
        "attached": [sent("a", "1"), sent("a", "2")],
    }
    assert "attached" in client.post("/admin/load/", values).context["form"].errors
    assert not list(loads_folder().iterdir())


def test_the_preview_warns_of_objects_made_more_open(client, preview, law):
    assert "makes 1 object more open" in client.get(preview("objects", "record,sequence,guest\n1,1,Y\n")).text


def test_loads_keep_to_role_and_scope(client, sign_in, preview, sent):
    sign_in("administrator", "USM50")
    confirm(client, preview("patrons", PATRONS))
    assert Account.objects.named("ann")
    assert not Account.objects.named("bob")
    sign_in("cataloguer")
    answer = client.post("/admin/load/", {"kind": "patrons", "file": sent("t.csv", PATRONS)})
    assert "kind" in answer.context["form"].errors


def test_a_load_belongs_to_whoever_sent_it(client, sign_in, preview):
    url = preview("patrons", PATRONS)
    confirm(client, url)
    sign_in("administrator", "USM50")
    assert {client.get(url).status_code, client.get(f"{url}rejects").status_code} == {404}


@pytest.mark.parametrize("kind", KINDS)
def test_every_export_loads_back_unchanged(client, preview, law, kind):
    export = client.get(f"/admin/export/{kind}.csv")
    assert export["Content-Disposition"].startswith(f'attachment; filename="{kind}-')
    added, updated, unchanged, refused = counts(client.get(preview(kind, export.getvalue())))
    assert (added, updated, refused) == (0, 0, 0)
    assert unchanged
