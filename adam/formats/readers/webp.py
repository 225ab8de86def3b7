"""Reads WebP."""

from PIL import Image

from adam.formats.readers import streamed
from adam.formats.readers.raster import Raster


class WebP(Raster):
    plugin = "WEBP"

    def compression(self) -> str:
        return "WebP"

    def pixels(self, size: tuple[int, int]) -> Image.Image:
        scale = max(wanted / stored for wanted, stored in zip(size, self.image.size, strict=True))
        return streamed.pixels("webpload", self.path, size, scale=min(1, 2 * scale))
