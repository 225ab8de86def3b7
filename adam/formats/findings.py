"""What reading a file gives: findings, or the reason why there are none."""

from dataclasses import dataclass, field
from datetime import date

EMPTY = "The file is empty. Check that it was copied whole, or replace it."
MISLABELLED = (
    "The file is not of the type that its name says, so it is not read. Check that it opens, or replace it."
)


class Unparsable(Exception):
    """A file cannot be read. The message is for a librarian."""


@dataclass(frozen=True)
class Findings:
    width: int | None = None  # of page 1 as it is shown: pixels, or points for a PDF
    height: int | None = None
    pages: int | None = None
    duration: float | None = None  # seconds
    tags: dict[str, str] = field(default_factory=dict)  # of a recording: title, artist, album and so on
    color: str = ""
    resolution: str = ""
    compression: str = ""
    character_set: str = ""
    hardware: str = ""
    software: str = ""
    created: date | None = None
    thumbnail: bool = False  # one was written
    text: bool = False  # an index was written
    remark: str = ""


def why_unread(size: int, name_differs: bool) -> str:
    """Return the remark on a file that no reader knows, if there is anything wrong with it."""
    return EMPTY if not size else MISLABELLED if name_differs else ""
