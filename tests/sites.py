"""Runs a site as its users do, in processes of its own. The benchmarks use this too."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def settled_file(path, content):
    """Write a file that looks as if it had been there for a while."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    os.utime(path, (0, 0))
    return path


class Site:
    """Commands run in `folder`, and so keep their data in the default place within it."""

    def __init__(self, folder, program=MANAGE, **environment):
        folder.mkdir(exist_ok=True)
        self.folder, self.program, self.data = folder, program, folder / "stackroom-data"
        ours = ("STACKROOM_", "DJANGO_", "PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
        self.environment |= {"STACKROOM_OCR_LANGUAGES": "off", **environment}

    def run(self, *arguments, status=0, input=""):
        command = [*self.program, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, input=input, capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def json(self, *arguments, **more):
        return json.loads(self.run(*arguments, "--json", **more).stdout)

    def printed(self):
        return (self.folder / "serve.log").read_text()

    @contextmanager
    def serving(self, *arguments):
        command = [*self.program, "serve", "--port", "0", *map(str, arguments)]
        with (self.folder / "serve.log").open("w") as log:
            self.process = subprocess.Popen(
                command, cwd=self.folder, env=self.environment, stdout=log, stderr=log
            )
        try:
            until(lambda: "Ctrl-C" in self.printed() or self.process.poll() is not None)
            address = re.search(r"running at (http://127.0.0.1:(\d+))/", self.printed())
            assert address, self.printed()
            self.url, self.port = address[1], int(address[2])
            yield self
        finally:
            self.process.terminate()
            self.process.wait(30)

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)

    def request(self, path, method="GET", token=None, body=None, **headers):
        """Return the response, with what it holds as `body`."""
        connection = self.connect()
        connection.request(
            method, path, body, headers | ({"Authorization": f"Bearer {token}"} if token else {})
        )
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response
