"""What a parser process does with a file, whatever its format."""

import errno
import pkgutil
import re
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from adam.formats.findings import EMPTY, Findings, Unparsable
from adam.formats.index_xml import write_index
from adam.formats.pictures import save_jpeg
from adam.formats.readers.base import Lacking, Locked, Reader
from adam.formats.table import format_of

THUMBNAIL_PIXELS, PAGE_PIXELS = 400, 2000
OF_OUR_CODE = (
    struct.error,
    LookupError,
    AssertionError,
    TypeError,
    AttributeError,
)  # they say nothing of a file
QUOTED_FILE = re.compile(r"\[Errno -?\d+\] |:? '/[^']*'")


def reason(error: Exception, name: str, path: Path) -> str:
    if isinstance(error, OSError) and ((error.errno and error.filename) or error.errno == errno.ENOSPC):
        return f"A file could not be used: {error.strerror}. Check the data folder and the temporary one."
    plain = f"The file cannot be read as {name} and may be damaged or cut short. Check that it opens, or replace it."
    detail = " ".join(QUOTED_FILE.sub("", str(error)).replace(str(path), "the file").split())[:150].rstrip(
        "."
    )
    return f"{plain} Detail: {detail}." if detail and not isinstance(error, OF_OUR_CODE) else plain


@contextmanager
def opened(path: Path, mime: str, charset: str = "") -> Iterator[Reader]:
    if not (entry := format_of(mime)):
        raise Unparsable(f"Files of the type {mime} are stored and served, but not read.")
    try:
        path.stat()  # not every library says that a file is missing
        with closing(pkgutil.resolve_name(entry.reader)(path, charset)) as reader:
            yield reader
    except (Unparsable, MemoryError):
        raise
    except Exception as error:
        raise Unparsable(reason(error, entry.name, path)) from error


def examine(
    path: Path, mime: str, charset: str, thumbnail: Path | None = None, index: Path | None = None
) -> Findings:
    if path.is_file() and not path.stat().st_size:
        return Findings(remark=EMPTY)
    try:
        with opened(path, mime, charset) as reader:
            findings = reader.findings()
            try:
                picture = reader.thumbnail(THUMBNAIL_PIXELS) if thumbnail else None
            except Lacking as error:
                picture = None
                reader.remarks.append(str(error))
            if picture and thumbnail:
                save_jpeg(picture, thumbnail)
            text = bool(index and write_index(index, reader.texts()))
            return replace(findings, thumbnail=bool(picture), text=text, remark=" ".join(reader.remarks))
    except Locked as error:
        for output in filter(None, (thumbnail, index)):
            output.unlink(missing_ok=True)
        return Findings(remark=str(error))


def render_page(path: Path, mime: str, page: int, to: Path) -> None:
    entry = format_of(mime)
    with opened(path, mime) as reader:
        exists = entry and entry.renders and 1 <= page <= reader.page_count()
        if not (picture := exists and reader.picture(page, PAGE_PIXELS)):
            raise Unparsable(f"The file has no page {page} that can be shown.")
        save_jpeg(picture, to)
