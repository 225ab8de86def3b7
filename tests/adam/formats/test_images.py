import io
import struct
from datetime import date

import pytest
import pyvips
from PIL import Image, ImageChops, ImageCms, ImageDraw, ImageOps, ImageStat, PngImagePlugin
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from adam.formats.findings import Unparsable
from adam.formats.readers.jpeg import block_averages
from adam.formats.sandbox import Parsers
from tests.samples import image_bytes

RED, TEAL, WHITE = (255, 0, 0), (0, 128, 128), (255, 255, 255)


def near(color):
    return pytest.approx(color, abs=12)


def saved(image, format, **options):
    made = io.BytesIO()
    image.save(made, format, **options)
    return made.getvalue()


def exif(**tags):
    block = Image.Exif()
    block.update({Tag[name]: value for name, value in tags.items()})
    return block


def difference(one, other):
    return max(ImageStat.Stat(ImageChops.difference(one, other)).mean)


def grey_profile(gamma):
    """The least that makes an ICC profile for grey: a white point and a curve."""
    white = struct.pack(">3i", 63190, 65536, 54061)
    header = struct.pack(">I4xI12s12x4s28x12s48x", 192, 0x02100000, b"mntrGRAYXYZ ", b"acsp", white)
    table = struct.pack(">I4sII4sII", 2, b"wtpt", 156, 20, b"kTRC", 176, 14)
    return header + table + b"XYZ \0\0\0\0" + white + struct.pack(">4s4xIH2x", b"curv", 1, round(gamma * 256))


@pytest.mark.parametrize("format", ["JPEG", "PNG", "GIF", "WEBP", "TIFF"])
def test_thumbnail_fits_400_pixels(examine, format):
    examined = examine(image_bytes(format, (1000, 500)))
    found, thumbnail = examined.findings, examined.thumbnail
    assert (found.width, found.height, found.pages, found.text) == (1000, 500, 1, False)
    assert (thumbnail.size, thumbnail.mode) == ((400, 200), "RGB")
    assert thumbnail.getpixel((20, 20)) == near(RED)
    assert thumbnail.getpixel((300, 150)) == near(TEAL)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "GIF", "WEBP", "TIFF"])
@pytest.mark.parametrize(
    ("size", "expected"), [((64, 48), (64, 48)), ((1, 1), (1, 1)), ((9000, 2), (400, 1))]
)
def test_small_image_is_not_enlarged_and_thin_one_does_not_vanish(examine, format, size, expected):
    assert examine(image_bytes(format, size)).thumbnail.size == expected


@pytest.mark.parametrize("format", ["JPEG", "TIFF"])
@pytest.mark.parametrize("profiled", [False, True])
def test_cyan_in_cmyk_stays_cyan(examine, format, profiled):
    press = pyvips.Image.black(1, 1, bands=3).copy(interpretation="srgb").icc_transform("cmyk")
    options = {"icc_profile": press.get("icc-profile-data")} if profiled else {}
    examined = examine(saved(Image.new("CMYK", (64, 64), (255, 0, 0, 0)), format, **options))
    red, green, blue = examined.thumbnail.getpixel((30, 30))
    assert examined.findings.color == "CMYK"
    assert red < 60 and green > 140 and blue > 200
    assert (green < 200) == profiled  # printer's cyan is darker than a screen's


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "TIFF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_thumbnail_and_dimensions_are_upright(examine, format, orientation):
    examined = examine(image_bytes(format, (80, 40), exif=exif(Orientation=orientation)))
    marked = Image.open(io.BytesIO(image_bytes("PNG", (80, 40), exif=exif(Orientation=orientation))))
    upright = ImageOps.exif_transpose(marked)
    assert (examined.findings.width, examined.findings.height) == examined.thumbnail.size == upright.size
    assert difference(examined.thumbnail, upright) < 6


def test_huge_one_bit_scan_is_read_in_less_memory_than_its_pixels(examine):
    top = Image.new("1", (15_000, 99), 0)
    top.paste(1, (0, 0, 7500, 99))
    # In Group 4, set bits repeat the row above. One strip is the hardest case.
    strip = saved(top, "TIFF", compression="group4", strip_size=2**30)[8:38] + b"\xff" * 9000
    tags = {256: 15_000, 257: 21_000, 258: 1, 259: 4, 262: 1, 273: 8, 278: 21_000, 279: len(strip)}
    directory = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    content = b"II*\0" + struct.pack("<I", 8 + len(strip)) + strip + b"\x08\0" + directory + bytes(4)
    pool = Parsers(60, 250)
    try:
        examined = examine(content, pool=pool)
    finally:
        pool.close()
    assert (examined.findings.width, examined.findings.height) == (15_000, 21_000)
    assert (examined.findings.color, examined.findings.compression) == ("Black and white", "CCITT Group 4")
    assert [examined.thumbnail.getpixel((x, 200)) for x in (50, 250)] == [near(WHITE), near((0, 0, 0))]


@pytest.mark.parametrize("format", ["TIFF", "PNG", "GIF"])
def test_thin_strokes_turn_grey(examine, format):
    scan = Image.new("1", (2400, 2400), 1)
    for x in range(0, 2400, 3):
        ImageDraw.Draw(scan).line((x, 0, x, 2400), fill=0)
    darkest, lightest = (
        examine(saved(scan, format)).thumbnail.convert("L").crop((9, 9, 390, 390)).getextrema()
    )
    assert 150 < darkest <= lightest < 190


@pytest.mark.parametrize(
    ("format", "mode"),
    [("PNG", "RGBA"), ("PNG", "LA"), ("PNG", "P"), ("GIF", "RGBA"), ("WEBP", "RGBA"), ("TIFF", "RGBA")],
)
def test_black_on_transparent_is_on_white(examine, format, mode):
    image = Image.new("RGBA", (800, 800), (9, 9, 9, 0))
    image.paste((0, 0, 0, 255), (0, 0, 400, 400))
    examined = examine(saved(image.convert(mode), format))
    assert [examined.thumbnail.getpixel((at, at)) for at in (100, 300)] == [near((0, 0, 0)), near(WHITE)]
    assert examined.findings.color.endswith("with transparency")


@pytest.mark.parametrize("format", ["TIFF", "JPEG", "PNG"])
def test_grey_profile_is_applied(examine, format):
    content = saved(Image.new("L", (64, 64), 128), format, icc_profile=grey_profile(gamma=1))
    assert examine(content).thumbnail.getpixel((9, 9)) == near((188, 188, 188))


@pytest.mark.parametrize(
    "profile", [b"damaged", ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()]
)
def test_unfit_profile_is_passed_over(examine, profile):
    content = saved(Image.new("L", (64, 64), 128), "TIFF", icc_profile=profile)
    assert examine(content).thumbnail.getpixel((9, 9)) == near((128, 128, 128))


@pytest.mark.parametrize(
    ("space", "ending"),
    [
        ("rgb16", ".png"),
        ("rgb16", ".tif"),
        ("lab", ".tif"),
        ("scrgb", ".tif"),
        ("srgb", ".tif[bigtiff,tile]"),
    ],
)
def test_deep_and_unusual_pixels_keep_their_colour(examine, space, ending):
    teal = (pyvips.Image.black(600, 600) + list(TEAL)).cast("uchar").copy(interpretation="srgb")
    assert examine(teal.colourspace(space).write_to_buffer(ending)).thumbnail.getpixel((9, 9)) == near(TEAL)


@pytest.mark.parametrize("format", ["PNG", "TIFF"])
def test_sixteen_bit_grey_is_not_clipped(examine, format):
    content = saved(Image.new("I;16", (64, 64), 0x4000), format)
    assert examine(content).thumbnail.getpixel((9, 9)) == near((64, 64, 64))


def test_technical_data_is_read_and_none_is_left_in_the_thumbnail(examine):
    tags = exif(
        Make="NIKON CORPORATION", Model="NIKON D3\0", Software="Capture 2", DateTime="2020:01:02 03:04:05"
    )
    tags.get_ifd(IFD.Exif)[Tag.DateTimeOriginal] = "2009:08:07 06:05:04"
    tags.get_ifd(IFD.GPSInfo)[1] = "N"
    examined = examine(image_bytes(exif=tags, dpi=(300, 300), comment="private", xmp=b"<x/>"))
    found = examined.findings
    assert (found.hardware, found.software, found.created) == ("NIKON D3", "Capture 2", date(2009, 8, 7))
    assert (found.color, found.resolution, found.compression) == ("RGB", "300 dpi", "JPEG")
    assert all(key.startswith("jfif") for key in examined.thumbnail.info)


@pytest.mark.parametrize("block", [exif(DateTime="0000:00:00 00:00:00", Orientation=99), b"Exif\0\0damaged"])
def test_nothing_is_made_up_from_bad_exif(examine, block):
    found = examine(image_bytes(exif=block)).findings
    assert (found.width, found.created, found.resolution, found.thumbnail) == (64, None, "", True)


def test_png_with_megabytes_of_metadata_is_read(examine):
    notes = PngImagePlugin.PngInfo()
    notes.add_text("History", "edit " * 600_000, zip=True)
    notes.add_text("Software", "Paint")
    found = examine(image_bytes("PNG", pnginfo=notes)).findings
    assert (found.software, found.thumbnail) == ("Paint", True)


@pytest.mark.parametrize("options", [{}, {"restart_marker_rows": 1}])
def test_large_progressive_jpeg_looks_the_same_from_its_block_averages(examine, options):
    picture = Image.effect_mandelbrot((600, 200), (-2, -1, 1, 1), 30).resize((4800, 1600)).convert("RGB")
    content = saved(picture, "JPEG", progressive=True, **options)
    assert len(block_averages(content)) < len(content)
    assert block_averages(content[:-500]) is None
    assert difference(examine(content).thumbnail, picture.resize((400, 133))) < 3


def test_tiff_pages_are_counted_and_drawn(examine, render):
    more = [Image.new("RGB", (3000, 1500), "red"), Image.new("L", (30, 60), 255)]
    content = image_bytes("TIFF", save_all=True, append_images=more, compression="tiff_lzw")
    assert examine(content).findings.pages == 3
    second = render(content, "image/tiff", 2)
    assert (second.size, second.getpixel((9, 9))) == ((2000, 1000), near(RED))
    with pytest.raises(Unparsable, match="no page 4"):
        render(content, "image/tiff", 4)


def test_levels_of_a_pyramid_are_not_pages(examine):
    assert examine(pyvips.Image.black(900, 900).write_to_buffer(".tif[tile,pyramid]")).findings.pages == 1


def test_fax_is_drawn_in_the_shape_of_its_paper(examine):
    examined = examine(image_bytes("TIFF", (1600, 1000), mode="1", dpi=(200, 100)))
    assert (examined.findings.resolution, examined.thumbnail.size) == ("200 × 100 dpi", (320, 400))


@pytest.mark.parametrize("format", ["GIF", "WEBP", "PNG"])
def test_animation_is_one_page_and_shows_its_first_frame(examine, format):
    examined = examine(
        image_bytes(format, save_all=True, append_images=[Image.new("RGB", (64, 48), "white")])
    )
    assert (examined.findings.pages, examined.thumbnail.getpixel((50, 40))) == (1, near(TEAL))


@pytest.mark.parametrize("format", ["JPEG", "PNG", "GIF", "WEBP"])
def test_file_cut_short_is_reported(examine, format):
    content = saved(Image.effect_noise((300, 300), 50), format)
    with pytest.raises(Unparsable, match=f"(?i)cannot be read as {format} .* may be damaged") as caught:
        examine(content[: len(content) // 2])
    assert "/input" not in str(caught.value)


def test_tiff_cut_short_is_remarked_on(examine):
    content = saved(Image.effect_noise((300, 300), 50), "TIFF")
    assert examine(content).findings.remark == ""
    assert "copied whole" in examine(content[: len(content) // 2]).findings.remark
