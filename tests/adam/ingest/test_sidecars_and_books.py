import zipfile

import pytest

from adam.actions import save_object
from adam.ingest.adding import add_incoming, add_path, files_in
from adam.ingest.books import pack_book
from adam.ingest.receiving import receive, stored
from adam.ingest.sidecars import Sidecars, supply_text
from libraries.errors import Refused
from tests.samples import image_bytes
from tests.sites import settled_file

ALTO = """<?xml version="1.0"?><alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Layout>
<Page WIDTH="64" HEIGHT="48"><TextLine><String CONTENT="{}" HPOS="1" VPOS="1" WIDTH="9" HEIGHT="9"/></TextLine></Page>
</Layout></alto>"""
HOCR = "<html><body><div class='ocr_page'><span class='ocrx_word'>quince</span></div></body></html>"


def found(client, word):
    return [result["matches"] for result in client.get("/api/v1/search", {"q": word}).json()["results"]]


@pytest.mark.parametrize(
    ("name", "content", "is_sidecar"),
    [
        ("p1.xml", ALTO, True),
        ("P1.ALTO.XML", ALTO.encode("utf-16"), True),
        ("p1.tif.xml", ALTO, True),
        ("p1.hocr.html", HOCR, True),
        ("p1.page.xml", "<pc:PcGts xmlns:pc='x'/>", True),
        ("p10.xml", ALTO, False),
        ("p1.xml", "<mods><note>alto flute</note></mods>", False),
        ("p1.vtt", "WEBVTT\n", False),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 15 else "",
)
def test_sidecar_is_known_by_its_name_and_content(tmp_path, name, content, is_sidecar):
    scan, text = (
        settled_file(tmp_path / "p1.tif", image_bytes("TIFF")),
        settled_file(tmp_path / name, content),
    )
    assert Sidecars().beside(scan) == (text if is_sidecar else None)
    assert Sidecars().beside(text) is None


def test_sidecar_is_the_scans_text_and_a_corrected_one_replaces_it(tmp_path, operator, finish, visit, campus):
    scan = add_path(operator, settled_file(tmp_path / "p1.png", image_bytes("PNG")), None)[0]
    changed = [
        supply_text(operator, scan, settled_file(tmp_path / "p1.xml", ALTO.format(word)))[1]
        for word in ("qnince", "quince", "quince")
    ]
    finish()
    assert changed == [True, True, False]
    assert found(visit("plain"), "quince") == [[{"sequence": 1, "page": 1}]]
    assert found(visit("plain"), "qnince") == found(visit(), "quince") == []


def test_book_holds_the_scans_unchanged_in_natural_order_and_is_added_once(
    tmp_path, operator, finish, visit, campus
):
    pages = {f"p{n}.jpg": image_bytes(size=(60 + n, 48)) for n in (10, 9, 1)}
    folder, warnings = tmp_path / "Old_diary", []
    for name, content in (pages | {"p10.xml": ALTO.format("quince"), "notes.txt": "x"}).items():
        settled_file(folder / name, content)
    files = list(files_in([folder], warnings.append))
    (book, new), (_, again) = (
        add_incoming(operator, pack_book(files, warnings.append, folder), None) for _ in "12"
    )
    finish()
    book.refresh_from_db()
    assert (new, again, book.pages, book.record.title, book.record.format) == (
        True,
        False,
        3,
        "Old diary",
        "book",
    )
    assert "notes.txt: warning" in warnings[0]
    with zipfile.ZipFile(book.file.path) as packed:
        assert packed.namelist() == ["p1.jpg", "p9.jpg", "p10.jpg", "p10.xml"]
        assert {name: packed.read(name) for name in pages} == pages
    assert found(visit("plain"), "quince") == [[{"sequence": 1, "page": 3}]]


def test_no_book_is_made_with_a_page_missing(tmp_path, data_folder):
    (tmp_path / "p2.jpg").symlink_to("gone")
    with pytest.raises(Refused, match=r"p2\.jpg cannot be read"):
        pack_book([settled_file(tmp_path / "p1.jpg", image_bytes()), tmp_path / "p2.jpg"], print)
    assert not list(data_folder.glob("tmp/*"))


def test_empty_scan_keeps_its_place_in_the_book(tmp_path, operator, finish):
    files = [settled_file(tmp_path / f"p{n}.jpg", b"" if n == 2 else image_bytes()) for n in (1, 2, 3)]
    book = add_incoming(operator, pack_book(files, print), None)[0]
    finish()
    book.refresh_from_db()
    assert book.pages == 3
    assert "page 2" in book.remark


def test_sidecar_that_is_cut_short_is_refused(tmp_path, operator, put):
    scan = put(image_bytes(), "p1.jpg")
    with pytest.raises(Refused, match="not used as the text"):
        supply_text(operator, scan, settled_file(tmp_path / "p1.xml", ALTO.format("quince")[:-20]))
    assert not scan.derived.exists()


def test_captions_are_searched_without_their_times_and_tags(tmp_path, operator, put, finish, client):
    captions = settled_file(
        tmp_path / "a.srt", "1\r\n00:00:00,000 --> 00:00:03,000\r\nHello <i>quince</i>\r\n"
    )
    supply_text(operator, put(b"\0\1", "a.bin", guest=True), captions)
    finish()
    assert client.get("/api/v1/search?q=quince").json()["results"][0]["snippets"] == ["Hello quince"]


def test_replacing_a_scan_bins_the_text_that_was_supplied_for_it(tmp_path, operator, put, finish, client):
    scan = put(image_bytes(), "p1.jpg", guest=True)
    text = supply_text(operator, scan, settled_file(tmp_path / "p1.xml", ALTO.format("quince")))[0]
    finish()
    assert found(client, "quince")
    with stored(receive(settled_file(tmp_path / "redacted.jpg", image_bytes(color="black")))) as file:
        save_object(operator, scan, file)
    text.refresh_from_db()
    assert (found(client, "quince"), bool(text.binned)) == ([], True)
