"""Reads RTF, with striprtf."""

import re
from collections.abc import Iterator
from functools import cached_property

from striprtf.striprtf import rtf_to_text

from adam.formats.decoding import parts_of
from adam.formats.readers.base import CUT_SHORT
from adam.formats.readers.document import Document
from libraries.encoding import named_encoding

BINARY = re.compile(rb"\\bin(\d{1,10}) ?")
# striprtf goes letter by letter, and pictures are most of a file's bytes.
PICTURE_DATA = re.compile(rb"(?<=[\s}])[0-9a-fA-F]{64}[0-9a-fA-F\s]{400,}+(?=\})")
NOTE = re.compile(rb"\{(?:\\\*)?\\(?:footnote|header[lrf]?|footer[lrf]?)(?![a-z])")
EIGHT_BIT = re.compile(rb"[\x80-\xff]")
PLATFORM = re.compile(rb"\\(mac|pca|pc)(?![a-z])")
CODE_PAGES = {b"mac": "mac-roman", b"pc": "cp437", b"pca": "cp850"}


def without_binary(content: bytes) -> bytes:
    kept, at = [], 0
    while found := BINARY.search(content, at):
        kept.append(content[at : found.start()])
        at = found.end() + int(found[1])
    return b" ".join([*kept, content[at:]])


class Rtf(Document):
    @cached_property
    def text(self) -> str:
        content = PICTURE_DATA.sub(b"", without_binary(self.path.read_bytes()))
        unclosed = content.count(b"{") > content.count(b"}")
        if unclosed and not content.rstrip(b"\0\x1a \r\n").endswith(b"}"):
            self.remarks.append(CUT_SHORT)
        content = NOTE.sub(rb"\\par{", content)  # which striprtf would leave out
        content = content.replace(b"\\fldinst{", b"\\fldinst {")  # or it adds links' addresses, slowly
        content = EIGHT_BIT.sub(lambda byte: b"\\'%02x" % byte[0][0], content)
        platform = PLATFORM.search(content, 0, 100)
        encoding = named_encoding(self.charset) or (CODE_PAGES[platform[1]] if platform else "cp1252")
        text = rtf_to_text(content.decode("ascii"), encoding, "replace")
        return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "ignore")  # pairs up surrogates

    def texts(self) -> Iterator[tuple[int, str]]:
        return ((1, part) for part in parts_of(self.text))
