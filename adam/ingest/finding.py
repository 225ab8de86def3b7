"""Finds the file that a table names, whatever the case, Unicode form or slashes of the name."""

import os
import re
import unicodedata
from collections import defaultdict
from pathlib import Path

from django.conf import settings

from adam.ingest.receiving import clean_name
from libraries.errors import Refused


def name_key(name: str) -> str:
    return unicodedata.normalize("NFKC", clean_name(name)).casefold()


def is_site_secret(path: Path) -> bool:
    """Of the data folder's own contents, only stored files may become objects."""
    real = path.resolve()
    if not real.is_relative_to(settings.DATA_DIR) or real == settings.DATA_DIR:
        return False
    top = real.relative_to(settings.DATA_DIR).parts[0]
    return top in ("secret-key", "stackroom.toml", "index", "cache", "rejects") or top.startswith(
        "stackroom.sqlite3"
    )


class Finder:
    def __init__(self, folder: Path, *, confined: bool) -> None:
        """A confined finder takes names of files in `folder` only, where a browser has left them side by side."""
        self.folder, self.confined = folder, confined
        self.listings: dict[Path, dict[str, list[str]]] = {}
        self.flattened: dict[str, list[str]] = {}

    def entries(self, folder: Path) -> dict[str, list[str]]:
        if folder not in self.listings:
            self.listings[folder] = defaultdict(list)
            try:
                for name in sorted(os.listdir(folder)):
                    self.listings[folder][name_key(name)].append(name)
            except OSError:
                pass
        return self.listings[folder]

    def step(self, folder: Path, part: str) -> Path | None:
        if not self.confined and os.path.lexists(folder / part):
            return folder / part
        alike = self.entries(folder).get(name_key(part), [])
        alike = [name for name in alike if clean_name(name) == clean_name(part)] or alike
        if len(alike) > 1:
            raise Refused(f"“{part}” could be {' or '.join(map(clean_name, alike))}.", "file")
        return folder / alike[0] if alike else None

    def find(self, name: str) -> Path:
        parts = [part for part in re.split(r"[/\\]+", name) if part not in ("", ".")]
        path: Path | None = Path("/") if name[:1] in "/\\" and not self.confined else self.folder
        if self.confined and parts:
            keys = list(map(name_key, parts))
            if self.flattened.setdefault(keys[-1], keys) != keys:
                raise Refused(
                    f"“{name}” has the name of a file in another folder. Load it by itself.", "file"
                )
            parts = parts[-1:]
        for part in parts:
            path = path and self.step(path, part)
        if path is None or not os.path.isfile(path):
            where = "among the files sent with the table" if self.confined else f"in {self.folder}"
            raise Refused(f"“{name}” was not found" + ("." if name[:1] == "/" else f" {where}."), "file")
        if is_site_secret(path):
            raise Refused(f"“{name}” is one of the site's own files.", "file")
        return path
