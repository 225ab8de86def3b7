import pytest

from catalog.actions import save_record
from catalog.marc.simple import with_simple_values
from catalog.models import Record


@pytest.mark.parametrize("language", ["C", "C#", "C++"])
def test_titles_on_c_and_its_kin_give_the_exact_one_first(book, titles, language):
    for name in ("C++", "C", "C#"):
        book(f"Programming in {name}")
    assert titles(language)[0] == titles(f"programming in {language}")[0] == f"Programming in {language}"


def test_an_exact_title_comes_first(marc, book, shelf, titles):
    busy = marc("=100  1\\$aNature, Ann", "=245  10$aNature and nature", r"=650  \0$aNature")
    shelf.add(busy, *["nature"] * 50)
    book("Nature : a history", year=2020)
    book("The nature", year=2020)
    book("Nature", year=1836)
    assert titles("NATURE.") == ["Nature", "The nature", "Nature : a history", "Nature and nature"]


def test_an_exact_title_in_its_own_script_comes_first(marc, book, titles):
    book("图书馆学", year=2020)
    marc("=245  00$6880-01$aTu shu guan", "=880  00$6245-01$a图书馆 /$c王力")
    assert titles("图书馆") == ["Tu shu guan", "图书馆学"]


def test_title_comes_before_subject_before_notes_before_text(marc, book, shelf, titles):
    shelf.add(book("Once"), "owls")
    shelf.add(book("Often in the text"), *["owls"] * 9)
    marc("=245  00$aIn a note", r"=500  \\$aAbout owls")
    marc("=245  00$aAs a subject", r"=650  \0$aOwls")
    book("A very long title that is about owls")
    assert [title.split()[0] for title in titles("owls")] == ["A", "As", "In", "Often", "Once"]


def test_words_side_by_side_come_before_words_apart(book, titles):
    book("Pump heat")
    book("Tests of a heat pump in winter")
    assert titles("heat pump")[0] == "Tests of a heat pump in winter"


def test_the_word_as_typed_comes_before_its_singular(book, titles):
    book("William the first")
    book("Poems", author="Williams, Ann")
    assert titles("williams") == ["Poems", "William the first"]


def test_a_full_system_number_comes_first_and_a_year_means_a_year(operator, book, titles):
    for number in (1984, 12345):
        save_record(operator, Record(number=number), with_simple_values(None, {"title": "Numbered"}))
    book("Of that year", year=1984)
    book("Report 12345")
    assert titles("1984") == ["Of that year", "Numbered"]
    assert titles("000001984") == ["Numbered"]
    assert titles("12345") == ["Numbered", "Report 12345"]
