"""Takes a PDF page's text as a reader would type it, mending what PDFium gets wrong."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import closing

import pypdfium2 as pdfium
from pypdfium2 import raw

from adam.formats.readers.bidi import RIGHT_TO_LEFT, Glyph, logical_lines

SOFT_HYPHEN = "\xad"
HYPHEN_MARKS = "\x02\ufffe"  # PDFium puts one of these for a hyphen at a line's end, and drops the break
LINE = re.compile(f"[^\r\n{HYPHEN_MARKS}]+[{HYPHEN_MARKS}]?")
RUN_TOGETHER = re.compile("[A-ZÀ-ÞΑ-ΩА-Я](?<=[a-zß-ÿα-ωа-я]{2}.)[a-zß-ÿα-ωа-я]")
JOINT = re.compile(r"(?<=\S)\w")
NARROW_SPACE = 0.05  # of a line's height


def address(pointer: raw.FPDF_PAGEOBJECT) -> int | None:
    return ctypes.cast(pointer, ctypes.c_void_p).value


class Characters:
    """A page's characters, with `text` indexed as PDFium's functions are: by UTF-16 unit."""

    def __init__(self, page: pdfium.PdfTextPage) -> None:
        self.page = page.raw
        count = page.count_chars()
        units = (ctypes.c_ushort * (2 * count + 1))()
        written = raw.FPDFText_GetText(self.page, 0, count, units) - 1 if count else 0
        self.text = ctypes.string_at(units, 2 * max(0, written)).decode("utf-16-le", "surrogatepass")
        if not count == written == len(self.text):  # it left out control codes, which may stand for spaces
            codes = (raw.FPDFText_GetUnicode(self.page, index) for index in range(count))
            self.text = "".join(chr(code) if code < 0x110000 else " " for code in codes)

    def box(self, index: int) -> raw.FS_RECTF:
        box = raw.FS_RECTF()
        raw.FPDFText_GetLooseCharBox(self.page, index, box)
        return box

    def follows_a_gap(self, index: int) -> bool:
        before, box = self.box(index - 1), self.box(index)
        return box.left - before.right > NARROW_SPACE * (box.top - box.bottom)

    def drawn_by(self, index: int) -> int | None:
        return address(raw.FPDFText_GetTextObject(self.page, index))

    def glyphs(self, line: re.Match[str]) -> list[Glyph]:
        """Measure along the line and across it, however it is turned."""
        matrix = raw.FS_MATRIX()
        raw.FPDFText_GetMatrix(self.page, line.end() - len(line[0].lstrip() or " "), matrix)
        forward = complex(matrix.a, -matrix.b) or 1
        forward /= abs(forward)
        found = []
        for index, character in enumerate(line[0], line.start()):
            box = self.box(index)
            one, other = complex(box.left, box.bottom) * forward, complex(box.right, box.top) * forward
            along, across = sorted((one.real, other.real)), sorted((one.imag, other.imag))
            found.append(Glyph(character, along[0], along[1], across[0], across[1]))
        return found


def after_lone_spaces(page: pdfium.PdfPage) -> Iterator[int | None]:
    """Yield the pieces of text that are drawn just after a piece with no ink."""
    blank = False
    for piece in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]):
        if blank:
            yield address(piece.raw)
        left, _, right, _ = piece.get_bounds()
        blank = right - left < 0.01


def with_lost_spaces(page: pdfium.PdfPage, characters: Characters) -> str:
    """PDFium drops a space that is drawn by itself, and puts it back only if it is wide.

    Looking for these is slow, so it is done only on a page where words have visibly run together.
    """
    text = characters.text
    suspect = any(characters.follows_a_gap(match.start()) for match in RUN_TOGETHER.finditer(text))
    if not (pieces := suspect and set(after_lone_spaces(page))):
        return text

    def spaced(match: re.Match[str]) -> str:
        at, piece = match.start(), characters.drawn_by(match.start())
        lost = piece in pieces and piece != characters.drawn_by(at - 1) and characters.follows_a_gap(at)
        return " " * lost + match[0]

    return JOINT.sub(spaced, text)


def in_logical_order(characters: Characters) -> Iterator[str]:
    waiting: list[list[Glyph]] = []
    for line in LINE.finditer(characters.text):
        if RIGHT_TO_LEFT.search(line[0]):
            waiting.append(characters.glyphs(line))
        else:
            yield from logical_lines(waiting)
            waiting.clear()
            yield line[0]
    yield from logical_lines(waiting)


def page_text(page: pdfium.PdfPage) -> str:
    with closing(page.get_textpage()) as text_page:
        characters = Characters(text_page)
        if not characters.text.isascii() and RIGHT_TO_LEFT.search(characters.text):
            text = "\n".join(in_logical_order(characters))
        else:
            text = with_lost_spaces(page, characters).replace("\r\n", "\n")
    for mark in HYPHEN_MARKS:
        text = text.replace(mark + "\n", mark).replace(mark, SOFT_HYPHEN)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "ignore")  # pairs up the surrogates


def field_values(page: pdfium.PdfPage, form: pdfium.PdfFormEnv) -> Iterator[str]:
    """Yield what has been typed into a form, which is not among the page's own characters."""
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        field = raw.FPDFPage_GetAnnot(page, number)
        try:
            if (
                raw.FPDFAnnot_GetFormFieldType(form, field) == raw.FPDF_FORMFIELD_TEXTFIELD
                and not raw.FPDFAnnot_GetFormFieldFlags(form, field) & raw.FPDF_FORMFLAG_TEXT_PASSWORD
                and not raw.FPDFAnnot_GetFlags(field)
                & (raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW)
            ):
                size = raw.FPDFAnnot_GetFormFieldValue(form, field, None, 0)
                units = (ctypes.c_ushort * (size // 2))()
                raw.FPDFAnnot_GetFormFieldValue(form, field, units, size)
                yield bytes(units)[:-2].decode("utf-16-le", "ignore")
        finally:
            raw.FPDFPage_CloseAnnot(field)
