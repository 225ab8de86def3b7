"""Takes a PDF page's text, as a reader would type it."""

from contextlib import closing

import pypdfium2 as pdfium


def page_text(page: pdfium.PdfPage) -> str:
    with closing(page.get_textpage()) as characters:
        text = characters.get_text_range()
    return text.replace("\r\n", "\n").replace("\ufffe", "\xad")
