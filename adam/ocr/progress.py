"""Keeps each page's result as soon as it is known, so that a long scan goes on where it stopped."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

# A line that a crash cut short has no full stop, and its page is read again.
LINE = re.compile(rb"(\d+) (\{.*\})\.\n?")


class Progress:
    def __init__(self, path: Path) -> None:
        self.path = path

    def add(self, page: int, result: dict[str, Any]) -> None:
        # Braces in a word are escaped, so that no part of a line looks like a whole one.
        text = json.dumps(result, separators=(",", ":"))[1:-1].replace("}", r"\u007d")
        with self.path.open("ab") as file:
            file.write(f"\n{page} {{{text}}}.".encode())

    def places(self) -> dict[int, int]:
        """Return where the line of each finished page begins."""
        found, place = {}, 0
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            for line in file:
                if whole := LINE.fullmatch(line):
                    found[int(whole[1])] = place
                place += len(line)
        return found

    def results(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yield them in the order of the pages."""
        if places := self.places():
            with self.path.open("rb") as file:
                for page, place in sorted(places.items()):
                    file.seek(place)
                    yield page, json.loads(file.readline().partition(b" ")[2].rstrip(b".\n"))
