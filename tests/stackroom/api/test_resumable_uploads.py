import errno
import os
from base64 import b64encode
from datetime import timedelta

import pytest
from django.utils import timezone

from adam.actions import save_rights_set
from adam.ingest import resuming
from adam.ingest.receiving import sweep_temporary_files
from adam.models import DigitalObject, Rights
from adam.models.uploads import ResumableUpload
from catalog.actions import new_record
from libraries.actions import issue_token
from libraries.models import Account, AuditLine

URL = "/api/v1/uploads"
BYTES = "application/offset+octet-stream"


def create(client, length=10, **metadata):
    pairs = (f"{key} {b64encode(value.encode()).decode()}" for key, value in metadata.items())
    return client.post(
        URL, b"", "text/plain", headers={"Upload-Length": str(length), "Upload-Metadata": ",".join(pairs)}
    )


def patch(client, url, offset, body):
    return client.generic("PATCH", url, body, headers={"Upload-Offset": str(offset)}, CONTENT_TYPE=BYTES)


def send(client, content, **metadata):
    url = create(client, len(content), **metadata)["Location"]
    assert patch(client, url, 0, content).status_code == 204
    return client.get(url).json()


@pytest.fixture
def program(visit, operator):
    def make(account=None):
        token = {"Authorization": f"Bearer {issue_token(operator, account)}"} if account else {}
        return visit(enforce_csrf_checks=True, headers={"Tus-Resumable": "1.0.0"} | token)

    return make


@pytest.fixture
def law(program, staff):
    """The program of a cataloguer at LAW."""
    return program(staff("cataloguer", "LAW"))


def test_file_sent_in_parts_becomes_one_object_without_a_copy(law, operator, libraries):
    record = new_record(operator, "Reader", libraries["USM50"])
    made = create(law, filename="../Autör.txt", record=f"00{record.pk}", guest="Y", ip="10.1.*", copies="2")
    url = made["Location"]
    assert (made.status_code, made["Tus-Resumable"]) == (201, "1.0.0")
    assert patch(law, url, 0, b"quince")["Upload-Offset"] == "6"
    head, inode = law.head(url), ResumableUpload.objects.get().path.stat().st_ino
    assert (head["Upload-Offset"], head["Upload-Length"]) == ("6", "10")
    assert "no-store" in head["Cache-Control"]
    assert head["Upload-Metadata"].startswith("filename ")
    assert not DigitalObject.objects.exists()

    assert patch(law, url, 6, b" jam")["Stackroom-Object"] == "1/1"
    again = patch(law, url, 6, b" JAM")
    assert (again.status_code, again["Upload-Offset"], again["Stackroom-Object"]) == (409, "10", "1/1")
    assert patch(law, url, 10, b"").status_code == 204
    digital = DigitalObject.objects.get()
    file, rights = digital.file, digital.rights
    assert (file.original_name, file.path.read_bytes()) == ("Autör.txt", b"quince jam")
    assert (file.path.stat().st_ino, file.path.stat().st_nlink) == (inode, 1)
    assert (digital.owner.code, rights.guest, rights.ip, rights.copies) == ("LAW", True, "10.1.*", 2)
    assert AuditLine.objects.get(kind="object").via == "api"
    assert law.delete(url).status_code == 204
    assert file.path.exists()


def test_empty_file_and_file_sent_with_its_creation_are_complete_at_once(law):
    assert create(law, 0, filename="empty.txt")["Stackroom-Object"] == "1/1"
    assert law.post(URL, b"pear", BYTES, headers={"Upload-Length": "4"})["Stackroom-Object"] == "2/1"
    assert not DigitalObject.objects.last().rights.guest


def test_requests_against_the_protocol_change_nothing(law, program):
    assert "termination" in program().options(URL)["Tus-Extension"]
    url = create(law)["Location"]
    refused = [
        create(law, -1),
        create(law, 10**17),
        law.post(URL, headers={"Upload-Length": "1", "Upload-Metadata": "filename a.txt"}),
        law.head(url, headers={"Tus-Resumable": "0.2.2"}),
        law.patch(url, b"a", "text/plain", headers={"Upload-Offset": "0"}),
        patch(law, url, 1, b"a"),
        patch(law, url, 0, b"eleven bytes"),
        law.put(url),
    ]
    assert [each.status_code for each in refused] == [400, 413, 400, 412, 415, 409, 413, 405]
    assert ResumableUpload.objects.get().offset == 0
    assert law.post(url, headers={"X-HTTP-Method-Override": "DELETE"}).status_code == 204
    assert law.head(url).status_code == 404


def test_metadata_that_is_wrong_or_out_of_scope_is_refused_before_any_byte(law, operator, libraries, put):
    theirs = put(record=new_record(operator, "Fresco", libraries["ART"]), owner=libraries["ART"])
    save_rights_set(operator, Rights(name="Theirs", owner=libraries["ART"]))
    wrong = {
        "record": "1", "replaces": theirs.key, "rights": "Theirs", "ip": "10.x", "courses": "NOPE 1",
        "guest": "perhaps", "expiry": "soon", "coarses": "HIST 101", "owner": "NONE",
    }  # fmt: skip
    for key, value in wrong.items():
        answer = create(law, **{key: value})
        assert (answer.status_code, answer.json()["error"].partition(":")[0]) == (400, key)
    assert create(law, owner="ART").status_code == 403
    assert not ResumableUpload.objects.exists()


def test_only_its_sender_reaches_an_upload(law, program, staff):
    url, head = create(law)["Location"], staff("administrator")
    signed_in = program()
    signed_in.force_login(Account.objects.get(role="cataloguer"))
    others = [
        (program(), 401),
        (program(Account.objects.create_user("patron")), 403),
        (program(staff("read-only")), 403),
        (program(head), 404),
    ]
    for client, status in others:
        answers = [client.head(url), client.delete(url), patch(client, url, 0, b"a" * 2_000_000)]
        assert [each.status_code for each in answers] == [status] * 3
    assert create(program()).status_code == 401
    assert patch(signed_in, url, 0, b"a").status_code == 403
    signed_in.cookies["csrftoken"] = signed_in.defaults["HTTP_X_CSRFTOKEN"] = "a" * 32
    assert patch(signed_in, url, 0, b"a")["Upload-Offset"] == "1"


def test_writer_that_is_overtaken_writes_nothing_more(law):
    url = create(law)["Location"]
    chunks = [b"", b"AAAAAAAAAA"]

    def slow(size):
        patch(law, url, 0, b"bbbb")
        return chunks.pop()

    with pytest.raises(resuming.WrongOffset):
        resuming.append(ResumableUpload.objects.get(), 0, slow, None)
    patch(law, url, 4, b"bbbbbb")
    assert DigitalObject.objects.get().file.path.read_bytes() == b"b" * 10


def test_bytes_count_only_once_flushed_and_the_last_only_once_stored(law, libraries, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    url, account = create(law, owner="LAW")["Location"], Account.objects.get()
    patch(law, url, 0, b"qui")
    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", full)
        assert patch(law, url, 3, b"???").status_code == 507
    account.scope.set([libraries["MED"]])
    assert patch(law, url, 3, b"!!!!!!!").status_code == 403
    assert law.head(url)["Upload-Offset"] == "3"
    account.scope.set([libraries["LAW"]])
    patch(law, url, 3, b"nce jam")
    assert DigitalObject.objects.get().file.path.read_bytes() == b"quince jam"


def test_expired_upload_is_gone_and_swept(law, data_folder):
    old, fresh = (create(law)["Location"] for _ in range(2))
    ResumableUpload.objects.filter(pk=old[-32:]).update(expires=timezone.now() - timedelta(seconds=1))
    assert law.head(old).status_code == 404
    sweep_temporary_files()
    assert os.listdir(data_folder / "uploads") == [fresh[-32:]]


def test_upload_replaces_a_file_and_warns_of_the_same_bytes_in_scope_only(law, put, libraries):
    ours = put(b"first", owner=libraries["LAW"], guest=True)
    put(b"second", owner=libraries["ART"])
    receipt = send(law, b"second", filename="new.txt", replaces=ours.key)["receipt"]
    ours.refresh_from_db()
    assert (receipt["result"], receipt["warnings"], receipt["same_bytes"]) == ("replaced", [], [])
    assert (ours.file.path.read_bytes(), ours.rights.guest) == (b"second", True)
    assert ours.earlier_versions.get().path.read_bytes() == b"first"
    receipt = send(law, b"second", filename="copy.txt")["receipt"]
    assert receipt["warnings"] == ["The same bytes are already stored."]
    assert [twin["key"] for twin in receipt["same_bytes"]] == [ours.key]
