"""The file name extensions of each media type."""

import mimetypes
from functools import cache

OFFICE = "application/vnd.openxmlformats-officedocument."
OPEN_DOCUMENT = "application/vnd.oasis.opendocument."
ENCRYPTED = "application/encrypted"

# The usual extension first, then its synonyms. Python's own table supplies the rarer types.
EXTENSIONS = {
    "image/jpeg": "jpg jpeg jpe jfif mpo",
    "image/png": "png apng",
    "image/gif": "gif",
    "image/webp": "webp",
    "image/tiff": "tif tiff ptif btf tf8 dng nef arw",
    "image/jp2": "jp2 jpf jpx j2k j2c",
    "image/jpx": "jpf jpx jp2",
    "image/jxl": "jxl",
    "image/heic": "heic heif hif",
    "image/heif": "heif heic hif",
    "image/avif": "avif",
    "image/bmp": "bmp dib",
    "image/svg+xml": "svg",
    "image/vnd.djvu": "djvu djv",
    "image/vnd.adobe.photoshop": "psd psb",
    "application/pdf": "pdf ai",
    "application/postscript": "ps eps ai",
    "text/plain": "txt text md markdown rst csv tsv tab log asc srt vtt tex bib ris mrk seq ini json py c h js ts css",
    "text/csv": "csv txt",
    "text/tab-separated-values": "tsv tab txt",
    "application/x-subrip": "srt txt",
    "text/vtt": "vtt txt",
    "text/html": "html htm xhtml shtml hocr",
    "application/xhtml+xml": "xhtml html htm xml hocr",
    "text/xml": "xml xsd xsl xslt rdf rss atom tei alto mets mods kml gpx xhtml html htm hocr",
    "application/json": "json geojson jsonld ipynb txt",
    "text/rtf": "rtf",
    "message/rfc822": "eml mht mhtml txt",
    "application/marc": "mrc marc dat",
    "application/msword": "doc dot",
    "application/vnd.ms-excel": "xls xlt",
    "application/vnd.ms-powerpoint": "ppt pps pot",
    "application/x-ole-storage": "ole doc xls ppt msg pub vsd",
    ENCRYPTED: "ole docx docm xlsx xlsm xlsb pptx pptm ppsx",
    OFFICE + "wordprocessingml.document": "docx docm dotx dotm",
    OFFICE + "spreadsheetml.sheet": "xlsx xlsm xltx xltm xlsb",
    OFFICE + "presentationml.presentation": "pptx pptm ppsx ppsm potx potm",
    OPEN_DOCUMENT + "text": "odt",
    OPEN_DOCUMENT + "text-template": "ott",
    OPEN_DOCUMENT + "spreadsheet": "ods",
    OPEN_DOCUMENT + "spreadsheet-template": "ots",
    OPEN_DOCUMENT + "presentation": "odp",
    OPEN_DOCUMENT + "presentation-template": "otp",
    OPEN_DOCUMENT + "graphics": "odg",
    OPEN_DOCUMENT + "formula": "odf",
    "application/epub+zip": "epub",
    "application/x-mobipocket-ebook": "mobi azw azw3 prc",
    "application/zip": "zip cbz kmz wacz jar",
    "application/vnd.comicbook+zip": "zip cbz",
    "application/gzip": "gz tgz svgz",
    "application/x-bzip2": "bz2 tbz2",
    "application/x-xz": "xz txz",
    "application/zstd": "zst",
    "application/x-tar": "tar",
    "application/x-7z-compressed": "7z",
    "application/vnd.rar": "rar cbr",
    "audio/mpeg": "mp3 mp2 mpga",
    "audio/mp4": "m4a m4b mp4",
    "audio/aac": "aac",
    "audio/flac": "flac",
    "audio/ogg": "ogg oga opus spx",
    "audio/wav": "wav bwf",
    "audio/x-aiff": "aiff aif aifc",
    "video/mp4": "mp4 m4v m4a m4b",
    "video/quicktime": "mov qt",
    "video/webm": "webm weba",
    "video/x-matroska": "mkv mka",
    "video/ogg": "ogv ogg",
    "video/mpeg": "mpg mpeg vob m2v",
    "video/mp2t": "ts m2ts mts m2t mpg",
    "video/3gpp": "3gp 3gpp 3g2 mp4",
    "video/x-flv": "flv",
    "application/mxf": "mxf",
    "video/x-msvideo": "avi",
    "video/x-ms-asf": "wmv wma asf",
}


@cache
def known() -> dict[str, list[str]]:
    """Return extensions by type. The system's own table is not read, so that every machine agrees."""
    found: dict[str, list[str]] = {}
    for extension, mime in mimetypes.MimeTypes().types_map[True].items():
        found.setdefault(mime, []).append(extension[1:])
    found.pop("application/octet-stream", None)
    return found | {mime: names.split() for mime, names in EXTENSIONS.items()}


def extensions_of(mime: str) -> list[str]:
    return known().get(mime, [])


def claims_a_type(extension: str) -> bool:
    return extension != "dat" and any(extension in names for names in known().values())
