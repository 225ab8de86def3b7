import csv
from dataclasses import dataclass
from pathlib import Path

import pytest
from PIL import Image

from adam.formats.findings import Findings
from adam.formats.identify import identify
from adam.formats.index_xml import read_pages
from adam.formats.sandbox import Parsers


@dataclass
class Examined:
    path: Path
    findings: Findings
    thumbnail: Image.Image | None
    pages: list[tuple[int, str]]

    @property
    def text(self):
        return " ".join(" ".join(text for _, text in self.pages).split())


@pytest.fixture(scope="session")
def parsers():
    pool = Parsers(60, 1024)
    yield pool
    pool.close()


@pytest.fixture
def written(tmp_path):
    def write(content):
        if isinstance(content, Path):
            return content
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def examine(parsers, written, tmp_path):
    """Identify and examine text, bytes or a path, as ingest does."""

    def run(content, name="", *, charset="", pool=parsers):
        path, thumbnail, index = written(content), tmp_path / "thumbnail", tmp_path / "index"
        for output in (thumbnail, index):
            output.unlink(missing_ok=True)
        mime = identify(path, name or path.name).mime
        findings = pool.examine(path, mime, thumbnail=thumbnail, index=index, charset=charset)
        assert (findings.thumbnail, findings.text) == (thumbnail.exists(), index.exists())
        picture = None
        if findings.thumbnail:
            with Image.open(thumbnail, formats=["JPEG"]) as picture:
                picture.load()
        return Examined(path, findings, picture, list(read_pages(index, "")) if findings.text else [])

    return run


@pytest.fixture
def render(parsers, written, tmp_path):
    def run(content, mime, page):
        parsers.render_page(written(content), mime, page, tmp_path / "page")
        with Image.open(tmp_path / "page", formats=["JPEG"]) as picture:
            return picture.copy()

    return run


@pytest.fixture(scope="session")
def corpus(shared):
    with (shared / "corpus" / "objects.tsv").open(encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row | {"path": shared / "corpus" / "objects" / row["file"]} for row in rows]
