"""Tasks for a parser process that go wrong."""

import os
import signal


def crash(path):
    os.kill(os.getpid(), signal.SIGKILL)


def wait_for(path):
    path.read_bytes()
