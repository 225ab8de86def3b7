import io
import json
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from libraries.errors import Unreadable
from libraries.tables.columns import Column, clean, day, flag, identifier, text
from libraries.tables.reader import Table
from libraries.tables.writer import csv_line, write_csv, write_jsonl

COLUMNS = [
    Column("id", identifier, "Z303-ID"),
    Column("name", text, "full name"),
    Column("expires", day, "expiry date"),
    Column("guest", flag),
]


def table(content, **options):
    return Table(
        io.BytesIO(content.encode() if isinstance(content, str) else content), COLUMNS, ["id"], **options
    )


def read(content, **options):
    """Each row's values, or its problem."""
    return [row.problem or row.values for row in table(content, **options)]


def workbook(*rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_separator_and_line_end(separator, newline):
    content = f'id{separator}name{newline}1{separator}"a,b;c|d"{newline}2{separator}e'
    assert read(content) == [{"id": "1", "name": "a,b;c|d"}, {"id": "2", "name": "e"}]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "Jörg 图书馆") for e in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        ("cp1252", "Renée Müller"),
        ("cp1252", "O’Neil"),
        ("cp1250", "Łukasz Żółć, Wydział Języków Obcych"),
        ("cp1251", "Иван Петрович Сидоров"),
        ("cp1255", "הספרייה הלאומית של ישראל"),
        ("cp932", "東京大学の図書館です"),
        ("gb18030", "北京大学图书馆目录"),
        ("cp949", "서울대학교 중앙도서관"),
    ],
)
def test_common_encodings(encoding, name):
    assert read(f"id;name\n1;{name}\n".encode(encoding)) == [{"id": "1", "name": name}]


def test_an_inferred_encoding_is_said_and_can_be_overruled():
    content = "id,name\n1,Renée\n".encode("cp1252")
    assert "cp1252: “Renée”" in table(content).notes[0]
    assert read(content, encoding="Windows-1251")[0]["name"] == "Renйe"


def test_a_stray_byte_refuses_only_its_row():
    first, second = read("id,name\n1,Jörg Müller\n2,".encode() + b"Ren\xe9e\n")
    assert first["name"] == "Jörg Müller"
    assert "name: “Ren?e”" in second


@pytest.mark.parametrize(
    "content",
    [
        "ID, Full Name\n1, Ada\n",
        "Z303_ID,NAME (in full)\n1,Ada\n",
        "Patrons of 2027, by name\nName\n\nid,name\n\n,\n1,Ada\n\n",
        'The "best list\nid,name\n1,Ada\n',
        "sep=;\nid;name\n1;Ada\n",
        ",id,name,,\n,1,Ada,,\n",
        "id,name\n1,Ada,\n",
        "id,name\n1,Ada\nid,name\n",
        "```\n| id | name |\n|:---|---|\n| 1 | Ada |\n```\n",
        "id,name\n1.0,\x1b[32mAda\x1b[0m\n",
        '[{"ID": 1, "name": "Ada"}]',
        '{"id": 1, "name": "Ada"}\n\n',
        '// patrons\n{"id": 1, "name": "Ada"}\n',
        '{\n "id": 1,\n "name": "Ada"\n}',
    ],
)
def test_tables_as_people_save_them(content):
    assert read(content) == [{"id": "1", "name": "Ada"}]


def test_lines_are_those_of_the_file():
    rows = list(table('Title\n\nid,name\n1,"two\nlines"\n\n2,b\n'))
    assert [(row.line, row.values["name"]) for row in rows] == [(4, "two\nlines"), (7, "b")]


def test_whatever_is_passed_over_is_said():
    found = table("id,name,shoe size,\n1,Ada,38,see me\n# checked\nTotal,1\n")
    assert [row.values for row in found] == [{"id": "1", "name": "Ada"}]
    said = " ".join(found.notes)
    assert all(part in said for part in ["“shoe size”", "Column 4", "Line 3", "Line 4"])


def test_an_absent_cell_is_not_a_blank_one():
    assert read("id,guest\n1\n2,\n") == [{"id": "1"}, {"id": "2", "guest": None}]


@pytest.mark.parametrize("content", ["id,name\n1,Doe, Jo\n", "id,name,\n1,Doe, Jo,\n"])
def test_an_unquoted_separator_refuses_the_row(content):
    assert "more cells than the header (“Jo”)" in read(content)[0]


@pytest.mark.parametrize("later", ["c", '"c"'])
@pytest.mark.parametrize("between", [0, 1, 3])
def test_an_open_quotation_mark_costs_only_its_row(later, between):
    rows = list(table('id,name,guest\n1,"a,Y\n' + "2,b,Y\n" * between + f"3,{later},N\n"))
    assert "quotation mark" in rows[0].problem
    assert [row.values["name"] for row in rows[1:]] == ["b"] * between + ["c"]
    assert rows[-1].line == 3 + between


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("1,Ada\n", {}, "no header row"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\xff\xfe", {}, "no header row"),
        ("name\nAda\n", {}, "no column id"),
        ("id,name,full name\n", {}, "both mean name"),
        ("id,geust,expirs\n", {}, "Change it to expires"),
        ("id,expiry dat\n", {}, "Change it to expires"),
        ('[{"id": 1', {}, "JSON is not valid"),
        (b"PK\x03\x04 cut short", {}, "not an XLSX workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", {}, "Save it as XLSX"),
        ("id\n1\n", {"encoding": "klingon"}, "not an encoding"),
        ("id\n1\n", {"encoding": "UTF-16"}, "not in the encoding"),
        ("id\n1\n", {"date_order": "ydm"}, "not an order"),
    ],
)
def test_an_unreadable_table_says_why(content, options, cause):
    with pytest.raises(Unreadable, match=cause):
        table(content, **options)


def test_a_heading_like_one_that_is_present_is_no_misspelling():
    assert read("id,name,name 2\n1,Ada,L\n") == [{"id": "1", "name": "Ada"}]


@pytest.mark.parametrize(
    ("unclear", "other", "meant"),
    [
        ("03/04/2027", "25/12/2027", date(2027, 4, 3)),
        ("03/04/2027", "12/25/2027", date(2027, 3, 4)),
        ("03.04.2027", "12.25.2027", date(2027, 3, 4)),
    ],
)
def test_other_dates_settle_the_order(unclear, other, meant):
    found = table(f"id,expires\n1,{unclear}\n2,{other}\n")
    assert [row.values["expires"] for row in found] == [meant, date(2027, 12, 25)]
    assert f"“{other}” on line 3" in found.notes[0]


@pytest.mark.parametrize("others", ["", "2,25.12.2027\n", "2,25/12/2027\n3,12/25/2027\n"])
def test_an_ambiguous_date_is_named_and_not_guessed(others):
    assert "expires: “03/04/2027” is ambiguous" in read(f"id,expires\n1,03/04/2027\n{others}")[0]


def test_a_bad_json_line_costs_only_its_row():
    found = table('{"id": "1"}\n{"id": \n[2]\n{"id": "\\ud800"}\n{"id": "5", "expires": null}\n')
    assert [bool(row.problem) for row in found] == [False, True, True, True, False]
    assert found.notes == []


def test_a_workbook_keeps_its_dates_flags_and_shown_zeros():
    def pad(book):
        book.active["A4"].number_format = "00000"

    rows = [
        ["Patrons"],
        [],
        ["ID", "Name", "Expires", "Guest"],
        [42, "a_x000D_\nb", datetime(2027, 3, 4), True],
    ]
    assert read(workbook(*rows, [7.0, None], change=pad)) == [
        {"id": "00042", "name": "a\nb", "expires": date(2027, 3, 4), "guest": True},
        {"id": "7", "name": "", "expires": None, "guest": None},
    ]


def test_a_cell_merged_over_rows_counts_for_each():
    content = workbook(["id", "guest"], [1, "N"], [2], [3], change=lambda b: b.active.merge_cells("B2:B3"))
    assert [row["guest"] for row in read(content)] == [False, False, None]


def test_a_remark_beside_a_sheet_refuses_nothing():
    found = table(workbook(["id"], [1, None, "ask Jo"]))
    assert [row.values for row in found] == [{"id": "1"}]
    assert found.notes == ["Column 3 has no heading, and was not loaded."]


@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "formula in A2"), ("#N/A", "#N/A"), (12345678901234567890, "rounded")]
)
def test_a_cell_whose_value_is_lost_is_refused(cell, cause):
    assert cause in read(workbook(["id"], [cell]))[0]


def test_the_sheet_with_the_table_is_found_and_others_are_named():
    def add(book):
        for title, header in [("Old", ["id", "name"]), ("New", ["id", "name", "guest"])]:
            book.create_sheet(title).append(header)
            book[title].append([title])

    found = table(workbook(["Read me"], change=add))
    assert [row.values["id"] for row in found] == ["New"]
    assert "“Old” was not" in found.notes[0]


@pytest.mark.parametrize("cell", ["=SUM(A1)", "+1", "-1", "@x", "\t=1", "'=1"])
def test_a_formula_is_written_as_text(cell):
    assert csv_line([cell]) == f"'{cell}\r\n"


def test_json_has_numbers_flags_iso_dates_and_nulls():
    row = {"n": 0, "flag": False, "day": date(2027, 3, 4), "text": "", "list": ["a b"]}
    [line] = write_jsonl(list(row), [row])
    assert json.loads(line) == {"n": 0, "flag": False, "day": "2027-03-04", "text": None, "list": ["a b"]}


@pytest.mark.parametrize("write", [write_csv, write_jsonl])
@given(names=st.lists(st.text("='+-@\",;|\t\n aé图"), min_size=1, max_size=4))
def test_what_is_written_reads_back(write, names):
    rows = [{"id": f"p{n}", "name": name.strip(), "guest": True} for n, name in enumerate(names)]
    assert read(b"".join(write(["id", "name", "guest"], rows))) == rows


def test_an_ordinary_apostrophe_stays():
    assert clean("'t Hooft") == "'t Hooft"


def test_a_real_aleph_export_with_envelope_lines(shared):
    columns = [Column("key", identifier, "Z30-REC-KEY"), Column("barcode", identifier, "Z30-BARCODE")]
    with (shared / "aleph/z30-maryland.tsv").open("rb") as stream:
        first = next(iter(Table(stream, columns, ["key"])))
    assert first.values == {"key": "000103874000120", "barcode": "31430006049672"}
