"""What a parser process does for the Image API: it measures pages, makes levels and cuts images."""

import io
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from PIL import Image

from adam.formats.findings import Unparsable
from adam.formats.pictures import QUALITY
from adam.formats.readers.base import Reader
from adam.formats.tasks import opened
from adam.iiif.image_request import MAX_AREA, Region, Size, Wanted
from adam.iiif.pyramid import TILE, read_tile, reduced, write_level

Box = tuple[float, float, float, float]

DRAWN_WHOLE = 30_000_000  # pixels


def picture_of(reader: Reader, page: int, size: Size) -> Image.Image:
    """Draw a page at exactly this size. A reader's own rounding may be a pixel off."""
    if not (picture := 1 <= page <= reader.page_count() and reader.picture(page, max(size))):
        raise Unparsable(f"The file has no page {page} that can be shown.")
    return picture if picture.size == size else picture.resize(size, Image.Resampling.BICUBIC)


def encoded(image: Image.Image, ending: str = "jpg") -> bytes:
    image.info = {}  # Pillow would carry a comment or a profile over
    content = io.BytesIO()
    if ending == "png":
        image.save(content, "PNG", compress_level=3)
    else:
        image.save(content, "JPEG", quality=QUALITY)
    return content.getvalue()


def tiles_of(bands: Iterable[Image.Image]) -> Iterator[bytes]:
    """Cut up a level, which comes whole or in bands of whole rows of tiles."""
    for band in bands:
        for y in range(0, band.height, TILE):
            for x in range(0, band.width, TILE):
                yield encoded(band.crop((x, y, min(x + TILE, band.width), min(y + TILE, band.height))))


def make_level(path: Path, mime: str, page: int, size: list[int], to: Path) -> None:
    level = size[0], size[1]
    with opened(path, mime) as reader:
        if math.prod(level) > DRAWN_WHOLE:
            from adam.iiif import bands  # libvips is slow to load

            with suppress(bands.Failure):  # the reader has more codecs, or else will give the reason
                if mime in bands.LOADERS:
                    write_level(to, level, tiles_of(bands.bands_of(reader, mime, page, level)))
                    return
        write_level(to, level, tiles_of([picture_of(reader, page, level)]))


def restored(values: list[Any]) -> Wanted:
    """Undo the journey through JSON."""
    return Wanted(Region(*values[0]), tuple(values[1]), *values[2:])


def box_in(level: Size, page: list[int], region: Region) -> Box:
    x, y, width, height = region
    return (
        x * level[0] / page[0],
        y * level[1] / page[1],
        (x + width) * level[0] / page[0],
        (y + height) * level[1] / page[1],
    )


def finish(source: Image.Image, box: Box, wanted: Wanted, to: Path) -> None:
    image = source.resize(wanted.size, Image.Resampling.BICUBIC, box)
    if wanted.mirrored:
        image = image.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
    if wanted.quality != "default":
        image = image.convert("L")
    if wanted.degrees % 90 and wanted.format == "png" and wanted.quality != "bitonal":
        image = image.convert(image.mode + "A").rotate(-wanted.degrees, Image.Resampling.BICUBIC, expand=True)
    elif wanted.degrees:
        image = image.rotate(-wanted.degrees, Image.Resampling.BICUBIC, expand=True, fillcolor="white")
    if wanted.quality == "bitonal":
        image = image.convert("1", dither=Image.Dither.NONE)
    to.write_bytes(encoded(image, wanted.format))


def cut_from_original(path: Path, mime: str, page: int, size: list[int], wanted: list[Any], to: Path) -> None:
    asked = restored(wanted)
    detail = max(asked.size[0] / asked.region.width, asked.size[1] / asked.region.height)
    scale = min(1, detail, math.sqrt(MAX_AREA / math.prod(size)))
    level = max(1, round(size[0] * scale)), max(1, round(size[1] * scale))
    with opened(path, mime) as reader:
        picture = picture_of(reader, page, level)
    finish(picture, box_in(level, size, asked.region), asked, to)


def cut_from_level(path: Path, size: list[int], factor: int, wanted: list[Any], to: Path) -> None:
    asked, level = restored(wanted), reduced((size[0], size[1]), factor)
    left, top, right, bottom = box_in(level, size, asked.region)
    x, y = int(left), int(top)
    joined = Image.new("RGB", (math.ceil(right) - x, math.ceil(bottom) - y))
    with path.open("rb") as file:
        for row in range(y // TILE, math.ceil(bottom / TILE)):
            for column in range(x // TILE, math.ceil(right / TILE)):
                tile = read_tile(file.fileno(), row * reduced(level, TILE)[0] + column)
                joined.paste(
                    Image.open(io.BytesIO(tile), formats=["JPEG"]), (column * TILE - x, row * TILE - y)
                )
    finish(joined, (left - x, top - y, right - x, bottom - y), asked, to)
