from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from libraries.errors import Refused
from libraries.tables.columns import code, day, flag, identifier, join_list, split_list, whole


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-31", "2027/3/31", "20270331", "2027-03-31T23:30:00-08:00", "2027-03-31 00:00:00", "31/03/2027",
        "3/31/27", "3/31/2027 12:00:00 AM", "31.3.2027", "31. 3. 2027", "31-MAR-27", "March 31st, 2027",
        "Wednesday, 31 March 2027", "31. März 2027", "31 de marzo de 2027", "2027年3月31日", "２０２７-０３-３１",
        "46477", "20270331.0", "31 mars 2027", "2027-Mar-31",
    ],
)  # fmt: skip
def test_spellings_of_a_date(text):
    assert day(text) == date(2027, 3, 31)


@pytest.mark.parametrize("text", ["", "0", "00000000", "0000-00-00"])
def test_zeros_are_no_date(text):
    assert day(text) is None


@pytest.mark.parametrize(
    "text",
    ["03/04/2027", "2027-02-30", "13/13/2027", "2027", "March 2027", "1 jui 2027", "soon", "12:30", "0:00"],
)
def test_what_is_not_one_day_is_refused_by_name(text):
    with pytest.raises(Refused, match=text):
        day(text)


def test_a_stated_order_settles_a_date_and_refuses_one_against_it():
    assert (day("03/04/2027", "dmy"), day("03/04/2027", "mdy")) == (date(2027, 4, 3), date(2027, 3, 4))
    with pytest.raises(Refused, match="month first"):
        day("13/04/2027", "mdy")


def test_flags():
    assert {flag(text) for text in ["Y", "yes", "TRUE", "1", "Ｙ"]} == {True}
    assert {flag(text) for text in ["n", "No", "false", "0"]} == {False}
    assert flag("") is None


def test_whole_numbers():
    assert [whole(t) for t in ["007", "7.0", "7,00", "1 200", "1,200,000", "0", ""]] == [
        7,
        7,
        7,
        1200,
        1200000,
        0,
        None,
    ]


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (flag, "maybe"),
        (whole, "1,200"),
        (whole, "1.200"),
        (whole, "-1"),
        (whole, "1.5"),
        (identifier, "3.1E+13"),
    ],
)
def test_a_doubtful_value_is_refused_by_name(parse, text):
    with pytest.raises(Refused) as refusal:
        parse(text)
    assert text in str(refusal.value)


def test_ids_keep_their_zeros_and_codes_their_points():
    assert (identifier("007"), identifier("1001.0"), code("6.0"), code(" law\u200b")) == (
        "007",
        "1001",
        "6.0",
        "LAW",
    )


def test_lists():
    assert split_list("LAW MED, ART LAW") == ["LAW", "MED", "ART"]
    assert split_list("HIST 101; ART  2") == ["HIST 101", "ART 2"]


def test_known_values_are_found_longest_first():
    known = {"HIST", "HIST 101", "ART 2"}.__contains__
    assert split_list("HIST 101 NO SUCH ART 2 HIST", known) == ["HIST 101", "NO SUCH", "ART 2", "HIST"]


@given(st.lists(st.from_regex(r"[a-c,]{1,3}( [a-c]{1,3})?", fullmatch=True), unique=True))
def test_a_joined_list_splits_back(values):
    assert split_list(join_list(values)) == values


@pytest.mark.parametrize("text", ["12/31/99", "1.1.70", "31 Dec 99"])
def test_two_digit_year_that_could_be_of_either_century_is_refused(text):
    with pytest.raises(Refused, match=r"could be 19\d\d or 20"):
        day(text)
