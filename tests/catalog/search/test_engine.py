from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from catalog import actions
from catalog.models import Status
from catalog.search import indexer


def counts(results):
    return results.as_json()["facets"]


def test_one_query_covers_records_and_their_texts(book, shelf, find):
    record = book("Tides", author="Carson, Rachel", year=1951, language="eng")
    shelf.add(record, "The first page.", "Of the moon and the sea.")
    shelf.list_object(record)
    book("Deserts")
    assert find("carson moon").as_json() == {
        "total": 1,
        "results": [
            {
                "record": record.number,
                "title": "Tides",
                "author": "Carson, Rachel",
                "year": 1951,
                "format": "book",
                "language": "eng",
                "snippets": ["Of the moon and the sea."],
                "matches": [{"sequence": 1, "page": 2}],
            }
        ],
        "facets": {
            "online": {"yes": 1},
            "format": {"book": 1},
            "language": {"eng": 1},
            "decade": {"1950": 1},
            "author": {"Carson, Rachel": 1},
        },
    }


def test_every_word_must_match(book, titles):
    book("Red fish")
    book("Blue fish")
    assert titles("fish red") == ["Red fish"]
    assert titles("red whale") == []


def test_no_query_lists_the_latest_records_and_punctuation_alone_finds_nothing(book, shelf, titles):
    shelf.add(book("First"), "Some text")
    book("Second")
    assert titles("") == ["Second", "First"]
    assert titles("?!") == []


@pytest.mark.parametrize(
    ("sort", "expected"),
    [
        ("title", ["Émile", "Part 2", "Part 10", "The zoo"]),
        ("author", ["The zoo", "Part 10", "Émile", "Part 2"]),
        ("newest", ["Part 10", "The zoo", "Émile", "Part 2"]),
        ("oldest", ["Émile", "The zoo", "Part 10", "Part 2"]),
        ("added", ["Part 2", "Part 10", "Émile", "The zoo"]),
    ],
)
def test_sorts_put_missing_values_last(book, titles, sort, expected):
    book("The zoo", author="Åberg", year=1990, publisher="Acme")
    book("Émile", author="Rousseau", year=1762, publisher="Acme")
    indexer.catch_up()
    book("Part 10", author="brown", year=2001, publisher="Acme")
    book("Part 2", publisher="Acme")
    assert titles("acme", sort=sort) == expected


@pytest.mark.parametrize("sort", ["relevance", "title", "author", "newest"])
def test_pages_neither_repeat_nor_skip_a_hit(book, find, sort):
    numbers = [book("Annual report").number for _ in range(7)]
    pages = [find("report", sort=sort, page=page, size=3) for page in (1, 2, 3, 4, 10**9)]
    assert [(page.total, page.pages) for page in pages] == [(7, 3)] * 5
    assert sorted(hit.record.number for page in pages for hit in page.hits) == numbers


@pytest.mark.parametrize("status", [Status.SUPPRESSED, Status.DELETED])
def test_a_hidden_record_is_gone_even_before_the_index_knows(book, shelf, operator, find, ask, status):
    hidden = book("Secret gardens", author="Hidden, Ann")
    shelf.add(hidden, "A walled orchard")
    book("Public gardens")
    assert find("gardens").total == 2
    actions.set_status(operator, hidden, status)
    for search in (ask, find):
        for query in ("gardens", ""):
            results = search(query, size=1)
            assert (results.total, counts(results)) == (1, {"format": {"book": 1}})
            assert results.hits[0].record.title == "Public gardens"
        assert search("orchard").total == search(str(hidden.number)).total == 0
    actions.set_status(operator, hidden, Status.PUBLIC)
    assert find("orchard").total == 1


def test_a_word_in_a_closed_text_leaves_no_trace_until_it_opens(book, shelf, find, ask):
    first, second = book("Otters one", year=1990), book("Otters two", year=1990)
    book("Weasels", year=1990)
    queries = ["otters", "kelp", "otters kelp", '"otters eat"', "weasels"]
    before = [find(query).as_json() for query in queries]
    last = find("otters").hits[-1].record
    key = shelf.add(last, *["Otters eat in the kelp, unlike weasels."] * 40, readers={"ann"})
    assert [find(query).as_json() for query in queries] == before
    assert {first, second} == {hit.record for hit in ask("otters").hits}
    assert ask("otters", "ann").hits[0].record == last
    assert ask("kelp", "ann").total == 1

    shelf.texts[key].readers = None
    assert ask("kelp").hits[0].snippets[0].text == "Otters eat in the kelp, unlike weasels."
    shelf.texts[key].readers = set()
    assert [ask(query).as_json() for query in queries] == before


def test_a_closed_text_adds_nothing_to_an_open_one_of_the_same_record(book, shelf, find):
    record = book("Minutes")
    shelf.add(record, "The salary is secret", readers=set())
    shelf.add(record, "The agenda is not secret")
    assert find("agenda salary").total == 0
    (hit,) = find("secret").hits
    assert [snippet.text for snippet in hit.snippets] == ["The agenda is not secret"]
    assert [text.sequence for text in hit.in_text] == [2]


def test_a_text_behind_a_notice_or_a_loan_gives_a_hit_but_no_snippet(book, shelf, find):
    shelf.add(book("Novel"), "The butler did it", quotable=False)
    (hit,) = find("butler").hits
    assert hit.snippets == []
    assert [text.sequence for text in hit.in_text] == [1]


def test_a_text_follows_its_object_to_another_record_with_no_reindex(book, shelf, titles):
    key = shelf.add(book("Old home"), "wanderer")
    new = book("New home")
    assert titles("wanderer") == ["Old home"]
    shelf.texts[key].record = new.number
    assert titles("wanderer") == ["New home"]


def test_queries_do_not_grow_with_hits(book, shelf, ask):
    def queries():
        indexer.catch_up()
        with CaptureQueriesContext(connection) as captured:
            ask("herring").as_json()
        return len(captured)

    shelf.add(book("Fish"), "herring")
    few = queries()
    for _ in range(15):
        shelf.add(book("Fish"), "herring")
    assert queries() == few


def test_choices_widen_within_a_facet_and_narrow_across_facets(book, find):
    book("Maps a", language="eng", year=1995)
    book("Maps b", language="fre", year=1999)
    book("Maps c", language="fre", year=2001, format="map")
    french = find("maps", filters=(("language", "fre"),))
    assert french.total == 2
    assert counts(french) == {
        "format": {"book": 1, "map": 1},
        "language": {"fre": 2, "eng": 1},
        "decade": {"2000": 1, "1990": 1},
    }
    languages = next(facet for facet in french.facets if facet.name == "language")
    assert [(value.label, value.selected) for value in languages.values] == [
        ("French", True),
        ("English", False),
    ]
    assert find("maps", filters=(("language", "fre"), ("language", "eng"))).total == 3
    assert find("maps", filters=(("language", "fre"), ("decade", "1990"))).total == 1


def test_each_further_subject_narrows(marc, find):
    marc("=245  00$aOne", r"=650  \0$aBees$zWales.", r"=650  \0$aHoney.", r"=650  \7$aHoney$2fast")
    marc("=245  00$aTwo", r"=650  \0$aHoney.")
    assert counts(find())["subject"] == {"Honey": 2, "Bees -- Wales": 1}
    assert find(filters=(("subject", "Honey"), ("subject", "Bees -- Wales"))).total == 1


def test_a_chosen_value_with_no_hits_is_listed_so_that_it_can_be_removed(book, find):
    book("Maps")
    results = find("maps", filters=(("author", "Nobody\ud800"), ("library", "NONE")))
    assert (results.total, counts(results)) == (0, {"author": {"Nobody\ud800": 0}, "library": {"NONE": 0}})


def test_the_library_facet_follows_a_renaming_with_no_reindex(book, libraries, find, ask):
    book("Torts", library=libraries["LAW"])
    book("Bones", library=libraries["MED"])
    assert find(filters=(("library", "LAW"),)).hits[0].record.title == "Torts"
    libraries["LAW"].name = "School of Law"
    libraries["LAW"].save()
    (value,) = ask("torts").facets[-1].values
    assert (value.value, value.label, value.count) == ("LAW", "School of Law", 1)


def test_online_turns_with_the_day_and_with_changes_that_the_index_has_not_seen(book, shelf, find, ask):
    record = book("Thesis")
    book("Print only")
    shelf.list_object(record, date(2030, 6, 10), date(2030, 7, 3))
    days = [date(2030, 6, 9), date(2030, 6, 10), date(2030, 7, 3), date(2030, 7, 4)]
    assert [find(today=day, filters=(("online", "yes"),)).total for day in days] == [0, 1, 1, 0]
    shelf.list_object(record, last=date(2030, 6, 9))
    assert [ask(today=day, filters=(("online", "yes"),)).total for day in days] == [1, 0, 0, 0]
