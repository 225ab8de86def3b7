import pytest

from adam.formats.decoding import PART
from adam.formats.readers.typeset import has_font

FRENCH = "L'économie française a été très éprouvée, déjà, à Noël."
RUSSIAN = "Библиотека открыта каждый день, кроме воскресенья и праздников."


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            (FRENCH, name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *((RUSSIAN, name) for name in ("utf-16", "cp1251", "koi8-r")),
    ],
)
def test_text_is_read_in_its_own_encoding(examine, text, encoding):
    examined = examine(text.encode(encoding))
    assert (examined.text, examined.findings.character_set) == (text, encoding.removesuffix("-sig"))


def test_stated_character_set_is_used(examine):
    assert examine("café au lait".encode("cp1252"), charset="Windows-1251").text == "cafй au lait"


def test_unknown_character_set_is_remarked_on(examine):
    examined = examine(FRENCH, charset="Klingon")
    assert (examined.text, "read as utf-8" in examined.findings.remark) == (FRENCH, True)


@pytest.mark.parametrize("wrapping", ["{}", "<html><p>{}</p></html>", '<?xml version="1.0"?><a>{}</a>'])
def test_three_megabytes_of_words_are_all_kept_whole(examine, wrapping):
    words = [f"word{number}" for number in range(300_000)]
    examined = examine(wrapping.format(" ".join(words)))
    assert examined.text.split() == words
    assert {number for number, _ in examined.pages} == {1}
    assert max(len(text) for _, text in examined.pages) < 3 * PART


def test_form_feed_ends_a_page(examine):
    assert examine("one\r\ncap-\r\ntions\f\fthree").pages == [(1, "one\ncap\xadtions"), (3, "three")]


def test_blank_file_has_no_index_or_thumbnail(examine):
    found = examine(" \n\n").findings
    assert (found.text, found.thumbnail) == (False, False)


def test_opening_is_drawn_at_the_top_of_a_page(examine):
    thumbnail = examine(FRENCH).thumbnail.convert("L")
    assert thumbnail.size == (300, 400)
    assert thumbnail.crop((0, 0, 300, 80)).getextrema()[0] < 100
    assert thumbnail.crop((0, 80, 300, 400)).getextrema() == (255, 255)


def test_other_script_is_drawn_only_if_the_system_has_a_font_for_it(examine):
    assert not has_font("\U0003fff0")
    assert not examine("\U00031350\U00031351\U00031352").thumbnail or has_font("\U00031350")
    thumbnail = examine(f"<b> & {RUSSIAN}", "a.txt").thumbnail
    assert bool(thumbnail) == has_font("и")
    if thumbnail:
        assert thumbnail.convert("L").crop((0, 0, 300, 80)).getextrema()[0] < 100


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("<title>Title</title><h1>Head</h1><p><b>W</b>ord<br>next<td>a<td>b", "Title Head Word next a b"),
        ("<style>p {}</style><script>if (a<b) c()</script><!-- note --><p>shown", "shown"),
        ("<p>caf&eacute; &lt;b&gt; &#x5d0;&nbsp;a\0b" + " " * 99, "café <b> א ab"),
        ("<body>inside</body></html><p>after the end", "inside after the end"),
        ("<p>" + "<font>" * 5000 + "deep", "deep"),
        ("<p><ruby>図<rt>と</rt></ruby><ruby>書<rt>しょ</rt></ruby>館", "図書館"),
    ],
    ids=["blocks", "code", "entities", "after the end", "unclosed", "ruby"],
)
def test_html_gives_the_words_that_a_browser_shows(examine, page, expected):
    assert examine(f"<!DOCTYPE html><html>{page}").text == expected


@pytest.mark.parametrize(
    ("declared", "text", "encoding"),
    [("iso-8859-5", "мир", "iso8859-5"), ("latin1", "œuvre", "cp1252"), ("utf-8", FRENCH, "cp1252")],
)
def test_html_is_read_in_the_encoding_it_declares_unless_that_is_wrong(examine, declared, text, encoding):
    assert examine(f'<html><meta charset="{declared}"><p>{text}'.encode(encoding)).text == text


def test_html_in_utf_16_is_html(examine):
    assert examine(f"<html><p>{RUSSIAN}</p></html>".encode("utf-16"), "a.html").text == RUSSIAN


def test_xhtml_is_read_as_html(examine):
    page = '<html xmlns="http://www.w3.org/1999/xhtml"><script src="a"/><p>caf&eacute;</p></html>'
    assert examine(f'<?xml version="1.0"?>\n{page}').text == "café"
