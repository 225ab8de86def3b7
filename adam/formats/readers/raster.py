"""What the readers of still images share."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from PIL import Image
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from adam.formats.findings import Findings
from adam.formats.pictures import SIDEWAYS, finished, fitted, shrunk
from adam.formats.readers.base import Reader, first_date, label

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


class Raster(Reader):
    """An image of one page, which Pillow opens. Of an animation, we show the first frame."""

    plugin: str

    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.image = Image.open(path, formats=[self.plugin])
        self.tags = self.read_tags()

    def read_tags(self) -> Tags:
        return exif_tags(self.image.info.get("exif"))

    def compression(self) -> str:
        raise NotImplementedError

    def dpi(self) -> tuple[float, float] | None:
        return self.image.info.get("dpi") or dpi_in(self.tags)

    def findings(self) -> Findings:
        color = COLORS.get(self.image.mode, self.image.mode)
        color += " with transparency" if self.image.has_transparency_data else ""
        return described(self.image.size, self.tags, self.dpi(), color, self.compression())

    def pixels(self, size: tuple[int, int]) -> Image.Image:
        """Decode the image at a size, as it is stored."""
        return shrunk(self.image, size)

    def picture(self, page: int, longest: int) -> Image.Image:
        pixels = self.pixels(fitted(self.image.size, longest))
        return finished(pixels, self.image.info.get("icc_profile"), orientation_in(self.tags))

    def close(self) -> None:
        self.image.close()
