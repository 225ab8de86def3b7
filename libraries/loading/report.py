"""What a load did, or would do, with each row, and the rejects file for the rows it refused."""

import secrets
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from libraries.encoding import UNDECODED

KEPT_MESSAGES = 1000  # of each level; a listener hears them all
KEPT_SAMPLES = 25


class Result(StrEnum):
    ADDED = "added"
    UPDATED = "updated"
    UNCHANGED = "unchanged"
    REFUSED = "refused"

    @classmethod
    def of(cls, *, new: bool, changed: bool) -> "Result":
        return cls.ADDED if new else cls.UPDATED if changed else cls.UNCHANGED


@dataclass(frozen=True)
class Message:
    level: str  # refused, opened or warning
    file: str
    place: str
    text: str

    def __str__(self) -> str:
        label = {"opened": "more open"}.get(self.level, self.level)
        return f"{self.file}{', ' if self.place else ''}{self.place}: {label}: {self.text}"


@dataclass
class Report:
    file: str
    dry_run: bool = False
    listener: Callable[[Message], None] | None = None
    progress: Callable[[], None] | None = None
    counts: Counter[str] = field(default_factory=Counter)
    levels: Counter[str] = field(default_factory=Counter)
    messages: list[Message] = field(default_factory=list)
    samples: list[tuple[str, Result, str]] = field(default_factory=list)
    rejects: Path | None = None
    unreadable: str = ""

    @property
    def read(self) -> int:
        return self.counts.total()

    def count(self, result: Result, place: str, label: str) -> None:
        self.counts[result] += 1
        if result in (Result.ADDED, Result.UPDATED) and len(self.samples) < KEPT_SAMPLES:
            self.samples.append((place, result, label))
        if self.progress:
            self.progress()

    def say(self, place: str, text: str, level: str = "warning") -> None:
        message = Message(level, UNDECODED.sub("?", self.file), place, UNDECODED.sub("?", text))
        self.levels[level] += 1
        if self.levels[level] <= KEPT_MESSAGES:
            self.messages.append(message)
        if self.listener:
            self.listener(message)

    def refuse(self, place: str, cause: str) -> None:
        self.count(Result.REFUSED, place, "")
        self.say(place, cause, "refused")

    def keep_reject(self, data: bytes, suffix: str, start: bytes = b"", end: bytes = b"") -> None:
        """Add a refused row to the rejects file, which begins with `start` and ends with `end`."""
        if self.dry_run:
            return
        if self.rejects is None:
            stem = "".join(c if c.isalnum() else "-" for c in Path(self.file).stem)[:40]
            name = f"{timezone.localtime():%Y%m%d-%H%M%S}-{stem}-{secrets.token_hex(4)}{suffix}"
            self.rejects = settings.DATA_DIR / "rejects" / name
            self.rejects.parent.mkdir(parents=True, exist_ok=True)
            self.rejects.write_bytes(start + end)
        with self.rejects.open("r+b") as file:
            file.seek(-len(end), 2)
            file.write(data + end)

    def as_json(self) -> dict[str, Any]:
        return {
            "file": UNDECODED.sub("?", self.file),
            "read": self.read,
            **{str(result): self.counts[result] for result in Result},
            "messages": [asdict(message) for message in self.messages],
            "rejects": self.rejects and str(self.rejects),
            "unreadable": self.unreadable or None,
        }
