import zipfile

import pytest
from PIL import Image

from adam.formats.books import BOOK
from adam.formats.findings import Unparsable
from adam.formats.identify import identify
from adam.formats.tasks import opened
from tests.adam.formats.documents import zipped
from tests.samples import image_bytes

SCAN = image_bytes()
SIDEWAYS = Image.Exif()
SIDEWAYS[274] = 6


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_pages_come_in_natural_order_with_their_sizes_and_sidecars(written, method):
    members = {
        "img/p10.tif": image_bytes("TIFF", (40, 9), compression="tiff_lzw"),
        "img/p2a.jp2": image_bytes("JPEG2000", (30, 9)),
        "img/P2.jpg": image_bytes(size=(9, 20), exif=SIDEWAYS),
        "img/p1.png": image_bytes("PNG", (10, 9)),
        "img/p1.txt": "plain",
        "img/p1.xml": "<mix/>",
        "alto/p2.alto.xml": "<alto></alto>",
        "__MACOSX/img/._p1.png": "litter",
        "img/Thumbs.db": "litter",
        "mets.xml": "<mets/>",
    }
    with opened(written(zipped(members, method)), BOOK) as book:
        pages = range(1, book.page_count() + 1)
        sizes = [(10, 9), (20, 9), (30, 9), (40, 9)]
        assert [book.page_size(n) for n in pages] == [book.picture(n, 99).size for n in pages] == sizes
        assert [book.sidecar(n) for n in pages] == [None, b"<alto></alto>", None, None]


@pytest.mark.parametrize(
    ("names", "is_book"),
    [
        ("scan.001 scan.002", True),
        ("1.jpg 1.html README", True),
        ("logo.jpg index.html", False),
        ("figure.jpg data.csv", False),
        ("a.jpg 1.txt 2.txt 3.txt 4.txt", False),
    ],
)
def test_zip_is_a_book_if_it_holds_scans_and_little_else(written, names, is_book):
    members = {name: SCAN if name.endswith(("jpg", "1", "2")) else "text" for name in names.split()}
    assert identify(written(zipped(members)), "a.zip").mime == (BOOK if is_book else "application/zip")


def test_faulty_pages_are_named_and_keep_their_places(examine, render):
    several = image_bytes("TIFF", save_all=True, append_images=[Image.new("L", (9, 9))])
    content = zipped({"1.jpg": "", "2.jpg": SCAN, "3.tif": several})
    found = examine(content).findings
    assert (found.pages, found.width, found.thumbnail) == (3, 64, True)
    assert "no pictures: 1, the first being page 1" in found.remark
    assert "only their first: 1, the first being page 3" in found.remark
    with pytest.raises(Unparsable, match=r"Page 1 of the book, 1\.jpg"):
        render(content, BOOK, 1)
