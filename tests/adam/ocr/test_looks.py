import random

import pytest
from PIL import Image, ImageChops, ImageOps

from adam.ocr.looks import Look, look_of
from tests.adam.ocr.scans import scan

PAGE = scan("\n".join(["The tide tables of the northern coast, for the year"] * 20), (1000, 1300))


def photograph(size=(400, 300)):
    """Detail at every scale."""
    noise, picture = random.Random(1).randbytes, Image.new("RGB", size)
    for count, side in enumerate((6, 30, 150), 1):
        layer = Image.frombytes("RGB", (side, side), noise(3 * side * side)).resize(size)
        picture = Image.blend(picture, layer, 1 / count)
    return ImageOps.autocontrast(picture)


def pasted(ground, picture, place):
    ground = ground.convert("RGB")
    ground.paste(picture, place)
    return ground


@pytest.mark.parametrize(
    ("picture", "look"),
    [
        pytest.param(PAGE, Look.PRINT, id="page"),
        pytest.param(ImageOps.colorize(PAGE, "#403020", "#b89860"), Look.PRINT, id="browned"),
        pytest.param(PAGE.point(lambda shade: 170 + shade / 4), Look.PRINT, id="faded"),
        pytest.param(
            ImageChops.subtract(PAGE, Image.linear_gradient("L").resize(PAGE.size).point(lambda v: v / 2)),
            Look.PRINT,
            id="in shadow",
        ),
        pytest.param(ImageOps.expand(PAGE, 500, 0), Look.PRINT, id="on a black bed"),
        pytest.param(scan("Part One", (1700, 2200)), Look.PRINT, id="half title"),
        pytest.param(
            pasted(scan("Plate 4. The harbour", (1000, 1300)), photograph((800, 900)), (100, 300)),
            Look.PRINT,
            id="plate",
        ),
        pytest.param(ImageOps.invert(PAGE), Look.NEGATIVE, id="microfilm"),
        pytest.param(Image.new("L", (300, 400), 255), Look.NO_PRINT, id="blank"),
        pytest.param(Image.new("L", (1, 1)), Look.NO_PRINT, id="a dot"),
        pytest.param(photograph(), Look.NO_PRINT, id="photograph"),
    ],
)
def test_print_is_told_from_pictures(picture, look):
    assert look_of(picture) == look
