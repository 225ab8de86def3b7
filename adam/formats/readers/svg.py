"""Reads SVG, with librsvg. It is given bytes with no address, so it can load no other file or link."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyvips
from PIL import Image

from adam.formats.decoding import encoding_of
from adam.formats.findings import Findings
from adam.formats.limits import check_pixels
from adam.formats.pictures import finished
from adam.formats.readers.base import Reader
from adam.formats.readers.elements import Rules, outline, text_in

PIXELS_IN = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}
NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
LENGTH = re.compile(rf"\s*({NUMBER})\s*({'|'.join(PIXELS_IN)})\s*", re.I)
WORDS = Rules(
    holders={"text", "title", "desc"}, after={"text": "\n", "title": "\n", "desc": "\n"}, hidden={"metadata"}
)


def stated_size(root: dict[str, str]) -> tuple[float, float] | None:
    """Measure as a browser does: in pixels of 1/96 inch, with what is missing taken from the view box."""
    lengths = (LENGTH.fullmatch(root.get(side, "")) for side in ("width", "height"))
    width, height = (float(found[1]) * PIXELS_IN[found[2].lower()] if found else 0 for found in lengths)
    if width > 0 and height > 0:
        return width, height
    with suppress(ValueError, ZeroDivisionError):
        _, _, across, down = map(float, re.findall(NUMBER, root.get("viewBox", ""), re.I))
        scale = width / across or height / down or 1
        return across * scale, down * scale
    return None


class Svg(Reader):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.root, _ = outline(path, encoding_of(path, markup=True))

    def loaded(self, scale: float = 1) -> pyvips.Image:
        # Embedded scans pass libxml2's limit of 10 MB on an attribute. A file with entities keeps its limits.
        content = self.path.read_bytes()
        large = len(content) > 10**7 and b"<!ENTITY" not in content
        return pyvips.Image.svgload_buffer(content, scale=scale, unlimited=large)

    def page_size(self, page: int) -> tuple[int, int]:
        if not (size := stated_size(self.root)):
            size = (image := self.loaded()).width, image.height
        return max(1, round(size[0])), max(1, round(size[1]))

    def findings(self) -> Findings:
        width, height = self.page_size(1)
        return Findings(width=width, height=height, pages=1)

    def picture(self, page: int, longest: int) -> Image.Image:
        """A drawing has no pixels of its own, so it fills the size that is asked for."""
        shape = self.page_size(1)
        width, height = (max(1, round(side * longest / max(shape))) for side in shape)
        check_pixels((width, height))
        natural = self.loaded()
        image = self.loaded(longest / max(natural.width, natural.height)).colourspace("srgb").cast("uchar")
        drawn = Image.frombytes("RGBA", (image.width, image.height), image.write_to_memory())
        return finished(drawn.resize((width, height)), None, 1)

    def texts(self) -> Iterator[tuple[int, str]]:
        with self.path.open("rb") as file, suppress(ValueError):  # the drawing may still be sound
            yield from text_in(file, WORDS)
