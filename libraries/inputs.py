"""Opens an input so that readers need not care whether it is a file, a pipe or gzipped."""

import gzip
import io
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from libraries.errors import Unreadable


@contextmanager
def open_input(path: Path) -> Iterator[IO[bytes]]:
    """Yield the input's bytes as a stream that can be rewound. `-` is standard input."""
    with ExitStack() as stack:
        try:
            stream: IO[bytes] = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
        except OSError as error:
            raise Unreadable(f"cannot be opened: {error.strerror}.") from error
        if not stream.seekable():
            spool = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, spool)
            stream = spool
            stream.seek(0)
        zipped = stream.read(2) == b"\x1f\x8b"
        stream.seek(0)
        try:
            yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if zipped else stream
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise Unreadable(f"the gzip data is damaged or cut short ({error}).") from error


@contextmanager
def as_text(stream: IO[bytes], encoding: str, newline: str | None = None) -> Iterator[IO[str]]:
    """Read the stream as text from its start. Bytes that do not decode become lone surrogates."""
    stream.seek(0)
    errors = "replace" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    text = io.TextIOWrapper(stream, encoding, errors, newline)
    try:
        yield text
    finally:
        if not stream.closed:
            text.detach()
