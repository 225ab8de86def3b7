import gzip
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from urllib3.util import parse_url

from adam import actions
from adam.formats.findings import Unparsable
from adam.ingest import linked
from adam.models import DigitalObject
from catalog.actions import new_record
from tests.samples import pdf_bytes


class Pages(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, headers, body = {
            "/a.pdf": (200, {}, pdf_bytes(["quince"])),
            "/koi": (200, {"Content-Type": "text/plain; charset=koi8-r"}, "мир да\n".encode("koi8-r")),
            "/moved": (302, {"Location": "a.pdf"}, b""),
            "/loop": (302, {"Location": "/loop"}, b""),
            "/away": (302, {"Location": f"http://localhost:{self.server.server_port}/a.pdf"}, b""),
            "/file": (302, {"Location": "file:///no/such/file"}, b""),
            "/zipped": (200, {"Content-Encoding": "gzip"}, gzip.compress(b"0" * 3_000_000)),
            "/short": (200, {"Content-Length": "99"}, b"half"),
            "/slow": (200, {}, b""),
        }.get(self.path, (404, {}, b""))
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(body)
            for _ in range(200 * (self.path == "/slow")):
                self.wfile.write(b"x")
                time.sleep(0.05)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Pages) as running:
        running.asked, running.url = [], f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()


@pytest.mark.parametrize(
    ("link", "listed"),
    [
        ("https://Media.Example.edu./a", True),
        ("http://a.b.cdn.example/a", True),
        ("https://one.example:8443/", True),
        ("https://one.example/", False),
        ("https://cdn.example/", False),
        ("https://notcdn.example/", False),
        ("https://media.example.edu.other.example/", False),
        ("https://media.example.edu@other.example/", False),
    ],
)
def test_which_hosts_are_listed(link, listed):
    assert (
        linked.is_listed(parse_url(link), ["media.example.edu", "*.cdn.example", "one.example:8443"])
        == listed
    )


@pytest.mark.parametrize(
    ("path", "reason", "requests"),
    [
        ("/away", "localhost:.* is not in the setting", 1),
        ("/file", "does not lead to an http", 1),
        ("/loop", "redirects more than 5", 6),
        ("/gone", "status 404", 1),
        ("/zipped", "larger than 1 MB", 1),
        ("/short", "could not be fetched", 1),
        ("/slow", "took more than", 1),
    ],
)
def test_fetch_stops_at_its_limits(server, tmp_path, monkeypatch, path, reason, requests):
    monkeypatch.setattr(linked, "MOST_BYTES", 10**6)
    monkeypatch.setattr(linked, "MOST_SECONDS", 0.5 if path == "/slow" else 60)
    with pytest.raises(Unparsable, match=reason):
        linked.fetch(server.url + path, tmp_path / "out", ["127.0.0.1"])
    assert len(server.asked) == requests


def test_url_object_is_indexed_from_its_stream_link_once_the_host_is_listed(
    server, campus, operator, finish, visit, settings, data_folder
):
    digital = DigitalObject(
        record=new_record(operator, "T"), url=server.url, stream_link=server.url + "/moved"
    )

    def hits(word, name="plain"):
        finish()
        digital.refresh_from_db()
        return visit(name).get("/api/v1/search", {"q": word}).json()["total"]

    actions.save_object(operator, digital)
    assert (hits("quince"), server.asked) == (0, [])
    assert "fetch_hosts" in digital.remark
    settings.FETCH_HOSTS = ["127.0.0.1"]
    actions.derive_again(operator, digital)
    assert (hits("quince"), hits("quince", None), digital.derivation) == (1, 0, "done")
    for link, words in [(server.url + "/koi", (0, 1)), ("", (0, 0))]:
        digital.stream_link = link
        actions.save_object(operator, digital)
        assert (hits("quince"), hits("мир")) == words
    assert not list(data_folder.glob("tmp/*"))
