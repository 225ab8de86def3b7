"""The memory of all the server's processes during a 2 GB upload and download."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil

from benchmarks.clients import WORKERS, Browser, load, site_with_accounts, upload_to_site
from benchmarks.figures import Figure

SIZE = 2 * 1024**3


def resident(server: psutil.Process) -> float:
    return sum(process.memory_info().rss for process in [server, *server.children(recursive=True)]) / 1e6


def peak_during(server: psutil.Process, work: Callable[[], object]) -> tuple[float, float]:
    idle = resident(server)
    samples, done = [idle], threading.Event()

    def sample() -> None:
        while not done.wait(0.02):
            samples.append(resident(server))

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        work()
    finally:
        done.set()
        sampler.join()
    return idle, max(samples)


def transfers(folder: Path) -> Iterator[Figure]:
    site, large, block = site_with_accounts(folder), folder / "large.bin", b"\0\1" + os.urandom(2**20 - 2)
    with large.open("wb") as file:
        file.writelines(block for _ in range(SIZE // len(block)))

    def download() -> None:
        response, received = staff.open("/objects/1/1/file"), 0
        time.sleep(2)  # a client slower than the disk
        while part := response.read(2**20):
            received += len(part)
        assert received == SIZE

    with site.serving("--workers", WORKERS):
        staff, server = Browser(site.port).sign_in("/admin/login/", "admin"), psutil.Process(site.process.pid)
        load(site.port, "/admin/upload/", staff.cookie, 4, 2)
        for name, work in (("upload", lambda: upload_to_site(staff, large)), ("download", download)):
            idle, peak = peak_during(server, work)
            yield Figure(
                f"A 2 GB {name}", f"{peak:.0f} MB", f"idle {idle:.0f} MB", peak - idle, 50, False, " MB more"
            )
