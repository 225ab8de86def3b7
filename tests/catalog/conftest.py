import io

import pytest

from catalog.loaders import Records
from catalog.marc.formats import open_marc
from catalog.marc.mrk import parse_mrk


@pytest.fixture
def marc():
    """Make a record from lines of MARCMaker text, without their equals signs."""

    def make(*lines, leader="00000nam a2200000 a 4500"):
        return parse_mrk("\n".join([f"=LDR  {leader}", *(f"={line}" for line in lines)]))

    return make


@pytest.fixture
def entries():
    """Read text or bytes in any MARC format."""

    def read(content, encoding=""):
        data = content.encode() if isinstance(content, str) else content
        return list(open_marc(io.BytesIO(data), encoding))

    return read


@pytest.fixture
def export(operator):
    return lambda format, actor=operator: b"".join(Records(actor).writers()[format]())
