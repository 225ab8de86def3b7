"""The addresses and small values that manifests, annotations and search results share."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from adam.iiif.image_request import Size
from adam.models import DigitalObject
from adam.words import Word

PRESENTATION = "http://iiif.io/api/presentation/3/context.json"

Json = dict[str, Any]


@dataclass(frozen=True)
class Addresses:
    site: str  # with no slash at its end
    digital: DigitalObject

    @cached_property
    def base(self) -> str:
        return f"{self.site}/iiif/3/{self.digital.record_id}-{self.digital.sequence}"

    @property
    def object(self) -> str:
        return self.site + self.digital.get_absolute_url()

    def canvas(self, page: int) -> str:
        return f"{self.base}/canvas/{page}"

    def text(self, page: int) -> str:
        return f"{self.base}/text/{page}"

    def area(self, page: int, size: Size, words: Iterable[Word]) -> str:
        """Return the part of a canvas that holds the words, in whole pixels."""
        x, y, width, height = around(words)
        left, top = min(max(round(x * size[0]), 0), size[0] - 1), min(max(round(y * size[1]), 0), size[1] - 1)
        across, down = (
            min(round(width * size[0]), size[0] - left),
            min(round(height * size[1]), size[1] - top),
        )
        return f"{self.canvas(page)}#xywh={left},{top},{max(across, 1)},{max(down, 1)}"


def around(words: Iterable[Word]) -> tuple[float, float, float, float]:
    left, top, right, bottom = zip(*((w.x, w.y, w.x + w.width, w.y + w.height) for w in words), strict=True)
    return min(left), min(top), max(right) - min(left), max(bottom) - min(top)


def lines(words: Iterable[Word]) -> list[list[Word]]:
    return [list(line) for _, line in groupby(words, lambda word: word.line)]


def in_no_language(value: object) -> Json:
    return {"none": [str(value)]}


def supplement(address: str, text: str, target: str | list[str]) -> Json:
    return {
        "id": address,
        "type": "Annotation",
        "motivation": "supplementing",
        "body": {"type": "TextualBody", "value": text.replace("\xad", ""), "format": "text/plain"},
        "target": target,
    }
