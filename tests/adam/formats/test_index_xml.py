from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adam.formats.index_xml import printable, read_pages, write_index

ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">
<Description><fileName>scan.tif</fileName></Description><Layout>
<Page><TextLine> <String CONTENT="two"/> <SP/> <String CONTENT="cap"/> <HYP CONTENT="-"/> </TextLine>
<TextLine><String CONTENT="tions"/></TextLine></Page>
<Page><TextLine><String CONTENT="next"/><String CONTENT="page"/></TextLine></Page></Layout></alto>"""
SAYS = "<TextEquiv><Unicode>{}</Unicode></TextEquiv>".format
PAGE = f"""<PcGts><Metadata><Creator>Tool</Creator></Metadata><Page>
<TextRegion><TextLine><Word>{SAYS("a")}</Word><Word>{SAYS("line")}</Word>{SAYS("a line")}</TextLine>
{SAYS("a line")}</TextRegion><TextRegion>{SAYS("a region")}</TextRegion></Page></PcGts>"""
HOCR = """<html><body><div class="ocr_page"><span class="ocrx_word">one</span><span class="ocrx_word">two</span></div>
<div class="ocr_page"><span class="ocrx_word">three</span></div></body></html>"""


@given(st.lists(st.text(st.characters(exclude_characters="\r"))))
def test_any_text_makes_well_formed_xml_and_comes_back(tmp_path, texts):
    path, pages = tmp_path / "index", list(enumerate(texts, 1))
    expected = [(number, printable(text)) for number, text in pages if printable(text)]
    assert write_index(path, pages) == bool(expected)
    if expected:
        assert len(ElementTree.parse(path).getroot()) == len(expected)
        assert list(read_pages(path, "cp1251")) == expected


def test_our_index_may_gain_elements_and_lose_its_end(tmp_path):
    path = tmp_path / "index"
    write_index(path, [(1, "one"), (2, "two"), (3, "three")])
    path.write_text(
        path.read_text().replace("</page>", "<words>0 0 9 9</words></page>").replace("three", "<<")
    )
    assert list(read_pages(path, "")) == [(1, "one"), (2, "two")]


@pytest.mark.parametrize(
    ("content", "charset", "expected"),
    [
        ("one\ftwo\0", "", [(1, "one"), (2, "two")]),
        ("<<a quotation>> stays", "", [(1, "<<a quotation>> stays")]),
        ("мир".encode("koi8-r"), "KOI8-R", [(1, "мир")]),
        ("<a>мир</a>".encode("utf-16"), "", [(1, "мир")]),
        ('<?xml version="1.0" encoding="Shift_JIS"?><a>図書館</a>'.encode("sjis"), "", [(1, "図書館")]),
        ("<d><t>one</t><t><hi>T</hi>wo <![CDATA[<3]]></t></d>", "", [(1, "one\nTwo <3")]),
        ("<d><page>one</page><page>R &amp; D</page></d>", "", [(1, "one"), (2, "R & D")]),
        ("<d><t>one</t><t>cut sho", "", [(1, "one\ncut sho")]),
        ("<d><t>salt & pepper</t><t>after\x01wards</t></d>", "", [(1, "salt & pepper\nafter wards")]),
        ("<d>caf&eacute; &#233; &lt;</d>", "", [(1, "café é <")]),
        (ALTO, "", [(1, "two cap\xadtions"), (2, "next page")]),
        (PAGE, "", [(1, "a line\na region")]),
        (HOCR, "", [(1, "one two"), (2, "three")]),
        ("", "", []),
    ],
)
def test_loaded_index_is_read(written, content, charset, expected):
    assert list(read_pages(written(content), charset)) == expected


def test_no_other_file_is_read_through_an_entity(written, tmp_path):
    (tmp_path / "other").write_text("private")
    (tmp_path / "other.dtd").write_text('<!ENTITY d "private">')
    doctype = f'<!DOCTYPE a SYSTEM "{tmp_path}/other.dtd" [<!ENTITY e SYSTEM "{tmp_path}/other">]>'
    [(_, text)] = read_pages(written(f"{doctype}<a>before &e; &d; after</a>"), "")
    assert text.split() == ["before", "after"]


def test_nested_entities_are_not_expanded(written):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    [(_, text)] = read_pages(
        written(f'<!DOCTYPE a [<!ENTITY e0 "ha">{entities}]><a>before &e9; after</a>'), ""
    )
    assert text.split() == ["before", "after"]
