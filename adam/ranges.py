"""Reads a Range header (RFC 9110, section 14)."""

import re

ONE_RANGE = re.compile(r"\s*bytes\s*=\s*([0-9]{0,30})-([0-9]{0,30})\s*", re.I)


def requested_bytes(header: str, size: int) -> range | None:
    """Return the bytes asked for, which are none if the range cannot be met.

    None means that the header is to be ignored and the whole file sent: it is malformed, or lists
    several ranges.
    """
    match = ONE_RANGE.fullmatch(header)
    if not match or not any(match.groups()):
        return None
    first, last = match.groups()
    if not first:
        return range(max(0, size - int(last)), size)
    if last and int(last) < int(first):
        return None
    return range(int(first), min(size, int(last) + 1) if last else size)
