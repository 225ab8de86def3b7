"""Says, in a parser process, how many pixels each page has. A PDF's pages are given a resolution."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

from adam.formats.tasks import opened
from adam.iiif.image_request import Size, scaled

POINTS_AN_INCH = 72
USUAL_DPI, USUAL_SIDE = 300, 8000
MOST_DPI, MOST_PIXELS = 1200, 100_000_000


def scan_density(reader: Any, number: int) -> float:
    """Return the pixels to a point of the finest image that fills much of a PDF's page, without decoding it."""
    from pypdfium2 import PdfiumError, raw  # other formats need not load it

    densities = [0.0]
    with suppress(PdfiumError):
        page = reader.page(number)
        for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=3):
            area, part = 1.0, image
            while part:  # an image is a unit square, which each form around it scales
                a, b, c, d, _, _ = part.get_matrix().get()
                area, part = area * abs(a * d - b * c), part.container
            if area > math.prod(page.get_size()) / 4:
                densities.append(math.sqrt(math.prod(image.get_px_size()) / area))
    return max(densities)


def in_pixels(points: Size, scanned: float) -> Size:
    usual = min(USUAL_DPI / POINTS_AN_INCH, USUAL_SIDE / max(points))
    most = min(MOST_DPI / POINTS_AN_INCH, math.sqrt(MOST_PIXELS / math.prod(points)))
    return scaled(points, min(max(usual, scanned), most))


def measure(path: Path, mime: str, first: list[int], count: int, to: Path) -> None:
    """Write the sizes as JSON. A damaged page is given the size of the one before, and costs no other."""
    with opened(path, mime) as reader:
        size, sizes = (first[0], first[1]), []
        for number in range(1, count + 1):
            with suppress(Exception):
                found = reader.page_size(number)
                size = found if min(found) > 0 else size
            sizes.append(size)
        if mime == "application/pdf":
            # Loading every page would take too long, and a book is scanned at one resolution.
            scanned = max(scan_density(reader, number) for number in {1, min(2, count), (count + 1) // 2})
            pixels = {points: in_pixels(points, scanned) for points in set(sizes)}
            sizes = [pixels[points] for points in sizes]
    to.write_text(json.dumps(sizes))
