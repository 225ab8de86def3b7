import pytest

from adam.access.terms import terms_of
from adam.models import DigitalObject
from catalog.models import Record
from tests.samples import image_bytes, pdf_bytes

URL = "/admin/upload/"
SCRIPT = {"Accept": "application/json"}

pytestmark = pytest.mark.usefixtures("administrator")


def test_each_file_gets_a_record_and_is_for_signed_in_patrons(client, sent):
    assert "for signed-in patrons only" in client.get(URL).text
    files = [sent("River_map.jpg", image_bytes()), sent("Autör.pdf", pdf_bytes(["words"]))]
    answer = client.post(URL, {"file": files})
    assert list(Record.objects.values_list("title", "format")) == [("River map", "image"), ("Autör", "book")]
    assert [terms_of(each.rights) for each in DigitalObject.objects.all()] == [terms_of(None)] * 2
    assert "Added as 2/1. Signed-in patrons." in answer.text


def test_files_go_onto_a_record_with_the_chosen_rights(client, sent, law):
    terms = {"display": "on", "courses": "tort 101", "ip": "10.1.*.*"}
    client.post(URL, {"record": law.record.pk, "file": [sent("a.txt", "a"), sent("b.txt", "b")], **terms})
    added = law.record.digital_objects.filter(sequence__gt=1)
    assert [(each.rights.courses, each.rights.ip) for each in added] == [(["TORT 101"], "10.1.*.*")] * 2


def test_the_script_gets_a_receipt_for_each_file(client, sent, law):
    values = {"rights": law.rights.pk, "file": sent("x.pdf", image_bytes("PNG"))}
    (receipt,) = client.post(URL, values, headers=SCRIPT).json()["receipts"]
    assert (receipt["result"], receipt["warnings"]) == ("added", ["It is image/png, whatever its name says."])
    assert client.get(receipt["url"]).context["row"].rights == law.rights


def test_the_same_file_again_is_not_added_and_keeps_its_rights(client, sent):
    client.post(URL, {"file": sent("a.txt", "a")})
    again = {"file": sent("a.txt", "a"), "display": "on", "guest": "on"}
    (receipt,) = client.post(URL, again, headers=SCRIPT).json()["receipts"]
    assert receipt["result"] == "unchanged"
    assert "rights were not changed" in receipt["warnings"][0]
    assert not DigitalObject.objects.get().rights.guest


def test_the_script_has_the_form_checked_before_it_sends_files(client):
    answer = client.post(URL, {"check": "1"}, headers=SCRIPT).json()
    assert (answer["receipts"], answer["errors"], answer["metadata"]["guest"]) == ([], {}, "False")
    answer = client.post(URL, {"check": "1", "ip": "10.x", "record": "7"}, headers=SCRIPT)
    assert (answer.status_code, set(answer.json()["errors"])) == (400, {"ip", "record"})


@pytest.mark.parametrize("values", [{"courses": "NOPE 1"}, {"rights": "999"}, {"record": "words"}])
def test_a_refused_form_stores_nothing(client, sent, data_folder, values):
    answer = client.post(URL, {"file": sent("a.txt", "a"), **values})
    assert list(answer.context["form"].errors) == list(values)
    assert not Record.objects.exists()
    assert not [path for path in data_folder.rglob("*") if path.is_file()]


def test_uploads_keep_to_the_scope(client, sign_in, sent, law, art):
    sign_in("cataloguer", "LAW")
    outside = {"record": art.record.pk, "owner": art.library.pk, "rights": art.rights.pk}
    assert set(client.post(URL, outside | {"file": sent("a.txt", "a")}).context["form"].errors) == set(
        outside
    )
    client.post(URL, {"owner": law.library.pk, "file": sent("mine.txt", "a")})
    added = DigitalObject.objects.get(title="mine")
    assert (added.owner, added.record.library) == (law.library, law.library)
