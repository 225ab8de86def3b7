import struct
import zlib

import pytest

from adam.formats import limits, tasks
from adam.formats.findings import EMPTY, MISLABELLED, Findings, Unparsable
from adam.formats.identify import identify
from tests.adam.formats.documents import compound, doc, docx, epub, open_document, ppt, xls, zipped
from tests.samples import image_bytes, pdf_bytes

WORDS = "<w:p><w:t>words</w:t></w:p>"


def flagged_as_encrypted(content):
    at = content.index(b"PK\1\2") + 8
    return content[:at] + b"\1" + content[at + 1 :]


LOCKED = {
    "docx": compound({"EncryptedPackage": b""}),
    "doc": doc("a", flags=0x100),
    "ppt": ppt({}, token=0xF3D1C4DF),
    "xls": xls("a", "b", 1, locked=True),
    "odt": open_document("text", "", {"META-INF/manifest.xml": "<m><m:encryption-data/></m>"}),
    "epub": epub(["a"], more={"META-INF/encryption.xml": '<CipherReference URI="book/text/part%200.html"/>'}),
    "zip": flagged_as_encrypted(zipped({"1.jpg": image_bytes()})),
}
WHOLE = {
    "docx": docx(WORDS),
    "epub": epub(["a"]),
    "zip": zipped({"1.jpg": image_bytes()}),
    "doc": doc("a"),
    "ole": doc("a")[:1500],
    "rtf": rb"{\rtf1\ansi Some words that go on for a while}",
    "xml": b'<?xml version="1.0"?><a>Some words that go on for a while</a>',
    "svg": b'<svg xmlns="http://www.w3.org/2000/svg"><text>Some words that go on and on for a while</text></svg>',
    "jp2": image_bytes("JPEG2000"),
    "avif": image_bytes("AVIF"),
    "bmp": image_bytes("BMP"),
    "pdf": pdf_bytes(["a"]),
}


@pytest.mark.parametrize("kind", LOCKED)
def test_encrypted_file_says_so(examine, kind):
    found = examine(LOCKED[kind], f"a.{kind}").findings
    assert found == Findings(remark=found.remark)
    assert "password" in found.remark or "rights system" in found.remark


@pytest.mark.parametrize("kind", WHOLE)
def test_truncated_file_gets_a_reason(examine, kind):
    try:
        reason = examine(WHOLE[kind][: len(WHOLE[kind]) * 3 // 5], f"a.{kind}").findings.remark
    except Unparsable as error:
        reason = str(error)
    assert "damaged" in reason or "copied whole" in reason
    assert "/input" not in reason


def test_empty_and_mislabelled_files_get_a_reason(examine, put):
    assert examine("", "a.txt").findings.remark == EMPTY
    files = [(b"", "a.pdf"), (b"\0\1\x9c" * 50, "a.pdf"), (b"\0\1\x9c" * 50, "a.sav")]
    assert [put(*file).remark for file in files] == [EMPTY, MISLABELLED, ""]


def test_too_many_pixels_are_refused_undecoded(examine):
    content = image_bytes("PNG")
    header = b"IHDR" + struct.pack(">II", 50_000, 50_000) + content[24:29]
    with pytest.raises(Unparsable, match="50,000 × 50,000 pixels, past the limit"):
        examine(content[:12] + header + zlib.crc32(header).to_bytes(4) + content[33:])


@pytest.mark.parametrize(("size", "limit"), [(2**31 + 1, "2 GB"), (2**27, "200 times")])
def test_too_much_to_unpack_is_refused_unread(examine, size, limit):
    content = docx(WORDS)
    at = content.rindex(b"PK\1\2") + 24
    with pytest.raises(Unparsable, match=f"unpacks to more than {limit}"):
        examine(content[:at] + struct.pack("<I", size) + content[at + 4 :])


@pytest.mark.parametrize("wrap", [docx, '<?xml version="1.0"?>{}'.format], ids=["docx", "xml"])
def test_nesting_is_read_up_to_the_limit(examine, wrap):
    assert examine(wrap("<t>" * 249 + "deep" + "</t>" * 249)).text == "deep"
    with pytest.raises(Unparsable, match="nested more than 250 deep"):
        examine(wrap("<t>" * 251 + "</t>" * 251))


@pytest.mark.parametrize(
    "content",
    [pdf_bytes(["a"] * 3), zipped({f"{n}.jpg": image_bytes() for n in range(3)})],
    ids=["pdf", "book"],
)
def test_too_many_pages_are_refused(written, monkeypatch, content):
    monkeypatch.setattr(limits, "PAGES", 2)
    path = written(content)
    with pytest.raises(Unparsable, match="more than 2 pages"):
        tasks.examine(path, identify(path, "a").mime, "")


def test_entities_in_a_document_are_not_expanded(examine, tmp_path):
    (tmp_path / "other").write_text("secret")
    entities = f'<!ENTITY a "many"><!ENTITY b SYSTEM "{(tmp_path / "other").as_uri()}">'
    assert (
        examine(docx("", {"word/document.xml": f"<!DOCTYPE t [{entities}]><t>own &a; &b;</t>"})).text == "own"
    )
