"""The formats that are text, and what all formats share."""

import io
import json

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalog.marc import aleph, iso2709, marcjson, marcxml, mrk
from catalog.marc.formats import open_marc
from catalog.marc.record import Field, Marc
from libraries.errors import Refused, Unreadable

LEADER = "00000nam a2200000 a 4500"
WRITERS = {
    "marc": lambda records: b"".join(map(iso2709.write, records)),
    "xml": lambda records: marcxml.START + b"".join(map(marcxml.write, records)) + marcxml.END,
    "array": lambda records: json.dumps(list(map(marcjson.as_json, records)), indent=1).encode(),
    "lines": lambda records: "".join(json.dumps(marcjson.as_json(r)) + "\n" for r in records).encode(),
    "mrk": lambda records: b"".join(map(mrk.write, records)),
    "aleph": lambda records: b"".join(aleph.write(r, n) for n, r in enumerate(records, 1)),
}
TEXTS = [name for name in WRITERS if name != "marc"]


def book(title):
    return Marc(LEADER, [Field("008", "  x "), Field.of("245", "1 ", ("a", title))])


def titles(found):
    return [None if entry.problem else entry.marc.get("245")[0].text() for entry in found]


def xml(title, prefix=""):
    return (
        f"<{prefix}record><{prefix}leader>{LEADER}</{prefix}leader>"
        f'<{prefix}datafield tag="245" ind1="1" ind2=" "><{prefix}subfield code="a">{title}'
        f"</{prefix}subfield></{prefix}datafield></{prefix}record>\n"
    )


PIECES = [
    "$",
    "$$",
    "^",
    " ",
    "\\",
    "{",
    "}",
    "{dollar}",
    "<",
    "&",
    '"',
    "é",
    "水",
    "א",
    "\u2028",
    "9",
    "ab " * 400,
]
VALUES = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@pytest.mark.parametrize("format", WRITERS)
@given(values=st.lists(VALUES, min_size=1, max_size=3))
def test_what_is_written_is_read_back(format, values):
    record = book("Tides")
    record.fields += [Field.of("505", " 0", *(("a", value) for value in values))] * 2
    assert [entry.marc for entry in open_marc(io.BytesIO(WRITERS[format]([record] * 2)))] == [record] * 2


@pytest.mark.parametrize("format", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_text_is_read_as_editors_save_it(entries, format, encoding):
    records = [book("Café crème"), book("Été")]
    text = WRITERS[format](records).decode().replace("\n", "\r\n").rstrip()
    assert [entry.marc for entry in entries(text.encode(encoding))] == records


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("block", [7, 64])
def test_a_record_may_lie_across_blocks(entries, monkeypatch, format, block):
    for module in (iso2709, marcxml, marcjson):
        monkeypatch.setattr(module, "BLOCK", block)
    records = [book(f"Title {n}") for n in range(30)]
    assert [entry.marc for entry in entries(WRITERS[format](records))] == records


@pytest.mark.parametrize("format", ["marc", "xml", "array", "lines"])
def test_a_file_cut_short_gives_up_only_its_last_record(entries, format):
    data = WRITERS[format]([book("One"), book("Two"), book("Three")])
    assert titles(entries(data[: data.index(b"Three") + 2])) == ["One", "Two", None]


@pytest.mark.parametrize(
    "content", [b"title\nTides\n", b'{"title": "Tides"}', b"\xff\xd8\xff\x1e\x1d", b"PK\x03\x04"]
)
def test_other_files_are_not_taken_for_marc(content):
    assert open_marc(io.BytesIO(content)) is None


def test_pymarc_reads_the_xml_and_json_that_are_written():
    [from_xml] = pymarc.parse_xml_to_array(io.BytesIO(WRITERS["xml"]([book("A & <B>")])), strict=True)
    [from_json] = pymarc.JSONReader(WRITERS["array"]([book("A & <B>")]).decode())
    assert from_xml["245"]["a"] == from_json["245"]["a"] == "A & <B>"


@pytest.mark.parametrize(
    "document",
    [
        xml("One") + xml("Two"),
        f"<m:collection xmlns:m='urn:other'>{xml('One', 'm:')}{xml('Two', 'm:')}</m:collection>",
        f"<OAI-PMH><record><header status='deleted'/></record><record><header/><metadata>{xml('One')}"
        f"</metadata></record><record><metadata>{xml('Two', 'marc:')}</metadata></record></OAI-PMH>",
        f"<file><!-- {xml('None')} -->{xml('One')}<record/><z403>x</z403>{xml('<![CDATA[Two]]>')}</file>",
        xml("\n   One\n  ") + xml("<!-- </record> -->Two"),
    ],
)
def test_xml_records_are_found_in_any_envelope(entries, document):
    assert titles(entries(document)) == ["One", "Two"]


def test_xml_entities_are_neither_expanded_nor_fetched(entries, tmp_path):
    (secret := tmp_path / "secret").write_text("hidden")
    doctype = f'<!DOCTYPE c [<!ENTITY one "grown"><!ENTITY two SYSTEM "{secret.as_uri()}">]>'
    assert titles(entries(f"{doctype}<c>{xml('&one; &two;')}</c>")) == ["&one; &two;"]


def test_stray_characters_in_xml_are_mended(entries):
    [entry] = entries(xml("R&D < caf&eacute;&#x1B;\x02 &amp; &#233;"))
    assert titles([entry]) == ["R&D < café & é"]
    assert entry.repairs


@pytest.mark.parametrize("missing", ["</subfield>", "</record>", "<record>"])
def test_broken_xml_spoils_only_its_own_record(entries, missing):
    found = entries(f"<c>\n{xml('One')}{xml('Two').replace(missing, '')}{xml('Three')}</c>")
    assert titles(found) == ["One", None, "Three"]
    assert found[1].place == "record 2 (line 3)"


def test_a_declared_encoding_is_used(entries):
    document = f"<?xml version='1.0' encoding='ISO-8859-2'?>{xml('Łódź')}"
    assert titles(entries(document.encode("iso8859-2"))) == titles(entries(document)) == ["Łódź"]


def test_xml_of_another_kind_is_unreadable_but_an_empty_collection_is_not(entries):
    assert entries(WRITERS["xml"]([])) == []
    with pytest.raises(Unreadable, match="no MARC records"):
        entries("<OAI-PMH><record><metadata><dc><title>Tides</title></dc></metadata></record></OAI-PMH>")


@pytest.mark.parametrize("shape", ["%s\n%s\n%s", "[%s,%s,%s]", '{"records": [\n %s,\n %s,\n %s]}'])
@pytest.mark.parametrize(
    "damaged", ['{"leader": "x", "fields": [{"245": ', '{"fields": [{"245": {}}]}', '{"fields": 3}']
)
def test_broken_json_spoils_only_its_own_record(entries, shape, damaged):
    one, three = (json.dumps(marcjson.as_json(book(title))) for title in ("One", "Three"))
    assert titles(entries(shape % (one, damaged, three))) == ["One", None, "Three"]


def test_json_may_follow_a_remark(entries):
    line = json.dumps({"record": 7.0, "marc": marcjson.as_json(book("One"))})
    [entry] = entries(f"# From the union catalogue\n```json\n{line}\n```")
    assert (entry.number, entry.marc) == (7, book("One"))


def test_iso_2709_that_an_editor_saved_as_utf16_is_read(entries):
    assert titles(entries(WRITERS["marc"]([book("Été"), book("水")]).decode().encode("utf-16"))) == [
        "Été",
        "水",
    ]


def test_a_heading_above_marcmaker_text_does_not_spoil_the_first_record(entries):
    assert titles(entries(b"New books\n" + mrk.write(book("One")))) == [None, "One"]


def test_blanks_pasted_from_a_web_page_are_blanks_in_a_control_field():
    assert mrk.parse_mrk("=008  a\xa0b").control("008") == "a b"


def test_marcmaker_mnemonics(entries):
    text = "=LDR  00000nam\\a2200000\\a\\4500\n=245  10$aCaf{acute}e {eacute} {dollar}5 {lstrok} {what}\n"
    assert titles(entries(text)) == ["Café é $5 ł {what}"]


def test_marcmaker_records_need_no_blank_line_or_leader(entries):
    text = f"=LDR  {LEADER}\n=245  10$aOne\n=LDR  {LEADER}\n=245  10$aTwo\n  lines\n\n=245  10$aThree"
    assert titles(entries(text)) == ["One", "Two lines", "Three"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("245 10$aTides", "does not begin"),
        ("=245  $aTides", "two indicators"),
        ("=245  10$a5 $ ", "no subfield code"),
    ],
)
def test_the_editor_names_the_line_of_a_mistake(line, cause):
    with pytest.raises(Refused, match=f"line 2.*{cause}"):
        mrk.parse_mrk(f"=LDR  {LEADER}\n{line}")


def test_aleph_sequential(entries):
    [entry] = entries(
        "000000007 FMT   L BK\n"
        "000000007 LDR   L -----nam^a22^^^^^^a^4500\n"
        "000000007 005   L $$a2020\n"
        "000000007 007   L cr^-\n"
        "000000007 2451- L No sub\nfield\n"
        "000000007 505   L $$aOne^\n"
        "000000007 505   L $$9^^$$atwo$$AUS$\n"
        "000000007 505   L $$9^$$bUS$$$cthree\n"
        "000000007 520   L $$9^$$aAlone\n"
        "000000000 000   L 000000000"
    )
    assert (entry.number, entry.marc.leader) == (7, LEADER)
    assert entry.marc.fields == [
        Field("005", "2020"),
        Field("007", "cr -"),
        Field.of("245", "1 ", ("a", "No subfield")),
        Field.of("505", "  ", ("a", "One two"), ("A", "US$"), ("b", "US$"), ("c", "three")),
        Field.of("520", "  ", ("9", "^"), ("a", "Alone")),
    ]


def test_a_damaged_aleph_line_spoils_only_its_own_record(entries):
    text = "000000001 245   L $$aOne\n000000002 24\n000000002 245   L $$aTwo\n000000003 245   L $$aThree\n"
    found = entries(text)
    assert titles(found) == ["One", None, "Three"]
    assert "line 2" in found[1].problem


def test_aleph_lines_fit_its_limit_and_what_it_cannot_hold_is_named():
    lines = aleph.write(book("水 " * 3000), 1).splitlines()
    assert max(map(len, lines)) <= 18 + 2000
    assert not aleph.misfit(book("x^"))
    assert "008" in aleph.misfit(Marc(LEADER, [Field("008", "a^b")]))
