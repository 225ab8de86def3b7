import re

import pytest

from libraries.folding import filing_key, find_words, words


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Économie e\u0301conomie", "economie economie"),
        ("Straße, Łódź & Ærø", "strasse lodz aero"),
        ("C++ C# a+b+1", "c++ c# a b 1"),
        ("图书馆", "图 书 馆"),
        ("שָׁלוֹם", "שלום"),
        ("ﬁve ٣", "five 3"),
    ],
)
def test_words(text, expected):
    assert words(text) == expected.split()


def test_numbers_file_by_value_and_accents_do_not_count():
    assert sorted(["Part 10", "Zoo", "part 2", "Éco"], key=filing_key) == ["Éco", "part 2", "Part 10", "Zoo"]


def test_a_folded_word_is_found_where_it_stands():
    text = "Die Straße zur Économie"
    assert [text[a:b] for a, b in find_words(text, re.compile("strasse|economie"))] == ["Straße", "Économie"]
