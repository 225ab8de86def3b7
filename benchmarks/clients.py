"""Talks to a server on loopback: signs in, uploads, and applies load with wrk."""

import http.client
import re
import subprocess
from collections.abc import Iterable, Iterator
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlencode

from benchmarks.figures import program
from tests.sites import Site

WORKERS = 2
AS_SHIPPED = {"STACKROOM_OCR_LANGUAGES": ""}  # the tests turn OCR off
PASSWORD = "for the benchmark only"


class Browser:
    """One session. Both products are Django's, so one way of signing in serves."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.cookies = SimpleCookie()

    @property
    def cookie(self) -> str:
        return "; ".join(f"{name}={morsel.value}" for name, morsel in self.cookies.items())

    def open(
        self, path: str, body: bytes | Iterable[bytes] | None = None, **headers: str
    ) -> http.client.HTTPResponse:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)
        headers = {name.replace("_", "-"): value for name, value in headers.items()} | {"Cookie": self.cookie}
        if body is not None:
            headers["X-CSRFToken"] = self.cookies["csrftoken"].value
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        for header in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(header)
        assert response.status < 400, (path, response.status, response.read()[:500])
        return response

    def sign_in(self, path: str, name: str) -> "Browser":
        self.open(path).read()
        form = urlencode({"username": name, "password": PASSWORD}).encode()
        assert self.open(path, form, Content_Type="application/x-www-form-urlencoded").status == 302
        return self

    def upload(self, path: str, field: str, file: Path, **values: str) -> bytes:
        start = "".join(
            f'--edge\r\nContent-Disposition: form-data; name="{n}"\r\n\r\n{v}\r\n' for n, v in values.items()
        )
        start += f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="{file.name}"\r\n\r\n'
        end = "\r\n--edge--\r\n"

        def body() -> Iterator[bytes]:
            yield start.encode()
            with file.open("rb") as content:
                yield from iter(lambda: content.read(2**20), b"")
            yield end.encode()

        length = str(len(start) + file.stat().st_size + len(end))
        kind = "multipart/form-data; boundary=edge"
        return self.open(
            path, body(), Content_Type=kind, Content_Length=length, Accept="application/json"
        ).read()


def site_with_accounts(folder: Path) -> Site:
    """Make a site with an administrator, and a patron who is enrolled in a course."""
    site = Site(folder / "site", **AS_SHIPPED)
    site.run("load", "libraries", "-", input="code,name\nLIB,Library\n")
    site.run("load", "patrons", "-", input="id,sublibraries\npatron,LIB\n")
    columns = "number,sequence,name,instructor,department,date_from,date_to,periods"
    site.run("load", "courses", "-", input=f"{columns}\nC1,1,N,I,D,2000-01-01,2999-01-01,Annual\n")
    site.run("load", "enrolments", "-", input="patron,course\npatron,C1\n")
    site.run("user", "add", "admin", "--admin")
    passwords = f"for a in Account.objects.all(): a.set_password({PASSWORD!r}); a.save()"
    site.run("shell", "-c", f"from libraries.models import Account\n{passwords}")
    return site


def upload_to_site(browser: Browser, file: Path) -> str:
    """Upload as the staff site's script does, and return the object's address."""
    answer = browser.upload("/admin/upload/", "file", file, display="on").decode()
    key = re.search(r"Added as (\d+/\d+)", answer)
    assert key, answer
    return f"/objects/{key[1]}"


def load(port: int, path: str, cookie: str, connections: int, seconds: int = 3) -> tuple[float, float]:
    """Return requests and bytes a second. Any answer but a success stops the benchmark."""
    options = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", "-H", f"Cookie: {cookie}"]
    command = [program("wrk", "wrk"), *options, f"http://127.0.0.1:{port}{path}"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rates = re.search(r"Requests/sec: +([\d.]+)\nTransfer/sec: +([\d.]+)([KMG]?)B", said)
    assert rates and "Non-2xx" not in said and "Socket errors" not in said, said
    return float(rates[1]), float(rates[2]) * 1024 ** " KMG".index(rates[3] or " ")
