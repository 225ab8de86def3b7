"""Real files from libraries, against counts and texts that other programs read from them."""

import csv
import unicodedata

import pytest
from lxml import etree

from catalog.loaders import Records
from catalog.marc.brief import brief
from catalog.marc.formats import open_marc
from catalog.marc.record import Field
from catalog.models import Holding, Record
from libraries.inputs import open_input


def read(path):
    with open_input(path) as stream:
        return list(open_marc(stream))


def composed(text):
    return unicodedata.normalize("NFC", text)


def test_every_marc_file_loads_with_its_count_and_first_title(shared, load):
    with (shared / "corpus/marc.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    for index, row in enumerate(rows):
        report = load(Records, shared / "corpus/marc" / row["file"], library=f"L{index}")
        assert (report.read, report.counts["refused"]) == (int(row["records"]), 0), row["file"]
        records = Record.objects.filter(library__code=f"L{index}").order_by("number")
        assert records.count() + Holding.objects.filter(record__in=records).count() == report.counts["added"]
        assert records[0].parsed.get("245")[0].values("a")[0].strip() == composed(row["first_245a"])
        assert not records.filter(marc__contains="\x1eBAD").exists()
        assert not [message for message in report.messages if "read as" in message.text]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("corpus/marc/gpo-nistir-marc8.mrc", "gpo-nistir-utf8.mrc"),
        ("corpus/marc/aco-princeton-arabic.mrc", "aco-princeton-arabic.mrk"),
        ("corpus/marc/gpo-legal-serials.mrc", "gpo-legal-serials.xml"),
        ("corpus/marc/loc-multiscript-30.mrc", "loc-multiscript-30.xml"),
        ("corpus/marc/loc-multiscript-30.mrc", "loc-multiscript-30.ndjson"),
        ("aleph/seq/xbib/batch.seq", "batch.seq.xml"),
        ("aleph/seq/fivecolleges/fc_bib_2_examples.seq", "fc_bib_2_examples.mrk"),
    ],
)
def test_twins_have_the_same_text(shared, one, other):
    path = shared / one
    assert [entry.text for entry in read(path)] == [entry.text for entry in read(path.with_name(other))]


def test_aleph_files_read_as_their_expected_results(shared):
    twins = list((shared / "aleph/seq/natlibfi").glob("*to?.txt"))
    assert twins
    for twin in twins:
        _, *lines = composed(twin.read_text(encoding="utf-8")).rstrip("\n").split("\n")
        expected = [
            Field(line[:3], line[7:] if line < "010" else line[4:6] + line[7:].replace("‡", "\x1f"))
            for line in lines
        ]
        [entry] = read(twin.with_name(twin.stem.replace("to", "from") + ".seq"))
        assert entry.marc.fields == expected, twin.name


def test_every_aleph_file_loads_with_its_numbers(shared, load):
    for index, path in enumerate(sorted((shared / "aleph/seq").glob("*/*.seq"))):
        lines = path.read_text(encoding="utf-8").splitlines()
        numbers = {int(line[:9]) for line in lines if line[:9].isdigit()} - {0}
        is_bibliographic = not any(line[10:13] == "LDR" and line[24] in "xz" for line in lines)
        Record.objects.all().delete()
        report = load(Records, path, library=f"A{index}")
        assert report.counts == {"added" if is_bibliographic else "refused": len(numbers)}, path.name
        assert set(Record.objects.values_list("number", flat=True)) == (
            numbers if is_bibliographic else set()
        )
        assert (
            not Record.objects.filter(title="[Untitled]")
            .exclude(marc__contains="\x1e505")
            .exclude(marc__contains="\x1e880")
        )


def test_aleph_holdings_find_their_records(shared, load):
    for name in ("fc_bib_2_examples.seq", "fc_bib_hol_2_examples.seq"):
        assert load(Records, shared / "aleph/seq/fivecolleges" / name).counts == {"added": 2}
    assert sorted(Holding.objects.values_list("record", flat=True)) == [1662, 6904]


def test_a_stray_line_break_joins_without_a_space(shared):
    [entry] = read(shared / "aleph/seq/umich/newline.seq")
    assert entry.marc.get("600")[0].values("x") == ["Manuscripts."]


def test_an_untidy_file_loads_once_and_its_exports_load_back(shared, load, export):
    path = shared / "corpus/marc/pennstate-sample.mrc"
    preview, report = load(Records, path, dry_run=True), load(Records, path)
    assert preview.counts == report.counts
    assert "kept with their records: 171" in report.messages[-1].text
    assert all(
        tuple(brief(r.parsed))[:3] == (r.title, r.original_title, r.author) for r in Record.objects.all()
    )
    for data in (path, export("csv"), export("marc")):
        assert list(load(Records, data).counts) == ["unchanged"]


def test_exported_xml_is_valid(shared, load, export):
    load(Records, shared / "corpus/marc/loc-multiscript-30.mrc")
    schema = etree.XMLSchema(file=str(shared / "corpus/schemas/MARC21slim.xsd"))
    schema.assertValid(etree.fromstring(export("marcxml")))
