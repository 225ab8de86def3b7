"""Starts the peers on loopback: Wagtail under gunicorn, and nginx."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.clients import PASSWORD, WORKERS
from benchmarks.figures import program
from tests.sites import until

HERE = Path(__file__).parent
ENVIRONMENT = HERE.parent / ".venv-peers"
PACKAGES = ["wagtail==8.1.1", "django>=5.2,<5.3", "gunicorn==27.0.1"]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command: list[str], port: int, environment: dict[str, str] | None = None) -> Iterator[int]:
    process = subprocess.Popen(command, env=environment)
    try:
        until(lambda: is_listening(port))
        yield port
    finally:
        process.terminate()
        process.wait()


@contextmanager
def wagtail(folder: Path, document: Path | None = None) -> Iterator[int]:
    python = str(ENVIRONMENT / "bin" / "python")
    if not (ENVIRONMENT / "bin" / "gunicorn").exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True, stdout=sys.stderr)
    environment = os.environ | {"PEER_DATA": str(folder), "DJANGO_SETTINGS_MODULE": "wagtail_site.settings"}
    environment["PYTHONPATH"] = str(HERE)
    subprocess.run(
        [python, "-m", "wagtail_site.fill", PASSWORD, str(document or "")], env=environment, check=True
    )
    port = free_port()
    options = ["--bind", f"127.0.0.1:{port}", "--workers", str(WORKERS), "--preload", "--log-level", "error"]
    with running(
        [python, "-m", "gunicorn", *options, "django.core.wsgi:get_wsgi_application()"], port, environment
    ):
        yield port


@contextmanager
def nginx(folder: Path, upstream: str = "", location: str = "") -> Iterator[int]:
    """Serve the folder with sendfile, as Debian's own configuration does, or pass on as `location` says."""
    port = free_port()
    temporary = " ".join(
        f"{name}_temp_path {folder};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"{'user root;' if os.geteuid() == 0 else ''} daemon off; worker_processes {WORKERS};"
        f"pid {folder}/nginx.pid; events {{}} http {{ sendfile on; tcp_nopush on; access_log off; {temporary}"
        f"{upstream} server {{ listen 127.0.0.1:{port}; root {folder}; {location} }} }}"
    )
    with running([program("nginx", "nginx-light"), "-e", "stderr", "-c", str(folder / "nginx.conf")], port):
        yield port
