"""The most that we read of a file. Each limit is checked before the work that it guards."""

from adam.formats.findings import Unparsable

PIXELS = 2_000_000_000  # of one page
PAGES = 100_000
UNPACKED_BYTES = 2 * 1024**3  # of a document's text parts together, or of one page in a book
PACKING = 200  # how many times its packed size a large text part may be
LARGE_PART = 50 * 1024**2
NESTING = 250  # libxml2 stops at 256

ADVICE = "It is stored whole, but not read."


def check_pixels(size: tuple[int, int]) -> None:
    if size[0] * size[1] > PIXELS:
        raise Unparsable(
            f"The picture is {size[0]:,} × {size[1]:,} pixels, past the limit of {PIXELS // 10**6:,} megapixels."
            f" {ADVICE} Add a smaller copy."
        )


def check_pages(count: int) -> None:
    if count > PAGES:
        raise Unparsable(f"The file has more than {PAGES:,} pages, the limit. {ADVICE} Add it in parts.")


def check_unpacked(size: int, packed: int | None = None) -> None:
    if size > UNPACKED_BYTES:
        raise Unparsable(f"The file unpacks to more than {UNPACKED_BYTES >> 30} GB, the limit. {ADVICE}")
    if packed is not None and size > max(LARGE_PART, PACKING * packed):
        raise Unparsable(f"The file unpacks to more than {PACKING} times its size, the limit. {ADVICE}")


def check_nesting(depth: int) -> None:
    if depth > NESTING:
        raise Unparsable(f"The file's XML is nested more than {NESTING} deep, the limit. {ADVICE}")
