"""Draws the demo's documents, picture and sound."""

import ctypes
import math
import struct
import textwrap
import wave
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw
from PIL import Image, ImageDraw, ImageOps

from stackroom.demo.contents import Work

WIDTH, HEIGHT = 420, 595
COVERS = (
    (20, 80, 92),
    (122, 46, 40),
    (47, 62, 107),
    (62, 92, 54),
    (138, 84, 20),
    (74, 52, 96),
    (96, 104, 120),
)
CREAM, INK, GOLD = (250, 244, 228), (29, 36, 48), (240, 178, 79)

Colour = tuple[int, int, int]


def block(page: Any, colour: Colour, *box: float) -> None:
    shape = raw.FPDFPageObj_CreateNewRect(*box)
    raw.FPDFPageObj_SetFillColor(shape, *colour, 255)
    raw.FPDFPath_SetDrawMode(shape, raw.FPDF_FILLMODE_WINDING, False)
    raw.FPDFPage_InsertObject(page, shape)


def paragraph(page: Any, text: str, font: str, size: int, top: float, colour: Colour) -> None:
    for number, line in enumerate(textwrap.wrap(text, int((WIDTH - 90) / size * 2))):
        run = raw.FPDFPageObj_NewTextObj(page.pdf, font.encode(), size)
        encoded = ctypes.create_string_buffer(f"{line}\0".encode("utf-16-le"))
        raw.FPDFText_SetText(run, ctypes.cast(encoded, raw.FPDF_WIDESTRING))
        raw.FPDFPageObj_SetFillColor(run, *colour, 255)
        raw.FPDFPageObj_Transform(run, 1, 0, 0, 1, 45, top - number * size * 1.3)
        raw.FPDFPage_InsertObject(page, run)


def booklet(work: Work, path: Path) -> None:
    document = pdfium.PdfDocument.new()
    cover, inside = document.new_page(WIDTH, HEIGHT), document.new_page(WIDTH, HEIGHT)
    block(cover, COVERS[sum(work.title.encode()) % len(COVERS)], 0, 0, WIDTH, HEIGHT)
    block(cover, GOLD, 45, 510, 90, 7)
    paragraph(cover, work.title, "Times-Bold", 42, 440, CREAM)
    paragraph(cover, work.author, "Times-Italic", 24, 70, CREAM)
    paragraph(inside, work.text, "Times-Roman", 17, 500, INK)
    for page in (cover, inside):
        page.gen_content()
    document.save(path)
    document.close()


def picture(work: Work, path: Path) -> None:
    sky = ImageOps.colorize(Image.linear_gradient("L").resize((2400, 1200)), "#1c2b52", "#f6b563", "#a85a6e")
    image = Image.new("RGB", (2400, 1700), "#14313f")
    image.paste(sky)
    pen = ImageDraw.Draw(image, "RGBA")
    for step in range(14):
        reach = 260 - step * 14
        pen.rectangle((640 - reach, 1220 + step * 32, 640 + reach, 1227 + step * 32), "#f6b56388")
    pen.pieslice((470, 1030, 810, 1370), 180, 360, "#ffe3a3")
    pen.polygon([(1750, 470), (0, 250), (0, 620)], "#fff2c044")
    pen.polygon([(1250, 1330), (1520, 1130), (1960, 1110), (2400, 1210), (2400, 1400)], "#0c1a24")
    pen.polygon([(1660, 1130), (1700, 520), (1800, 520), (1840, 1130)], "#e9e2d2")
    pen.polygon([(1676, 890), (1686, 740), (1814, 740), (1824, 890)], "#8a2f28")
    pen.rectangle((1708, 425, 1792, 520), "#ffe9a8")
    pen.polygon([(1680, 428), (1750, 350), (1820, 428)], "#0c1a24")
    image.reduce(2).save(path, quality=88)


def chime(work: Work, path: Path) -> None:
    rate = 22050
    samples = [
        int(
            9000
            * math.exp(-4 * n / rate)
            * (math.sin(angle := math.tau * pitch * n / rate) + math.sin(2.4 * angle) / 3)
        )
        for pitch in (659, 523, 587, 392, 392, 587, 659, 523)
        for n in range(rate * 3 // 4)
    ]
    with wave.open(str(path), "wb") as sound:
        sound.setparams((1, 2, rate, 0, "NONE", ""))
        sound.writeframes(struct.pack(f"<{len(samples)}h", *samples))


def plain_text(work: Work, path: Path) -> None:
    path.write_text(work.text, encoding="utf-8")


MAKERS: dict[str, tuple[Callable[[Work, Path], None], str]] = {
    "pdf": (booklet, "book"),
    "jpg": (picture, "image"),
    "wav": (chime, "audio"),
    "txt": (plain_text, "book"),
}
