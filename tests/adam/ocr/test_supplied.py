from pathlib import Path

import pytest

from adam.formats.index_xml import read_pages, write_pages
from adam.ocr.layout import Page, Word
from adam.ocr.lookup import entries, mapped, page_in, texts_in
from adam.ocr.supplied import convert

SAYS = "<TextEquiv><Unicode>{}</Unicode></TextEquiv>".format
PAGE = '<PcGts><Page imageWidth="100" imageHeight="200"><TextRegion>{}</TextRegion></Page></PcGts>'.format
ALTO = '<alto><Page WIDTH="100" HEIGHT="200"><TextLine HPOS="10" VPOS="20" WIDTH="50" HEIGHT="20">{}'.format
HOCR = """<html><div class="ocr_page" title='image "bbox 1.tif"; bbox 0 0 100 200'>{}</div></html>""".format
LINE = '<Coords points="10,20 60,22 60,40 10,38"/>'
SAMPLES = {
    "ALTO": ALTO(
        '<String CONTENT="ab" HPOS="10" VPOS="20" WIDTH="20.0" HEIGHT="20"><ALTERNATIVE>ah</ALTERNATIVE></String>'
        '<SP/><String CONTENT="cd" HPOS="40" VPOS="20" WIDTH="20" HEIGHT="20"/></TextLine></Page></alto>'
    ),
    "ALTO by line": ALTO('<String CONTENT="ab"/><String CONTENT="cd" HPOS="NaN"/></TextLine></Page></alto>'),
    "hOCR": HOCR(
        '<span class="ocr_line" title="bbox 0 0 9 9"><span class="ocrx_word" title="bbox 10 20 30 40; x_wconf 9">'
        '<b>a</b>b</span> <span class="ocrx_word" title="bbox 40 20 60 40">cd</span></span>'
    ),
    "hOCR by line": HOCR('<span class="ocr_line" title="bbox 10 20 60 40">ab\n cd</span>'),
    "PAGE": PAGE(
        f'<TextLine><Coords points="0,0 9,9"/><Word><Coords points="10,20 30,40"/>{SAYS("ab")}{SAYS("ah")}</Word>'
        f'<Word><Coords><Point x="40" y="20"/><Point x="60" y="40"/></Coords><Glyph>{SAYS("c")}</Glyph>'
        f"{SAYS('cd')}</Word>{SAYS('ab cd')}</TextLine>"
    ),
    "PAGE by line": PAGE(
        f'<TextLine>{LINE}<Baseline points="0,0 9,9"/>{SAYS("ab cd")}</TextLine>{SAYS("ab cd")}'
    ),
    "PAGE by region": PAGE(LINE + SAYS("ab cd")),
}


@pytest.fixture
def converted(tmp_path):
    def run(content, encoding="utf-8"):
        (tmp_path / "supplied").write_text(content, encoding)
        convert(tmp_path / "supplied", "", tmp_path / "converted")
        return mapped(tmp_path / "converted")

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("kind", SAMPLES)
def test_every_kind_gives_the_same_words(converted, kind, encoding):
    words = [Word("ab", 0.1, 0.1, 0.2, 0.1, 1), Word("cd", 0.4, 0.1, 0.2, 0.1, 1)]
    assert page_in(converted(SAMPLES[kind], encoding), 1) == Page(1, "ab cd", words)


def test_pages_without_a_size_or_without_text_keep_their_numbers(converted):
    word = '<TextLine><String CONTENT="{}" HPOS="5" VPOS="-5" WIDTH="50" HEIGHT="10"/></TextLine>'.format
    sized = '<Page WIDTH="10" HEIGHT="10">{}</Page>'.format
    index = converted(f"<alto><Page>{word('one')}</Page>{sized('')}{sized(word('three'))}</alto>")
    assert [page_in(index, number) for number in (1, 2, 3)] == [
        Page(1, "one", []),
        Page(2, ""),
        Page(3, "three", [Word("three", 0.5, 0, 0.5, 0.5, 1)]),
    ]


@pytest.mark.parametrize(("content", "texts"), [("one\ftwo", [(1, "one"), (2, "two")]), ("", [])])
def test_plain_text_has_pages_and_no_places(converted, content, texts):
    assert list(texts_in(converted(content))) == texts


def test_any_page_is_looked_up(tmp_path):
    parts = [Page(number, f'<page number="1"> &lt; {number}') for number in (2, 3, 3, 10, 11, 250)]
    write_pages(tmp_path / "index", parts)
    index = mapped(tmp_path / "index")
    for number in range(253):
        assert page_in(index, number).text == "\n".join(part.text for part in parts if part.number == number)


def test_index_is_as_the_manual_shows_and_may_be_corrected_and_supplied(tmp_path, converted):
    words = [Word("Tides", 0.12, 0.7, 0.03, 0.15, 1), Word("&c.", 0.12, 0.6, 0.03, 0.08, 1)]
    path = tmp_path / "index"
    write_pages(
        path, [Page(1, "Maps & charts\nof the coast"), Page(2, " "), Page(3, "Tides &c.", words, 90, "eng")]
    )
    assert f"```xml\n{path.read_text()}```" in (Path(__file__).parents[3] / "docs" / "ocr.md").read_text()
    assert list(read_pages(path)) == [(1, "Maps & charts\nof the coast"), (3, "Tides &c.")]
    index = converted(path.read_text().replace('number="3" turn="90"', "turn='90'  number='3'"))
    assert page_in(index, 3).words == words and entries(index)[1].turn == 90
