"""Reads GIF."""

from adam.formats.readers.raster import Raster


class Gif(Raster):
    plugin = "GIF"

    def compression(self) -> str:
        return "LZW"
