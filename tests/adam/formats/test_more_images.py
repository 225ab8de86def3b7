import io
import struct
import sys

import pillow_heif
import pytest
from PIL import Image, ImageOps

from adam.formats import tasks
from adam.formats.identify import identify
from tests.adam.formats.test_images import RED, TEAL, WHITE, difference, exif, grey_profile, near, saved
from tests.samples import image_bytes, pdf_bytes

pillow_heif.register_heif_opener()


def svg(attributes, body=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"<svg {spaces} {attributes}>{body}</svg>"


@pytest.mark.parametrize("format", ["JPEG", "PNG", "GIF", "TIFF", "JPEG2000", "AVIF", "HEIF", "BMP"])
def test_page_is_drawn_small_and_then_at_its_full_size(written, format):
    path = written(image_bytes(format, (201, 97)))  # halving these rounds unevenly
    with tasks.opened(path, identify(path, "a").mime) as reader:
        small, full = reader.picture(1, 25), reader.picture(1, 201)
        assert (small.size, full.size, reader.page_size(1)) == ((25, 12), (201, 97), (201, 97))
    assert [full.getpixel((9, 9)), full.getpixel((150, 70)), small.getpixel((20, 9))] == [
        near(RED), near(TEAL), near(TEAL)
    ]  # fmt: skip


def test_pdf_page_is_measured_in_points(written):
    with tasks.opened(written(pdf_bytes(["a"], size=(200, 100))), "application/pdf") as reader:
        assert reader.page_size(1) == (200, 100)


@pytest.mark.parametrize("format", ["AVIF", "HEIF"])
def test_phone_picture_is_turned_once_and_loses_its_place(examine, format):
    tags = exif(Orientation=6, Model="Phone")
    tags.get_ifd(0x8825)[1] = "N"
    examined = examine(image_bytes(format, (80, 40), exif=tags.tobytes()))
    upright = ImageOps.exif_transpose(Image.open(io.BytesIO(image_bytes("PNG", (80, 40), exif=tags))))
    assert (examined.findings.width, examined.findings.height, examined.findings.hardware) == (
        40,
        80,
        "Phone",
    )
    assert difference(examined.thumbnail, upright) < 8
    assert "exif" not in examined.thumbnail.info


def test_heic_without_the_extra_is_measured_and_the_extra_is_named(written, tmp_path, monkeypatch):
    path = written(image_bytes("HEIF", (81, 41)))
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    found = tasks.examine(path, "image/heic", "", thumbnail=tmp_path / "thumbnail")
    assert (found.width, found.height, found.thumbnail) == (81, 41, False)
    assert "stackroom[heif]" in found.remark


@pytest.mark.parametrize(
    ("mode", "value", "options"),
    [
        ("I;16", 0x4000, {}),
        ("L", 64, {"num_resolutions": 1}),
        ("L", 64, {"no_jp2": True, "tile_size": (512, 32)}),
    ],
)
def test_kinds_of_jpeg_2000(examine, mode, value, options):
    thumbnail = examine(saved(Image.new(mode, (1601, 65), value), "JPEG2000", **options)).thumbnail
    assert (thumbnail.size, thumbnail.getpixel((390, 9))) == ((400, 16), near((64, 64, 64)))


def test_profile_of_a_jpeg_2000_is_applied(examine):
    content, colour = saved(Image.new("L", (64, 64), 128), "JPEG2000"), b"colr\2\0\0" + grey_profile(gamma=1)
    start, at = content.index(b"jp2h") - 4, content.index(b"colr") - 4
    header = content[start + 4 : at] + struct.pack(">I", len(colour) + 4) + colour
    content = content[:start] + struct.pack(">I", len(header) + 4) + header + content[at + 15 :]
    assert examine(content).thumbnail.getpixel((9, 9)) == near((188, 188, 188))


@pytest.mark.parametrize(
    ("attributes", "size"),
    [('width="2in" height="72pt"', (192, 96)), ('width="100%" viewBox="0,0,20,10"', (20, 10)),
     ('height="30" viewBox="0 0 20 10"', (60, 30))],
)  # fmt: skip
def test_svg_is_measured_as_in_a_browser_and_fills_its_thumbnail(examine, attributes, size):
    examined = examine(svg(attributes, '<title>A map</title><rect width="50%" height="100%" fill="red"/>'))
    assert (examined.findings.width, examined.findings.height, examined.text) == (*size, "A map")
    assert [examined.thumbnail.getpixel((x, 190)) for x in (180, 220)] == [near(RED), near(WHITE)]


def test_svg_loads_no_other_file(examine, tmp_path):
    (other := tmp_path / "other.png").write_bytes(image_bytes("PNG"))
    images = (
        f'<image width="9" height="9" xlink:href="{to}"/>' for to in (other.as_uri(), other, other.name)
    )
    assert examine(svg('width="9" height="9"', "".join(images))).thumbnail.convert("L").getextrema() == (
        255,
        255,
    )
