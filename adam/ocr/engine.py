"""Recognises the words of a picture with Tesseract, whichever way up it is."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps

from adam.formats.findings import Unparsable
from adam.ocr.layout import Box, Word

os.environ["OMP_THREAD_LIMIT"] = "1"  # read as the library loads; its threads would spin against each other

from tesserocr import OEM, PSM, RIL, PyTessBaseAPI, iterate_level

SURE, DOUBTFUL = 75, 35  # Tesseract's confidence, of 100
SAMPLE_LINES = 5
CLEARLY_BETTER = 10
CLOCKWISE = {90: Image.Transpose.ROTATE_270, 180: Image.Transpose.ROTATE_180, 270: Image.Transpose.ROTATE_90}

Reading = tuple[str, float, Box, int]  # a word, its confidence, its place and its line


def turned(image: Image.Image, turn: int) -> Image.Image:
    return image.transpose(CLOCKWISE[turn]) if turn else image


def turned_back(box: Box, turn: int, size: tuple[int, int]) -> Box:
    """Take a place in the turned picture to the picture as it was, which has the given size."""
    left, top, right, bottom = box
    width, height = size
    return {
        0: box,
        90: (top, height - right, bottom, height - left),
        180: (width - right, height - bottom, width - left, height - top),
        270: (width - bottom, left, width - top, right),
    }[turn]


def show(api: PyTessBaseAPI, grey: Image.Image) -> None:
    api.SetImageBytes(grey.tobytes(), grey.width, grey.height, 1, grey.width)


def readings(api: PyTessBaseAPI) -> Iterator[Reading]:
    if not api.Recognize():
        raise Unparsable("Tesseract could not read the page.")
    line, cursor = 0, api.GetIterator()
    for word in iterate_level(cursor, RIL.WORD) if cursor else ():
        line += word.IsAtBeginningOf(RIL.TEXTLINE)
        try:
            text = word.GetUTF8Text(RIL.WORD).strip()
        except RuntimeError:  # it has none
            continue
        if text:
            yield text, word.Confidence(RIL.WORD), word.BoundingBox(RIL.WORD), line


def confidence(found: Sequence[Reading]) -> float:
    """Long words count for more, since a speck is easily taken for a letter."""
    return sum(len(text) * sure for text, sure, _, _ in found) / (sum(len(word[0]) for word in found) or 1)


def is_text(found: Sequence[Reading]) -> bool:
    """What Tesseract reads into a picture is short and unsure. Chinese says in one character what takes us three."""
    sure = [text for text, sure, _, _ in found if sure >= SURE]
    solid = sum(len("".join(filter(str.isalnum, text)).encode()) >= 3 for text in sure)
    return solid >= 10 or (solid > 0 and confidence(found) >= (DOUBTFUL if solid > 2 else SURE))


class Engine:
    def __init__(self, languages: Mapping[str, str]) -> None:
        """Take each language's file by its name. Tesseract wants them in one folder, but only while it loads."""
        with TemporaryDirectory() as folder:
            for name, path in languages.items():
                Path(folder, f"{name}.traineddata").symlink_to(path)
            try:
                self.pages, self.lines = (
                    PyTessBaseAPI(folder, "+".join(languages), mode, oem=OEM.LSTM_ONLY)
                    for mode in (PSM.AUTO, PSM.SINGLE_LINE)
                )
                self.unloaded = set(languages) - set(self.pages.GetLoadedLanguages())
            except RuntimeError:
                self.unloaded = set(languages)

    def sample(self, grey: Image.Image) -> list[Image.Image]:
        """Cut out the starts of some long lines, whether they run across or down."""
        show(self.pages, grey)
        cursor = self.pages.AnalyseLayout()
        lines = []
        for line in iterate_level(cursor, RIL.TEXTLINE) if cursor else ():
            if box := line.BoundingBox(RIL.TEXTLINE):
                thick, long = sorted((box[2] - box[0], box[3] - box[1]))
                if thick >= 8 and long >= 2 * thick:
                    lines.append((long / thick, box, 15 * thick))
        longest = sorted(lines, reverse=True)[: max(SAMPLE_LINES, len(lines) // 2)]
        return [
            grey.crop((left, top, min(right, left + most), min(bottom, top + most)))
            for _, (left, top, right, bottom), most in longest[:: max(1, len(longest) // SAMPLE_LINES)]
        ][:SAMPLE_LINES]

    def legibility(self, lines: Sequence[Image.Image], turn: int) -> float:
        total = 0.0
        for line in (turned(line, turn) for line in lines):
            if line.width > line.height:
                paper = max(shade for shade, count in enumerate(line.histogram()) if count)
                show(self.lines, ImageOps.expand(line, line.height // 4, paper))
                total += confidence(list(readings(self.lines)))
        return total / (len(lines) or 1)

    def turn_of(self, grey: Image.Image) -> int:
        """Try a few lines each way up. This is quicker than Tesseract's own test, and needs less text."""
        lines, scores = self.sample(grey), {}
        for turn in (0, 90, 270, 180):
            scores[turn] = self.legibility(lines, turn)
            if scores[turn] >= SURE:
                return turn
        best = max(scores, key=scores.__getitem__)
        return best if scores[best] >= max(DOUBTFUL, scores[0] + CLEARLY_BETTER) else 0

    def read(self, grey: Image.Image) -> tuple[list[Word], int]:
        """Return the words, placed in the picture as it is given, and the turn that makes it upright."""
        if turn := self.turn_of(grey):  # otherwise the layout that was just found is used
            show(self.pages, turned(grey, turn))
        found = list(readings(self.pages))
        self.pages.Clear()
        if not is_text(found):
            return [], 0
        words = [
            Word.within(text, turned_back(box, turn, grey.size), grey.size, line)
            for text, _, box, line in found
        ]
        return words, turn
