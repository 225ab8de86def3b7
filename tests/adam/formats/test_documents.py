import struct
from datetime import date

import pytest

from adam.formats.readers.compound import bitmap_in
from adam.formats.readers.document import cover_picture
from tests.adam.formats.documents import doc, docx, epub, links, office, open_document, ppt, record, xls
from tests.samples import image_bytes

COVER = image_bytes(size=(900, 600))


def paragraph(text):
    return f"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>"


def test_docx_gives_the_words_that_word_shows(examine):
    body = (
        "<w:p><w:t>Li</w:t><w:t>brary</w:t><w:tab/><w:t>open</w:t><w:del><w:delText>shut</w:delText></w:del>"
        "<w:instrText>PAGE</w:instrText>"
        f"<mc:Choice><w:txbxContent>{paragraph('boxed')}</w:txbxContent></mc:Choice>"
        f"<mc:Fallback>{paragraph('boxed')}</mc:Fallback></w:p>"
    )
    more = {
        "word/_rels/document.xml.rels": links(("footnotes", "/word/n.xml")),
        "word/N.xml": paragraph("note"),
    }
    examined = examine(docx(body, more))
    assert (examined.text, examined.thumbnail.size) == ("Library open boxed note", (300, 400))


def test_slides_come_in_the_order_shown_with_their_notes(examine):
    parts = {
        "ppt/p.xml": '<p><p:sldId id="9" r:id="r1"/><p:sldId id="8" r:id="r0"/></p>',
        "ppt/_rels/p.xml.rels": links(("slide", "s/1.xml"), ("slide", "s/2.xml")),
        "ppt/s/1.xml": paragraph("last"),
        "ppt/s/2.xml": paragraph("first"),
        "ppt/s/_rels/1.xml.rels": links(("notesSlide", "../n.xml")),
        "ppt/n.xml": paragraph("aside"),
    }
    assert examine(office("ppt/p.xml", parts)).pages == [(1, "first"), (2, "last\n\naside")]


def test_sheets_give_their_names_words_numbers_and_dates(examine):
    cells = '<c t="s"><v>0</v></c><c><f>A1</f><v>0.30000000000000004</v></c><c s="1"><v>36526</v></c>'
    parts = {
        "xl/w.xml": '<w><sheet name="Loans" r:id="r0"/><sheet name="More" r:id="r1"/></w>',
        "xl/_rels/w.xml.rels": links(
            ("worksheet", "1.xml"), ("worksheet", "2.xml"), ("sharedStrings", "s.xml"), ("styles", "y.xml")
        ),
        "xl/s.xml": "<sst><si><t>図</t><t>書</t><rPh><t>トショ</t></rPh></si></sst>",
        "xl/y.xml": '<y><numFmt numFmtId="164" formatCode="d/m/yy"/><cellXfs><xf/><xf numFmtId="164"/></cellXfs></y>',
        "xl/1.xml": f"<row>{cells}</row>",
        "xl/2.xml": '<row><c t="inlineStr"><is><t>own</t></is></c></row>',
    }
    assert examine(office("xl/w.xml", parts)).pages == [(1, "Loans\n図書\t0.3\t2000-01-01"), (2, "More\nown")]


@pytest.mark.parametrize(
    ("kind", "body", "pages"),
    [
        (
            "text",
            "<tracked-changes><p>gone</p></tracked-changes><h>A<span>b</span><s/>c<note><p>d</p></note></h>",
            [(1, "Ab c\nd")],
        ),
        ("presentation", "<page><p>a</p></page><page/><page><p>c</p></page>", [(1, "a"), (3, "c")]),
        ("spreadsheet", '<table t:name="A"><p>1</p></table><table t:name="B"/>', [(1, "A\n1"), (2, "B")]),
    ],
)
def test_open_document(examine, kind, body, pages):
    meta = "<m><generator>Writer/7$Linux</generator><creation-date>2001-02-03T04:05</creation-date></m>"
    examined = examine(open_document(kind, body, {"meta.xml": meta}))
    assert examined.pages == pages
    assert (examined.findings.software, examined.findings.created) == ("Writer/7", date(2001, 2, 3))


def test_epub_parts_are_pages_in_reading_order(examine):
    assert examine(epub(["<p>caf&eacute;</p>", "<p>two</p>"])).pages == [(1, "café"), (2, "two")]


@pytest.mark.parametrize(
    "content",
    [
        docx("", {"docProps/thumbnail.jpeg": COVER}),
        open_document("text", "", {"Thumbnails/thumbnail.png": COVER}),
        epub(["a"], items='<item id="i" href="c.jpg" properties="cover-image"/>', more={"book/c.jpg": COVER}),
        epub(
            ["a"], metadata='<meta name="cover" content="i"/><item id="i" href="c"/>', more={"book/c": COVER}
        ),
        epub(['<img src="../c.jpg"/>'], more={"book/c.jpg": COVER}),
    ],
    ids=["docx", "odt", "epub 3", "epub 2", "first page"],
)
def test_thumbnail_is_the_embedded_cover(examine, content):
    assert examine(content).thumbnail.size == (400, 267)


def test_damaged_cover_gives_way_to_the_opening(examine):
    assert examine(docx(paragraph("a"), {"docProps/thumbnail.jpeg": COVER[:700]})).thumbnail.size == (
        300,
        400,
    )


def test_preview_of_an_old_office_file_is_the_bitmap_in_its_metafile():
    bitmap = image_bytes("DIB")
    drawing = struct.pack("<IH", 3, 0x1E) + struct.pack("<IH22x", 14 + len(bitmap) // 2, 0x0F43) + bitmap
    assert cover_picture(bitmap_in(struct.pack("<iI26x", -1, 3) + drawing), 400).size == (64, 48)


def test_doc_joins_its_pieces_and_leaves_out_field_codes(examine):
    content = doc("“Café”\rsee \x13 HYPERLINK \x13 REF \x14 x \x15 \x14the link\x15\7", "биб\x1fлиотека\r")
    assert examine(content).pages == [(1, "“Café”\nsee the link\tбиблиотека")]


def test_ppt_gives_the_slides_as_last_saved(examine):
    def slide(text, notes=0):
        return record(
            0x03EE, [record(0x03EF, struct.pack("<16xI4x", notes)), record(0x0FA0, text.encode("utf-16-le"))]
        )

    def listed(stored, name):
        return record(0x03F3, struct.pack("<I8xI4x", stored, name))

    slides = record(0x0FF0, [listed(3, 257), record(0x0FA8, b"Title"), listed(2, 256)])
    document = record(0x03E8, [slides, record(0x0FF0, [listed(4, 300)], instance=2)])
    content = ppt(
        {1: document, 2: slide("draft"), 3: slide("один"), 4: slide("aside")}, {2: slide("final", 300)}
    )
    assert examine(content).pages == [(1, "Title\nодин"), (2, "final\naside")]


def test_xls(examine):
    assert examine(xls("Loans", "книга", 1984)).pages == [(1, "Loans\nкнига\t1984")]


def test_rtf_is_read_in_its_code_page_with_notes_and_without_pictures(examine):
    content = (
        rb"{\rtf1\ansi\ansicpg1251 \'ec\'e8" + b"\xf0" + rb" \u-10179?\u-8704?{\footnote note}\par"
        rb'{\pict\bin3 }{}}{\field{\*\fldinst{HYPERLINK "x"}}{\fldrslt{\ul link}}}}'
    )
    assert examine(content).text == "мир 😀 note link"
