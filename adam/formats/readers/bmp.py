"""Reads BMP."""

from adam.formats.readers.raster import Raster

RUN_LENGTH = (1, 2)


class Bmp(Raster):
    plugin = "BMP"

    def compression(self) -> str:
        return "RLE" if self.image.info.get("compression") in RUN_LENGTH else "None"
