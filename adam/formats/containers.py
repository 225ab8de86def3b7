"""Tells the documents that are ZIP files apart, by what is inside."""

import io
import re
import zipfile
from pathlib import Path

from adam.formats.books import BOOK, BOUNDED_METHODS, book_pages
from adam.formats.extensions import OFFICE

ZIP = "application/zip"
NAMED_INSIDE = re.compile(rb"application/(epub\+zip|vnd\.oasis\.opendocument\.[a-z-]{1,30})")
OFFICE_FOLDERS = {
    "word": OFFICE + "wordprocessingml.document",
    "xl": OFFICE + "spreadsheetml.sheet",
    "ppt": OFFICE + "presentationml.presentation",
}
LARGEST_DIRECTORY = 2 * 1024 * 1024


class Rationed(io.FileIO):
    """This runs in the web process, and zipfile would take a directory of any size into memory."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > LARGEST_DIRECTORY:
            raise zipfile.LargeZipFile
        return super().read(size)


def zip_type(path: Path) -> str | None:
    """Return None if the file's directory cannot be read, or is too long for a document's."""
    try:
        with Rationed(path) as file, zipfile.ZipFile(file) as archive:
            names = archive.namelist()
            if "mimetype" in names and archive.getinfo("mimetype").compress_type in BOUNDED_METHODS:
                with archive.open("mimetype") as member:
                    if match := NAMED_INSIDE.fullmatch(member.read(100).strip()):
                        return match[0].decode()
            if "[Content_Types].xml" not in names:
                return BOOK if book_pages(archive) else ZIP
    except Exception:  # zipfile and its decompressors raise many kinds of error at a damaged file
        return None
    folders = {name.partition("/")[0] for name in names}
    return next((mime for folder, mime in OFFICE_FOLDERS.items() if folder in folders), ZIP)
