"""Reads TIFF and BigTIFF, with any number of pages."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from PIL import Image
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import ImageFileDirectory_v2 as Directory

from adam.formats.findings import Findings
from adam.formats.limits import check_pages, check_pixels
from adam.formats.pictures import finished, fitted, shrunk
from adam.formats.readers import streamed
from adam.formats.readers.base import CUT_SHORT, Scan
from adam.formats.readers.raster import Tags, described, dpi_in, orientation_in, upright

COMPRESSIONS = {
    1: "None", 2: "CCITT RLE", 3: "CCITT Group 3", 4: "CCITT Group 4", 5: "LZW", 6: "JPEG, old style", 7: "JPEG",
    8: "Deflate", 32773: "PackBits", 32946: "Deflate", 34712: "JPEG 2000", 34925: "LZMA", 50000: "Zstandard",
    50001: "WebP",
}  # fmt: skip
COLORS = {0: "Greyscale", 1: "Greyscale", 2: "RGB", 3: "Palette", 5: "CMYK", 6: "RGB", 8: "CIELAB"}
REDUCED, MASK = 1, 4  # bits of NewSubfileType
BIG_TIFF = 43


def directory_at(file: IO[bytes], offset: int | None = None) -> Directory:
    """Read tags without opening the image, since Pillow opens fewer kinds of pixel than libvips decodes."""
    file.seek(0)
    header = file.read(16)
    # Pillow knows BigTIFF's mark in one byte order only.
    tags = Directory(b"II+\0" + header[4:] if BIG_TIFF in header[2:4] else header[:8], prefix=header[:2])
    file.seek(tags.next if offset is None else offset)
    tags.next = 0
    tags.load(file)
    return tags


def directories(file: IO[bytes]) -> Iterator[Directory]:
    tags, seen = directory_at(file), set()
    while Tag.ImageWidth in tags and Tag.ImageLength in tags and tags.offset not in seen:
        seen.add(tags.offset)
        check_pages(len(seen))
        yield tags
        if not tags.next:
            return
        tags = directory_at(file, tags.next)


def size_in(tags: Tags) -> tuple[int, int]:
    return tags[Tag.ImageWidth], tags[Tag.ImageLength]


def shape_in(tags: Tags) -> tuple[int, int]:
    """Return the size in square pixels, which a fax's are not."""
    width, height = size_in(tags)
    across, down = dpi_in(tags) or (1, 1)
    return width, max(1, round(height * across / down)) if down and 0.25 <= across / down <= 4 else height


def is_page(tags: Tags) -> bool:
    """A preview, a level of a pyramid or a mask is not a page."""
    return not tags.get(Tag.NewSubfileType, 0) & (REDUCED | MASK)


def end_of_pixels(tags: Tags) -> int:
    starts = tags.get(Tag.TileOffsets) or tags.get(Tag.StripOffsets, ())
    lengths = tags.get(Tag.TileByteCounts) or tags.get(Tag.StripByteCounts, ())
    return max(map(sum, zip(starts, lengths, strict=False)), default=0)


class Tiff(Scan):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        with path.open("rb") as file:
            self.images = list(directories(file))
            if not self.images:
                raise ValueError("it holds no image")
            self.pages = [number for number, tags in enumerate(self.images) if is_page(tags)] or [0]
            self.tags = dict(self.images[self.pages[0]])
            with suppress(Exception):  # the EXIF directory is often missing or damaged
                self.tags = dict(directory_at(file, self.tags[IFD.Exif])) | self.tags
        if max(self.images[-1].next, *map(end_of_pixels, self.images)) > path.stat().st_size:
            self.remarks.append(CUT_SHORT)

    def page_count(self) -> int:
        return len(self.pages)

    @classmethod
    def measure(cls, file: IO[bytes]) -> tuple[int, int]:
        tags = next(filter(is_page, directories(file)), None) or directory_at(file)
        return upright(shape_in(tags), tags)

    @classmethod
    def has_more_pages(cls, file: IO[bytes]) -> bool:
        return sum(map(is_page, directories(file))) > 1

    def page_size(self, page: int) -> tuple[int, int]:
        tags = self.images[self.pages[page - 1]]
        return upright(shape_in(tags), tags)

    def findings(self) -> Findings:
        tags = self.tags
        color = COLORS.get(tags.get(Tag.PhotometricInterpretation, 0), "")
        if color == "Greyscale" and tags.get(Tag.BitsPerSample, (1,)) == (1,):
            color = "Black and white"
        if {1, 2} & set(tags.get(Tag.ExtraSamples, ())):
            color += " with transparency"
        compression = COMPRESSIONS.get(tags.get(Tag.Compression, 1), "")
        return described(size_in(tags), tags, dpi_in(tags), color, compression, len(self.pages))

    def picture(self, page: int, longest: int) -> Image.Image:
        number = self.pages[page - 1]
        tags = self.images[number]
        check_pixels(size_in(tags))
        size = fitted(shape_in(tags), longest)
        profile = tags.get(Tag.InterColorProfile)
        try:
            pixels = streamed.pixels("tiffload", self.path, size, page=number)
        except streamed.Failure:
            # Pillow has codecs that libvips lacks. It decodes the whole page, and turns it itself.
            with Image.open(self.path, formats=["TIFF"]) as image:
                image.seek(number)
                image.load()
                return finished(shrunk(image, fitted(image.size, longest)), profile, 1)
        return finished(pixels, profile, orientation_in(tags))
