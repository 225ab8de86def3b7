"""Draws a very large page a row of tiles at a time, so that memory does not grow with its height."""

from collections.abc import Iterator
from typing import Any

import pyvips
from PIL import Image

from adam.formats.limits import check_pixels
from adam.formats.pictures import finished
from adam.formats.readers.streamed import at_size
from adam.iiif.image_request import Size
from adam.iiif.pyramid import TILE

LOADERS = {"image/jpeg": "jpegload", "image/png": "pngload", "image/tiff": "tiffload"}
Failure = pyvips.Error


def loaded(reader: Any, mime: str, page: int) -> Any:
    def load(access: str) -> Any:
        source = pyvips.Source.new_from_file(str(reader.path))
        return getattr(pyvips.Image, f"{LOADERS[mime]}_source")(
            source, access=access, fail_on="truncated", **more
        )

    more = {"page": reader.pages[page - 1]} if mime == "image/tiff" else {"unlimited": True}
    image = load("sequential")
    if image.get_typeof("orientation") and image.get("orientation") != 1:
        return load("random").autorot()  # libvips unpacks it into a temporary file
    return image


def bands_of(reader: Any, mime: str, page: int, size: Size) -> Iterator[Image.Image]:
    image = loaded(reader, mime, page)
    check_pixels((image.width, image.height))
    profile = image.get("icc-profile-data") if image.get_typeof("icc-profile-data") else None
    image, mode = at_size(image, size)
    region = pyvips.Region.new(image)
    for top in range(0, size[1], TILE):
        band = size[0], min(TILE, size[1] - top)
        yield finished(Image.frombytes(mode, band, bytes(region.fetch(0, top, *band))), profile, 1)
