import http.client
import json
import os
import re
import sqlite3
import subprocess
import sys
import sysconfig
import threading
import venv
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from tests.samples import pdf_bytes
from tests.sites import Site, settled_file, until

TOKENS = """
from libraries.actions import issue_token
from libraries.actors import Actor
for n in range(40):
    print(issue_token(Actor.operator(), Account.objects.create_user(f"patron{n}")))
"""


def all_ended(processes):
    return not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in processes)


def test_forty_borrowers_of_three_copies_through_several_processes_get_exactly_three(site):
    site.run("add", settled_file(site.folder / "a.txt", "words"), "--copies", 3)
    tokens = site.run("shell", "-v", 0, "-c", "from libraries.models import Account" + TOKENS).stdout.split()
    together = threading.Barrier(len(tokens))

    def borrow(token):
        together.wait()
        return site.request("/objects/1/1/borrow", "POST", token).status

    def listening():
        children = psutil.Process(site.process.pid).children()
        return sum(any(c.status == "LISTEN" for c in child.net_connections()) for child in children)

    with site.serving("--workers", 3), ThreadPoolExecutor(len(tokens)) as pool:
        until(lambda: listening() == 3)
        for _ in range(2):
            borrowed = list(pool.map(borrow, tokens))
            assert Counter(borrowed) == {302: 3, 409: 37}
            read = [site.request("/objects/1/1/file", token=token).status for token in tokens]
            assert read == [200 if status == 302 else 403 for status in borrowed]
            for token, status in zip(tokens, borrowed, strict=True):
                if status == 302:
                    site.request("/objects/1/1/return", "POST", token)


def test_server_does_queued_work_keeps_its_port_and_stops_cleanly(site):
    with site.serving("--workers", 1):
        assert "Address already in use" in site.run("serve", "--port", site.port, status=2).stderr
        worker = until(
            lambda: [p for p in psutil.Process(site.process.pid).children() if "worker" in p.cmdline()]
        )
        worker[0].kill()
        site.run("add", settled_file(site.folder / "a.pdf", pdf_bytes(["quince"])), "--guest", "--no-wait")
        until(lambda: json.loads(site.request("/api/v1/search?q=quince").body)["total"])
        processes = psutil.Process(site.process.pid).children(recursive=True)
    assert site.process.returncode == 0
    assert "Traceback" not in site.printed()
    until(lambda: all_ended(processes))


def test_nothing_outlives_a_killed_server(site):
    with site.serving("--workers", 1):
        processes = psutil.Process(site.process.pid).children(recursive=True)
        site.process.kill()
    assert len(processes) >= 2
    until(lambda: all_ended(processes))


def test_header_that_a_proxy_adds_counts_over_the_clients_own(site):
    site.run("add", settled_file(site.folder / "a.txt", "words"), "--guest", "--ip", "10.*")
    site.environment["STACKROOM_TRUSTED_PROXIES"] = "127.0.0.1"

    def status(*headers):
        connection = http.client.HTTPConnection("127.0.0.1", site.port)
        connection.putrequest("GET", "/objects/1/1/file")
        for header in headers:
            connection.putheader(*header)
        connection.endheaders()
        return connection.getresponse().status

    with site.serving("--workers", 1):
        assert status(("X-Forwarded-For", "10.0.0.1")) == 200
        assert status(("X-Forwarded-For", "10.0.0.1"), ("X-Forwarded-For", "8.8.8.8")) == 403


def test_demo_never_mixes_with_real_data(site):
    site.run("load", "libraries", "-", input="code,name\nLIB,Ours\n")
    site.environment["STACKROOM_DATA"] = str(site.data)
    assert "holds real data" in site.run("serve", "--demo", "--port", 0, status=2).stderr


def test_data_from_a_newer_release_is_refused(site):
    with sqlite3.connect(site.data / "stackroom.sqlite3") as database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('adam', '9999_later', 0)"
        )
    assert "newer release" in site.run("search", "x", status=2).stderr


def test_wheel_serves_the_demo_outside_the_checkout(tmp_path):
    checkout, home = Path(__file__).parents[2], tmp_path / "environment"
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=checkout, check=True
    )
    venv.create(home, symlinks=True)
    python = home / "bin" / "python"
    install = ["--python", python, "install", "--quiet", "--no-deps", "--no-index", *tmp_path.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", "--disable-pip-version-check", *install], check=True)
    # The dependencies are borrowed from here. Our own editable install, which is a .pth file, is not.
    packages = next(home.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    site = Site(tmp_path / "elsewhere", [str(home / "bin" / "stackroom")])
    with site.serving("--demo", "--workers", 1):
        setup = re.search(r"/setup/\w+", site.printed())[0]
        for page in ("/", setup, "/admin/login/", "/objects/14/1"):
            response = site.request(page)
            assert response.status == 200
            linked = re.findall(r'"(/static/[^"]+)"', response.body.decode())
            assert {site.request(path).status for path in linked} == {200}
        assert site.request("/objects/14/1/thumbnail").headers["Content-Type"] == "image/jpeg"
    assert sorted(os.listdir(site.folder)) == ["serve.log", "stackroom-demo"]
