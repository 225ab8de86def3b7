"""Gets the image that a request wants by the cheapest way: a stored tile, a cached page, or a fresh cut."""

import os
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from adam.iiif import cache
from adam.iiif.image_request import Size, Wanted
from adam.iiif.pyramid import factor_for, read_tile, reduced, stored_tile
from adam.ingest.deriving import parsers
from adam.ingest.receiving import temporary_path
from adam.models import StoredFile

SMALL_PAGE = 4_000_000  # pixels that are drawn again sooner than tiles are joined, and with no second loss


@dataclass(frozen=True)
class Page:
    file: StoredFile
    number: int
    size: Size

    @property
    def name(self) -> str:
        return f"{self.file.sha256}-{self.number}-{self.size[0]}x{self.size[1]}"

    def tag(self, wanted: Wanted) -> str:
        return "-".join(map(str, (self.name, *wanted.region, *wanted.size, *wanted[2:])))

    def image(self, wanted: Wanted) -> bytes:
        if tile := stored_tile(self.size, wanted):
            level = self.open_level(tile.factor)
            try:
                return read_tile(level, tile.number)
            finally:
                os.close(level)
        whole = wanted.region[2:] == self.size
        from_original = partial(self.draw, "cut_from_original", size=self.size, wanted=wanted)
        if whole and wanted.is_plain:  # as the small pictures of a page strip are
            return cache.read_entry(f"{self.name}-{wanted.size[0]}x{wanted.size[1]}.jpg", from_original)
        if whole or self.size[0] * self.size[1] <= SMALL_PAGE:
            return cache.unkept(from_original)
        return self.from_tiles(wanted)

    def draw(self, task: str, to: Path, **values: object) -> None:
        task = f"adam.iiif.drawing:{task}"
        parsers().run(task, self.file.path, {"to": to}, mime=self.file.mime, page=self.number, **values)

    def level_name(self, factor: int) -> str:
        return f"{self.name}-{factor}.tiles"

    def open_level(self, factor: int) -> int:
        """A level is drawn when it is first needed, so a page that nobody zooms into costs little."""
        return cache.open_entry(
            self.level_name(factor), lambda to: self.draw("make_level", to, size=reduced(self.size, factor))
        )

    def from_tiles(self, wanted: Wanted) -> bytes:
        factor, held = factor_for(self.size, wanted), temporary_path()

        def cut(to: Path) -> None:
            task = "adam.iiif.drawing:cut_from_level"
            parsers().run(task, held, {"to": to}, size=self.size, factor=factor, wanted=wanted)

        try:
            # The parser opens the level by a name of its own, which outlasts the cache's.
            with open(self.open_level(factor), "rb") as level:
                try:
                    os.link(f"{cache.folder()}/{self.level_name(factor)}", held)
                except OSError:
                    with held.open("wb") as copy:
                        shutil.copyfileobj(level, copy)
            return cache.unkept(cut)
        finally:
            held.unlink(missing_ok=True)
