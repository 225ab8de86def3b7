"""Makes small scans, and text to go with them."""

import io

from PIL import Image, ImageDraw, ImageFont

from adam.models import Usage


def scan(text, size=(800, 260), turn=0):
    """Print that starts a tenth of the way across and down, and needs the given turn to be upright."""
    page = Image.new("L", size, 245)
    font = ImageFont.load_default(30)
    ImageDraw.Draw(page).multiline_text((size[0] / 10, size[1] / 10), text, 20, font, spacing=14)
    return page.rotate(turn, expand=True)


def saved(*pages, format="PNG"):
    made = io.BytesIO()
    first, *rest = (page.copy() for page in pages)  # saving leaves its options on an image
    first.save(made, format, save_all=bool(rest), append_images=rest)
    return made.getvalue()


def alto(*lines):
    """Each word is 100 by 50 on a page of 1,000 by 500, side by side from the top left corner."""
    strings = (
        "".join(
            f'<String CONTENT="{word}" HPOS="{100 * column}" VPOS="{50 * row}" WIDTH="100" HEIGHT="50"/>'
            for column, word in enumerate(line.split())
        )
        for row, line in enumerate(lines)
    )
    body = "".join(f"<TextLine>{line}</TextLine>" for line in strings)
    return f'<?xml version="1.0"?><alto><Layout><Page WIDTH="1000" HEIGHT="500">{body}</Page></Layout></alto>'


def supply(put, source, content):
    return put(content, "text.xml", source.record, usage=Usage.INDEX, source=source)
