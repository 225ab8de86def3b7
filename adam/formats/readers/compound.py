"""What DOC, PPT and XLS share: an OLE compound file, with a summary that may hold a preview."""

import struct
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import olefile

from adam.formats.findings import Findings, Unparsable
from adam.formats.readers.base import CUT_SHORT, Locked, Reader, label
from adam.formats.readers.document import Document

CODE_PAGE, CREATED, PREVIEW, PROGRAM = 1, 12, 17, 18  # properties of the summary
METAFILE, BITMAP = 3, 8  # clipboard formats
BITMAP_AT = {0x0B41: 26, 0x0F43: 28}  # in the metafile records that draw one


def bitmap_in(preview: bytes) -> bytes | None:
    """Return a preview that is a bitmap, or a Windows metafile that does little but draw one."""
    kind, at = int.from_bytes(preview[4:8], "little"), 8 + 8 + 18  # two headers precede the records
    if kind == BITMAP:
        return preview[8:]
    while kind == METAFILE and at + 6 <= len(preview):
        words, function = struct.unpack_from("<IH", preview, at)
        if function in BITMAP_AT and 2 * words > 0.8 * len(preview):
            return preview[at + BITMAP_AT[function] : at + 2 * words]
        at += 2 * max(words, 3)
    return None


class Encrypted(Reader):
    """An Office file whose whole package is encrypted, so that not even its kind shows."""

    def findings(self) -> Findings:
        raise Locked.saying()


class Storage(Reader):
    """An OLE file of no kind that we know, which is how a document looks that has lost its directory."""

    def findings(self) -> Findings:
        with olefile.OleFileIO(str(self.path)) as storage:
            if not storage.listdir():
                raise ValueError("its list of contents is missing")
        return Findings()


class Compound(Document):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        if not olefile.isOleFile(str(path)):
            raise Unparsable("This is older than Office 95, or damaged. Add a copy in a later format.")
        self.storage = olefile.OleFileIO(str(path))
        self.summary: dict[int, Any] = {}
        with suppress(Exception):  # often missing or damaged
            self.summary = self.storage.getproperties("\5SummaryInformation", convert_time=True)

    def stream(self, name: str) -> bytes:
        if not self.storage.exists(name):
            raise ValueError(f"its part {name} is missing")
        content = self.storage.openstream(name).read()
        if len(content) < self.storage.get_size(name) and CUT_SHORT not in self.remarks:
            self.remarks.append(CUT_SHORT)
        return content

    def findings(self) -> Findings:
        created = self.summary.get(CREATED)
        known = isinstance(created, datetime) and created.year > 1970
        return Findings(
            software=label(self.summary.get(PROGRAM)), created=created.date() if created and known else None
        )

    def cover(self) -> bytes | None:
        return bitmap_in(self.summary.get(PREVIEW) or b"")

    def close(self) -> None:
        self.storage.close()
