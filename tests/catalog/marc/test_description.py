"""What is drawn from a record: its brief form, simple values, status, identity and public details."""

import pytest

from catalog.display import Value, details, public_fields
from catalog.labels import language_code
from catalog.marc.brief import Brief, brief, filing_title, subjects
from catalog.marc.identity import match_key, plainly_different, stored_key
from catalog.marc.record import Field
from catalog.marc.simple import simple_values, with_simple_values
from catalog.marc.status import status_of, stored_status, with_status
from libraries.errors import Refused


@pytest.fixture
def book(marc):
    return marc(
        "008  850308s1983" + "\\" * 24 + "rus\\\\",
        r"020  \\$a0-19-852663-6 (pbk.)",
        r"100  1\$6880-01$aTolstoĭ, L. N.,$eauthor.",
        "245  10$6880-02$aVoĭna i mir$h[text] :$broman /$cTolstoĭ.",
        r"264  \4$c©1980",
        r"264  \1$aMoskva :$bNauka,$c1983.",
        r"650  \0$aWar$zRussia$vFiction.$2lcsh",
        r"880  1\$6100-01/(N$aТолстой, Л. Н.",
        "880  10$6245-02/(N$aВойна и мир /",
    )


def test_the_brief_form(book):
    assert brief(book) == Brief(
        "Voĭna i mir : roman", "Война и мир", "Tolstoĭ, L. N.", "Толстой, Л. Н.", "Moskva : Nauka, 1983",
        1983, "0198526636", "rus", "book",
    )  # fmt: skip
    assert subjects(book) == ["War -- Russia -- Fiction"]


@pytest.mark.parametrize(
    ("line", "title", "filed"),
    [
        ("245  14$aThe sea.", "The sea", "sea"),
        ("245  10$a<<The >>sea /", "The sea", "sea"),
        ("245  13$aTheory", "Theory", "Theory"),
        ("245  10$aMade in U.S.A.", "Made in U.S.A.", "Made in U.S.A."),
        ("245  10$aSea$ba history", "Sea : a history", "Sea : a history"),
        ("246  30$aOther title", "Other title", "Other title"),
        (r"500  \\$aNo title", "[Untitled]", "[Untitled]"),
    ],
)
def test_titles(marc, line, title, filed):
    assert (brief(marc(line)).title, filing_title(marc(line))) == (title, filed)


@pytest.mark.parametrize(
    ("kind", "format"), [("as", "serial"), ("aa", "article"), ("jm", "audio"), ("es", "map")]
)
def test_the_format_comes_from_the_leader(marc, kind, format):
    assert brief(marc("245  10$aX", leader=f"00000n{kind} a2200000 a 4500")).format == format


def test_simple_values_are_read_back_as_typed():
    values = {
        "title": "The end.", "author": "Ito, K.", "publisher": "Acme Press", "year": 1999,
        "isbn": "9780198526636", "language": "jpn",
    }  # fmt: skip
    assert simple_values(with_simple_values(None, values)) == values


def test_a_simple_value_changes_only_its_own_field(book):
    assert with_simple_values(book, simple_values(book)) == book
    changed = with_simple_values(book, {"publisher": "Mir", "isbn": ""})
    assert set(changed.fields) - set(book.fields) == {Field("264", " 1\x1faMoskva :\x1fbMir\x1fc1983.")}
    assert not changed.get("020")


@pytest.mark.parametrize("values", [{"title": " "}, {"year": "soon"}, {"isbn": "12"}, {"language": "Elvish"}])
def test_a_wrong_simple_value_is_refused_by_name(book, values):
    with pytest.raises(Refused) as refusal:
        with_simple_values(book, values)
    assert [refusal.value.field] == list(values)


@pytest.mark.parametrize("typed", ["9 780 198 526 636", "9,780,198,526,636", "ISBN 978‑0‑19‑852663‑6 (pbk.)"])
def test_an_isbn_is_taken_whole_however_it_is_grouped(typed):
    assert brief(with_simple_values(None, {"title": "Tides", "isbn": typed})).isbn == "9780198526636"


def test_languages_may_be_named():
    assert [language_code(text) for text in ("French", "de", "ENG")] == ["fre", "ger", "eng"]


@pytest.mark.parametrize(
    ("line", "letter", "status"),
    [
        (r"STA  \\$aSuppressed", "n", "suppressed"),
        (r"STA  \\$adeleted", "n", "deleted"),
        (r"DEL  \\$aY", "n", "deleted"),
        (r"STA  \\$aSUPPRESSED", "d", "deleted"),
        (r"STA  \\$aPROVISIONAL", "n", "public"),
    ],
)
def test_status_marks(marc, line, letter, status):
    record = marc(line, leader=f"00000{letter}am a2200000 a 4500")
    assert status_of(record) == stored_status(record.to_text()) == status
    for other in ("public", "suppressed", "deleted"):
        assert status_of(with_status(record, other)) == other


def test_the_key_is_the_control_number_with_its_agency_or_else_the_content(marc):
    records = [marc("001  1"), marc("001  1", "003  DLC"), marc("245  10$aA"), marc("245  10$aB")]
    assert len({match_key(record) for record in records}) == 4
    assert all(stored_key(record.to_text()) == match_key(record) for record in records)
    assert match_key(with_status(records[2], "suppressed")) == match_key(records[2])


@pytest.mark.parametrize(
    ("one", "other", "different"),
    [
        ({"title": "Tide tables"}, {"title": "Organic chemistry"}, True),
        ({"title": "Tide tabels"}, {"title": "Tide tables : a guide"}, False),
        ({"title": "Annual report 1990"}, {"title": "Annual report 1991"}, True),
        (
            {"title": "Poems", "author": "Keats", "year": 1817},
            {"title": "Poems", "author": "Poe", "year": 1831},
            True,
        ),
        ({"title": "Poems", "year": 1817}, {"title": "Poems", "year": 1818}, False),
        ({"title": "On order", "isbn": "0198526636"}, {"title": "Tides", "isbn": "9780198526636"}, False),
    ],
)
def test_a_correction_is_told_from_another_work(one, other, different):
    one, other = with_simple_values(None, one), with_simple_values(None, other)
    assert plainly_different(one, other) == plainly_different(other, one) == different


def test_one_bodys_reports_of_one_year_are_told_from_a_new_title(marc):
    def report(title, number):
        common = [r"110  2\$aBureau of Standards", r"260  \\$aWashington,$c1990."]
        return marc(rf"035  \\$a(OCoLC){number}", *common, f"245  10$a{title}")

    first = report("Strength of steel beams", 1)
    assert plainly_different(first, report("Calibrating clocks", 2))
    assert plainly_different(first, report("Strength of concrete beams", 2))
    assert not plainly_different(first, report("Loads on girders", 1))


def test_original_script_is_shown_beside_its_field(book):
    shown = dict(details(book))
    assert [value.text for value in shown["Authors"]] == ["Tolstoĭ, L. N., author", "Толстой, Л. Н."]


def test_private_notes_and_unsafe_links_are_not_public(marc):
    record = marc(
        r"541  0\$aDonor", r"880  0\$6541-01$aДонор", r"CAT  \\$aJSMITH", "856  40$uhttps://example.org/a b$xPassword",
        "856  40$ujavascript:alert(1)",
    )  # fmt: skip
    assert [field.text() for field in public_fields(record)] == [
        "https://example.org/a b",
        "javascript:alert(1)",
    ]
    assert dict(details(record))["Links"] == [
        Value("https://example.org/a%20b", url="https://example.org/a%20b")
    ]
