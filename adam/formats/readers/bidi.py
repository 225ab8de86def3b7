"""Puts lines with right-to-left script in the order they are typed, going by where each glyph stands.

PDFium's own order depends on how the file was made: words come backwards, or in backward order.
"""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
LIGATURES = frozenset({"لا", "لأ", "لإ", "لآ", "لله", "الله"})
SPACE, GUTTER = 0.1, 2  # the gaps between words and between columns, in heights of a line

# One letter for each glyph: Left to right, Right to left, Digit, Separator or Terminator of numbers, or neutral.
KINDS = {"L": "L", "R": "R", "AL": "R", "EN": "D", "AN": "D", "CS": "S", "ES": "S", "ET": "T"}
MIXED = ("LR", "RL")
NUMBER = r"T?D+(?:SD+)*T?"
LEFT_TO_RIGHT_RUN = re.compile(rf"D*L(?:[^R]*[LD])?|{NUMBER}")
RIGHT_TO_LEFT_RUN = re.compile(r"R(?:[^L]*R)?")
OPENING, CLOSING = re.compile(r"(?<!\S)[)\]}](?=\w)"), re.compile(r"(?<=\w)[(\[{](?!\w)")
MIRRORED = str.maketrans("()[]{}", ")(][}{")


@dataclass(slots=True)
class Glyph:
    text: str
    left: float
    right: float
    bottom: float
    top: float
    word: int = 0  # as PDFium parted them

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def is_mark(text: str) -> bool:
    return unicodedata.category(text[0]) == "Mn"


def ligature(text: str, turned: bool) -> str:
    """Order the characters of one glyph. When PDFium turns a word round, it mostly turns these with it."""
    if text in LIGATURES or not RIGHT_TO_LEFT.search(text):
        return text
    if text[::-1] in LIGATURES:
        return text[::-1]
    if is_mark(text[0]) != is_mark(text[-1]):
        turned = is_mark(text[0])
    return text[::-1] if turned else text


def whole_glyphs(line: list[Glyph]) -> Iterator[Glyph]:
    """Join the characters that share a box or make a Latin word, and number the words."""
    for number, (blank, members) in enumerate(groupby(line, lambda glyph: glyph.text.isspace())):
        word = list(members)
        if blank:  # a space without width is PDFium's guess, and its place means nothing
            yield from (glyph for glyph in word if glyph.right - glyph.left > 0.01)
            continue
        turned = word[0].middle >= word[-1].middle
        for latin, run in groupby(word, lambda glyph: unicodedata.bidirectional(glyph.text) == "L"):
            if latin:
                wholes = [sorted(run, key=lambda glyph: glyph.middle)]
            else:
                wholes = [list(parts) for _, parts in groupby(run, lambda glyph: (glyph.left, glyph.right))]
            for parts in wholes:
                text = ligature("".join(part.text for part in parts), turned)
                yield replace(parts[0], text=text, right=parts[-1].right, word=number)


def with_marks(line: list[Glyph]) -> list[Glyph]:
    """Return the glyphs from left to right, each with the marks that stand over or under it."""
    glyphs = sorted(whole_glyphs(line), key=lambda glyph: glyph.middle)
    bases = [glyph for glyph in glyphs if not is_mark(glyph.text)]
    letters = [glyph for glyph in bases if not glyph.text.isspace()]
    for mark in reversed(glyphs):
        if is_mark(mark.text) and letters:
            base = letters[min(len(letters) - 1, bisect_left(letters, mark.middle, key=lambda g: g.right))]
            base.text += mark.text
            base.left = min(base.left, mark.left)
    return bases


def columns(line: list[Glyph]) -> list[list[str]]:
    """Part a line at wide gaps, since each cell of a table has a direction of its own."""
    glyphs = with_marks(line)
    height = max(glyph.top - glyph.bottom for glyph in line)
    found = [[glyph.text for glyph in glyphs[:1]]]
    for before, glyph in pairwise(glyphs):
        gap = glyph.left - before.right
        if gap > GUTTER * height:
            found.append([])
        elif before.word != glyph.word and (
            gap > SPACE * height or kinds_of([before.text, glyph.text]) in MIXED
        ):
            found[-1].append(" ")
        found[-1].append(glyph.text)
    return found


def kinds_of(glyphs: list[str]) -> str:
    return "".join(KINDS.get(unicodedata.bidirectional(glyph[0]), " ") for glyph in glyphs)


def backwards(glyphs: list[str]) -> list[str]:
    """Read from the right, but Latin words and numbers from the left."""
    turned = list(glyphs)
    for run in LEFT_TO_RIGHT_RUN.finditer(kinds_of(glyphs)):
        turned[run.start() : run.end()] = reversed(glyphs[run.start() : run.end()])
    return turned[::-1]


def reads_from_right(text: str) -> bool:
    kinds = kinds_of(list(text))
    return kinds.count("R") >= max(1, kinds.count("L"))


def as_typed(glyphs: list[str]) -> str:
    if reads_from_right("".join(glyphs)):
        glyphs = backwards(glyphs)
    else:
        for run in RIGHT_TO_LEFT_RUN.finditer(kinds_of(glyphs)):
            glyphs[run.start() : run.end()] = backwards(glyphs[run.start() : run.end()])
    text = " ".join("".join(glyphs).split())
    for bracket in (OPENING, CLOSING):  # files disagree on whether they name its shape or its meaning
        text = bracket.sub(lambda match: match[0].translate(MIRRORED), text)
    return text


def are_level(one: list[Glyph], other: list[Glyph]) -> bool:
    first, second = (max(line, key=lambda glyph: glyph.top - glyph.bottom) for line in (one, other))
    shared = min(first.top, second.top) - max(first.bottom, second.bottom)
    return shared > 0.7 * min(first.top - first.bottom, second.top - second.bottom)


def logical_lines(lines: list[list[Glyph]]) -> Iterator[str]:
    """A raised vowel sign can make PDFium break a line, so pieces on one level are put together first."""
    joined: list[list[Glyph]] = []
    for before, line in zip([None, *lines], lines, strict=False):
        if before and are_level(before, line):
            joined[-1] += [Glyph(" ", 0, 0, 0, 0), *line]
        else:
            joined.append(list(line))
    for line in joined:
        cells = [as_typed(cell) for cell in columns(line)]
        yield " ".join(reversed(cells) if reads_from_right("".join(cells)) else cells)
