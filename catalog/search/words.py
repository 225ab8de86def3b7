"""Turns text into the words of the index, keeping track of those that may be read joined or apart."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache
from hashlib import blake2b
from itertools import accumulate, product

from libraries.folding import FOLDED, without_signs

# What is left of punctuation in marked text. BREAK stands between fields, so that no phrase spans two.
HYPHEN, APOSTROPHE, LINE_END = "-", "'", "~"
MARKS = HYPHEN + APOSTROPHE + LINE_END
BREAK = " | "

SOFT_HYPHEN = "\xad"
MARK_OF = dict.fromkeys("-‐‑־", HYPHEN) | dict.fromkeys("'`’‘‛´′ʼ׳״＇", APOSTROPHE) | {SOFT_HYPHEN: LINE_END}
# Raised signs would otherwise melt into the word that they follow.
RAISED_SIGNS = "™℠⁰¹²³⁴⁵⁶⁷⁸⁹"
RAISED = str.maketrans({sign: HYPHEN + sign for sign in RAISED_SIGNS})
MARK_OR_RAISED = re.compile(f"[{''.join(MARK_OF)}{RAISED_SIGNS}]")
ANY_MARK = re.compile(f"([{''.join(MARK_OF)}])")
JOINT = re.compile(f"(?<=[^{MARKS} ])[{MARKS}]+(?=[^{MARKS} ])")
NOT_ASCII = re.compile(r"([^\x00-\x7f]+)")

# Works on UTF-8. A tilde in the text itself is turned to a space beforehand.
ASCII = bytes(
    ord({**MARK_OF, "\n": "\n", "~": "~"}.get(chr(byte)) or FOLDED[byte]) if byte < 128 else byte
    for byte in range(256)
)

# How the marks are read in each copy of a text that is indexed: as hyphen, apostrophe, line end.
READINGS = ((" ", " ", ""), ("", "", ""), (" ", "", " "))
NEAR = 200  # characters
AND = "and"


def fold_run(run: str) -> str:
    if not MARK_OR_RAISED.search(run):
        return unicodedata.normalize("NFKC", run).translate(FOLDED)
    pieces = ANY_MARK.split(run.translate(RAISED))
    return "".join(MARK_OF.get(p) or unicodedata.normalize("NFKC", p).translate(FOLDED) for p in pieces)


fold_short_run = lru_cache(maxsize=20_000)(fold_run)


def folded_pieces(pieces: list[str]) -> list[str]:
    """Fold the runs that are not ASCII, which are every second piece. Most of a text needs no more."""
    folded = pieces.copy()
    folded[1::2] = [fold_short_run(run) if len(run) < 20 else fold_run(run) for run in pieces[1::2]]
    return folded


def mark(text: str) -> str:
    """Fold as `libraries.folding.fold` does, but keep new lines and the marks that join words."""
    text = text.replace("~", " ")
    if not text.isascii():
        text = "".join(folded_pieces(NOT_ASCII.split(text)))
    return without_signs(text.encode().translate(ASCII).decode()).replace("--", "  ")


def read(marked: str, reading: tuple[str, str, str]) -> str:
    return marked.replace(HYPHEN, reading[0]).replace(APOSTROPHE, reading[1]).replace(LINE_END, reading[2])


def solid(marked: str) -> str:
    """Return the letters alone, which are the same however the words were divided."""
    return "".join(read(marked, READINGS[1]).split())


def title_term(marked: str) -> str:
    """Return a short term that is equal for titles that a reader would call the same."""
    letters = solid("".join([word for word in marked.split() if word != AND]))
    return blake2b(letters.encode(), digest_size=6).hexdigest()


def index_fields(marked: str) -> str:
    """Return what is indexed for fields of a record, one a line."""
    lines = marked.split("\n")
    copies = [read(marked, READINGS[0])]
    copies += [read(line, READINGS[1]) for line in lines if HYPHEN in line]
    if APOSTROPHE in marked or LINE_END in marked:
        copies += [read(line, READINGS[2]) for line in lines if APOSTROPHE in line or LINE_END in line]
    return "\n".join(copies).replace("\n", BREAK)


def index_passage(text: str) -> str:
    """Return what is indexed for running text."""
    marked = mark(text)
    copies = dict.fromkeys(read(marked, reading) for reading in READINGS)
    return BREAK.join([*copies, *mixed_line_ends(marked)])


def mixed_line_ends(marked: str) -> Iterator[str]:
    """Of two line-end hyphens within one phrase, one may divide a word and the other belong to a compound."""
    pieces = marked.split(LINE_END)
    for before, between, after in zip(pieces, pieces[1:], pieces[2:], strict=False):
        if len(between) < NEAR:
            before = before if len(before) < NEAR else before[-NEAR:].partition(" ")[2]
            after = after if len(after) < NEAR else after[:NEAR].rpartition(" ")[0]
            yield read(f"{before} {between}{after}{BREAK}{before}{between} {after}", READINGS[0])


def spellings(marked: str) -> list[tuple[str, ...]]:
    """Return the ways to read words of a query, with the plainest first."""
    pieces = JOINT.split(marked)
    texts = [read(marked, reading) for reading in READINGS]
    if 1 < len(pieces) <= 4:
        for joints in product((" ", ""), repeat=len(pieces) - 1):
            texts.append(read("".join(map(str.__add__, pieces, (*joints, ""))), READINGS[0]))
    return [words for words in dict.fromkeys(tuple(text.split()) for text in texts) if words]


class Marked:
    """A text in its marked form, with the way back to places in the original."""

    def __init__(self, text: str) -> None:
        self.pieces = NOT_ASCII.split(text.replace("~", " "))
        folded = folded_pieces(self.pieces)
        self.text = without_signs("".join(folded).encode().translate(ASCII).decode())
        self.starts = [0, *accumulate(map(len, self.pieces))]
        self.folded_starts = [0, *accumulate(map(len, folded))]

    def origin(self, place: int) -> int:
        """Return where the character at this place came from."""
        index = min(bisect_right(self.folded_starts, place), len(self.pieces)) - 1
        within, piece = place - self.folded_starts[index], self.pieces[index]
        if index % 2:
            within = bisect_left(range(len(piece)), within + 1, key=lambda n: len(fold_run(piece[: n + 1])))
        return self.starts[index] + within
