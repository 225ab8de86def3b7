import io
import json
import wave

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from jsonschema import Draft7Validator

from catalog.actions import new_record
from tests.samples import image_bytes, pdf_bytes

SRT = "1\n00:00:00,250 --> 00:00:01,000\n{}\n"


def wav_bytes(seconds=2):
    made = io.BytesIO()
    with wave.open(made, "wb") as sound:
        sound.setparams((1, 1, 8000, 0, "NONE", ""))
        sound.writeframes(b"\x80" * 8000 * seconds)
    return made.getvalue()


def tracks(client):
    canvas = client.get("/iiif/3/1-1/manifest").json()["items"][0]
    return [item["body"] for page in canvas.get("annotations", []) for item in page["items"]]


def test_manifests_and_text_fit_the_schema(shared, put, finish, client):
    schema = Draft7Validator(json.loads((shared / "corpus/schemas/iiif_3_0.json").read_text()))
    licence = "See https://creativecommons.org/licenses/by/4.0/."
    put(pdf_bytes(["one", ""]), "a.pdf", guest=True, copyright_note=licence)
    put(image_bytes(), "b.jpg", guest=True)
    film = put((shared / "corpus/objects/friday.mp4").read_bytes(), "c.mp4", guest=True)
    put(SRT.format("Hello"), "c.en.srt", record=film.record, guest=True)
    put(wav_bytes(), "d.wav", guest=True)
    finish()
    for path in ("1-1/manifest", "2-1/manifest", "3-1/manifest", "4-1/manifest", "1-1/text/1", "1-1/text/2"):
        schema.validate(client.get(f"/iiif/3/{path}").json())
    assert (
        client.get("/iiif/3/1-1/manifest").json()["rights"] == "http://creativecommons.org/licenses/by/4.0/"
    )


def test_manifest_leads_to_images_and_text_that_answer(put, finish, client, operator, settings):
    record = new_record(operator, "Tides", author="<b>Ng</b>", language="heb")
    put(pdf_bytes(["one", "first line\nsecond line"]), "a.pdf", record=record, guest=True)
    finish()
    response = client.get("/iiif/3/1-1/manifest")
    manifest = response.json()
    assert response["Access-Control-Allow-Origin"] == "*"
    assert (manifest["label"], manifest["viewingDirection"]) == ({"none": ["Tides"]}, "right-to-left")
    assert manifest["metadata"][1]["value"] == {"none": ["<span>&lt;b&gt;Ng&lt;/b&gt;</span>"]}
    canvas = manifest["items"][1]
    service = canvas["items"][0]["items"][0]["body"]["service"][0]["id"]
    info = client.get(f"{service}/info.json").json()
    assert (info["id"], info["width"], info["height"]) == (service, canvas["width"], canvas["height"])
    assert client.get(canvas["thumbnail"][0]["id"])["Content-Type"] == "image/jpeg"
    lines = client.get(canvas["annotations"][0]["id"]).json()["items"]
    assert [line["body"]["value"] for line in lines] == ["first line", "second line"]
    assert all(line["target"].startswith(canvas["id"] + "#xywh=") for line in lines)
    settings.BASE_URL = "https://library.example.edu"
    assert client.get("/iiif/3/01-01/manifest").json()["id"] == f"{settings.BASE_URL}/iiif/3/1-1/manifest"


def test_manifest_takes_as_many_queries_for_many_pages(put, finish, client):
    counts = []
    for pages in (2, 60):
        record = put(pdf_bytes(["a"] * pages), "a.pdf", guest=True).record_id
        finish()
        with CaptureQueriesContext(connection) as queries:
            assert len(client.get(f"/iiif/3/{record}-1/manifest").json()["items"]) == pages
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_everything_waits_for_the_steps_and_a_view_only_file_is_not_named(campus, put, finish, visit):
    put(pdf_bytes(["quince"]), "a.pdf", copies=1, view_only=True)
    put(wav_bytes(), "b.wav", view_only=True)
    finish()
    urls = [f"/iiif/3/1-1/{path}" for path in ("manifest", "text/1", "search?q=quince")]
    urls += ["/objects/1/1/pages/1/text", "/objects/1/1/matches?q=quince"]
    patron = visit("plain")
    assert {client.get(url).status_code for url in urls for client in (visit(), patron)} == {403}
    patron.post("/objects/1/1/borrow")
    for response in map(patron.get, urls):
        assert (response.status_code, response["Cache-Control"]) == (200, "private, no-store")
        assert "Access-Control-Allow-Origin" not in response
        assert "/file" not in response.text
    assert patron.get("/iiif/3/2-1/manifest").status_code == 404


def test_captions_are_those_derived_from_the_recording_else_those_of_its_name(put, finish, client):
    talk = put(wav_bytes(), "Talk.wav", guest=True)
    for name in ("talk.fr.srt", "other.srt"):
        put(SRT.format(name), name, record=talk.record, guest=True)
    finish()
    assert [(track["language"], track["id"][-11:]) for track in tracks(client)] == [("fr", "/captions/2")]
    assert client.get("/objects/1/1/captions/3").status_code == 404
    put(SRT.format("déjà vu").encode("utf-16"), "x.srt", record=talk.record, usage="INDEX", source=talk)
    (track,) = tracks(client)
    response = client.get(track["id"])
    assert response["Content-Type"] == "text/vtt; charset=utf-8"
    assert response.text == "WEBVTT\n\n00:00:00.250 --> 00:00:01.000\ndéjà vu\n"
    page = client.get("/objects/1/1").text
    assert '<track kind="captions" src="/objects/1/1/captions/4"' in page
    assert "<dd>0:02</dd>" in page


@pytest.mark.parametrize(
    "closed", [{"guest": False}, {"display": False}, {"notice": True}, {"view_only": True}]
)
def test_captions_keep_their_own_rights(put, finish, client, closed):
    talk = put(wav_bytes(), "talk.wav", guest=True)
    put(SRT.format("quince"), "talk.srt", record=talk.record, **{"guest": True} | closed)
    finish()
    assert tracks(client) == []
    assert "<track" not in client.get("/objects/1/1").text
    assert client.get("/objects/1/1/captions/2").status_code == 404
