"""Reads JPEG."""

from PIL import Image

from adam.formats.pictures import shrunk
from adam.formats.readers.raster import Raster, dpi_in


class Jpeg(Raster):
    plugin = "JPEG"

    def compression(self) -> str:
        return "JPEG, progressive" if self.image.info.get("progressive") else "JPEG"

    def dpi(self) -> tuple[float, float] | None:
        # Where the file states none, Pillow says 72.
        return self.image.info.get("dpi") if self.image.info.get("jfif_unit") else dpi_in(self.tags)

    def pixels(self, size: tuple[int, int]) -> Image.Image:
        self.image.draft(None, size)  # the decoder scales down, as far as an eighth
        return shrunk(self.image, size)
