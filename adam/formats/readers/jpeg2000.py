"""Reads JPEG 2000, decoding no more of its resolutions than a picture needs."""

from math import ceil, log2

from PIL import Image

from adam.formats.findings import Findings
from adam.formats.pictures import shrunk
from adam.formats.readers.base import CUT_SHORT
from adam.formats.readers.boxes import whole
from adam.formats.readers.raster import Raster

WITH_PROFILE = (b"\2", b"\3")  # methods of a colour box


class Jpeg2000(Raster):
    plugin = "JPEG2000"

    def compression(self) -> str:
        return "JPEG 2000"

    def findings(self) -> Findings:
        with self.path.open("rb") as file:
            if whole(file).is_cut_short():
                self.remarks.append(CUT_SHORT)
        return super().findings()

    def profile(self) -> bytes | None:
        with self.path.open("rb") as file:
            stated = (box.read() for box in whole(file).all(b"jp2h", b"colr"))
            return next((colour[3:] for colour in stated if colour[:1] in WITH_PROFILE), None)

    def pixels(self, size: tuple[int, int]) -> Image.Image:
        for halvings in range(int(log2(max(self.image.size) / max(size))), 0, -1):
            try:
                return self.reduced(halvings, size)
            except OSError:  # the file has fewer resolutions
                continue
        return super().pixels(size)

    def reduced(self, halvings: int, size: tuple[int, int]) -> Image.Image:
        with self.reopened() as image:
            # Pillow's own `reduce` rounds to the nearest pixel, and fails where the decoder has rounded up.
            width, height = image._size = ceil(image.width / 2**halvings), ceil(image.height / 2**halvings)
            [tile] = image.tile
            assert isinstance(tile.args, tuple)
            codec, _, *rest = tile.args
            image.tile = [tile._replace(extents=(0, 0, width, height), args=(codec, halvings, *rest))]
            image.load()
            return shrunk(image, size)
