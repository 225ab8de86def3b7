import io
import random
import sys

import av
import pytest
from PIL import Image

from adam.formats import tasks
from adam.formats.identify import identify
from tests.samples import image_bytes


def sound(container, codec, **tags):
    """Two seconds of noise."""
    made = io.BytesIO()
    with av.open(made, "w", container) as file:
        file.metadata.update(tags)
        stream = file.add_stream(codec, rate=8000, layout="mono")
        frame = av.AudioFrame("s16", "mono", 16000)
        frame.planes[0].update(random.Random(1).randbytes(32000))
        frame.sample_rate, frame.pts = 8000, 0
        file.mux(stream.encode(frame) + stream.encode())
    return made.getvalue()


def film(container, codec, turn=0):
    """Two seconds, of which the first half second is black."""
    made, picture = io.BytesIO(), Image.open(io.BytesIO(image_bytes(color="white")))
    with av.open(made, "w", container) as file:
        file.metadata["title"] = "Harbour"
        stream = file.add_stream(codec, rate=10, width=64, height=48)
        if turn:
            stream.set_display_rotation(turn)
        for number in range(20):
            file.mux(
                stream.encode(av.VideoFrame.from_image(picture if number > 4 else Image.new("RGB", (64, 48))))
            )
        file.mux(stream.encode())
    return made.getvalue()


@pytest.mark.parametrize(
    "kind",
    [("mp3", "mp3"), ("flac", "flac"), ("wav", "pcm_s16le"), ("ogg", "libopus"), ("ipod", "aac")],
    ids=str,
)
def test_sound_gives_its_duration_and_searchable_tags_and_says_if_it_is_cut_short(examine, kind):
    content = sound(*kind, title="Aubade", artist="Ngata")
    examined = examine(content)
    found = examined.findings
    assert (found.duration, found.remark) == (pytest.approx(2, abs=0.25), "")
    assert (found.tags, examined.text) == ({"title": "Aubade", "artist": "Ngata"}, "Aubade Ngata")
    assert "copied whole" in examine(content[: len(content) // 2]).findings.remark


def test_cover_art_is_the_thumbnail(examine):
    art = b"\0image/jpeg\0\3\0" + image_bytes()
    frame = b"APIC" + len(art).to_bytes(4) + b"\0\0" + art
    tag = b"ID3\3\0\0\0\0" + bytes(divmod(len(frame), 128)) + frame
    content = sound("mp3", "mp3")
    assert examine(tag + content[content.index(b"\xff") :]).thumbnail.size == (64, 48)


@pytest.mark.parametrize("container", ["mp4", "matroska", "avi"])
def test_poster_frame_is_not_the_black_opening(examine, container):
    examined = examine(film(container, "mpeg4"))
    found = examined.findings
    assert (found.width, found.height, found.duration, found.pages, examined.text) == (
        64,
        48,
        2,
        None,
        "Harbour",
    )
    assert min(examined.thumbnail.getpixel((50, 40))) > 230


def test_video_from_a_phone_held_upright_is_upright(examine):
    examined = examine(film("mp4", "mpeg4", turn=-90))
    assert (examined.findings.width, examined.findings.height) == examined.thumbnail.size == (48, 64)
    assert examined.thumbnail.getpixel((44, 4)) == pytest.approx((255, 0, 0), abs=40)


@pytest.mark.parametrize(
    ("container", "expected"), [("mov", (64, 48, 2)), ("matroska", (64, 48, 2)), ("avi", (None, None, None))]
)
def test_without_the_extra_the_container_is_read_and_the_extra_is_named(
    written, tmp_path, monkeypatch, container, expected
):
    path = written(film(container, "mpeg4"))
    monkeypatch.setitem(sys.modules, "av", None)
    found = tasks.examine(path, identify(path, "a").mime, "", thumbnail=tmp_path / "thumbnail")
    assert (found.width, found.height, found.duration) == expected
    assert "stackroom[video]" in found.remark and not found.thumbnail
