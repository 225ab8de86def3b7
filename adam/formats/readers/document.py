"""What documents share: text, and a thumbnail that is their own cover or else their opening."""

import io
from collections.abc import Iterator
from contextlib import suppress

from PIL import Image

from adam.formats.limits import check_pixels
from adam.formats.pictures import finished, fitted, shrunk
from adam.formats.readers.base import Reader
from adam.formats.readers.opening import OPENING_LENGTH, opening_picture
from adam.formats.readers.raster import exif_tags, orientation_in

COVERS = ["JPEG", "PNG", "GIF", "WEBP", "BMP", "TIFF", "DIB"]


def cover_picture(content: bytes | None, longest: int) -> Image.Image | None:
    """A cover that is damaged, blank or a Windows drawing is passed over."""
    with suppress(Exception), Image.open(io.BytesIO(content or b""), formats=COVERS) as image:
        check_pixels(image.size)
        size, tags = fitted(image.size, longest), exif_tags(image.info.get("exif"))
        image.draft(None, size)
        picture = finished(shrunk(image, size), image.info.get("icc_profile"), orientation_in(tags))
        if any(picture.convert("L").histogram()[:250]):
            return picture
    return None


def opening_of(texts: Iterator[tuple[int, str]]) -> str:
    opening = ""
    for _, text in texts:
        if len(opening := f"{opening}\n\n{text}".strip()) >= OPENING_LENGTH:
            break
    return opening


class Document(Reader):
    def cover(self) -> bytes | None:
        return None

    def picture(self, page: int, longest: int) -> Image.Image | None:
        cover = None
        with suppress(Exception):
            cover = self.cover()
        return cover_picture(cover, longest) or opening_picture(opening_of(self.texts()), longest)
