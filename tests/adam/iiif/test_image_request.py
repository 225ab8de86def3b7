import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adam.iiif.image_request import MAX_AREA, MAX_SIDE, BadRequest, Wanted, parse
from adam.iiif.pyramid import TILE, factor_for, factors, reduced, stored_tile

pages = st.tuples(st.integers(1, 60_000), st.integers(1, 60_000))


def read(path, page=(300, 200)):
    return parse(page, *path.split("/"))


def test_regions_are_cut_off_at_the_edge():
    regions = {
        "full": (0, 0, 300, 200),
        "square": (50, 0, 200, 200),
        "125,15,120,140": (125, 15, 120, 140),
        "125,15,200,200": (125, 15, 175, 185),
        "pct:41.6,7.5,40,70": (125, 15, 120, 140),
        "pct:41.6,7.5,66.6,100": (125, 15, 175, 185),
    }
    assert {text: read(f"{text}/max/0/default.jpg").region for text in regions} == regions


def test_sizes_enlarge_only_when_asked_to():
    sizes = {
        "max": (300, 200), "150,": (150, 100), ",150": (225, 150), "pct:50": (150, 100), "225,100": (225, 100),
        "!225,100": (150, 100), "!900,100": (150, 100), "!400,400": (300, 200), "1,": (1, 1),
        "^360,": (360, 240), "^,240": (360, 240), "^pct:120": (360, 240), "^360,360": (360, 360),
        "^!360,360": (360, 240), "^max": (6124, 4082),
    }  # fmt: skip
    assert {text: read(f"full/{text}/0/default.jpg").size for text in sizes} == sizes


def test_requests_for_the_same_image_are_equal():
    assert read("full/max/0/default.jpg") == read("0,0,999,999/300,/360.0/color.jpg")
    assert read("full/max/!22.5/gray.png")[2:] == (True, 22.5, "gray", "png")


BAD = {
    0: ["", "0,0,0,9", "300,0,9,9", "-1,0,9,9", "1,2,3", "1.5,0,9,9", "pct:100,0,9,9", "pct:nan,0,9,9", "١,0,9,9"],
    1: ["full", ",", "0,", ",0", "!0,9", "!9,", "301,", ",201", "301,9", "!2000,3000", "pct:0", "pct:100.1",
        "pct:1e1", "^^max", "^10001,1", "^6000,6000", "9" * 5000 + ","],
    2: ["", "-90", "360.1", "!!0", "inf", "90\n"],
    3: ["default", "native.jpg", "default.gif", "default.jpg.png"],
}  # fmt: skip


def test_a_bad_parameter_is_refused():
    for place, texts in BAD.items():
        for text in texts:
            parts = ["full", "max", "0", "default.jpg"]
            parts[place] = text
            with pytest.raises(BadRequest):
                parse((300, 200), *parts)


def test_a_slant_cannot_make_a_narrow_image_vast():
    assert read("full/^10000,10/90/default.jpg")
    with pytest.raises(BadRequest):
        read("full/^10000,10/45/default.jpg")


@given(pages, st.sampled_from(["max", "^max", "^!{0},{1}", "^{0},", ",{1}", "{0},{1}", "^pct:{0}"]), pages)
def test_no_request_passes_the_limits(page, form, numbers):
    try:
        wanted = read(f"full/{form.format(*numbers)}/0/default.jpg", page)
    except BadRequest:
        assert "max" not in form and "!" not in form
        return
    assert min(wanted.size) >= 1 and max(wanted.size) <= MAX_SIDE and math.prod(wanted.size) <= MAX_AREA
    assert math.prod(page) / factor_for(page, wanted) ** 2 <= 4.1 * MAX_AREA


@given(pages, st.data())
def test_every_tile_that_a_viewer_works_out_is_a_stored_one(page, data):
    factor = data.draw(st.sampled_from(factors(page)))
    span = TILE * factor
    columns, rows = reduced(page, span)
    column, row = (data.draw(st.sampled_from([0, count // 2, count - 1])) for count in (columns, rows))
    region = column * span, row * span, min(span, page[0] - column * span), min(span, page[1] - row * span)
    wanted = read("{},{},{},{}/{},{}/0/default.jpg".format(*region, *reduced(region[2:], factor)), page)
    tile = stored_tile(page, wanted)
    assert tile == (factor, row * columns + column) or wanted.size == (1, 1)
    assert max(reduced(page, factors(page)[-1])) <= TILE


def test_anything_else_is_no_stored_tile():
    for path in ("1,0,512,512/512,/0", "0,0,511,512/511,/0", "0,0,512,512/256,/0", "0,0,512,512/512,/90"):
        assert stored_tile((2000, 2000), read(f"{path}/default.jpg", (2000, 2000))) is None
    assert stored_tile((2000, 2000), Wanted((0, 0, 2000, 2000), (250, 250))) is None
