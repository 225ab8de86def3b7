"""Fetches a URL object's stream link: from listed hosts only, and within limits on size, time and redirects."""

import email.message
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from http.client import HTTPException
from pathlib import Path
from urllib.parse import urljoin

from urllib3 import BaseHTTPResponse
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError
from urllib3.util import Url, parse_url

from adam.formats.findings import Unparsable
from libraries.encoding import named_encoding

MOST_BYTES, MOST_SECONDS, MOST_REDIRECTS = 500 * 10**6, 120, 5
CONNECT_SECONDS = 10
PORTS = {"http": 80, "https": 443}
TOO_SLOW = "The stream link took more than {} seconds to fetch."
TOO_LARGE = "The stream link's file is larger than {} MB. Upload it instead."


def is_listed(url: Url, hosts: Sequence[str]) -> bool:
    """An entry is a host or `*.` and a domain, with a port if only that one may be used."""
    host = (url.host or "").rstrip(".")
    names = {host, f"{host}:{url.port or PORTS[url.scheme or '']}"}
    return any(
        name == entry or (entry[:2] == "*." and name.endswith(entry[1:])) for name in names for entry in hosts
    )


@contextmanager
def answer(url: Url, deadline: float) -> Iterator[BaseHTTPResponse]:
    """A socket's own timeout does not stop a server that sends a byte now and then, so a timer does."""
    kind = HTTPSConnection if url.scheme == "https" else HTTPConnection
    host = (url.host or "").strip("[]")
    with closing(kind(host, url.port or PORTS[url.scheme or ""], timeout=CONNECT_SECONDS)) as connection:
        connection.connect()
        connection.timeout, line = MOST_SECONDS, connection.sock

        def cut() -> None:
            with suppress(OSError):
                socket.socket.shutdown(line, socket.SHUT_RDWR)

        timer = threading.Timer(deadline - time.monotonic(), cut)
        timer.daemon = True
        timer.start()
        try:
            connection.request(
                "GET", url.request_uri, headers={"User-Agent": "Stackroom"}, preload_content=False
            )
            with closing(connection.getresponse()) as response:
                yield response
        finally:
            timer.cancel()


def save(response: BaseHTTPResponse, to: Path) -> str:
    if response.status != 200:
        raise Unparsable(
            f"The stream link answered with status {response.status}. Check it, then derive again."
        )
    with to.open("wb") as file:
        for part in response.stream(2**16):
            if file.write(part) and file.tell() > MOST_BYTES:
                raise Unparsable(TOO_LARGE.format(MOST_BYTES // 10**6))
    header = email.message.Message()
    header["Content-Type"] = response.headers.get("Content-Type", "")
    return named_encoding(header.get_content_charset("")) or ""


def follow(link: str, to: Path, hosts: Sequence[str], deadline: float) -> str:
    for _ in range(MOST_REDIRECTS + 1):
        url = parse_url(link)
        if url.scheme not in PORTS or not url.host:
            raise Unparsable(
                "The stream link does not lead to an http or https address, so it is not indexed."
            )
        if not is_listed(url, hosts):
            raise Unparsable(
                f"The stream link was not fetched: {url.netloc} is not in the setting fetch_hosts."
            )
        with answer(url, deadline) as response:
            if not (target := response.get_redirect_location()):
                return save(response, to)
        link = urljoin(url.url, target)
    raise Unparsable(f"The stream link redirects more than {MOST_REDIRECTS} times.")


def fetch(link: str, to: Path, hosts: Sequence[str]) -> str:
    """Write what the link leads to, and return the character set that its server states, if any."""
    deadline = time.monotonic() + MOST_SECONDS
    try:
        charset = follow(link, to, hosts, deadline)
    except (HTTPError, HTTPException, OSError, ValueError) as error:
        if time.monotonic() < deadline:
            cause = getattr(error.__cause__ or error, "strerror", None) or type(error).__name__
            raise Unparsable(
                f"The stream link could not be fetched ({cause}). Check it, then derive again."
            ) from error
    if time.monotonic() >= deadline:
        raise Unparsable(TOO_SLOW.format(MOST_SECONDS))
    return charset
