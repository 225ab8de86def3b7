"""Reads plain text."""

from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from PIL import Image

from adam.formats.decoding import encoding_of, plain_pages
from adam.formats.findings import Findings
from adam.formats.readers.base import Reader
from adam.formats.readers.opening import opening_picture
from libraries.encoding import named_encoding


class Plain(Reader):
    markup = False

    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        self.encoding = encoding_of(path, charset, markup=self.markup)
        if charset and not named_encoding(charset):
            self.remarks.append(
                f"The stated character set is unknown, so the text was read as {self.encoding}."
            )

    def findings(self) -> Findings:
        return Findings(character_set=self.encoding.removesuffix("-sig"))

    def picture(self, page: int, longest: int) -> Image.Image | None:
        with closing(self.texts()) as texts:
            return opening_picture(next((text for _, text in texts if text.strip()), ""), longest)

    def texts(self) -> Generator[tuple[int, str], None, None]:
        return plain_pages(self.path, self.encoding)
