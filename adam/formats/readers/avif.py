"""Reads AVIF."""

from PIL import AvifImagePlugin

from adam.formats.readers.raster import Raster

AvifImagePlugin.DEFAULT_MAX_THREADS = 1  # each thread's stack counts against the memory limit


class Avif(Raster):
    plugin = "AVIF"

    def compression(self) -> str:
        return "AV1"
