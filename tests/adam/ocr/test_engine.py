from pathlib import Path

import pytest
from PIL import ImageOps

from adam.ocr.engine import Engine
from adam.ocr.languages import installed
from adam.ocr.layout import text_of
from tests.adam.ocr.scans import scan
from tests.adam.ocr.test_looks import photograph

TEXT = "The harbour master keeps\nthe tables of the tides"


@pytest.fixture(scope="module")
def engine():
    return Engine({"eng": str(installed(Path("nowhere"))["eng"])})


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_words_are_read_any_way_up_and_placed_on_the_page_as_it_lies(engine, turn):
    page = scan(TEXT, turn=turn)
    words, found = engine.read(page)
    assert (text_of(words), found) == (TEXT, turn)
    _, x, y, width, height, _ = words[0]
    ink = ImageOps.invert(scan("The", turn=turn)).point(lambda shade: shade > 128).getbbox()
    box = x * page.width, y * page.height, (x + width) * page.width, (y + height) * page.height
    assert box == pytest.approx(ink, abs=4)


def test_no_words_are_read_into_a_picture(engine):
    assert engine.read(photograph().convert("L")) == ([], 0)
