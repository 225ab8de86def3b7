"""Folds text in any script to the plain words by which it is searched, filed and compared."""

import re
import unicodedata
from bisect import bisect_right
from itertools import accumulate

# Letters that Unicode does not decompose, and spellings that readers take for the same.
SAME = {
    "ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "ŧ": "t", "þ": "th", "æ": "ae", "œ": "oe",
    "ʻ": "", "ʼ": "", "ʹ": "", "ʺ": "", "ʾ": "", "ʿ": "", "ـ": "",
    "ٱ": "ا", "ى": "ي", "ی": "ي", "ک": "ك", "ة": "ه",
    "װ": "וו", "ױ": "וי", "ײ": "יי", "♯": "#",
}  # fmt: skip

# Marks that are left out when typing: Latin, Greek and Cyrillic accents, Hebrew and Arabic vowel points.
OPTIONAL_MARK = re.compile(
    "[\u0300-\u036f\u0483-\u0489\u0591-\u05c7\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06ed"
    "\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe2f\U000e0100-\U000e01ef]"
)

# Scripts that put no spaces between words. Each character is a word, and a run is searched as a phrase.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u31f0-\u31ff\u3400-\u9fff"
    "\uac00-\ud7a3\uf900-\ufaff\U00020000-\U000323af]"
)

# "+" and "#" are part of a word only in names such as C++ and F#.
SIGNS = re.compile(r"(?<!\w)([a-z](?:\+\+|#))(?![+#])|[+#]")


class FoldedCharacters(dict[int, str]):
    """A table for `str.translate`, filled as characters are met."""

    def __missing__(self, point: int) -> str:
        plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", chr(point)).casefold())
        folded = self[point] = "".join(map(fold_character, unicodedata.normalize("NFC", strip_marks(plain))))
        return folded


def strip_marks(text: str) -> str:
    return "".join(c for c in text if not (OPTIONAL_MARK.match(c) and unicodedata.category(c)[0] == "M"))


def fold_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in SAME:
        return SAME[character]
    if category == "Nd":
        return str(unicodedata.digit(character))
    if category[0] in "LMN":
        return f" {character} " if UNSPACED.match(character) else character
    if category == "Cf" and character != "\u200b":
        return ""
    return character if character in "+#" else " "


FOLDED = FoldedCharacters()


def fold(text: str) -> str:
    """Return the text without case, accents and punctuation. Words are separated by one space or more."""
    folded = unicodedata.normalize("NFKC", text).translate(FOLDED)
    return without_signs(folded)


def without_signs(folded: str) -> str:
    if "+" in folded or "#" in folded:
        return SIGNS.sub(lambda match: match[1] or " ", folded)
    return folded


def words(text: str) -> list[str]:
    return fold(text).split()


def filing_key(text: str) -> str:
    """Return the key that lists are sorted by. Numbers file by value: "Part 2" before "Part 10"."""
    return " ".join(re.sub(r"\d+", lambda match: match[0].zfill(6), word) for word in words(text))


def find_words(text: str, pattern: re.Pattern[str]) -> list[tuple[int, int]]:
    """Return the spans of `text` whose folded form matches the pattern."""
    pieces = list(map(FOLDED.__getitem__, map(ord, text)))
    ends = list(accumulate(map(len, pieces)))
    return [
        (bisect_right(ends, match.start()), bisect_right(ends, match.end() - 1) + 1)
        for match in pattern.finditer(without_signs("".join(pieces)))
    ]
