"""Reads the duration, tags and cover art of sound recordings, with tinytag."""

from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from tinytag import TinyTag, UnsupportedFormatError

from adam.formats.findings import Findings
from adam.formats.readers.base import CUT_SHORT, Reader, label
from adam.formats.readers.document import cover_picture
from adam.formats.readers.endings import is_cut_short

SHOWN = ("title", "artist", "albumartist", "album", "composer", "genre", "year", "track", "comment")
ALSO_SEARCHED = ("conductor", "director", "lyricist", "publisher", "copyright", "description", "lyrics")


class Audio(Reader):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.duration: float | None = None
        self.tags: dict[str, str] = {}
        self.art: bytes | None = None
        if is_cut_short(path):
            self.remarks.append(CUT_SHORT)
        self.read()

    def read(self) -> None:
        self.read_tags()
        if not (self.duration or self.remarks):
            self.remarks.append("The recording's length could not be read. Check that it plays.")

    def read_tags(self) -> None:
        with self.path.open("rb") as file:
            try:
                found = TinyTag.get(file_obj=file, image=True)
            except UnsupportedFormatError:
                return
        self.duration = found.duration
        self.art = found.images.any.data if found.images.any else None
        for name, values in found.as_dict().items():
            if name in SHOWN + ALSO_SEARCHED and isinstance(values, list):
                self.tags[name] = "; ".join(dict.fromkeys(map(str, values)))

    def findings(self) -> Findings:
        return Findings(
            duration=round(self.duration, 3) if self.duration else None,
            tags={name: value for name in SHOWN if (value := label(self.tags.get(name)))},
        )

    def picture(self, page: int, longest: int) -> Image.Image | None:
        return cover_picture(self.art, longest)

    def texts(self) -> Iterator[tuple[int, str]]:
        yield (
            1,
            "\n".join(
                self.tags[name] for name in SHOWN + ALSO_SEARCHED if name in self.tags and name != "track"
            ),
        )
