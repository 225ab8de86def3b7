import json
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from adam.formats.extensions import OFFICE, OPEN_DOCUMENT
from adam.formats.identify import FileType, identify
from tests.adam.formats.documents import compound, zipped
from tests.samples import image_bytes, pdf_bytes

NOISE = b"no format\0\1\2\x9c" * 50
PROSE = "The library opens at nine.\nIt closes when the last reader has gone home.\n"


def office(part):
    return zipped({"docProps/app.xml": "<a/>", part: "<a/>", "[Content_Types].xml": "<Types/>"})


CASES = [
    (image_bytes("PNG"), "x.pdf", "image/png", "png", True),
    (image_bytes(), "Photo.JPEG", "image/jpeg", "jpeg", False),
    (image_bytes(), "photo", "image/jpeg", "jpg", False),
    (image_bytes(), "scan.001", "image/jpeg", "jpg", False),
    (image_bytes(), "Letter to Mr.Smith", "image/jpeg", "jpg", False),
    (image_bytes("TIFF"), "a.tiff", "image/tiff", "tiff", False),
    (image_bytes("TIFF", big_tiff=True), "a.jpg", "image/tiff", "tif", True),
    (image_bytes("WEBP"), "a.png", "image/webp", "webp", True),
    (pdf_bytes(["a"]), "a.txt", "application/pdf", "pdf", True),
    (NOISE + pdf_bytes(["a"]), "junk first.pdf", "application/pdf", "pdf", False),
    (PROSE, "notes.md", "text/plain", "md", False),
    (PROSE, "notes.org", "text/plain", "org", False),
    (PROSE, "notes.pdf", "text/plain", "txt", True),
    (PROSE.encode("utf-16"), "a.txt", "text/plain", "txt", False),
    (PROSE.encode("utf-16-be"), "a.txt", "text/plain", "txt", False),
    (PROSE * 5 + "\0" + PROSE, "a.txt", "text/plain", "txt", False),
    ("a", "a.txt", "text/plain", "txt", False),
    ("", "a.txt", "text/plain", "txt", False),
    ("From: Ann\nTo: Ben\n\n" + PROSE, "letter.txt", "text/plain", "txt", False),
    ("#include <stdio.h>\nis how it starts.\n", "lesson.txt", "text/plain", "txt", False),
    ('See <a href="x">this</a>.\n', "notes.md", "text/plain", "md", False),
    ("a;b\n1;2\n", "table.csv", "text/csv", "csv", False),
    ("<p>A fragment</p>\n", "page.htm", "text/html", "htm", False),
    ("<!DOCTYPE html><title>a</title>", "page.txt", "text/html", "html", True),
    ('<svg xmlns="http://www.w3.org/2000/svg"></svg>', "a.png", "image/svg+xml", "svg", True),
    (NOISE, "a.pdf", "application/octet-stream", "bin", True),
    (NOISE, "survey.sav", "application/octet-stream", "sav", False),
    (zipped({"word/a.txt": "a"}), "a.docx", "application/zip", "zip", True),
    (office("word/document.xml"), "a.zip", OFFICE + "wordprocessingml.document", "docx", True),
    (office("xl/workbook.xml"), "a.xlsx", OFFICE + "spreadsheetml.sheet", "xlsx", False),
    (office("ppt/presentation.xml"), "a", OFFICE + "presentationml.presentation", "pptx", False),
    (
        zipped({"a": "", "mimetype": "application/epub+zip\n"}),
        "a.epub",
        "application/epub+zip",
        "epub",
        False,
    ),
    (zipped({"mimetype": OPEN_DOCUMENT + "text"}), "a.odt", OPEN_DOCUMENT + "text", "odt", False),
    (zipped({"1.jpg": image_bytes()}), "a.cbz", "application/vnd.comicbook+zip", "cbz", False),
    (compound({"WordDocument": b""}), "a.xls", "application/msword", "doc", True),
    (compound({"EncryptedPackage": b""}), "a.docx", "application/encrypted", "docx", False),
    (
        "1\r\n00:00:01,000 --> 00:00:02,000\r\nHi".encode("utf-16"),
        "a.srt",
        "application/x-subrip",
        "srt",
        False,
    ),
    ("\ufeffWEBVTT\n\n", "a.vtt", "text/vtt", "vtt", False),
    (zipped({"mimetype": "text/html"}), "a.zip", "application/zip", "zip", False),
    (zipped({"mimetype": "application/epub+zip"}, zipfile.ZIP_BZIP2), "a", "application/zip", "zip", False),
]


@pytest.mark.parametrize("case", CASES, ids=[f"{case[2]} named {case[1]}" for case in CASES])
def test_type_comes_from_the_bytes(written, case):
    content, name, *expected = case
    assert identify(written(content), name) == FileType(*expected)


def test_directory_too_long_for_a_document_is_not_taken_into_memory(written):
    members = {f"{number}{'x' * 60_000}": "" for number in range(40)} | {"mimetype": "application/epub+zip"}
    assert identify(written(zipped(members)), "a.zip") == FileType("application/zip", "zip")


@pytest.fixture
def files(tmp_path):
    for number, (content, *_) in enumerate(CASES):
        (tmp_path / str(number)).write_bytes(content.encode() if isinstance(content, str) else content)
    return [(tmp_path / str(number), case[1]) for number, case in enumerate(CASES)]


def test_threads_may_identify_at_once(files):
    with ThreadPoolExecutor(8) as threads:
        found = list(threads.map(lambda file: identify(*file).mime, files * 3))
    assert found == [case[2] for case in CASES] * 3


WITHOUT_SYSTEM_LIBMAGIC = """
import ctypes, json, pathlib, sys
load = ctypes.CDLL.__init__
def refuse(self, name, *args, **options):
    if "libmagic" in str(name) and "pylibmagic" not in str(name):
        raise OSError(name)
    load(self, name, *args, **options)
ctypes.CDLL.__init__ = refuse
from adam.formats.identify import identify
found = [list(vars(identify(pathlib.Path(path), name)).values()) for path, name in json.load(sys.stdin)]
assert "pylibmagic" in sys.modules["magic"].libmagic._name
print(json.dumps(found))
"""


def by_fallback(files):
    command = [sys.executable, "-c", WITHOUT_SYSTEM_LIBMAGIC]
    found = subprocess.check_output(command, input=json.dumps(files, default=str), text=True)
    return [FileType(*values) for values in json.loads(found)]


def test_bundled_libmagic_serves_a_system_without_one(files):
    assert by_fallback(files) == [FileType(*case[2:]) for case in CASES]


@pytest.mark.parametrize("run", [by_fallback, lambda files: [identify(*file) for file in files]])
def test_real_files_have_their_listed_types(corpus, run):
    for row, found in zip(corpus, run([(row["path"], row["file"]) for row in corpus]), strict=True):
        assert found.mime == row["mime"], row["file"]
        assert (found.extension, found.name_differs) == (row["path"].suffix[1:].lower(), False)
