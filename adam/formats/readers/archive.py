"""Reads ZIP files: checks that a plain one is whole, and unpacks members for the formats built on ZIP."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from adam.formats.books import is_encrypted
from adam.formats.findings import Unparsable
from adam.formats.limits import check_unpacked
from adam.formats.readers.base import Locked, Reader

OPEN_FILES = Path("/proc/self/fd")


class Archive(Reader):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        try:
            self.archive = zipfile.ZipFile(path)
        except zipfile.BadZipFile as error:
            raise Unparsable(
                "The file is cut short or damaged: its list of contents is missing."
                " Check that it was copied whole, or replace it."
            ) from error
        if any(map(is_encrypted, self.archive.infolist())):
            self.archive.close()
            raise Locked.saying("This file needs a password to unpack")

    @contextmanager
    def unpacked(self, member: zipfile.ZipInfo) -> Iterator[Path]:
        """Where the system allows, the copy has no name, so a process that is killed leaves nothing behind."""
        check_unpacked(member.file_size)
        nameless = OPEN_FILES.is_dir()
        copy: IO[bytes]
        with tempfile.TemporaryFile() if nameless else tempfile.NamedTemporaryFile() as copy:
            with self.archive.open(member) as packed:
                shutil.copyfileobj(packed, copy, 1024 * 1024)
            copy.flush()
            yield OPEN_FILES / str(copy.fileno()) if nameless else Path(copy.name)

    def close(self) -> None:
        self.archive.close()
