"""Reads PDF, with PDFium."""

from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image
from pypdfium2 import raw

from adam.formats.findings import Findings
from adam.formats.limits import check_pages
from adam.formats.readers.base import CUT_SHORT, Locked, Reader, first_date, label
from adam.formats.readers.pdf_text import field_values, page_text

A4 = (595, 842)
LOCKS = {
    raw.FPDF_ERR_PASSWORD: "This PDF needs a password to open",
    raw.FPDF_ERR_SECURITY: "This PDF is protected by a certificate or a rights system",
}


def drawn(page: pdfium.PdfPage, longest: int) -> Image.Image:
    # The renderer rounds sizes up, so aim just short.
    with closing(page.render((longest - 0.01) / max(page.get_size()), rev_byteorder=True)) as bitmap:
        return bitmap.to_pil().convert("RGB")


class Pdf(Reader):
    def __init__(self, path: Path, charset: str) -> None:
        super().__init__(path, charset)
        try:
            self.document = pdfium.PdfDocument(path)
        except pdfium.PdfiumError as error:
            if lock := LOCKS.get(error.err_code):
                raise Locked.saying(lock) from error
            raise
        check_pages(len(self.document))
        self.document.init_forms()  # or filled-in fields are not drawn
        self.loaded: tuple[int, pdfium.PdfPage] | None = None

    def page(self, number: int) -> pdfium.PdfPage:
        """Keep one page loaded, since parsing it is much of the cost of both its picture and its text."""
        if not self.loaded or self.loaded[0] != number:
            earlier, self.loaded = self.loaded, (number, self.document[number - 1])
            if earlier:
                earlier[1].close()  # only now, or the fonts that both pages use would be parsed again
        return self.loaded[1]

    def page_count(self) -> int:
        return len(self.document)

    def page_size(self, page: int) -> tuple[int, int]:
        """A damaged page keeps its place, so that the others keep their numbers."""
        with suppress(pdfium.PdfiumError):
            width, height = (max(1, round(side)) for side in self.document.get_page_size(page - 1))
            return width, height
        return A4

    def stated(self, key: str) -> str:
        with suppress(UnicodeError):
            return self.document.get_metadata_value(key)
        return ""

    def findings(self) -> Findings:
        with self.path.open("rb") as file:
            file.seek(max(0, self.path.stat().st_size - 4096))
            if (tail := file.read()).strip(b"\0") and b"%%EOF" not in tail:
                self.remarks.append(CUT_SHORT)
        width = height = None
        with suppress(pdfium.PdfiumError):  # a damaged first page must not cost the text of the rest
            width, height = (max(1, round(side)) for side in self.document.get_page_size(0))
        return Findings(
            width=width,
            height=height,
            pages=self.page_count(),
            software=label(self.stated("Creator"), self.stated("Producer")),
            created=first_date(self.stated("CreationDate")),
        )

    def picture(self, page: int, longest: int) -> Image.Image | None:
        with suppress(pdfium.PdfiumError):
            return drawn(self.page(page), longest)
        return None

    def texts(self) -> Iterator[tuple[int, str]]:
        damaged, any_text = [], False
        for number in range(1, self.page_count() + 1):
            try:
                page, form = self.page(number), self.document.formenv
                text = "\n".join([page_text(page), *(field_values(page, form) if form else ())])
            except pdfium.PdfiumError:
                damaged.append(number)
                continue
            any_text = any_text or bool(text.strip())
            yield number, text
        if damaged:
            self.remarks.append(
                f"Damaged pages were left out: {len(damaged)}, the first being page {damaged[0]}."
            )
        elif not any_text:
            self.remarks.append("This PDF has no text layer, so its words cannot be searched.")

    def close(self) -> None:
        self.document.close()
