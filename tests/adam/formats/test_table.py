import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from adam.formats.extensions import OFFICE, OPEN_DOCUMENT, extensions_of
from adam.formats.readers.base import Reader
from adam.formats.table import FORMATS, family, format_of, manual_table

FAMILIES = {
    "image": ["image/jpeg", "image/svg+xml"],
    "pdf": ["application/pdf"],
    "audio": ["audio/flac"],
    "video": ["video/mp4"],
    "text": ["text/plain", "text/html", "application/json"],
    "document": [
        "text/rtf",
        "application/msword",
        "application/epub+zip",
        OFFICE + "wordprocessingml.document",
    ],
    "spreadsheet": ["text/csv", OPEN_DOCUMENT + "spreadsheet", OFFICE + "spreadsheetml.sheet"],
    "presentation": [OPEN_DOCUMENT + "presentation", "application/vnd.ms-powerpoint"],
    "archive": ["application/zip", "application/x-tar"],
    "other": ["application/octet-stream", ""],
}


@pytest.mark.parametrize("name", FAMILIES)
def test_family(name):
    assert {family(mime) for mime in FAMILIES[name]} == {name}


@pytest.mark.parametrize("entry", FORMATS, ids=lambda entry: entry.name)
def test_entry_says_what_its_reader_does(entry):
    reader = pkgutil.resolve_name(entry.reader)
    assert entry.thumbnail == (reader.picture is not Reader.picture)
    assert entry.text == (reader.texts is not Reader.texts)
    assert all(format_of(mime) is entry and extensions_of(mime) for mime in entry.mimes)


def test_manual_lists_the_declared_formats():
    manual = (Path(__file__).parents[3] / "docs" / "formats.md").read_text()
    assert f"\n\n{manual_table()}\n\n" in manual


def test_web_process_loads_no_decoder():
    modules = "findings, identify, index_xml, sandbox, subtitles, table"
    script = f"from adam.formats import {modules}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"PIL", "pypdfium2", "pyvips", "django"} & set(loaded)


def test_real_files_have_their_listed_size_pages_and_phrase(corpus, examine):
    for row in corpus:
        examined = examine(row["path"])
        found = examined.findings
        if "NEEDS PASSWORD" in row["note"]:
            assert "password" in found.remark
            continue
        measured = [str(value or "") for value in (found.width, found.height, found.pages)]
        assert measured == [row["width"], row["height"], row["pages"]], row["file"]
        assert found.thumbnail or family(row["mime"]) in ("audio", "archive", "text"), row["file"]
        assert "copied whole" not in found.remark, row["file"]
        if row["mime"].startswith(("audio", "video")):
            assert f"{found.duration:.2f} s" == row["note"]
        assert "OCR-ONLY" in row["note"] or row["phrase"] in examined.text, row["file"]
