"""The formats that we read, and the family of every media type."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    name: str
    mimes: tuple[str, ...]
    reader: str  # "module:Class", which only a parser process imports
    thumbnail: bool = False
    text: bool = False
    renders: bool = False  # its pages can be drawn at reading size


def picture(name: str, mimes: tuple[str, ...], reader: str) -> Format:
    return Format(name, mimes, reader, thumbnail=True, renders=True)


FORMATS = (
    picture("JPEG", ("image/jpeg",), "adam.formats.readers.jpeg:Jpeg"),
    picture("PNG", ("image/png",), "adam.formats.readers.png:Png"),
    picture("GIF", ("image/gif",), "adam.formats.readers.gif:Gif"),
    picture("WebP", ("image/webp",), "adam.formats.readers.webp:WebP"),
    picture("TIFF", ("image/tiff",), "adam.formats.readers.tiff:Tiff"),
    picture("JPEG 2000", ("image/jp2", "image/jpx"), "adam.formats.readers.jpeg2000:Jpeg2000"),
    picture("HEIC", ("image/heic", "image/heif"), "adam.formats.readers.heic:Heic"),
    picture("AVIF", ("image/avif",), "adam.formats.readers.avif:Avif"),
    picture("BMP", ("image/bmp",), "adam.formats.readers.bmp:Bmp"),
    Format(
        "SVG", ("image/svg+xml",), "adam.formats.readers.svg:Svg", thumbnail=True, text=True, renders=True
    ),
    picture("Book of scans", ("application/vnd.comicbook+zip",), "adam.formats.readers.book:Book"),
    Format(
        "PDF", ("application/pdf",), "adam.formats.readers.pdf:Pdf", thumbnail=True, text=True, renders=True
    ),
    Format(
        "Plain text",
        ("text/plain", "text/csv", "text/tab-separated-values", "application/x-subrip", "text/vtt"),
        "adam.formats.readers.plain:Plain",
        thumbnail=True,
        text=True,
    ),
    Format(
        "HTML",
        ("text/html", "application/xhtml+xml"),
        "adam.formats.readers.html:Html",
        thumbnail=True,
        text=True,
    ),
    Format("XML", ("text/xml",), "adam.formats.readers.xml:Xml", thumbnail=True, text=True),
)
BY_MIME = {mime: entry for entry in FORMATS for mime in entry.mimes}

# The first pattern that is found in a type decides.
FAMILIES = {
    "pdf": r"^application/pdf$",
    "document": r"wordprocessingml|opendocument\.text|ms-?word|wordperfect|/rtf$|epub|comicbook|mobipocket|djvu|postscript",
    "spreadsheet": r"spreadsheet|ms-excel|^text/(csv|tab-separated-values)$",
    "presentation": r"presentation|ms-powerpoint",
    "image": r"^image/",
    "audio": r"^audio/",
    "video": r"^video/|^application/mxf$",
    "text": r"^text/|^message/|^application/(json|xml|xhtml\+xml|x-subrip)$",
    "archive": r"^application/(x-|vnd\.)?(zip|gzip|bzip2|xz|zstd|tar|rar|7z-compressed|iso9660-image|warc)$",
}


def format_of(mime: str) -> Format | None:
    return BY_MIME.get(mime)


def family(mime: str) -> str:
    return next((name for name, pattern in FAMILIES.items() if re.search(pattern, mime)), "other")
