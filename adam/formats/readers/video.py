"""Reads video. A poster frame, and any container but MP4, QuickTime and Matroska, need the extra `video`."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from PIL import Image, ImageStat
from tinytag import TinyTagException

from adam.formats.findings import Findings
from adam.formats.limits import check_pixels
from adam.formats.pictures import fitted
from adam.formats.readers.audio import ALSO_SEARCHED, SHOWN, Audio
from adam.formats.readers.base import CUT_SHORT, Lacking, extra
from adam.formats.readers.movies import movie_in

# FFmpeg also knows playlists, which would have it open other files and addresses.
ONLY_THIS_FILE = {
    "format_whitelist": "mov,matroska,ogg,avi,mpeg,mpegts,mpegvideo,asf,flv,mxf,dv,aac",
    "protocol_whitelist": "none",
}
FFMPEG_NAMES = {"album_artist": "albumartist", "date": "year"}
MOMENTS = (0.1, 0.3, 0.5)  # of the duration; films open with black, or with bars
PLAIN = 12  # a frame whose brightness varies less shows nothing
FRAMES_ON = 60  # how far we decode from a key frame


def moving(container: Any) -> Any:
    """Return the stream of pictures, if there is one other than cover art."""
    return next((s for s in container.streams.video if not s.disposition & s.disposition.attached_pic), None)


def shown_size(stream: Any) -> tuple[int, int]:
    return max(1, round(stream.width * (stream.sample_aspect_ratio or 1))), stream.height


class Video(Audio):
    size: tuple[int, int] | None = None
    only_sound = False
    consequence = "No poster frame can be made"

    @contextmanager
    def container(self) -> Iterator[Any]:
        av = extra("av", "video", self.consequence)
        with (
            self.path.open("rb") as file,
            av.open(file, container_options=ONLY_THIS_FILE, metadata_errors="replace") as container,
        ):
            yield container

    def read(self) -> None:
        with suppress(TinyTagException):
            self.read_tags()
        with self.path.open("rb") as file:
            movie = movie_in(file)
        if movie:
            self.duration, self.size = movie.duration or self.duration, movie.size
            if movie.title:
                self.tags.setdefault("title", movie.title)
            if movie.cut_short:
                self.remarks.append(CUT_SHORT)
        else:
            self.consequence = "This recording cannot be read"
        self.only_sound = bool(movie and movie.duration and not movie.size)
        try:
            self.probe()
        except Lacking:
            if movie and not (self.duration or self.size):
                raise ValueError("its list of contents is missing") from None

    def probe(self) -> None:
        with self.container() as container:
            self.duration = self.duration or (container.duration or 0) / 10**6
            if (stream := moving(container)) and stream.height:
                self.size = self.size or shown_size(stream)
            for name, value in container.metadata.items():
                if (name := FFMPEG_NAMES.get(name.lower(), name.lower())) in SHOWN + ALSO_SEARCHED:
                    self.tags.setdefault(name, value)

    def findings(self) -> Findings:
        width, height = self.size or (None, None)
        return replace(super().findings(), width=width, height=height)

    def frames(self, container: Any, stream: Any) -> Iterator[Any]:
        """Yield a frame from each moment that can be reached, and then the first."""
        for moment in (*MOMENTS, 0):
            wanted = (container.start_time or 0) / 10**6 + moment * (self.duration or 0)
            frame = None
            with suppress(Exception):  # not every file has an index, and one that was cut short lacks its end
                container.seek(int(wanted * 10**6))
                for count, frame in enumerate(container.decode(stream)):
                    if count >= FRAMES_ON or (frame.time or 0) >= wanted:
                        break
            if frame:
                yield frame
        with self.container() as again, suppress(Exception):
            yield next(again.decode(moving(again)))

    def picture(self, page: int, longest: int) -> Image.Image | None:
        if (cover := super().picture(page, longest)) or self.only_sound:
            return cover
        poster = None
        with self.container() as container:
            if not (stream := moving(container)):
                return None
            if stream.codec_context:
                check_pixels(shown_size(stream))
                stream.codec_context.thread_count = 1
                width, height = fitted(shown_size(stream), longest)
                for frame in self.frames(container, stream):
                    drawn = frame.to_image(width=width, height=height, interpolation="AREA")
                    drawn = drawn.rotate(frame.rotation, expand=True)
                    if ImageStat.Stat(drawn.convert("L")).stddev[0] >= PLAIN:
                        return drawn
                    poster = poster or drawn
        if not poster:
            self.remarks.append("No frame could be decoded: the video is damaged, or in a rare encoding.")
        return poster
