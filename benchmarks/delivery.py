"""File delivery, to a patron who is signed in by session and enrolled in the object's course."""

import os
import socket
import statistics
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks import peers
from benchmarks.clients import WORKERS, Browser, load, site_with_accounts
from benchmarks.figures import Figure, in_turn
from tests.sites import settled_file

SMALL, LARGE = "/objects/1/1/file", "/objects/2/1/file"
SLOW_CLIENTS, SLOW_BYTES_A_SECOND = 200, 100_000


@contextmanager
def serving(folder: Path) -> Iterator[Browser]:
    files = [
        settled_file(folder / name, os.urandom(size))
        for name, size in (("small.bin", 15_000), ("large.bin", 10**8))
    ]
    site = site_with_accounts(folder)
    site.run("add", *files, "--course", "C1")
    with site.serving("--workers", WORKERS):
        patron = Browser(site.port).sign_in("/account/sign-in", "patron")
        assert site.request(SMALL).status == 403
        assert [patron.open(path).read() for path in (SMALL, LARGE)] == [file.read_bytes() for file in files]
        load(site.port, SMALL, patron.cookie, 16, 1)
        yield patron


def small_file(folder: Path) -> Iterator[Figure]:
    path = "/documents/1/small.bin"
    with serving(folder) as patron, peers.wagtail(folder, folder / "small.bin") as port:
        assert Browser(port).open(path).status == 302
        theirs = Browser(port).sign_in("/admin/login/", "patron")
        assert theirs.open(path).read() == (folder / "small.bin").read_bytes()
        ours, peer = in_turn(
            lambda: load(patron.port, SMALL, patron.cookie, 16)[0],
            lambda: load(port, path, theirs.cookie, 16)[0],
        )
    yield Figure("A restricted 15 KB file", f"{ours:,.0f} a second", f"Wagtail {peer:,.0f}", ours / peer, 3)


def large_file(folder: Path) -> Iterator[Figure]:
    with serving(folder) as patron, peers.nginx(folder) as port:
        ours, peer = in_turn(
            lambda: load(patron.port, LARGE, patron.cookie, 4)[1] / 1e6,
            lambda: load(port, "/large.bin", "", 4)[1] / 1e6,
        )
    yield Figure("A restricted 100 MB file", f"{ours:,.0f} MB/s", f"nginx {peer:,.0f} MB/s", ours / peer, 0.9)


def latency(patron: Browser) -> float:
    times = []
    for _ in range(200):
        start = time.perf_counter()
        patron.open(SMALL).read()
        times.append(time.perf_counter() - start)
        time.sleep(0.005)
    return statistics.median(times) * 1000


@contextmanager
def downloading_slowly(patron: Browser) -> Iterator[None]:
    def read_slowly() -> None:
        while not stop.wait(0.1):
            for connection in connections:
                assert connection.recv(SLOW_BYTES_A_SECOND // 10)

    with ExitStack() as stack:
        connections = [stack.enter_context(socket.socket()) for _ in range(SLOW_CLIENTS)]
        for connection in connections:
            connection.settimeout(30)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
            connection.connect(("127.0.0.1", patron.port))
            connection.sendall(
                f"GET {LARGE} HTTP/1.1\r\nHost: 127.0.0.1\r\nCookie: {patron.cookie}\r\n\r\n".encode()
            )
        assert {connection.recv(12) for connection in connections} == {b"HTTP/1.1 200"}
        stop, reader = threading.Event(), threading.Thread(target=read_slowly)
        reader.start()
        stack.callback(reader.join)
        stack.callback(stop.set)
        time.sleep(1)
        yield
        assert reader.is_alive(), "a slow download was cut off"
    time.sleep(1)


def slow_downloads(folder: Path) -> Iterator[Figure]:
    def beside_downloads() -> float:
        with downloading_slowly(patron):
            return latency(patron)

    with serving(folder) as patron:
        idle, busy = in_turn(lambda: latency(patron), beside_downloads, rounds=3)
    work = f"A small request beside {SLOW_CLIENTS} slow downloads"
    yield Figure(work, f"{busy:.2f} ms", f"idle {idle:.2f} ms", busy / idle, 3, at_least=False)
