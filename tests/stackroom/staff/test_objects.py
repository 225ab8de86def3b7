from datetime import date

import pytest

from adam import columns
from adam.access.terms import TERMS, terms_of
from adam.ingest.deriving import derive
from adam.models import DigitalObject, Loan, StoredFile
from stackroom.staff.acting import page_of, url_of
from tests.samples import image_bytes, pdf_bytes

ADD = "/admin/adam/digitalobject/add/"

pytestmark = pytest.mark.usefixtures("administrator")


def fresh(digital):
    return DigitalObject.objects.get(pk=digital.pk)


def test_the_page_has_every_field(client, law):
    form = client.get(page_of(law.digital)).context["form"]
    shown = {field.name for section in form.sections() for field in section["fields"]}
    assert shown == {field.name for field in form.visible_fields()}
    assert shown >= {*TERMS, *(column.name for column in columns.PLAIN), "title", "usage", "source", "owner"}


def test_a_link_is_added_for_signed_in_patrons(save, law):
    save(f"{ADD}?record={law.record.pk}", url="https://example.org/a")
    link = DigitalObject.objects.get(sequence=2)
    assert (link.url, link.title, link.file) == ("https://example.org/a", "tort record", None)
    assert terms_of(link.rights) == terms_of(None)


@pytest.mark.parametrize("url", ["", "javascript:alert(1)"])
def test_a_link_needs_a_web_address(save, law, url):
    assert "url" in save(ADD, record=law.record.pk, url=url).context["form"].errors


def test_every_term_is_saved_and_shown_again(save, law):
    typed = {
        "courses": "tort 101",
        "ip": "10.1.*.*, 10.2.0.0/20",
        "sublibrary": "law med",
        "statuses": "visiting fellow;",
    }
    ticked = {"guest": "on", "notice": "on", "view_only": "on", "display": None}
    numbers = {"release": "2030-01-01", "expiry": "2030-06-30", "copies": 3, "loan_minutes": 120}
    save(page_of(law.digital), **typed, **ticked, **numbers)
    save(page_of(law.digital), title="Saved again")
    assert terms_of(fresh(law.digital).rights) == {
        "display": False, "release": date(2030, 1, 1), "expiry": date(2030, 6, 30), "guest": True,
        "ip": "10.1.*.* 10.2.0.0/20", "courses": ["TORT 101"], "sublibrary": ["LAW", "MED"],
        "statuses": ["visiting fellow"], "copies": 3, "loan_minutes": 120, "view_only": True, "notice": True,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("ip", "10.1.x"),
        ("ip", ";"),
        ("courses", "NOPE 1"),
        ("sublibrary", "NOPE"),
        ("expiry", "03/04/2031"),
        ("expiry", "2001-02-30"),
        ("copies", "-1"),
        ("character_set", "klingon"),
    ],
)
def test_what_cannot_be_understood_is_refused_on_its_field(save, law, field, value):
    form = save(page_of(law.digital), title="Kept as typed", **{field: value}).context["form"]
    assert list(form.errors) == [field]
    assert form["title"].value() == "Kept as typed"
    assert (fresh(law.digital).title, fresh(law.digital).rights) == (law.digital.title, law.digital.rights)


def test_editing_one_object_never_changes_another(save, law, attach):
    one, other = attach(law.record, "one.txt"), attach(law.record, "other.txt")
    assert one.rights == other.rights
    save(page_of(one), guest="on")
    assert (fresh(one).rights.guest, fresh(other).rights.guest) == (True, False)


def test_an_object_joins_a_set_and_leaves_it_without_changing_it(save, law):
    save(page_of(law.digital), rights=law.rights.pk)
    assert fresh(law.digital).rights == law.rights
    assert "rights" in save(page_of(law.digital), ip="10.0.0.1").context["form"].errors
    save(page_of(law.digital), rights="", ip="10.0.0.1")
    own = fresh(law.digital).rights
    law.rights.refresh_from_db()
    assert (own.name, own.guest, own.ip, law.rights.ip) == ("", True, "10.0.0.1", "")


def test_a_set_or_an_owner_outside_the_scope_is_refused(sign_in, save, law, art):
    sign_in("cataloguer", "LAW")
    errors = save(page_of(law.digital), rights=art.rights.pk, owner=art.library.pk).context["form"].errors
    assert set(errors) == {"rights", "owner"}


def test_a_stale_page_does_not_undo_a_new_restriction(client, filled, save, law):
    stale = filled(page_of(law.digital))
    save(page_of(law.digital), ip="10.0.0.1")
    answer = client.post(page_of(law.digital), stale | {"title": "Mine"})
    assert "while you were editing" in answer.text
    assert fresh(law.digital).rights.ip == "10.0.0.1"
    client.post(
        page_of(law.digital), stale | {"title": "Mine", "seen": answer.context["form"]["seen"].value()}
    )
    assert fresh(law.digital).title == "Mine"


def test_a_replaced_file_stays_as_an_earlier_version(client, save, sent, law):
    save(page_of(law.digital), upload=sent("better.txt", "Better words"))
    version = url_of(DigitalObject, "version", law.digital.pk, law.digital.file_id)
    assert version in client.get(page_of(law.digital)).text
    assert client.get(version).content == b"tort words"
    assert client.get(url_of(DigitalObject, "preview", law.digital.pk)).content == b"Better words"


def test_a_version_is_reached_only_through_its_own_object(client, save, sent, law, art):
    save(page_of(art.digital), upload=sent("better.txt", "Better words"))
    assert (
        client.get(url_of(DigitalObject, "version", law.digital.pk, art.digital.file_id)).status_code == 404
    )


def test_own_thumbnail_and_text_take_the_place_of_ours_and_follow_the_source(client, save, sent, law):
    derive(law.digital.pk)
    picture = image_bytes("PNG")
    save(page_of(law.digital), own_thumbnail=sent("old.jpg", image_bytes()), own_text=sent("t.txt", "Typed"))
    save(page_of(law.digital), own_thumbnail=sent("cover.png", picture))
    assert sorted(law.digital.derived.values_list("usage", "generated")) == [
        ("INDEX", False),
        ("THUMBNAIL", False),
    ]
    assert client.get(url_of(DigitalObject, "thumbnail", law.digital.pk)).content == picture
    save(page_of(law.digital), guest="on")
    client.logout()
    assert client.get(f"/objects/{law.digital.key}/thumbnail").content == picture


@pytest.mark.parametrize("field", ["own_thumbnail", "own_text"])
def test_a_file_of_the_wrong_kind_saves_and_stores_nothing(save, sent, law, data_folder, field):
    answer = save(page_of(law.digital), title="No", **{field: sent("a.png", pdf_bytes(["a"]))})
    assert "application/pdf" in answer.context["form"].errors[field][0]
    assert fresh(law.digital).title == "tort record"
    assert list(data_folder.glob("files/*/*")) == [StoredFile.objects.get().path]


def test_what_the_system_made_is_shown_but_not_edited(client, law):
    derive(law.digital.pk)
    made = law.digital.derived.first()
    assert "The system made this" in client.get(page_of(made)).text
    assert client.post(page_of(made), {"title": "Mine"}).status_code == 403


def test_a_name_that_says_another_type_is_flagged(client, law, attach):
    digital = attach(law.record, "x.pdf", image_bytes("PNG"))
    assert "bytes are image/png" in client.get(page_of(digital)).text
    assert list(client.get(url_of(DigitalObject, show="misnamed")).context["cl"].result_list) == [digital]


def test_bin_and_restore(client, law):
    for operation, status, listed in [("bin", 404, "bin"), ("restore", 200, "")]:
        client.post(url_of(DigitalObject, "do", law.digital.pk, operation))
        assert client.get(f"/objects/{law.digital.key}/file").status_code == status
        assert client.get(url_of(DigitalObject, show=listed)).context["cl"].result_count == 1


def test_a_preview_passes_the_rights_takes_no_copy_and_runs_no_script(client, law, attach):
    page = b"<!doctype html><html><script>alert(1)</script></html>"
    digital = attach(law.record, "page.html", page, display=False, copies=1, notice=True)
    answer = client.get(url_of(DigitalObject, "preview", digital.pk))
    assert answer.content == page
    assert answer["Content-Security-Policy"].startswith("sandbox")
    assert "no-store" in answer["Cache-Control"]
    assert not Loan.objects.exists()
    assert client.get(f"/objects/{digital.key}/file").status_code == 404
