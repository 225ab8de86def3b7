import unicodedata

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from catalog.search import indexer

AWKWARD = st.text(st.sampled_from([*"\"'“”-~_|+#*:\\()[]{}^/&\xad\0\n \u0301\ud800ﷺ图אا½™", *"ac19x"]))


def test_any_pasted_text_is_a_valid_query(book, shelf, ask):
    shelf.add(book("A c 19 图 א"), "a-c 1\xad9 x'a c++ 图图 א\"א ½ a™ ﷺ")
    indexer.catch_up()

    @given(st.text() | AWKWARD, st.sampled_from(["relevance", "title"]))
    @example('title:(a OR b) AND -"c*', "relevance")
    @example("ﷺ" * 5000, "relevance")
    @example("㍿" * 5000, "relevance")
    @example("9" * 5000, "relevance")
    @example("a-" * 5000, "relevance")
    @example(" ".join(map(str, range(5000))), "relevance")
    def check(text, sort):
        results = ask(text, sort=sort, filters=(("subject", text),) if sort == "title" else ())
        assert results.ready
        assert results.total == len(results.hits)

    check()


def test_a_record_is_found_by_its_own_title(book, find):
    letters = st.characters(categories=["L", "M", "N", "P", "S", "Zs"])

    @settings(max_examples=25)
    @given(st.text(letters, max_size=20) | AWKWARD, st.text(letters, max_size=20) | AWKWARD)
    def check(before, after):
        record = book(f"{before} word {after}")
        hits = find(record.title, size=100).hits
        assert record in [hit.record for hit in hits]

    check()


@pytest.mark.parametrize("stored", ["NFC", "NFD"])
def test_composed_decomposed_and_unaccented_give_the_same_hits(book, shelf, titles, stored):
    book(unicodedata.normalize(stored, "Économie"))
    shelf.add(book("Report"), unicodedata.normalize(stored, "De l’économie rurale"))
    for query in ("économie", "e\u0301conomie", "economie", "ÉCONOMIE", "ｅｃｏｎｏｍｉｅ"):
        assert titles(query) == ["Économie", "Report"]


FOUND = [
    ("北京大学图书馆目录", "图书馆"),
    ("北京大学图书馆目录", "馆"),
    ("北京大学图书馆目录", "目录 北京"),
    ("2018年Python入門ガイド", "python ｶﾞｲﾄﾞ"),
    ("한국도서관협회", unicodedata.normalize("NFD", "도서관")),
    ("ห้องสมุดแห่งชาติ", "สมุด"),
    ("שָׁלוֹם עֲלֵיכֶם", "שלום"),
    ("תולדות הספרייה", "ספרייה"),
    ("תנ״ך", 'תנ"ך'),
    ("قانون العُقُوبات", "عقوبات"),
    ("أحمد ١٩٤٩", "احمد 1949"),
    ("ΟΔΥΣΣΕΥΣ", "Οδυσσεύς"),
    ("Ёлка", "елка"),
    ("हिन्दी साहित्य", "हिन्दी"),
    ("Straße in Łódź", "STRASSE lodz"),
    ("İstanbul", "istanbul"),
    ("ﬁnal oﬃce", "final office"),
    ("al-Qurʼān", "quran"),
    ("Saʻdī", "Sa'di"),
    ("Children’s e-mail", "childrens email"),
    ("Childrens email", "children's e-mail"),
    ("COVID-19", "covid 19"),
    ("War & peace", "war and peace"),
    ("War and peace", "war & peace"),
    ("Heat pumps in libraries", "library pump"),
    ("A church vaccine", "vaccines churches"),
    ("The quick brown fox", '"quick brown" fox'),
    ("The quick brown fox", "“Quick, brown”"),
    ("The quick brown fox", 'brown "quick'),
]
NOT_FOUND = [
    ("北京大学图书馆目录", "书图"),
    ("हिन्दी", "हन्द"),
    ("Category", "cat"),
    ("New roads", "news"),
    ("Heat pumps", '"pump"'),
    ("The quick brown fox", '"brown quick"'),
    ("The quick brown fox", '"quick fox"'),
]


@pytest.mark.parametrize(("text", "query"), FOUND + NOT_FOUND)
def test_spelling_is_read_alike_in_titles_and_text(book, shelf, find, text, query):
    titled, holder = book(text), book("Holder")
    shelf.add(holder, text)
    hits = find(query).hits
    assert [hit.record for hit in hits] == ([titled, holder] if (text, query) in FOUND else [])
    if hits:
        assert hits[1].snippets[0].text == text


def test_a_phrase_does_not_run_from_one_field_into_the_next(marc, find):
    marc("=245  00$aWinter", r"=500  \\$aGarden notes", r"=500  \\$aBound in cloth")
    assert [find(q).total for q in ('"winter garden"', '"notes bound"', '"garden notes"')] == [0, 0, 1]


@pytest.mark.parametrize("catalogued", ["080442957X (pbk.)", "0-8044-2957-x", "978 0 8044 2957 3"])
def test_an_isbn_is_found_in_any_spelling(marc, titles, catalogued):
    marc("=245  00$aReview", r"=500  \\$aOf ISBN 978-0-8044-2957-3")
    marc(rf"=020  \\$a{catalogued}", "=245  00$aThe book itself")
    for query in (
        "080442957x",
        "0-8044-2957-X",
        "0 8044 2957 X",
        "9780804429573",
        "ISBN-13: 978–0–8044–2957–3",
        "isbn9780804429573",
    ):
        assert titles(query) == ["The book itself", "Review"]
    assert titles("itself 0-8044-2957-X") == ["The book itself"]
    assert titles("9780804429574") == []


def test_an_issn_is_found_in_any_spelling(book, titles):
    book("Journal", isbn="2434-561X")
    for query in ("2434-561X", "2434561x", "ISSN 2434 561X"):
        assert titles(query) == ["Journal"]


def test_system_and_control_numbers_match_only_as_the_whole_query(marc, book, titles):
    record = marc("=001  ocm0042-7", "=245  00$aNumbered")
    for query in (str(record.number), f"{record.number:09}", f"00{record.number}", "OCM0042-7"):
        assert titles(query) == ["Numbered"]
    assert titles(f"numbered {record.number}") == []
    assert titles(f"own {book('Own').number}") == []
