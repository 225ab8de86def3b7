"""Reads SubRip and WebVTT subtitles: their words, without cue numbers, times or tags."""

from collections.abc import Generator

from adam.formats.decoding import parts_of
from adam.formats.readers.plain import Plain
from adam.formats.subtitles import cues


class Captions(Plain):
    def texts(self) -> Generator[tuple[int, str], None, None]:
        text = "\n".join(cue.text for cue in cues(self.path, self.encoding))
        yield from ((1, part) for part in parts_of(text))
