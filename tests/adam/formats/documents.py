"""Makes small ZIP and OLE documents."""

import io
import struct
import zipfile

from adam.formats.extensions import OPEN_DOCUMENT

FREE, END = 0xFFFFFFFF, 0xFFFFFFFE


def zipped(members, method=zipfile.ZIP_DEFLATED):
    made = io.BytesIO()
    with zipfile.ZipFile(made, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return made.getvalue()


def links(*pairs):
    """Relationships from kinds and targets, with the ids r0, r1 and so on."""
    each = (f'<Relationship Id="r{n}" Type="x/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(pairs))
    return f"<Relationships>{''.join(each)}</Relationships>"


def office(main, parts):
    top = links(("officeDocument", main), ("thumbnail", "docProps/thumbnail.jpeg"))
    return zipped({"[Content_Types].xml": "<Types/>", "_rels/.rels": top} | parts)


def docx(body, more=None):
    return office(
        "word/document.xml", {"word/document.xml": f"<w:document>{body}</w:document>"} | (more or {})
    )


def open_document(kind, body, more=None):
    return zipped({"mimetype": OPEN_DOCUMENT + kind, "content.xml": f"<body>{body}</body>"} | (more or {}))


def compound(streams):
    """An OLE file of up to three streams, each padded to 4,096 bytes so that it needs no small sectors."""

    def entry(name, kind, right, child, start, size):
        title = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBIII36xIQ", title, len(title), kind, 1, FREE, right, child, start, size)

    table, entries = [0xFFFFFFFD, END], [entry("Root Entry", 5, FREE, 1, END, 0)]
    for number, name in enumerate(streams, 1):
        entries.append(entry(name, 2, number + 1 if number < len(streams) else FREE, FREE, len(table), 4096))
        table += [*range(len(table) + 1, len(table) + 8), END]
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, END, 0, END, 0, 0
    )
    return b"".join(
        [
            header.ljust(512, b"\xff"),
            struct.pack(f"<{len(table)}I", *table).ljust(512, b"\xff"),
            b"".join(entries).ljust(512, b"\0"),
            *(content.ljust(4096, b"\0") for content in streams.values()),
        ]
    )


def doc(narrow, wide="", flags=0x200):
    """A Word 97 file of two pieces, stored in the other order."""
    main = bytearray(4096)
    struct.pack_into("<HH6xH", main, 0, 0xA5EC, 193, flags)
    struct.pack_into("<II", main, 0x1A2, 0, 38)
    struct.pack_into("1000s1000s", main, 1024, wide.encode("utf-16-le"), narrow.encode("cp1252"))
    bounds = struct.pack("<3I", 0, len(narrow), len(narrow) + len(wide))
    table = (
        b"\1\2\0ab\2" + struct.pack("<I", 28) + bounds + struct.pack("<2xI4xI2x", 1 << 30 | 2 * 2024, 1024)
    )
    return compound({"WordDocument": bytes(main), "1Table": table})


def record(kind, body, instance=0):
    """A PowerPoint record. A list makes a container."""
    version, body = (15, b"".join(body)) if isinstance(body, list) else (0, body)
    return struct.pack("<HHI", instance << 4 | version, kind, len(body)) + body


def ppt(*saves, token=0xE391C05F):
    """Each save is its objects by id. The document's is 1."""
    data, last = b"", 0
    for objects in saves:
        places = b""
        for name, content in objects.items():
            places += struct.pack("<II", 1 << 20 | name, len(data))
            data += content
        edit = record(0x0FF5, struct.pack("<8x3I8x", last, len(data), 1))
        data += record(0x1772, places)
        last, data = len(data), data + edit
    return compound({"Current User": struct.pack("<12xII", token, last), "PowerPoint Document": data})


def xls(name, word, number, *, locked=False):
    def records(*pairs):
        return b"".join(struct.pack("<HH", kind, len(body)) + body for kind, body in pairs)

    def opening(sheet_at):
        title = struct.pack("<IHBB", sheet_at, 0, len(name), 0) + name.encode()
        lock = [(0x2F, bytes(6))] * locked
        return records(
            (0x809, struct.pack("<HH12x", 0x600, 5)), *lock, (0xE0, bytes(20)), (0x85, title), (10, b"")
        )

    sheet = records(
        (0x809, struct.pack("<HH12x", 0x600, 0x10)),
        (0x204, struct.pack("<4HB", 0, 0, 0, len(word), 1) + word.encode("utf-16-le")),
        (0x203, struct.pack("<3Hd", 0, 1, 0, number)),
        (10, b""),
    )
    return compound({"Workbook": opening(len(opening(0))) + sheet})


def epub(chapters, *, metadata="", items="", more=None):
    listed = "".join(f'<item id="c{n}" href="text/part%20{n}.html"/>' for n in range(len(chapters)))
    spine = "".join(f'<itemref idref="c{n}"/>' for n in reversed(range(len(chapters))))
    parts = {
        f"book/text/part {n}.html": f"<html><body>{text}</body></html>"
        for n, text in enumerate(chapters[::-1])
    }
    return zipped(
        {
            "mimetype": "application/epub+zip",
            "META-INF/container.xml": '<container><rootfile full-path="book/a.opf"/></container>',
            "book/a.opf": f"<package>{metadata}{listed}{items}{spine}</package>",
        }
        | parts
        | (more or {})
    )
