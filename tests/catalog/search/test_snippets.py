import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalog.search.query import parse
from catalog.search.snippets import PASSAGE, quotes


@pytest.fixture
def quoted(book, shelf, find):
    """Search one text, and return its snippets with the matches in brackets."""

    def run(query, *pages):
        if pages:
            shelf.add(book("Holder"), *pages)
        snippets = [snippet for hit in find(query).hits for snippet in hit.snippets]
        return ["".join(f"[{part}]" if hit else part for part, hit in s.parts) for s in snippets]

    return run


@pytest.mark.parametrize("divided", ["cap\xadtions", "cap\xad\ntions", "cap-\ntions", "cap- \r\n  tions"])
def test_a_word_divided_at_a_line_end_is_found_whole_and_by_its_parts(quoted, divided):
    assert quoted("captions", f"Read the {divided} aloud") == ["Read the [captions] aloud"]
    assert quoted('"the captions aloud"') == ["Read [the captions aloud]"]
    assert quoted("tions") == ["Read the cap[tions] aloud"]


def test_a_phrase_may_hold_a_divided_word_and_a_divided_compound(quoted):
    assert len(quoted('"well-known captions"', "well\xadknown cap\xadtions")) == 1
    assert len(quoted('"well known captions"')) == 1


def test_text_stays_text(quoted):
    assert quoted("alert", "<script>alert('&amp;')</script>") == ["<script>[alert]('&amp;')</script>"]


def test_control_characters_and_broken_unicode_are_no_obstacle(quoted):
    assert quoted("after", "before\0\x1b\ud800 after") == ["before ? [after]"]


def test_a_match_is_shown_as_written(quoted):
    assert quoted("cafe strasse 图书馆", "ﬁne CAFE\u0301, Straße 大学图书馆目录") == [
        "ﬁne [CAFE\u0301], [Straße] 大学[图书馆]目录"
    ]


def test_words_and_their_phrase_make_one_match(quoted):
    assert quoted("high tide", "At high tide.") == ["At [high tide]."]


def test_a_long_page_is_quoted_briefly_and_between_words(quoted):
    (snippet,) = quoted("needle", "straw " * 500 + "needle" + " straw" * 500)
    assert len(snippet) < 200
    assert set(snippet.split()) == {"…straw", "straw", "[needle]", "straw…"}


def test_snippets_name_their_object_and_page_with_the_rarer_word_first(book, shelf, find):
    record = book("Holder")
    shelf.add(record, "nothing")
    shelf.add(record, *["common"] * 6, "rare")
    (hit,) = find("common rare").hits
    assert [(s.sequence, s.title, s.page) for s in hit.snippets] == [(2, "File 2", n) for n in (7, 1, 2)]


def test_a_phrase_is_found_once_wherever_a_long_page_is_cut(book, shelf, find):
    places = range(PASSAGE // 4 - 200, PASSAGE // 4 + 200, 19)
    for place in [*places, *range(PASSAGE // 4 - 3, PASSAGE // 4 + 1)]:
        shelf.add(book("Holder"), "abc " * place + "one two three" + " abc" * 1000)
    hits = find('"one two three"', size=100).hits
    assert [len(hit.snippets) for hit in hits] == [1] * len(shelf.texts)


def test_the_last_of_3_mb_of_distinct_words_is_found(quoted):
    words = [f"w{number:06}x" for number in range(350_000)]
    assert quoted(words[-1], " ".join(words))[0].endswith(f"[{words[-1]}]")


def test_a_word_after_an_endless_one_is_found(quoted):
    assert quoted("end", "x" * 100_000 + " end")[0].endswith("x [end]")


@given(st.text(), st.text())
def test_the_match_is_marked_whatever_surrounds_it(before, after):
    snippets = list(quotes(f"{before} Needle {after}", parse("needle").clauses))
    assert any(("Needle", True) in parts for parts in snippets)
