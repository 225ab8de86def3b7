"""Sends a stored file: streamed, with ranges and validators, and never as a page of our own origin."""

import logging
import os
import re
import threading
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.translation import gettext as _

from adam.models import StoredFile
from adam.ranges import requested_bytes
from libraries.encoding import named_encoding

log = logging.getLogger(__name__)

CHUNK = 128 * 1024  # larger ones cost more a byte, and more memory a slow client
PUBLIC, PRIVATE, UNKEPT = "public, no-cache", "private, no-cache", "private, no-store"

# Types that a browser shows without running anything in them. Every other type is a download.
INLINE = re.compile(r"image/(jpeg|png|gif|webp|avif|bmp)|(audio|video)/[\w.-]+|application/pdf|text/plain")
RUNNABLE = re.compile(r"(java|ecma|j|live)script|^text/css")
SANDBOX = "sandbox; default-src 'none'; img-src 'self' data:; media-src 'self'; style-src 'unsafe-inline'"
# Browsers' own viewers for PDF and media do not start in a sandbox.
VIEWER = re.compile(r"(audio|video)/[\w.-]+|application/pdf")
NO_SCRIPT = "script-src 'none'; frame-ancestors 'self'"

# Python's names for the encodings that browsers know by another.
BROWSER_CHARSETS = {
    "utf-8-sig": "utf-8", "ascii": "utf-8", "utf-16-le": "utf-16le", "utf-16-be": "utf-16be", "cp932": "shift_jis",
    "cp949": "euc-kr", "cp874": "windows-874", "euc_jp": "euc-jp", "euc_kr": "euc-kr", "mac-roman": "macintosh",
}  # fmt: skip

# Threads that run at once pass the interpreter's lock to and fro at every query, which costs more than a
# content request's own work. So those take turns, unless the one ahead is held up. Sending is outside the turn.
TURN = threading.RLock()
LONGEST_WAIT = 0.1


def take_turn() -> None:
    TURN.acquire(timeout=LONGEST_WAIT)


def give_up_turn() -> None:
    """Let the next request go: at the end of this one, or before it waits for something slow."""
    with suppress(RuntimeError):  # the turn is not this thread's
        TURN.release()


class Chunks:
    """Part of an open file. The server calls `close` even if the client goes before the first chunk."""

    def __init__(self, descriptor: int, part: range) -> None:
        self.file = open(descriptor, "rb", buffering=0)  # noqa: SIM115
        self.part = part

    def __iter__(self) -> Iterator[bytes]:
        for start in self.part[::CHUNK]:
            yield os.pread(self.file.fileno(), min(CHUNK, self.part.stop - start), start)

    def close(self) -> None:
        self.file.close()


def disposition(name: str, *, inline: bool) -> str:
    """Return one valid header for any name (RFC 6266)."""
    kind = "inline" if inline else "attachment"
    unaccented = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r'[^ -~]|["\\%/;]', "_", unaccented)
    exact = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return f'{kind}; filename="{plain}"{exact}'


def shared_if_public(response: HttpResponse, cache: str) -> HttpResponse:
    """Another site's script runs at its visitor's address, so it may read only what anyone anywhere may."""
    if cache == PUBLIC:
        response["Access-Control-Allow-Origin"] = "*"
    return response


def is_held(request: HttpRequest, etag: str) -> bool:
    held = request.META.get("HTTP_IF_NONE_MATCH", "")
    return held == "*" or etag in held


def send_stored(request: HttpRequest, file: StoredFile, cache: str, charset: str = "") -> HttpResponseBase:
    # A page of ours could load a script or a style sheet from our origin, so no upload is sent as one.
    content_type = "text/plain" if RUNNABLE.search(file.mime) else file.mime
    if content_type.startswith("text/") and charset and (codec := named_encoding(charset)):
        content_type += f"; charset={BROWSER_CHARSETS.get(codec, codec)}"
    return send(request, file.path, content_type, file.original_name, file.sha256, cache)


def send_made(
    request: HttpRequest, make: Callable[[], bytes], content_type: str, tag: str, cache: str
) -> HttpResponse:
    """Send an image that we have drawn. It is not made for a client that holds it already."""
    headers = {"ETag": f'"{tag}"', "Cache-Control": cache}
    if is_held(request, headers["ETag"]):
        return HttpResponse(status=304, headers=headers)
    content = make()
    headers |= {"Content-Type": content_type, "Content-Length": str(len(content))}
    return HttpResponse(b"" if request.method == "HEAD" else content, headers=headers)


def send(
    request: HttpRequest, path: Path, content_type: str, name: str, tag: str, cache: str
) -> HttpResponseBase:
    mime, etag = content_type.partition(";")[0], f'"{tag}"'
    headers = {
        "ETag": etag,
        "Cache-Control": cache,
        "Accept-Ranges": "bytes",
        "Content-Security-Policy": NO_SCRIPT if VIEWER.fullmatch(mime) else SANDBOX,
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "SAMEORIGIN",
    }
    meta = request.META
    if (required := meta.get("HTTP_IF_MATCH", "*")) != "*" and etag not in required:
        return HttpResponse(status=412, headers=headers)
    if is_held(request, etag):
        return HttpResponse(status=304, headers=headers)
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except OSError as error:
        log.error("The stored file %s cannot be read: %s", path, error.strerror)
        return HttpResponse(_("The library's copy of this file cannot be read."), "text/plain", 503)
    size = os.fstat(descriptor).st_size
    part = (
        requested_bytes(meta.get("HTTP_RANGE", ""), size) if meta.get("HTTP_IF_RANGE", etag) == etag else None
    )
    if part is not None and not part:
        os.close(descriptor)
        return HttpResponse(status=416, headers=headers | {"Content-Range": f"bytes */{size}"})
    if part:
        headers["Content-Range"] = f"bytes {part.start}-{part.stop - 1}/{size}"
    status, chunks = 206 if part else 200, Chunks(descriptor, part or range(size))
    inline = bool(INLINE.fullmatch(mime)) and "download" not in request.GET
    headers |= {
        "Content-Type": content_type,
        "Content-Length": str(len(chunks.part)),
        "Content-Disposition": disposition(name, inline=inline),
    }
    if request.method != "HEAD" and len(chunks.part) > CHUNK:
        return StreamingHttpResponse(chunks, status=status, headers=headers)
    try:
        return HttpResponse(
            b"" if request.method == "HEAD" else b"".join(chunks), status=status, headers=headers
        )
    finally:
        chunks.close()
