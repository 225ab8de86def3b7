"""Tells the documents that are ZIP or OLE files apart, by what is inside."""

import io
import re
import struct
import zipfile
from pathlib import Path

from adam.formats.books import BOOK, BOUNDED_METHODS, book_pages
from adam.formats.extensions import ENCRYPTED, OFFICE

ZIP = "application/zip"
NAMED_INSIDE = re.compile(rb"application/(epub\+zip|vnd\.oasis\.opendocument\.[a-z-]{1,30})")
OFFICE_FOLDERS = {
    "word": OFFICE + "wordprocessingml.document",
    "xl": OFFICE + "spreadsheetml.sheet",
    "ppt": OFFICE + "presentationml.presentation",
}
COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
STREAMS = {
    "encryptedpackage": ENCRYPTED,
    "worddocument": "application/msword",
    "powerpoint document": "application/vnd.ms-powerpoint",
    "workbook": "application/vnd.ms-excel",
    "book": "application/vnd.ms-excel",
}
LAST_SECTOR = 0xFFFFFFFA
MOST_SECTORS = 1000  # that we follow of any chain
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


def compound_directory(file: io.BufferedReader) -> bytes:
    """olefile would take the whole table of sectors into the web process, however long it claims to be."""
    header = file.read(512)
    shift, sector, more = struct.unpack_from("<30xH16xI16xI", header)
    size = 4096 if shift == 12 else 512

    def read(number: int) -> bytes:
        file.seek((number + 1) * size)
        return file.read(size)

    tables = header[76:]
    entries: list[bytes] = []
    while more < LAST_SECTOR and len(tables) < MOST_SECTORS * size and len(block := read(more)) == size:
        tables, more = tables + block[:-4], int.from_bytes(block[-4:], "little")
    while sector < LAST_SECTOR and len(entries) < MOST_SECTORS:
        entries.append(read(sector))
        table, place = divmod(4 * sector, size)
        [sector] = struct.unpack_from("<I", read(*struct.unpack_from("<I", tables, 4 * table)), place)
    return b"".join(entries)


def compound_type(path: Path) -> str | None:
    """Go by the streams at the top: a document that is embedded in another has its own further down."""
    try:
        with path.open("rb") as file:
            directory = compound_directory(file)
        waiting, names = list(struct.unpack_from("<76xI", directory)), {}
    except struct.error:
        return None
    while waiting:
        number = waiting.pop()
        if number not in names and len(entry := directory[128 * number : 128 * number + 128]) == 128:
            names[number] = entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower()
            waiting += struct.unpack_from("<68xII", entry)
    return next((mime for name, mime in STREAMS.items() if name in names.values()), None)
