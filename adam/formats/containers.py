"""Tells the documents that are ZIP files apart, by what is inside."""

import re
import zipfile
from pathlib import Path

from adam.formats.extensions import OFFICE

ZIP = "application/zip"
NAMED_INSIDE = re.compile(rb"application/(epub\+zip|vnd\.oasis\.opendocument\.[a-z-]{1,30})")
OFFICE_FOLDERS = {
    "word": OFFICE + "wordprocessingml.document",
    "xl": OFFICE + "spreadsheetml.sheet",
    "ppt": OFFICE + "presentationml.presentation",
}


def zip_type(path: Path) -> str | None:
    """Return None if the file's directory cannot be read."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "mimetype" in names:
                with archive.open("mimetype") as member:
                    if match := NAMED_INSIDE.fullmatch(member.read(100).strip()):
                        return match[0].decode()
    except Exception:  # zipfile and its decompressors raise many kinds of error at a damaged file
        return None
    if "[Content_Types].xml" in names:
        folders = {name.partition("/")[0] for name in names}
        return next((mime for folder, mime in OFFICE_FOLDERS.items() if folder in folders), ZIP)
    return ZIP
