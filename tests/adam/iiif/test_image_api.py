import io
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from django.test import RequestFactory
from PIL import Image, ImageChops

from adam.formats.sandbox import Parsers
from adam.formats.tasks import opened
from adam.iiif import drawing
from adam.iiif.image_request import parse
from adam.iiif.images import Page
from stackroom.wsgi import application
from tests.samples import image_bytes, pdf_bytes

RED, TEAL, WHITE = (255, 0, 0), (0, 128, 128), (255, 255, 255)
BASE = "/iiif/3/1-1-1"
TILE = f"{BASE}/full/max/0/default.jpg"


@pytest.fixture
def show(put, finish, visit):
    """Add an open object, and return a function that fetches its images."""

    def add(content, name="a.jpg", page=1):
        digital = put(content, name, guest=True)
        finish()

        def fetch(path):
            response = visit().get(f"/iiif/3/{digital.record_id}-1-{page}/{path}")
            assert response.status_code == 200, response.content
            image = Image.open(io.BytesIO(response.content))
            assert image.get_format_mimetype() == response["Content-Type"]
            return image

        return fetch

    return add


def is_near(image, point, color):
    return all(abs(a - b) < 12 for a, b in zip(image.convert("RGB").getpixel(point), color, strict=True))


def turned_exif():
    exif = Image.Exif()
    exif[0x0112], exif[0x8825] = 6, {1: "N"}
    return exif


def test_info_describes_the_page(show, visit, settings):
    show(image_bytes(size=(1100, 600)))
    response = visit().get(f"{BASE}/info.json")
    info = response.json()
    assert response["Content-Type"] == 'application/ld+json;profile="http://iiif.io/api/image/3/context.json"'
    assert [info[key] for key in ("id", "profile", "width", "height")] == [
        f"http://testserver{BASE}",
        "level2",
        1100,
        600,
    ]
    assert info["tiles"] == [{"width": 512, "height": 512, "scaleFactors": [1, 2, 4]}]
    assert [size["width"] for size in info["sizes"]] == [275, 550, 1100]
    assert (
        visit().get(f"{BASE}/info.json", HTTP_ACCEPT="application/json")["Content-Type"] == "application/json"
    )
    settings.BASE_URL = "https://library.example"
    response = visit().get(BASE)
    assert (response.status_code, response["Location"]) == (303, f"https://library.example{BASE}/info.json")


def test_tiles_and_other_cuts_show_their_region(show):
    fetch = show(image_bytes(size=(2401, 1700)))  # red as far as 600, 425
    tile = fetch("512,0,512,512/512,512/0/default.jpg")
    assert (
        is_near(tile, (80, 410), RED) and is_near(tile, (100, 410), TEAL) and is_near(tile, (80, 440), TEAL)
    )
    assert fetch("2048,1024,353,676/177,338/0/default.jpg").size == (177, 338)
    across_tiles = fetch("400,300,400,400/200,/0/default.png")
    assert is_near(across_tiles, (92, 55), RED) and is_near(across_tiles, (108, 55), TEAL)
    assert fetch("2400,1699,9,9/^5,/0/default.jpg").size == (5, 5)
    assert fetch("full/!200,200/0/default.jpg").size == (200, 142)


def test_an_image_is_mirrored_and_then_turned_clockwise(show):
    fetch = show(image_bytes("PNG"), "a.png")
    for rotation, corner in {
        "0": (2, 2),
        "90": (45, 2),
        "180": (61, 45),
        "!0": (61, 2),
        "!90": (45, 61),
    }.items():
        assert fetch(f"full/max/{rotation}/default.png").getpixel(corner) == RED
    assert fetch("full/max/45/default.png").getpixel((0, 0))[3] == 0
    assert is_near(fetch("full/max/45/default.jpg"), (0, 0), WHITE)
    assert [fetch(f"full/max/0/{quality}.png").mode for quality in ("color", "gray", "bitonal")] == [
        "RGB",
        "L",
        "1",
    ]


def test_tiles_are_upright_and_without_metadata(show, visit):
    fetch = show(image_bytes(exif=turned_exif(), comment="private"))
    assert visit().get(f"{BASE}/info.json").json()["width"] == 48
    for path in ("full/max/0/default.jpg", "full/47,/0/default.png"):
        image = fetch(path)
        assert is_near(image, (44, 3), RED) and not image.getexif() and "comment" not in image.info


def test_each_page_has_its_own_size_and_picture(show, visit):
    more = {"save_all": True, "append_images": [Image.new("RGB", (30, 90), "white")]}
    image = show(image_bytes("TIFF", **more), "a.tif", page=2)("full/max/0/default.jpg")
    assert image.size == (30, 90) and is_near(image, (2, 2), WHITE)
    text = show(pdf_bytes(["", "MMMM"], size=(144, 72)), "a.pdf", page=2)("full/max/0/gray.png")
    assert text.size == (600, 300) and text.getextrema() == (0, 255)
    assert [visit().get(f"/iiif/3/2-1-{page}/info.json").status_code for page in (0, 2, 3)] == [404, 200, 404]


@pytest.mark.parametrize(
    ("mime", "options"),
    [
        ("image/jpeg", {"format": "JPEG", "exif": turned_exif()}),
        ("image/jpeg", {"format": "JPEG", "mode": "CMYK"}),
        ("image/png", {"format": "PNG", "mode": "RGBA"}),
        ("image/tiff", {"format": "TIFF", "mode": "1", "compression": "group4"}),
    ],
)
def test_a_level_drawn_in_bands_is_the_one_drawn_whole(mime, options, tmp_path):
    from adam.iiif.bands import bands_of

    (path := tmp_path / "original").write_bytes(image_bytes(size=(530, 600), **options))
    with opened(path, mime) as reader:
        size = reader.page_size(1)
        whole, bands = drawing.picture_of(reader, 1, size), list(bands_of(reader, mime, 1, size))
    assert [band.height for band in bands] == [512, size[1] - 512]
    for top, band in zip((0, 512), bands, strict=True):
        difference = ImageChops.difference(band, whole.crop((0, top, size[0], top + band.height)))
        assert difference.convert("L").getextrema()[1] < 12


def test_a_level_is_drawn_once_for_many_tiles_and_again_when_deleted(put, monkeypatch, data_folder):
    page, tasks, run = Page(put(image_bytes(size=(1100, 600)), "a.jpg").file, 1, (1100, 600)), [], Parsers.run
    monkeypatch.setattr(Parsers, "run", lambda *given, **more: (tasks.append(given[1]), run(*given, **more)))
    wanted = [
        parse(page.size, f"{x},{y},512,512", "max", "0", "default.jpg")
        for x in (0, 512, 1024)
        for y in (0, 512)
    ]
    with ThreadPoolExecutor(6) as threads:
        tiles = list(threads.map(page.image, wanted))
    assert len(tasks) == 1 and Image.open(io.BytesIO(tiles[-1])).size == (76, 88)
    shutil.rmtree(data_folder / "cache")
    assert page.image(wanted[0]) == tiles[0] and len(tasks) == 2


def test_only_what_anyone_may_read_is_shared_with_caches_and_other_sites(put, finish, visit, campus):
    terms = [{"view_only": True}, {"ip": "127.0.0.1"}, {"guest": False}, {"display": False}, {"copies": 1}]
    for side, more in enumerate(terms, 9):
        put(image_bytes(size=(side, side)), "a.jpg", **{"guest": True} | more)
    finish()
    guest, patron = visit(), visit("plain")
    patron.post("/objects/5/1/borrow")
    for rest in ("/info.json", "/full/max/0/default.jpg"):
        assert [guest.get(f"/iiif/3/{n}-1-1{rest}").status_code for n in range(1, 6)] == [
            200,
            200,
            403,
            404,
            403,
        ]
        responses = [patron.get(f"/iiif/3/{n}-1-1{rest}") for n in (1, 2, 3, 5)]
        assert [
            (r.status_code, r["Cache-Control"], r.get("Access-Control-Allow-Origin")) for r in responses
        ] == [
            (200, "public, no-cache", "*"),
            (200, "private, no-cache", None),
            (200, "private, no-cache", None),
            (200, "private, no-store", None),
        ]
    assert guest.options(f"{BASE}/info.json")["Access-Control-Allow-Origin"] == "*"


def test_failures_say_why(put, finish, visit):
    digital = put(image_bytes(size=(65, 48)), "a.jpg", guest=True)
    put(b"words", "a.txt", guest=True)
    client = visit()
    assert client.get(TILE).status_code == 404  # not read yet
    finish()
    assert client.get("/iiif/3/2-1-1/info.json").status_code == 404
    assert client.post(TILE).status_code == 405
    response = client.get(f"{BASE}/full/66,/0/default.jpg")
    assert response.status_code == 400 and b"larger than the region" in response.content
    digital.file.path.unlink()
    response = client.get(TILE)
    assert response.status_code == 422 and b"Check the data folder" in response.content


def test_the_servers_short_way_for_tiles_checks_access_even_for_one_held_already(put, finish, visit, campus):
    def ask(**headers):
        answers = []
        environ = RequestFactory().get(TILE, **headers).environ
        body = b"".join(application(environ, lambda status, sent: answers.append((status, dict(sent)))))
        ((status, sent),) = answers
        return int(status[:3]), sent, body

    put(image_bytes(), "a.jpg")
    finish()
    patron = visit("plain")
    cookie = "; ".join(f"{name}={morsel.value}" for name, morsel in patron.cookies.items())
    usual = patron.get(TILE)
    for signal in (request_started, request_finished):  # as the test client does
        signal.disconnect(close_old_connections)
    try:
        assert ask(HTTP_COOKIE=cookie) == (200, dict(usual.items()), usual.content)
        assert ask(HTTP_COOKIE=cookie, HTTP_IF_NONE_MATCH=usual["ETag"])[0] == 304
        assert ask(HTTP_IF_NONE_MATCH=usual["ETag"])[0] == 403
    finally:
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)
