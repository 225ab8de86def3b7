"""Reads PPTX. Each slide, with its notes, is a page of text."""

from collections.abc import Iterator

from adam.formats.limits import check_pages
from adam.formats.readers.elements import attribute
from adam.formats.readers.office import WORDS, Office


class Pptx(Office):
    def texts(self) -> Iterator[tuple[int, str]]:
        parts = self.related(self.main, "slide")
        links = dict.fromkeys(attribute(slide, "id") for slide in self.elements(self.main, "sldId"))
        slides = list(dict.fromkeys(parts[link] for link in links if link in parts))
        check_pages(len(slides))
        for number, slide in enumerate(slides, 1):
            names = [slide, *self.related(slide, "diagramData", "notesSlide").values()]
            yield number, "\n".join(text for name in names for _, text in self.text_of(name, WORDS))
