"""Reads JPEG."""

import io
import re

from PIL import Image

from adam.formats.pictures import shrunk
from adam.formats.readers.raster import Raster, dpi_in

MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")  # other than those that stand alone or inside a scan
START_OF_SCAN, END_OF_IMAGE = 0xDA, 0xD9
COARSE_ENOUGH = 12  # at this reduction a block of 8 by 8 is well under a pixel


def block_averages(content: bytes) -> bytes | None:
    """Leave out a progressive file's scans of detail within blocks, which take most of the time to decode."""
    kept, marker = [content[:2]], MARKER.search(content, 2)
    while marker and marker[0][1] != END_OF_IMAGE:
        end = marker.end() + int.from_bytes(content[marker.end() : marker.end() + 2])
        if not (following := MARKER.search(content, end)):
            return None
        if (
            marker[0][1] != START_OF_SCAN or content[end - 3] == 0
        ):  # the first coefficient that the scan holds
            kept.append(content[marker.start() : following.start()])
        marker = following
    return b"".join([*kept, b"\xff\xd9"])


class Jpeg(Raster):
    plugin = "JPEG"

    def compression(self) -> str:
        return "JPEG, progressive" if self.image.info.get("progressive") else "JPEG"

    def dpi(self) -> tuple[float, float] | None:
        # Where the file states none, Pillow says 72.
        return self.image.info.get("dpi") if self.image.info.get("jfif_unit") else dpi_in(self.tags)

    def pixels(self, size: tuple[int, int]) -> Image.Image:
        coarse = self.image.info.get("progressive") and max(self.image.size) >= COARSE_ENOUGH * max(size)
        averages = block_averages(self.path.read_bytes()) if coarse else None
        with Image.open(io.BytesIO(averages) if averages else self.path, formats=[self.plugin]) as image:
            image.draft(None, size)  # the decoder scales down, as far as an eighth
            return shrunk(image, size)
