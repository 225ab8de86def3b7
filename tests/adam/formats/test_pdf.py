import hashlib
from datetime import date

import pytest

from adam.formats.findings import Findings, Unparsable
from tests.samples import drawn_pdf_bytes, pdf_bytes, pdf_of_objects, pdf_stream

PADDING = bytes.fromhex("28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a")


def rc4(key, content):
    state, j = list(range(256)), 0
    for i in range(256):
        j = (j + state[i] + key[i % len(key)]) % 256
        state[i], state[j] = state[j], state[i]
    out, i, j = bytearray(), 0, 0
    for byte in content:
        i = (i + 1) % 256
        j = (j + state[i]) % 256
        state[i], state[j] = state[j], state[i]
        out.append(byte ^ state[(state[i] + state[j]) % 256])
    return bytes(out)


def one_page(content, *more, trailer="", catalog="", page="", kids="3 0 R"):
    """Further objects are numbered from 5."""
    font = "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>"
    objects = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {kids.count('R')} >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 200 200] /Contents 4 0 R {page}"
        f" /Resources << /Font << /F {font} >> >> >>",
        pdf_stream(content),
    ]
    return pdf_of_objects([*objects, *more], trailer)


def shown(text):
    return f"BT /F 12 Tf 20 100 Td ({text}) Tj ET"


def encrypted(text, user):
    """The standard security handler, revision 2, with copying forbidden."""

    def short(content, length=5):
        return hashlib.md5(content).digest()[:length]

    padded = (user + PADDING)[:32]
    owner = rc4(short((b"owner" + PADDING)[:32]), padded)
    key = short(padded + owner + (-64).to_bytes(4, "little", signed=True) + b"id")
    content = rc4(short(key + b"\4\0\0\0\0", 10), shown(text).encode()).decode("latin-1")
    handler = f"<< /Filter /Standard /V 1 /R 2 /P -64 /O <{owner.hex()}> /U <{rc4(key, PADDING).hex()}> >>"
    return one_page(content, handler, trailer="/Encrypt 5 0 R /ID [(id) (id)]")


def test_text_is_kept_page_by_page(examine):
    examined = examine(
        pdf_bytes(["One <&> two\nlines", "", "Ελλάδα 北京大学图书馆目录 𠀀"], size=(595.3, 841.9))
    )
    assert examined.pages == [(1, "One <&> two\nlines"), (3, "Ελλάδα 北京大学图书馆目录 𠀀")]
    assert examined.findings == Findings(595, 842, 3, thumbnail=True, text=True)
    assert examined.thumbnail.size == (283, 400)


def test_turned_page_is_measured_and_drawn_as_shown(examine):
    examined = examine(drawn_pdf_bytes([""], size=(300, 600), page="/Rotate 90"))
    assert (examined.findings.width, examined.findings.height, examined.thumbnail.size) == (
        600,
        300,
        (400, 200),
    )


def test_software_and_date_are_read(examine):
    info = "<< /Creator (Writer) /Producer (Press\\0002) /CreationDate (D:19990203040506Z) >>"
    found = examine(one_page("", info, trailer="/Info 5 0 R")).findings
    assert (found.software, found.created) == ("Writer; Press 2", date(1999, 2, 3))


def test_cyan_in_cmyk_stays_cyan_on_white(examine):
    examined = examine(one_page("1 0 0 0 k 0 0 100 200 re f"))
    red, green, blue = examined.thumbnail.getpixel((100, 200))
    assert red < 60 and green > 140 and blue > 200
    assert examined.thumbnail.getpixel((300, 200)) == (255, 255, 255)
    assert "no text layer" in examined.findings.remark


def test_user_password_is_remarked_on(examine, render):
    content = encrypted("closed", user=b"secret")
    found = examine(content).findings
    assert "needs a password" in found.remark
    assert found == Findings(remark=found.remark)
    with pytest.raises(Unparsable, match="needs a password"):
        render(content, "application/pdf", 1)


def test_owner_password_alone_does_not_stop_reading(examine):
    examined = examine(encrypted("open to all", user=b""))
    assert (examined.text, examined.findings.remark, examined.findings.thumbnail) == ("open to all", "", True)


def test_nul_and_control_codes_do_not_reach_the_index(examine):
    assert examine(pdf_bytes(["before \0 after\x03that\x1bone"])).text == "before after that one"


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("the cap-\ntions", "the cap\xadtions"),
        ("the cap‐\ntions", "the cap\xadtions"),
        ("пере-\nнос", "пере\xadнос"),
        ("pages 12-\n14", "pages 12-\n14"),
        ("a dash -\nthen", "a dash -\nthen"),
    ],
)
def test_hyphen_at_a_line_end_becomes_soft(examine, printed, expected):
    assert examine(pdf_bytes([printed])).pages == [(1, expected)]


@pytest.mark.parametrize(
    ("from_the_left", "typed"),
    [
        ("שלום עולם, ספר טוב."[::-1], "שלום עולם, ספר טוב."),
        ("see " + "ספר טוב"[::-1] + " here and there", "see ספר טוב here and there"),
        ("הלאומית"[::-1] + " 3.14 " + "הספרייה"[::-1], "הספרייה 3.14 הלאומית"),
        ("כתב עליהם"[::-1] + " New York " + "העיתון"[::-1], "העיתון New York כתב עליהם"),
        ("(" + "טוב"[::-1] + ") " + "ספר"[::-1], "ספר (טוב)"),
        ("١٩٤٨ " + "في عام"[::-1], "في عام ١٩٤٨"),
        ("ספר טוב"[::-1] + "\nLatin\n" + "שורה שנייה"[::-1], "ספר טוב Latin שורה שנייה"),
    ],
)
def test_right_to_left_text_is_in_the_order_it_is_typed(examine, from_the_left, typed):
    assert examine(pdf_bytes([from_the_left])).text == typed


@pytest.mark.parametrize("matrix", ["1 0 0 1", "0 1 -1 0", "-1 0 0 -1", "0 -1 1 0"])
def test_right_to_left_text_may_be_turned(examine, matrix):
    content = f"BT /F 12 Tf {matrix} 300 300 Tm <c3c220c1c0> Tj ET"
    codes = dict(zip("אבגד", range(0xC0, 0xC4), strict=True))
    assert examine(drawn_pdf_bytes([content], codes=codes)).text == "אב גד"


def test_arabic_ligature_keeps_its_order(examine):
    content = drawn_pdf_bytes(
        ["BT /F 12 Tf 36 700 Td <c2c1c0> Tj ET"], codes={"س": 0xC0, "لا": 0xC1, "م": 0xC2}
    )
    assert examine(content).text == "سلام"


def test_narrow_space_drawn_by_itself_parts_words(examine):
    pieces = "(Town) Tj ( ) Tj (Hall) Tj ( ) Tj (of) Tj ( ) Tj (Mac) Tj (Leod) Tj"
    assert examine(one_page(f"BT /F 20 Tf -3.6 Tw 5 100 Td {pieces} ET")).text == "Town Hall of MacLeod"


def test_what_is_typed_in_a_form_is_text_but_a_password_is_not(examine):
    field = "<< /Type /Annot /Subtype /Widget /FT /Tx /Rect [9 9 99 29] /T ({0}) /V ({0}) /Ff {1} >>"
    fields = field.format("Alice", 0), field.format("secret", 1 << 13)
    content = one_page(
        shown("Name"), *fields, catalog="/AcroForm << /Fields [5 0 R 6 0 R] >>", page="/Annots [5 0 R 6 0 R]"
    )
    assert examine(content).text == "Name Alice"


def test_damaged_page_does_not_cost_the_others(examine):
    examined = examine(one_page(shown("sound"), kids="9 0 R 3 0 R"))
    assert examined.pages == [(2, "sound")]
    assert "the first being page 1" in examined.findings.remark


def test_damaged_file_is_reported(examine):
    with pytest.raises(Unparsable, match="cannot be read as PDF"):
        examine(b"%PDF-1.4\nand no more")


def test_page_is_drawn_at_reading_size(render):
    content = drawn_pdf_bytes(["", "1 0 0 rg 0 0 999 999 re f"], size=(300, 600))
    page = render(content, "application/pdf", 2)
    assert (page.size, page.getpixel((500, 500))) == ((1000, 2000), pytest.approx((255, 0, 0), abs=3))
    for missing in (0, 3):
        with pytest.raises(Unparsable, match=f"no page {missing}"):
            render(content, "application/pdf", missing)
