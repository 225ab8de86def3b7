"""The columns of the objects table, with ALEPH's names for them."""

from collections.abc import Callable
from typing import Any

from libraries.tables.columns import Column, code, day, flag, identifier, line, text, whole


def column(
    name: str, parse: Callable[[str], Any] = line, z403: str = "", also: str = "", **more: Any
) -> Column:
    """ALEPH's name counts with its prefix, and without it unless it is then another column's."""
    bare = "" if z403 == "SUB-LIBRARY" else z403
    return Column(name, parse, ",".join(filter(None, [z403 and f"Z403-{z403}", bare, also])), **more)


RIGHTS = [
    column(
        "display",
        flag,
        "DISPLAY-LINK",
        like_heading=r"\b(hid(e|den)|suppress|visib|display|show\b|private|confidential)",
    ),
    column(
        "release",
        day,
        also="release date",
        like_heading=r"\b(embargo|releas|available|not before|(open|valid) from)",
    ),
    column(
        "expiry",
        day,
        "EXPIRY-DATE",
        "expires",
        like_heading=r"\b(expir|until|not after|end date|last day|valid to)",
    ),
    column("guest", flag, "GUEST", "guests"),
    column(
        "ip",
        text,
        "IP-ADDRESS",
        "ip addresses, ip range, ips",
        like_heading=r"\b(ips?|ipv[46]|network|subnet|campus)\b",
        like_cell=r"\d{1,3}(\.(\d{1,3}|\*)){3}\b|\d{1,3}(\.\d{1,3}){0,2}\.\*",
    ),
    column("courses", text, "COURSE", like_heading=r"\b(course|class(es)?\b|module)"),
    column("sublibrary", text, "RESTRICT-SUB-LIBRARY", "sublibraries"),
    column("statuses", text, "USER-STATUS", "status, patron status, patron statuses"),
    column("copies", whole, "NO-OF-COPIES", like_heading=r"\b(copies|concurrent|simultaneous|seats)"),
    column("loan_minutes", whole, "VIEW-TIME", "loan time"),
    column("view_only", flag),
    column("notice", flag, "COPYRIGHT-NOTICE"),
]

# Each of these is the model's field of the same name.
PLAIN = [
    column("stream_link", text, "STREAM-LINK"),
    *(column(f"note_{n}", text, f"NOTE-{n}", "note" if n == 1 else "") for n in range(1, 6)),
    column("copyright_owner", line, "COPYRIGHT-OWNER"),
    column("copyright_type", line, "COPYRIGHT-TYPE"),
    column("copyright_contact", line, "COPYRIGHT-CONTACT"),
    column("copyright_note", text, "COPYRIGHT-NOTE"),
    column("notice_type", line, "COPYRIGHT-NOTICE-TYPE"),
    column("character_set", line, "CHARACTER-SET", "charset"),
    column("color", line, "COLOR-SETTING", "colour"),
    column("resolution", line, "RESOLUTION"),
    column("dimensions", line, "DIMENSIONS"),
    column("compression", line, "COMPRESSION-RATIO"),
    column("created", day, "CREATION-DATE"),
    column("hardware", line, "CREATION-HARDWARE"),
    column("software", line, "CREATION-SOFTWARE"),
    column("item_library", code, "ITEM-LIBRARY"),
    column("item_record", whole, "ITEM-DOC-NUMBER"),
    column("item_sequence", whole, "ITEM-SEQUENCE"),
    *(column(f"enumeration_{x}", line, f"ENUMERATION-{x}") for x in "abc"),
    *(column(f"chronology_{x}", line, f"CHRONOLOGICAL-{x}") for x in "ij"),
    column("pid", line, "PID"),
    column("display_code", line, "DISPLAY-CODE"),
    column("ip_v6", line, "IP-ADDRESS-V6"),
]

COLUMNS = [
    column("record", whole, "DOC-NUMBER", "record number, system number"),
    column("sequence", whole, "SEQUENCE", "seq"),
    column("file", text, "F-FILENAME", "path"),
    column("url", text, "U-PATH", "link"),
    column("title", line, "TITLE"),
    column("usage", code, "USAGE-TYPE"),
    column("derived_from", whole, "DERIVED-FROM-SEQUENCE", "source"),
    column("owner", code, "SUB-LIBRARY"),
    *RIGHTS,
    column("rights", line, also="rights set", like_heading=r"\b(restrict|access\b|allow|permi|only\b|who\b)"),
    column("filename", text, "ORIGINAL-FILE-NAME"),
    column("extension", z403="OBJECT-EXTENSION", loaded=False),
    column("mime", loaded=False),
    column("size", z403="OBJECT-SIZE", loaded=False),
    *(column(name, loaded=False) for name in ("sha256", "width", "height", "pages", "duration")),
    column("position", whole),
    *PLAIN,
    column("opened", z403="OPEN-DATE", loaded=False),
    column("updated", z403="UPDATE-DATE", loaded=False),
    column("cataloguer", z403="CATALOGER", loaded=False),
    *(column(name, loaded=False) for name in ("derivation", "remark")),
    column("generated", flag),
    column("directory", text, "F-DIRECTORY", exported=False),
    column("key", identifier, "REC-KEY", exported=False),
]
