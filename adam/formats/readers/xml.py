"""Reads XML, XHTML and the OCR formats ALTO, PAGE and hOCR among it."""

from collections.abc import Generator

from adam.formats.markup import markup_pages
from adam.formats.readers.plain import Plain


class Xml(Plain):
    markup = True

    def texts(self) -> Generator[tuple[int, str], None, None]:
        return markup_pages(self.path, self.encoding)
