"""The formats that we read, and the family of every media type."""

import re
from dataclasses import dataclass
from functools import partial

from adam.formats.books import BOOK
from adam.formats.extensions import ENCRYPTED, OFFICE, OPEN_DOCUMENT


@dataclass(frozen=True)
class Format:
    name: str
    mimes: tuple[str, ...]
    reader: str  # "module:Class", which only a parser process imports
    thumbnail: bool = False
    text: bool = False
    renders: bool = False  # its pages can be drawn at reading size


def entry(name: str, mimes: str, reader: str, **able: bool) -> Format:
    return Format(name, tuple(mimes.split()), f"adam.formats.readers.{reader}", **able)


picture = partial(entry, thumbnail=True, renders=True)
document = partial(entry, thumbnail=True, text=True)

FORMATS = (
    picture("JPEG", "image/jpeg", "jpeg:Jpeg"),
    picture("PNG", "image/png", "png:Png"),
    picture("GIF", "image/gif", "gif:Gif"),
    picture("WebP", "image/webp", "webp:WebP"),
    picture("TIFF", "image/tiff", "tiff:Tiff"),
    picture("JPEG 2000", "image/jp2 image/jpx", "jpeg2000:Jpeg2000"),
    picture("HEIC", "image/heic image/heif", "heic:Heic"),
    picture("AVIF", "image/avif", "avif:Avif"),
    picture("BMP", "image/bmp", "bmp:Bmp"),
    picture("SVG", "image/svg+xml", "svg:Svg", text=True),
    picture("Book of scans", BOOK, "book:Book"),
    picture("PDF", "application/pdf", "pdf:Pdf", text=True),
    document("Plain text", "text/plain text/csv text/tab-separated-values", "plain:Plain"),
    document("Subtitles", "application/x-subrip text/vtt", "captions:Captions"),
    document("HTML", "text/html application/xhtml+xml", "html:Html"),
    document("XML", "text/xml", "xml:Xml"),
    document("EPUB", "application/epub+zip", "epub:Epub"),
    document("RTF", "text/rtf", "rtf:Rtf"),
    document("DOCX", f"{OFFICE}wordprocessingml.document", "docx:Docx"),
    document("PPTX", f"{OFFICE}presentationml.presentation", "pptx:Pptx"),
    document("XLSX", f"{OFFICE}spreadsheetml.sheet", "xlsx:Xlsx"),
    document("DOC", "application/msword", "doc:Doc"),
    document("PPT", "application/vnd.ms-powerpoint", "ppt:Ppt"),
    document("XLS", "application/vnd.ms-excel", "xls:Xls"),
    document("ODT", f"{OPEN_DOCUMENT}text {OPEN_DOCUMENT}text-template", "opendocument:Odt"),
    document("ODP", f"{OPEN_DOCUMENT}presentation {OPEN_DOCUMENT}presentation-template", "opendocument:Odp"),
    document("ODS", f"{OPEN_DOCUMENT}spreadsheet {OPEN_DOCUMENT}spreadsheet-template", "opendocument:Ods"),
    document("Audio", "audio/mpeg audio/mp4 audio/flac audio/ogg audio/wav audio/x-aiff", "audio:Audio"),
    document("Video", "video/mp4 video/quicktime video/3gpp video/webm video/x-matroska", "video:Video"),
    document(
        "Other recordings",
        "video/ogg video/mpeg video/mp2t video/x-msvideo video/x-ms-asf video/x-flv application/mxf audio/aac",
        "video:Video",
    ),
    entry("Encrypted Office file", ENCRYPTED, "compound:Encrypted"),
    entry("OLE", "application/x-ole-storage", "compound:Storage"),
    entry("ZIP", "application/zip", "archive:Archive"),
)
BY_MIME = {mime: found for found in FORMATS for mime in found.mimes}

# The first pattern that is found in a type decides.
FAMILIES = {
    "pdf": r"^application/pdf$",
    "document": r"wordprocessingml|opendocument\.text|ms-?word|wordperfect|/rtf$"
    r"|epub|comicbook|mobipocket|djvu|postscript",
    "spreadsheet": r"spreadsheet|ms-excel|^text/(csv|tab-separated-values)$",
    "presentation": r"presentation|ms-powerpoint",
    "image": r"^image/",
    "audio": r"^audio/",
    "video": r"^video/|^application/mxf$",
    "text": r"^text/|^message/|^application/(json|xml|xhtml\+xml|x-subrip)$",
    "archive": r"^application/(x-|vnd\.)?(zip|gzip|bzip2|xz|zstd|tar|rar|7z-compressed|iso9660-image|warc)$",
}


def manual_table() -> str:
    """Return the list in docs/formats.md, which `python -m adam.formats.table` prints."""
    lines = ["| Format | Media types | Thumbnail | Text | Page images |", "|---|---|---|---|---|"]
    for found in FORMATS:
        able = ("yes" if able else "no" for able in (found.thumbnail, found.text, found.renders))
        lines.append(f"| {' | '.join([found.name, ', '.join(f'`{mime}`' for mime in found.mimes), *able])} |")
    return "\n".join(lines)


def format_of(mime: str) -> Format | None:
    return BY_MIME.get(mime)


def family(mime: str) -> str:
    return next((name for name, pattern in FAMILIES.items() if re.search(pattern, mime)), "other")


if __name__ == "__main__":
    print(manual_table())
