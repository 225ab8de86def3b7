"""Reads HEIC. Its size comes from the container; its pixels need the extra `heif`."""

import struct
from typing import IO

from PIL import Image
from PIL.ExifTags import Base as Tag

from adam.formats.findings import Findings
from adam.formats.limits import check_pixels
from adam.formats.pictures import finished, fitted, shrunk
from adam.formats.readers.base import CUT_SHORT, Lacking, Scan, extra
from adam.formats.readers.boxes import Box, whole
from adam.formats.readers.raster import color_of, described, dpi_in, exif_tags


def main_properties(top: Box) -> list[Box]:
    """A file also holds tiles, previews and depth maps, each with properties of its own."""
    main = int.from_bytes(top.content(b"meta", b"pitm")[4:])
    properties = [box for store in top.all(b"meta", b"iprp", b"ipco") for box in store.children()]
    for box in top.all(b"meta", b"iprp", b"ipma"):
        links, at = box.read(), 8
        id_bytes, link_bytes = 4 if links[0] else 2, 1 + (links[3] & 1)
        while at + id_bytes < len(links):
            item, start = int.from_bytes(links[at : at + id_bytes]), at + id_bytes + 1
            at = start + links[start - 1] * link_bytes
            if item == main:
                numbers = (int.from_bytes(links[n : n + link_bytes]) for n in range(start, at, link_bytes))
                places = (number % 2 ** (8 * link_bytes - 1) for number in numbers)  # the top bit is a flag
                return [properties[place - 1] for place in places if place]
    return []


class Heic(Scan):
    @classmethod
    def measure(cls, file: IO[bytes]) -> tuple[int, int]:
        width = height = 0
        for box in main_properties(whole(file)):
            if box.kind == b"ispe":
                width, height = struct.unpack_from(">4xII", box.read())
            elif box.kind == b"clap":
                across, across_parts, down, down_parts = struct.unpack_from(">4I", box.read())
                width, height = round(across / across_parts), round(down / down_parts)
            elif box.kind == b"irot" and box.read()[0] & 1:
                width, height = height, width
        if not (width and height):
            raise ValueError("it holds no still picture")
        return width, height

    def reopened(self) -> Image.Image:
        heif = extra("pillow_heif", "heif", "This picture cannot be shown")
        heif.register_heif_opener(decode_threads=1, depth_images=False, aux_images=False)
        return Image.open(self.path, formats=["HEIF"])

    def findings(self) -> Findings:
        size = self.page_size(1)
        with self.path.open("rb") as file:
            if whole(file).is_cut_short():
                self.remarks.append(CUT_SHORT)
        try:
            with self.reopened() as image:
                # The container turns the picture; EXIF only repeats that.
                tags = {**exif_tags(image.info.get("exif")), Tag.Orientation: 1}
                return described(size, tags, dpi_in(tags), color_of(image), "HEVC")
        except Lacking:
            return described(size, {}, None, "", "HEVC")

    def picture(self, page: int, longest: int) -> Image.Image:
        check_pixels(self.page_size(1))
        with self.reopened() as image:
            size, profile = fitted(image.size, longest), image.info.get("icc_profile")
            image.draft(None, size)  # takes an embedded preview, if one is large enough
            image.load()
            return finished(shrunk(image, size), profile, 1)
