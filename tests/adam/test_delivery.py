import email.message
import hashlib

import pytest

from adam import actions
from adam.delivery import CHUNK
from adam.models import DigitalObject
from catalog.actions import new_record
from tests.samples import image_bytes, pdf_bytes

DIGITS = b"0123456789" * 3


def file_url(digital):
    return digital.get_absolute_url() + "/file"


@pytest.mark.parametrize(
    ("header", "status", "content_range", "body"),
    [
        ("bytes=0-1", 206, "bytes 0-1/30", b"01"),
        ("bytes=0-", 206, "bytes 0-29/30", DIGITS),
        ("bytes=-10", 206, "bytes 20-29/30", DIGITS[20:]),
        ("bytes=-99", 206, "bytes 0-29/30", DIGITS),
        ("bytes=28-999", 206, "bytes 28-29/30", b"89"),
        ("bytes=30-", 416, "bytes */30", b""),
        ("bytes=-0", 416, "bytes */30", b""),
        ("bytes=5-2", 200, None, DIGITS),
        ("bytes=0-1,4-5", 200, None, DIGITS),
        ("lines=1-2", 200, None, DIGITS),
    ],
)
def test_range(put, client, header, status, content_range, body):
    response = client.get(file_url(put(DIGITS, guest=True)), HTTP_RANGE=header)
    assert (response.status_code, response.get("Content-Range"), response.content) == (
        status,
        content_range,
        body,
    )
    assert int(response["Content-Length"]) == len(body)


def test_large_file_streams_whole_and_in_part(put, client):
    content = hashlib.shake_128(b"").digest(3 * CHUNK + 7)
    url = file_url(put(content, "big.bin", guest=True))
    assert client.get(url).streaming
    assert client.get(url).getvalue() == content
    assert client.get(url, HTTP_RANGE=f"bytes=5-{2 * CHUNK + 9}").getvalue() == content[5 : 2 * CHUNK + 10]


def test_head_and_validators(put, client):
    url, tag = file_url(put(DIGITS, guest=True)), f'"{hashlib.sha256(DIGITS).hexdigest()}"'
    head = client.head(url)
    assert (head["ETag"], head["Content-Length"], head.content) == (tag, "30", b"")
    assert client.get(url, HTTP_IF_NONE_MATCH=f'"x", W/{tag}').status_code == 304
    assert client.get(url, HTTP_IF_MATCH='"x"').status_code == 412
    assert client.get(url, HTTP_RANGE="bytes=0-1", HTTP_IF_RANGE=tag).status_code == 206
    assert client.get(url, HTTP_RANGE="bytes=0-1", HTTP_IF_RANGE='"x"').status_code == 200


def test_revalidation_is_refused_once_the_object_is_restricted(put, client, operator):
    digital = put(guest=True)
    tag = client.get(file_url(digital))["ETag"]
    actions.set_rights(operator, [digital], {"guest": False})
    assert client.get(file_url(digital), HTTP_IF_NONE_MATCH=tag).status_code == 403


@pytest.mark.parametrize("name", ["Autör.pdf", "ภาษาไทย.pdf", 'a, "b".pdf', "100%; x=y.pdf"])
def test_download_name_survives_in_one_valid_header(put, client, name):
    header = client.get(file_url(put(pdf_bytes(["x"]), name, guest=True)))["Content-Disposition"]
    parsed = email.message.Message()
    parsed["Content-Disposition"] = header
    kind, plain, exact = parsed.get_params(header="Content-Disposition")
    assert header.isascii()
    assert (kind[0], plain[0], exact[1][2].encode("latin-1").decode()) == ("inline", "filename", name)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("<!doctype html><html><script>alert(1)</script></html>", "page.html"),
        ("<!doctype html><html><script>alert(1)</script></html>", "picture.png"),
        ('<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>', "drawing.svg"),
        ('<?xml version="1.0"?><a xmlns="http://www.w3.org/1999/xhtml"><script>1</script></a>', "a.xml"),
    ],
)
def test_markup_is_a_sandboxed_download(put, client, content, name):
    response = client.get(file_url(put(content, name, guest=True)))
    assert response["Content-Disposition"].startswith("attachment")
    assert response["Content-Security-Policy"].startswith("sandbox; default-src 'none'")
    assert response["X-Content-Type-Options"] == "nosniff"


def test_uploaded_script_is_not_sent_as_one(put, client):
    script = "#!/usr/bin/env node\n'use strict';\nconst fs = require('fs');\nalert(1);\n"
    assert "script" not in client.get(file_url(put(script, "run.js", guest=True)))["Content-Type"]


@pytest.mark.parametrize(
    ("terms", "cache"),
    [
        ({"guest": True}, "public, no-cache"),
        ({}, "private, no-cache"),
        ({"guest": True, "ip": "127.*"}, "private, no-cache"),
    ],
)
def test_only_what_every_guest_may_see_is_for_shared_caches(campus, put, visit, finish, terms, cache):
    url = put(image_bytes(), "a.jpg", **terms).get_absolute_url()
    finish()
    assert {visit("plain").get(url + r)["Cache-Control"] for r in ("/file", "/thumbnail", "/pages/1")} == {
        cache
    }
    assert visit("plain").get(url)["Cache-Control"] == "private, no-cache"


def test_url_object_redirects_and_keeps_its_target_from_the_locked_out(campus, operator, visit):
    digital = DigitalObject(record=new_record(operator, "Linked"), url="https://example.org/é?x=1")
    actions.save_object(operator, digital)
    assert visit("plain").get(file_url(digital))["Location"] == "https://example.org/%C3%A9?x=1"
    for url in (file_url(digital), digital.get_absolute_url(), digital.record.get_absolute_url()):
        assert "example.org" not in visit().get(url).text


def test_other_file_gets_an_icon(put, client, finish):
    url = put(b"\x00\x01\x02", "data.bin", guest=True).get_absolute_url()
    finish()
    assert client.get(url + "/thumbnail")["Content-Type"] == "image/svg+xml"


def test_view_only_gives_pages_but_not_the_file(put, client, finish):
    url = put(pdf_bytes(["one", "two"]), "a.pdf", guest=True, view_only=True).get_absolute_url()
    finish()
    assert [client.get(url + r).status_code for r in ("/file", "/pages/2", "/pages/3")] == [403, 200, 404]


def test_numbers_work_with_leading_zeros(put, client):
    put(DIGITS, guest=True)
    assert client.get("/objects/000000001/000001/file").content == DIGITS
    assert client.get(f"/objects/{10**25}/1/file").status_code == 404


def test_lost_file_is_a_clear_failure(put, client):
    digital = put(guest=True)
    digital.file.path.unlink()
    assert client.get(file_url(digital)).status_code == 503


def test_restricted_file_takes_four_queries(campus, put, visit, django_assert_num_queries):
    url, client = file_url(put(courses="HIST 101")), visit("enrolled")
    with django_assert_num_queries(4):  # the session, the account, the object with its rights, the courses
        assert client.get(url).status_code == 200
