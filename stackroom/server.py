"""Runs Granian's web processes and the worker process, and stops them together."""

import multiprocessing
import os
import resource
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from granian import Granian
from granian.constants import HTTPModes, Interfaces
from granian.log import LogLevels

from libraries.errors import Refused

# A download holds a thread for as long as it lasts. Threads start on demand, and end when idle.
THREADS = 512
CONNECTIONS = 2048
STOP_SECONDS = 5
PARENT = "_STACKROOM_PARENT"


def end_with_parent() -> None:
    """Stop this process if `serve` is killed outright, so that nothing is left holding the port."""

    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(STOP_SECONDS)
        os._exit(1)

    if PARENT in os.environ:
        threading.Thread(target=watch, args=[int(os.environ[PARENT])], daemon=True).start()


def load_application() -> Any:
    end_with_parent()
    from stackroom.wsgi import application

    return application


def free_address(host: str, port: int) -> tuple[str, int]:
    """Granian shares its port, so a second server would start without a word and take half the requests."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        with socket.socket(family) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(address)
            return probe.getsockname()[:2]
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise Refused(
            f"cannot listen on {host} port {port}: {cause}. Choose another --host or --port."
        ) from error


def reachable(host: str) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def address_url(host: str, port: int) -> str:
    host = reachable(host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def when_listening(host: str, port: int, announce: Callable[[], None]) -> None:
    while True:
        with suppress(OSError), socket.create_connection((reachable(host), port), 1):
            break
        time.sleep(0.05)
    announce()


class WorkerProcess:
    """Keeps `stackroom worker` running."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.keep_running, daemon=True)

    def keep_running(self) -> None:
        # The same import path as ours, whatever the current folder holds.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        while not self.stopping.is_set():
            command = [sys.executable, "-P", "-m", "stackroom", "worker"]
            process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL)
            while not self.stopping.wait(0.5) and process.poll() is None:
                pass
            process.terminate()
            try:
                process.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
            if not self.stopping.wait(1):
                print("The worker stopped, and is being started again.", file=sys.stderr)

    def stop(self) -> None:
        self.stopping.set()
        if self.thread.is_alive():
            self.thread.join()


def serve(host: str, port: int, workers: int, announce: Callable[[], None]) -> None:
    os.environ[PARENT] = str(os.getpid())
    with suppress(ValueError, OSError):
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 65536 if hard == resource.RLIM_INFINITY else min(hard, 65536)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    multiprocessing.set_start_method("spawn", force=True)  # a fork would share our database connection
    server = Granian(
        "stackroom.wsgi:application",
        host,
        port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        websockets=False,
        workers=workers,
        blocking_threads=THREADS,
        backpressure=CONNECTIONS,
        respawn_failed_workers=True,
        respawn_interval=0,
        workers_kill_timeout=STOP_SECONDS,
        log_level=LogLevels.error,
    )
    worker = WorkerProcess()
    server.on_startup(worker.thread.start)
    threading.Thread(target=partial(when_listening, host, port, announce), daemon=True).start()
    try:
        server.serve(target_loader=load_application, wrap_loader=False)
    finally:
        worker.stop()
