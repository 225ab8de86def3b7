"""The registry through which search reaches the text of objects, and learns who may read it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Readable:
    """A text in which the visitor may get hits, and the object that it is the text of."""

    record: int
    sequence: int
    title: str
    quotable: bool  # False while a copyright notice or a loan stands before its snippets


class TextSource(Protocol):
    """A text is known by a key. Its content never changes: new text gets a new key."""

    def keys(self) -> Iterator[int]:
        """Yield the key of every text, for a rebuild."""

    def pages(self, key: int) -> Iterator[tuple[int, str]]:
        """Yield a text's pages with their numbers. Yield nothing if the text is gone."""

    def readable(self, visitor: Any, keys: Collection[int]) -> dict[int, Readable]:
        """Return those of the texts that the visitor may search, as the database has it now."""

    def online(self, records: Collection[int]) -> dict[int, list[tuple[int, int]]]:
        """Return the spans of days in which each record lists an object, as ordinals with both ends included."""


SOURCES: list[TextSource] = []
