"""Runs the readers in reusable child processes, with limits on time and memory."""

import json
import os
import selectors
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from adam.formats.findings import Findings, Unparsable

IDLE_CHILDREN = 4
TOO_SLOW = "Reading the file took more than {seconds:g} seconds. If it is sound, raise parser_seconds and derive again."
TOO_LARGE = (
    "Reading the file needs more than {megabytes} MB of memory."
    " If it is sound, raise parser_megabytes and derive again."
)
CRASHED = (
    "The reader stopped on this file: it is damaged, or needs more than {megabytes} MB of memory."
    " Replace it, or raise parser_megabytes and derive again."
)


class Child:
    """One parser process. Requests and answers are lines of JSON, so an answer can carry no code."""

    def __init__(self, seconds: float, megabytes: int) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "adam.formats.child", str(seconds), str(megabytes)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # the libraries' warnings about damaged files
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for the server, which ends its children itself
        )
        assert self.process.stdin and self.process.stdout
        self.requests, self.answers = self.process.stdin, self.process.stdout

    def ask(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        deadline, answer = time.monotonic() + seconds, b""
        self.requests.write(json.dumps(request).encode() + b"\n")
        self.requests.flush()
        with selectors.DefaultSelector() as selector:
            selector.register(self.answers, selectors.EVENT_READ)
            while not answer.endswith(b"\n"):
                if not selector.select(deadline - time.monotonic()):
                    raise TimeoutError
                if not (part := os.read(self.answers.fileno(), 65536)):
                    raise TimeoutError if self.process.wait() == -signal.SIGALRM else EOFError
                answer += part
        return json.loads(answer)

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.answers.close()
        with suppress(OSError):
            self.requests.close()


class Parsers:
    """A pool that any thread may use. Each call in progress has a process to itself."""

    def __init__(self, seconds: float, megabytes: int) -> None:
        self.seconds, self.megabytes = seconds, megabytes
        self.idle: list[Child] = []
        self.closed = False
        self.lock = threading.Lock()

    def examine(
        self,
        path: Path,
        mime: str,
        *,
        thumbnail: Path | None = None,
        index: Path | None = None,
        charset: str = "",
    ) -> Findings:
        """Read technical data, and write the thumbnail and the index where they are asked for and can be made."""
        found = self.run(
            "examine", path, {"thumbnail": thumbnail, "index": index}, mime=mime, charset=charset
        )
        return Findings(**found | {"created": found["created"] and date.fromisoformat(found["created"])})

    def render_page(self, path: Path, mime: str, page: int, to: Path) -> None:
        """Write a page, counted from 1, as a JPEG."""
        self.run("render_page", path, {"to": to}, mime=mime, page=page)

    def close(self) -> None:
        """End the idle processes now, and the busy ones when they have answered."""
        with self.lock:
            self.closed, children, self.idle = True, self.idle, []
        for child in children:
            child.end()

    def run(self, task: str, path: Path, outputs: dict[str, Path | None], **values: object) -> Any:
        """Call "module:function" in a child, with the paths and values by name. Its result comes back as JSON."""
        wanted = {name: output for name, output in outputs.items() if output}
        paths = {name: os.path.abspath(value) for name, value in (wanted | {"path": path}).items()}
        try:
            return self.result({"task": task, "paths": paths, "values": values})
        except BaseException:
            for output in wanted.values():
                output.unlink(missing_ok=True)
            raise

    def result(self, request: dict[str, Any]) -> Any:
        child, reusable = self.take(), False
        try:
            answer = child.ask(request, self.seconds)
            reusable = not answer.get("spent")
        except TimeoutError:
            raise Unparsable(TOO_SLOW.format(seconds=self.seconds)) from None
        except (EOFError, OSError, ValueError):
            raise Unparsable(CRASHED.format(megabytes=self.megabytes)) from None
        finally:
            if not (reusable and self.keep(child)):
                child.end()
        if "result" not in answer:
            raise Unparsable(answer.get("error") or TOO_LARGE.format(megabytes=self.megabytes))
        return answer["result"]

    def take(self) -> Child:
        with self.lock:
            while self.idle:
                child = self.idle.pop()
                if child.process.poll() is None:
                    return child
                child.end()
        return Child(self.seconds, self.megabytes)

    def keep(self, child: Child) -> bool:
        with self.lock:
            if kept := not self.closed and len(self.idle) < IDLE_CHILDREN:
                self.idle.append(child)
        return kept
