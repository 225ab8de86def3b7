"""Shrinks an image with libvips, which holds a few rows at a time however large the image is."""

from pathlib import Path
from typing import Any

import pyvips
from PIL import Image

pyvips.cache_set_max(0)  # a cache would hold files open, and no file is read twice

Failure = pyvips.Error
GREYS = ("b-w", "grey16")


def at_size(image: Any, size: tuple[int, int]) -> tuple[Any, str]:
    """Return the image with eight bits a band, and Pillow's name for its bands."""
    if image.interpretation == "cmyk":
        image, mode = image[:4].cast("uchar", shift=True), "CMYK"
    else:
        grey = image.interpretation in GREYS or image.bands < 3
        image, mode = image.colourspace("b-w" if grey else "srgb"), "L" if grey else "RGB"
        if image.bands > len(mode):
            image, mode = image[: len(mode) + 1], mode + "A"
    if size != (image.width, image.height):
        transparent = mode.endswith("A")
        image = image.premultiply() if transparent else image  # or hidden colours would bleed into the edges
        image = image.resize(size[0] / image.width, vscale=size[1] / image.height)
        image = image.unpremultiply() if transparent else image
    return image.cast("uchar"), mode


def pixels(loader: str, path: Path, size: tuple[int, int], **options: float) -> Image.Image:
    """Decode an image at a size, as it is stored: not turned, and in the colours of its own profile."""
    source = pyvips.Source.new_from_file(str(path))
    image = getattr(pyvips.Image, f"{loader}_source")(
        source, access="sequential", fail_on="truncated", **options
    )
    image, mode = at_size(image, size)
    return Image.frombytes(mode, (image.width, image.height), image.write_to_memory())
