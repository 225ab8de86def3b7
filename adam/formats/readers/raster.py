"""What the readers of still images share."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from PIL import Image, ImageFile
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from adam.formats.findings import Findings
from adam.formats.limits import check_pixels
from adam.formats.pictures import SIDEWAYS, finished, fitted, shrunk
from adam.formats.readers.base import Scan, first_date, label

Tags = Mapping[int, Any]

COLORS = {
    "1": "Black and white", "L": "Greyscale", "LA": "Greyscale", "I;16": "Greyscale", "P": "Palette",
    "RGB": "RGB", "RGBA": "RGB", "CMYK": "CMYK",
}  # fmt: skip
UNITS_PER_INCH = {2: 1, 3: 2.54}  # by ResolutionUnit


def exif_tags(block: bytes | None) -> Tags:
    """Return as much of an EXIF block as can be read: damage there must not cost the picture."""
    tags: dict[int, Any] = {}
    with suppress(Exception):
        exif = Image.Exif()
        exif.load(block or b"")
        tags |= exif
        tags = exif.get_ifd(IFD.Exif) | tags
    return tags


def orientation_in(tags: Tags) -> int:
    value = tags.get(Tag.Orientation)
    return value if isinstance(value, int) else 1


def upright(size: tuple[int, int], tags: Tags) -> tuple[int, int]:
    return (size[1], size[0]) if orientation_in(tags) in SIDEWAYS else size


def color_of(image: Image.Image) -> str:
    return COLORS.get(image.mode, image.mode) + (" with transparency" if image.has_transparency_data else "")


def dpi_in(tags: Tags) -> tuple[float, float] | None:
    try:
        factor = UNITS_PER_INCH[tags.get(Tag.ResolutionUnit, 2)]
        return float(tags[Tag.XResolution]) * factor, float(tags[Tag.YResolution]) * factor
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None


def described(
    size: tuple[int, int],
    tags: Tags,
    dpi: tuple[float, float] | None,
    color: str,
    compression: str,
    pages: int = 1,
) -> Findings:
    step = -1 if orientation_in(tags) in SIDEWAYS else 1
    width, height = size[::step]
    densities = [str(round(value)) for value in dpi[::step]] if dpi and all(1 < v < 1e6 for v in dpi) else []
    make, model = label(tags.get(Tag.Make)), label(tags.get(Tag.Model))
    named_twice = make and model.lower().startswith(make.lower().split()[0])
    return Findings(
        width=width,
        height=height,
        pages=pages,
        color=color,
        resolution=f"{' × '.join(dict.fromkeys(densities))} dpi" if densities else "",
        compression=compression,
        hardware=model if named_twice else label(f"{make} {model}"),
        software=label(tags.get(Tag.Software)),
        created=first_date(*map(tags.get, (Tag.DateTimeOriginal, Tag.DateTimeDigitized, Tag.DateTime))),
    )


class Raster(Scan):
    """An image of one page, which Pillow opens. Of an animation, we show the first frame."""

    plugin: str

    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.image = self.reopened()
        self.tags = self.read_tags()

    @classmethod
    def measure(cls, file: IO[bytes]) -> tuple[int, int]:
        image = Image.open(file, formats=[cls.plugin])
        return upright(image.size, exif_tags(image.info.get("exif")))

    def reopened(self) -> ImageFile.ImageFile:
        """Decoding at a reduced size changes an image, so each picture is made from one of its own."""
        return Image.open(self.path, formats=[self.plugin])

    def profile(self) -> bytes | None:
        return self.image.info.get("icc_profile")

    def read_tags(self) -> Tags:
        return exif_tags(self.image.info.get("exif"))

    def compression(self) -> str:
        raise NotImplementedError

    def dpi(self) -> tuple[float, float] | None:
        return self.image.info.get("dpi") or dpi_in(self.tags)

    def findings(self) -> Findings:
        return described(self.image.size, self.tags, self.dpi(), color_of(self.image), self.compression())

    def pixels(self, size: tuple[int, int]) -> Image.Image:
        """Decode the image at a size, as it is stored."""
        with self.reopened() as image:
            return shrunk(image, size)

    def picture(self, page: int, longest: int) -> Image.Image:
        check_pixels(self.image.size)
        pixels = self.pixels(fitted(self.image.size, longest))
        return finished(pixels, self.profile(), orientation_in(self.tags))

    def close(self) -> None:
        self.image.close()
