"""Reads XML, XHTML and the OCR formats ALTO, PAGE and hOCR among it."""

from collections.abc import Generator

from adam.formats.findings import Findings
from adam.formats.markup import markup_pages
from adam.formats.readers.base import CUT_SHORT
from adam.formats.readers.elements import outline
from adam.formats.readers.plain import Plain


class Xml(Plain):
    markup = True

    def findings(self) -> Findings:
        if outline(self.path, self.encoding)[1]:
            self.remarks.append(CUT_SHORT)
        return super().findings()

    def texts(self) -> Generator[tuple[int, str], None, None]:
        return markup_pages(self.path, self.encoding)
