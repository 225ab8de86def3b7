import pytest

from tests.samples import pdf_bytes


def test_match_has_its_place_on_the_canvas_and_the_words_round_it(put, finish, client):
    put(pdf_bytes(["nothing", "Économie of tides"]), "a.pdf", guest=True)
    finish()
    manifest = client.get("/iiif/3/1-1/manifest").json()
    answer = client.get(manifest["service"][0]["id"], {"q": "economie", "user": "x"}).json()
    (match,), canvas = answer["items"], manifest["items"][1]
    address, _, area = match["target"].partition("#xywh=")
    assert (address, match["body"]["value"], answer["ignored"]) == (canvas["id"], "Économie", ["user"])
    x, y, width, height = (int(pixels) * 612 / canvas["width"] for pixels in area.split(","))
    # In points: the word is 53 wide in 12-point Helvetica, from 36, on a line 48 from the top.
    assert (x, width) == pytest.approx((36, 53), abs=3)
    assert 32 < y < 42 < 47 < y + height < 54
    quoted = answer["annotations"][0]["items"][0]["target"]
    assert quoted["source"] == match["id"]
    assert quoted["selector"] == [
        {"type": "TextQuoteSelector", "prefix": "", "exact": "Économie", "suffix": " of tides"}
    ]
    for nothing in ("", "q=quince", "q=tides&motivation=commenting"):
        assert client.get(f"/iiif/3/1-1/search?{nothing}").json()["items"] == []


def test_many_matches_come_in_linked_pages(put, finish, client, monkeypatch):
    monkeypatch.setattr("adam.iiif.search.PAGES_AN_ANSWER", 2)
    put(pdf_bytes(["tide, tide", "ebb", "tide", "tide"]), "a.pdf", guest=True)
    finish()
    first = client.get("/iiif/3/1-1/search?q=tide").json()
    last = client.get(first["next"]["id"]).json()
    assert (len(first["items"]), len(last["items"]), last["startIndex"]) == (3, 1, 3)
    assert (last["prev"]["id"], last["partOf"]["last"]["id"]) == (first["id"], last["id"])
    assert last["partOf"]["total"] == 4
    assert "next" not in last
    assert client.get("/iiif/3/1-1/search?q=tide&page=3").status_code == 404
