"""The words of a page and where they stand, whoever found them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, Self

Box = tuple[float, float, float, float]  # left, top, right, bottom


class Word(NamedTuple):
    """Places are fractions of the page as it is drawn, from its top left corner, before any turn."""

    text: str
    x: float
    y: float
    width: float
    height: float
    line: int

    @classmethod
    def within(cls, text: str, box: Box, size: tuple[float, float], line: int) -> Self:
        left, right = sorted(min(1.0, max(0.0, side / size[0])) for side in box[::2])
        top, bottom = sorted(min(1.0, max(0.0, side / size[1])) for side in box[1::2])
        x, y, width, height = (round(value, 4) for value in (left, top, right - left, bottom - top))
        return cls(text, x, y, width, height, line)


@dataclass(frozen=True)
class Page:
    number: int
    text: str
    words: Sequence[Word] = ()
    turn: int = 0  # degrees clockwise that make it upright
    ocr: str = ""  # the languages in which we recognised it


def text_of(words: Iterable[Word]) -> str:
    return "\n".join(" ".join(word.text for word in line) for _, line in groupby(words, lambda w: w.line))


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)
