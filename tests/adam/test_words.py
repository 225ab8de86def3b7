import shutil

import pytest
from PIL import ImageOps

from adam import words
from adam.formats.tasks import opened
from adam.words import Found
from tests.adam.ocr.scans import alto, supply
from tests.samples import drawn_pdf_bytes, image_bytes, pdf_bytes

PAGES = ["The École of maps and cap-\ntions", "", "Old maps, new charts.\nCharts of old", "北京图书馆目录"]


@pytest.fixture
def made(put, finish):
    def make(content, name="a.pdf"):
        digital = put(content, name)
        finish()
        digital.refresh_from_db()
        return digital

    return make


def marked(digital, page, query):
    return [[word.text for word in match] for match in words.boxes(digital, page, query)]


def test_search_inside_folds_as_search_does_and_marks_the_same_matches(made):
    digital = made(pdf_bytes(PAGES))
    assert [words.page_text(digital, page) for page in (2, 3, 9)] == ["", PAGES[2], ""]
    assert words.find(digital, "ecole", 9) == [Found(1, "The ", "École", " of maps and captions")]
    for query, expected in {
        "captions": [(1, "captions", ["cap-", "tions"])],
        "map": [(1, "maps", ["maps"]), (3, "maps", ["maps,"])],
        "old maps": [(3, "Old maps", ["Old", "maps,"])],
        "new maps": [(3, "maps", ["maps,"]), (3, "new", ["new"])],
        "ecole new": [(1, "École", ["École"]), (3, "new", ["new"])],
        "图书馆": [(4, "图书馆", ["图", "书", "馆"])],
        "ecole absent": [],
        '"new maps"': [],
        "?": [],
    }.items():
        found = words.find(digital, query, 9)
        assert [(hit.page, hit.match) for hit in found] == [hit[:2] for hit in expected]
        pages = dict.fromkeys(hit.page for hit in found)
        assert [match for page in pages for match in marked(digital, page, query)] == [
            hit[2] for hit in expected
        ]
    assert len(words.find(digital, "charts", 1)) == 1


@pytest.mark.parametrize("page", ["", "/Rotate 90", "/Rotate 180 /CropBox [20 400 300 780]"])
def test_a_pdfs_words_stand_where_they_are_drawn(made, page):
    digital = made(drawn_pdf_bytes(["BT /F 20 Tf 50 700 Td (Highway) Tj ET"], page=page))
    with opened(digital.file.path, digital.file.mime) as reader:
        picture = reader.picture(1, 800)
    [(text, x, y, width, height, _)] = words.page_words(digital, 1)
    box = x * picture.width, y * picture.height, (x + width) * picture.width, (y + height) * picture.height
    assert text == "Highway" and box == pytest.approx(ImageOps.invert(picture).getbbox(), abs=12)
    assert words.page_words(digital, 2) == []


def test_right_to_left_words_come_as_they_are_typed(made):
    digital = made(pdf_bytes(["שלום עולם גדול"[::-1]]))
    assert marked(digital, 1, "שלום עולם") == [["שלום", "עולם"]]


def test_supplied_text_gives_places_even_after_the_cache_is_emptied(made, put, data_folder):
    digital = made(image_bytes(), "a.jpg")
    assert (words.page_text(digital, 1), words.page_words(digital, 1), words.page_turns(digital)) == (
        "",
        [],
        {},
    )
    supply(put, digital, alto("herrliche Blu-", "men blühen"))
    for _ in range(2):
        assert words.boxes(digital, 1, "blumen") == [
            [words.Word("Blu-", 0.1, 0, 0.1, 0.1, 1), words.Word("men", 0, 0.1, 0.1, 0.1, 2)]
        ]
        assert words.find(digital, "blumen", 9) == [Found(1, "herrliche ", "Blumen", " blühen")]
        shutil.rmtree(data_folder / "cache")
