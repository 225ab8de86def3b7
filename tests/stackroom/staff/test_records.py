import pytest

from catalog.actions import new_record
from catalog.loaders import Records
from catalog.marc.mrk import to_mrk
from catalog.models import Record
from libraries.models import AuditLine
from stackroom.staff.acting import page_of, url_of

ADD = "/admin/catalog/record/add/"
MRK = "=LDR  00000nam a2200000 i 4500\r\n=245  10$aTyped title\r\n=650  \\0$aCats"

pytestmark = pytest.mark.usefixtures("administrator")


def test_a_record_is_made_from_the_simple_form(save):
    answer = save(ADD, title="Rivers", author="Ng, Ada", year="1998", language="French", kind="map")
    made = Record.objects.get()
    assert answer.url == page_of(made)
    assert (made.title, made.author, made.year, made.language, made.format) == (
        "Rivers", "Ng, Ada", 1998, "fre", "map",
    )  # fmt: skip


def test_a_record_is_made_from_marc_text(save):
    save(ADD, text=MRK)
    assert Record.objects.get().title == "Typed title"


def test_changes_on_both_sides_are_both_kept(save):
    save(ADD, text=MRK)
    record = Record.objects.get()
    save(page_of(record), year="2001", text=to_mrk(record.parsed).replace("Typed", "Retyped"))
    record.refresh_from_db()
    assert (record.title, record.year) == ("Retyped title", 2001)
    assert "$aCats" in to_mrk(record.parsed)


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({}, "title", "needs a title"),
        ({"title": "A", "year": "soon"}, "year", "not a year"),
        ({"title": "A", "isbn": "12"}, "isbn", "not an ISBN"),
        ({"text": MRK + "\r\nstray"}, "text", "Line 4"),
        ({"text": MRK.replace("nam", "nz ")}, "text", "not a bibliographic"),
    ],
)
def test_a_refusal_is_shown_on_its_field(save, values, field, words):
    assert words in save(ADD, **values).context["form"].errors[field][0]
    assert not Record.objects.exists()


def test_scoped_staff_cannot_give_a_record_to_another_library_or_to_none(sign_in, save, libraries):
    sign_in("cataloguer", "LAW")
    for library in (libraries["ART"].pk, ""):
        assert "library" in save(ADD, title="A", library=library).context["form"].errors


def test_suppress_delete_and_restore(client, law):
    for operation, status in [("suppress", "suppressed"), ("delete", "deleted"), ("restore", "public")]:
        client.post(url_of(Record, "do", law.record.pk, operation))
        assert Record.objects.get().status == status
        assert bool(client.get(url_of(Record)).context["cl"].result_count) == (status != "deleted")


def test_deleting_in_bulk_asks_first(client, law, art):
    values = {"action": "delete", "_selected_action": [law.record.pk, art.record.pk]}
    assert "2 records" in client.post(url_of(Record), values).text
    assert not Record.objects.filter(status="deleted").exists()
    client.post(url_of(Record), values | {"sure": ""})
    assert Record.objects.filter(status="deleted").count() == 2


@pytest.mark.parametrize(
    "query", ["economie", "ÉCONOMIE c++", "e\u0301conomie", "толстой", "0-306-40615-2", "000000002"]
)
def test_search(client, operator, query):
    new_record(operator, "Something else")
    wanted = new_record(operator, "Économie du C++", author="Толстой, Лев", isbn="0306406152")
    assert list(client.get(url_of(Record, q=query)).context["cl"].result_list) == [wanted]


def test_a_number_finds_its_own_record_first(client, operator):
    made = [new_record(operator, title) for title in ("First", "Second", "Catch 1")]
    assert list(client.get(url_of(Record, q="1")).context["cl"].result_list) == [made[0], made[2]]


def test_real_records_pass_through_the_form_unchanged(save, load, shared):
    load(Records, shared / "corpus/marc/loc-multiscript-30.mrc")
    logged = AuditLine.objects.count()
    for record in Record.objects.all()[::3]:
        assert save(page_of(record)).status_code == 302
    assert AuditLine.objects.count() == logged
