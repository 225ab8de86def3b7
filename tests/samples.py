"""Makes small files of real formats for tests."""

import io

from PIL import Image, ImageDraw


def image_bytes(format="JPEG", size=(64, 48), *, color="teal", mode="RGB", **options) -> bytes:
    """A picture in one colour, with a red patch in its top left corner. Options go to Pillow's `save`."""
    image = Image.new("RGB", size, color)
    ImageDraw.Draw(image).rectangle((0, 0, size[0] // 4, size[1] // 4), fill="red")
    made = io.BytesIO()
    image.convert(mode).save(made, format, **options)
    return made.getvalue()


def pdf_bytes(pages: list[str], *, size=(612, 792)) -> bytes:
    """A PDF with a text layer: one string a page, in any script, set line by line from the left.

    Characters beyond Latin-1 (up to 128 different ones) are drawn as stand-ins, but are extracted rightly.
    """
    rare = sorted({c for page in pages for c in page if not " " <= c <= "~" and c != "\n"})
    free = [code for code in range(128, 256) if chr(code) not in rare]
    codes = {c: ord(c) if 160 < ord(c) < 256 else free.pop() for c in rare}
    contents = []
    for page in pages:
        lines = (bytes(codes.get(c) or ord(c) for c in line).hex() for line in page.split("\n"))
        shown = " ".join(f"<{line}> Tj T*" for line in lines)
        contents.append(f"BT /F 12 Tf 14 TL 36 {size[1] - 48} Td {shown} ET")
    return drawn_pdf_bytes(contents, size=size, codes=codes)


def drawn_pdf_bytes(contents: list[str], *, size=(612, 792), codes=None, page="", catalog="") -> bytes:
    """A PDF from one content stream a page. /F is Helvetica; `page` and `catalog` add dictionary entries."""
    meanings = {chr(code): code for code in range(32, 127)} | (codes or {})
    mapping = "\n".join(
        f"1 beginbfchar <{code:02x}> <{c.encode('utf-16-be').hex()}> endbfchar"
        for c, code in meanings.items()
    )
    kids = " ".join(f"{5 + 2 * n} 0 R" for n in range(len(contents)))
    objects = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(contents)} >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding /ToUnicode 4 0 R >>",
        pdf_stream(f"begincmap 1 begincodespacerange <00> <ff> endcodespacerange\n{mapping}\nendcmap"),
    ]
    for content in contents:
        objects.append(
            f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {size[0]} {size[1]}] {page}"
            f" /Resources << /Font << /F 3 0 R >> >> /Contents {len(objects) + 2} 0 R >>"
        )
        objects.append(pdf_stream(content))
    return pdf_of_objects(objects)


def pdf_stream(content: str) -> str:
    return f"<< /Length {len(content)} >>\nstream\n{content}\nendstream"


def pdf_of_objects(objects: list[str], trailer="") -> bytes:
    """Number the objects from 1 and add the cross-reference table. The first is the catalog."""
    made, offsets = "%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", []
    for number, body in enumerate(objects, 1):
        offsets.append(len(made))
        made += f"{number} 0 obj\n{body}\nendobj\n"
    table = "".join(f"{offset:010} 00000 n \n" for offset in offsets)
    count = len(objects) + 1
    return (
        f"{made}xref\n0 {count}\n0000000000 65535 f \n{table}"
        f"trailer\n<< /Size {count} /Root 1 0 R {trailer} >>\nstartxref\n{len(made)}\n%%EOF\n"
    ).encode("latin-1")
