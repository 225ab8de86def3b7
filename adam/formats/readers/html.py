"""Reads HTML. Nothing that a page links to is fetched, and none of its script is run."""

from collections.abc import Generator

from adam.formats.markup import markup_pages
from adam.formats.readers.plain import Plain


class Html(Plain):
    markup = True

    def texts(self) -> Generator[tuple[int, str], None, None]:
        return markup_pages(self.path, self.encoding, html=True)
