"""Reads DOCX."""

from collections.abc import Iterator

from adam.formats.readers.office import WORDS, Office

BESIDE_THE_BODY = ("footnotes", "endnotes", "header", "footer", "diagramData")


class Docx(Office):
    def texts(self) -> Iterator[tuple[int, str]]:
        for name in dict.fromkeys([self.main, *self.related(self.main, *BESIDE_THE_BODY).values()]):
            yield from self.text_of(name, WORDS)
