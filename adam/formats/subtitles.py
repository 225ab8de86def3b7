"""Reads the cues of SubRip and WebVTT files, and writes them as the WebVTT that browsers play."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from adam.formats.decoding import encoding_of

TIME = r"(?:(\d{1,4}):)?(\d\d?):(\d\d?)(?:[,.](\d{1,3}))?"
TIMING = re.compile(rf"\s*{TIME}\s*-->\s*{TIME}(.*)")
SETTING = re.compile(r"(?<!\S)(?:vertical|line|position|size|align):[\w%.,-]+")
# WebVTT's own tags, and those that SubRip players understand besides.
KEPT_TAG = re.compile(r"(</?(?:[biuc]|v|lang|ruby|rt)(?:[. ][^<>&\n]*)?>)", re.I)
OTHER_TAG = re.compile(r"</?font\b[^<>]*>|<[\d:.]{9,}>|\{\\[^{}]*\}", re.I)
OPENING = re.compile(rf"\s*(WEBVTT\b|(\d+\s*\n)?{TIME} *--> *{TIME})")
LONGEST_LINE = 100_000


@dataclass
class Cue:
    start: int  # milliseconds
    end: int
    settings: list[str]
    lines: list[str]

    @property
    def text(self) -> str:
        return html.unescape(KEPT_TAG.sub("", OTHER_TAG.sub("", "\n".join(self.lines))))


def milliseconds(hours: str, minutes: str, seconds: str, fraction: str) -> int:
    return ((int(hours or 0) * 60 + int(minutes)) * 60 + int(seconds)) * 1000 + int(fraction.ljust(3, "0"))


def cues(path: Path, encoding: str) -> Iterator[Cue]:
    """Only what follows a timing is a cue's text, which leaves out numbers, names, notes and styles."""
    cue = None
    with path.open(encoding=encoding, errors="replace") as file:
        while line := file.readline(LONGEST_LINE):
            line = line.replace("\ufeff", "").strip()
            timing = TIMING.match(line)
            if cue and (timing or not line):
                if timing and cue.lines and cue.lines[-1].isdigit():  # no blank line before the next number
                    cue.lines.pop()
                yield cue
                cue = None
            if timing:
                parts = timing.groups("")
                cue = Cue(milliseconds(*parts[:4]), milliseconds(*parts[4:8]), SETTING.findall(parts[8]), [])
            elif cue:
                cue.lines.append(line)
    if cue:
        yield cue


def clock(time: int) -> str:
    return f"{time // 3_600_000:02}:{time // 60_000 % 60:02}:{time // 1000 % 60:02}.{time % 1000:03}"


def cue_line(line: str) -> str:
    pieces = KEPT_TAG.split(OTHER_TAG.sub("", line))
    pieces[::2] = [html.escape(" ".join(html.unescape(p).splitlines()), quote=False) for p in pieces[::2]]
    pieces[1::2] = [re.sub(r"^</?\w+", lambda name: name[0].lower(), tag) for tag in pieces[1::2]]
    return "".join(pieces).replace("-->", "->").strip()


def as_webvtt(path: Path, charset: str = "") -> str:
    """A file that has no cues gives the header alone."""
    blocks = ["WEBVTT"]
    for cue in cues(path, encoding_of(path, charset)):
        if lines := list(filter(None, map(cue_line, cue.lines))):
            blocks.append(
                "\n".join([" ".join([clock(cue.start), "-->", clock(cue.end), *cue.settings]), *lines])
            )
    return "\n\n".join(blocks) + "\n"
