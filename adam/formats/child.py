"""A parser process: it limits itself, then answers its parent's requests until the parent goes."""

import json
import os
import pkgutil
import queue
import resource
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

from adam.formats.findings import Unparsable

MEGABYTE = 1024 * 1024
REQUESTS_IN_A_LIFE = 2000  # so that a library's slow leak is never blamed on a file


def limit(megabytes: int) -> None:
    # RLIMIT_DATA counts what we allocate. RLIMIT_AS would also count a large file that is only mapped.
    for kind, most in ((resource.RLIMIT_DATA, megabytes * MEGABYTE), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):  # the system's own limit is lower
            resource.setrlimit(kind, (most, most))
    # Each thread's stack counts against the limit, and the server runs several parsers at once.
    os.environ["VIPS_CONCURRENCY"] = "1"


def listen(requests: queue.SimpleQueue[bytes]) -> None:
    """Our input ends when the parent does, however it went, and even while we are reading a file."""
    for line in sys.stdin.buffer:
        requests.put(line)
    os._exit(0)


def answer(request: dict[str, Any]) -> dict[str, Any]:
    try:
        task = request["task"]
        paths = {name: Path(value) for name, value in request["paths"].items()}
        result = pkgutil.resolve_name(task if ":" in task else f"adam.formats.tasks:{task}")(
            **paths, **request["values"]
        )
    except Unparsable as error:
        return {"error": str(error)}
    except MemoryError:
        return {"spent": True}
    return {"result": asdict(result) if is_dataclass(result) and not isinstance(result, type) else result}


def serve(seconds: float, megabytes: int) -> None:
    limit(megabytes)
    # A service manager signals every process of the server at once. That must not look like a bad file.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a library prints stays out of the answers
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=listen, args=(requests,), daemon=True).start()
    for left in reversed(range(REQUESTS_IN_A_LIFE)):
        request = json.loads(requests.get())
        signal.setitimer(signal.ITIMER_REAL, seconds)  # ends us even if the parent cannot
        reply = {"spent": not left} | answer(request)
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(json.dumps(reply, default=str), file=answers, flush=True)


if __name__ == "__main__":
    try:
        serve(float(sys.argv[1]), int(sys.argv[2]))
    finally:
        os._exit(0)  # an orderly exit would wait for the thread that holds our input
