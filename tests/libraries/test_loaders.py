from datetime import date

import pytest

from libraries.actors import Actor
from libraries.loaders import Libraries, Patrons
from libraries.models import Account, AuditLine, Library

ADA = "id,name,email,status,sublibraries,expires\nAda,Ada L,a@example.edu,01,law MED:staff:2027-01-31,2028-06-30\n"


def exported(kind, actor, format="csv"):
    return b"".join(kind(actor).writers()[format]())


def registrations(name):
    return sorted(map(str, Account.objects.named(name).registrations.all()))


def test_a_parent_may_come_after_its_sublibrary(load):
    assert load(Libraries, "code,name,parent\nlaw,Law,usm50\nusm50,,\n").counts == {"added": 2}
    assert str(Library.objects.get(code="LAW").parent) == "USM50"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("TOOLONG,x,", "code: “TOOLONG”"),
        ("A B,x,", "code: “A B”"),
        (",x,", "code: a value is needed"),
        ("NEW,x,NONE", "parent: There is no library “NONE”"),
        ("NEW,x,LAW", "parent: LAW is not an administrative library"),
        ("USM50,x,UXY50", "parent: A library that has sublibraries"),
        ("UXY50,x,UXY50", "parent: UXY50 is not"),
    ],
)
def test_a_bad_library_is_refused(load, libraries, row, cause):
    assert load(Libraries, f"code,name,parent\n{row}\n").messages[0].text.startswith(cause)


def test_a_patron_is_loaded_with_no_password_or_role(load, libraries):
    load(Patrons, ADA)
    ada = Account.objects.get()
    assert (ada.name, ada.email, ada.status, ada.expires) == (
        "Ada L",
        "a@example.edu",
        "01",
        date(2028, 6, 30),
    )
    assert registrations("ada") == ["LAW", "MED:staff:2027-01-31"]
    assert not ada.has_usable_password() and not ada.is_staff


def test_loading_twice_changes_and_logs_nothing(load, libraries):
    load(Patrons, ADA)
    assert load(Patrons, ADA.replace("\nAda,", "\nADA,")).counts == {"unchanged": 1}
    assert AuditLine.objects.count() == 1


def test_an_absent_column_keeps_and_a_blank_cell_clears(load, libraries):
    load(Patrons, ADA)
    assert load(Patrons, "id,expires\nada,\n").counts == {"updated": 1}
    assert AuditLine.objects.first().changes == {"expires": ["2028-06-30", None]}
    load(Patrons, "id,sublibraries\nada,\n")
    assert registrations("ada") == []


def test_a_blank_cell_does_not_enable_a_disabled_patron(load):
    load(Patrons, "id,enabled\nada,N\n")
    load(Patrons, "id,enabled\nada,\nbo,\n")
    assert [account.is_active for account in Account.objects.all()] == [False, True]


def test_aleph_names(load, libraries):
    load(Patrons, "Z303_REC_KEY|Z303_NAME|Z305_SUB_LIBRARY|Z305_EXPIRY_DATE\n0042   |Ada  |LAW  |20270331\n")
    assert (registrations("0042"), Account.objects.get().expires) == (["LAW"], date(2027, 3, 31))


@pytest.mark.parametrize("entry", ["NONE", "LAW::soon"])
def test_a_bad_registration_leaves_no_patron(load, libraries, entry):
    assert load(Patrons, f"id,sublibraries\nada,{entry}\n").messages[0].text.startswith("sublibraries: ")
    assert not Account.objects.exists()


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_exports_read_back_into_an_empty_site(load, operator, libraries, format):
    load(Patrons, ADA + '-bo,=1+1,,on leave,"ART:on leave;",\n')
    files = [exported(kind, operator, format) for kind in (Libraries, Patrons)]
    Account.objects.all().delete()
    Library.objects.exclude(parent=None).delete()
    Library.objects.all().delete()
    assert [load(Libraries, files[0]).counts, load(Patrons, files[1]).counts] == [{"added": 5}, {"added": 2}]
    assert [exported(kind, operator, format) for kind in (Libraries, Patrons)] == files


def test_staff_load_and_export_within_their_scope(load, staff):
    load(Patrons, "id,sublibraries\nboth,LAW ART\nartist,ART\n")
    actor = Actor.of(staff("administrator", "USM50"))
    report = load(
        Patrons, "id,sublibraries\nboth,MED\nartist,LAW\nnew,ART\nnowhere,\nlawyer,LAW\n", actor=actor
    )
    assert [message.place for message in report.messages] == ["line 3", "line 4", "line 5"]
    assert registrations("both") == ["ART", "MED"]
    assert [row["id"] for row in Patrons(actor).rows()] == ["both", "lawyer"]
    assert {row["code"] for row in Libraries(actor).rows()} == {"USM50", "LAW", "MED"}
