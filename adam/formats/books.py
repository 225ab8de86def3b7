"""Says whether a ZIP is a book of scans, and which members are its pages and their text."""

import re
import unicodedata
from dataclasses import dataclass
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

BOOK = "application/vnd.comicbook+zip"
# The other methods unpack a whole block at once, which may be gigabytes.
BOUNDED_METHODS = (ZIP_STORED, ZIP_DEFLATED)

SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
    "image/tiff": rb"II[*+]\0|MM\0[*+]",
    "image/jp2": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "image/avif": rb"....ftyp(....){0,8}avi[fs]",
    "image/heic": rb"....ftyp(hei[cxms]|mif1)",
    "image/bmp": rb"BM....\0\0\0\0",
}
IMAGE = re.compile(r"\.(jpe?g|jpe|jfif|png|gif|webp|p?tiff?|jp[2fx]|j2[kc]|avif|hei[cf]|hif|bmp)$")
LITTER = re.compile(r"(^|/)(\.[^./]|__macosx/|(thumbs\.db|desktop\.ini)$)")
SIDECAR = re.compile(r"([._-](alto|hocr|page|ocr|gt))?\.(xml|alto|hocr|x?html?|txt)$")
NOTES = re.compile(r"(\.(xml|xsd|txt|md|nfo|json|ya?ml|mrc|log|md5|sha\d*|sfv)|(^|/)[^./]*)$")
FEW_NOTES = 3


@dataclass(frozen=True)
class Page:
    image: ZipInfo
    sidecars: list[ZipInfo]


def image_type(archive: ZipFile, member: ZipInfo) -> str | None:
    if member.compress_type not in BOUNDED_METHODS or is_encrypted(member):
        return None
    with archive.open(member) as file:
        head = file.read(64)
    return next((mime for mime, sign in SIGNATURES.items() if re.match(sign, head, re.S)), None)


def is_encrypted(member: ZipInfo) -> bool:
    return bool(member.flag_bits & 1)


def name_of(member: ZipInfo) -> str:
    return unicodedata.normalize("NFC", member.filename.replace("\\", "/")).casefold()


def stem(name: str) -> str:
    return re.sub(r"\.(?!\d+$)[^./]*$", "", name)


def natural(name: str) -> list[list[str | int]]:
    """Order `p2` before `p10`, and `p2` before `p2a`, folder by folder."""
    return [
        [int(run) if place % 2 else run for place, run in enumerate(re.split(r"(\d{1,100})", part))]
        for part in stem(name).split("/")
    ]


def book_pages(archive: ZipFile) -> list[Page]:
    """Return no pages if the archive holds more than scans, their text and a few notes on them."""
    images: list[tuple[str, Page]] = []
    others: list[tuple[str, ZipInfo]] = []
    for member in archive.infolist():
        name = name_of(member)
        if name.endswith("/") or LITTER.search(name):
            continue
        if IMAGE.search(name) or (not SIDECAR.search(name) and image_type(archive, member)):
            images.append((name, Page(member, [])))
        elif SIDECAR.search(name) or NOTES.search(name):
            others.append((name, member))
        else:
            return []
    images.sort(key=lambda image: (natural(image[0]), image[0]))
    by_path = {key: page for name, page in images for key in (stem(name), name)}
    # Scans and their text are often in two folders, side by side.
    by_name: dict[str, Page | None] = {}
    for key, page in by_path.items():
        short = key.rpartition("/")[2]
        by_name[short] = None if short in by_name else page
    notes = 0
    for name, member in others:
        keys = (stem(name), SIDECAR.sub("", name)) if SIDECAR.search(name) else ()
        owners = [*map(by_path.get, keys), *(by_name.get(key.rpartition("/")[2]) for key in keys)]
        if owner := next(filter(None, owners), None):
            owner.sidecars.append(member)
        elif NOTES.search(name):
            notes += 1
        else:
            return []
    return [page for _, page in images] if notes <= max(FEW_NOTES, len(images)) else []
