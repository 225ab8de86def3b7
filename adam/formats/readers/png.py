"""Reads PNG."""

from PIL import Image, PngImagePlugin
from PIL.ExifTags import Base as Tag

from adam.formats.readers import streamed
from adam.formats.readers.raster import Raster, Tags

PngImagePlugin.MAX_TEXT_CHUNK = PngImagePlugin.MAX_TEXT_MEMORY  # an editor's history can run to megabytes

KEYWORDS = {"Software": Tag.Software, "Source": Tag.Model, "Creation Time": Tag.DateTime}


class Png(Raster):
    plugin = "PNG"

    def read_tags(self) -> Tags:
        stated: Tags = {
            tag: self.image.info[word] for word, tag in KEYWORDS.items() if word in self.image.info
        }
        return {**stated, **super().read_tags()}

    def compression(self) -> str:
        return "Deflate"

    def pixels(self, size: tuple[int, int]) -> Image.Image:
        return streamed.pixels("pngload", self.path, size, unlimited=True)
