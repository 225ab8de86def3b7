"""`stackroom worker`."""

import signal
import threading
from argparse import Namespace

from stackroom.management import base
from stackroom.server import end_with_parent
from stackroom.worker import Worker


class Command(base.Command):
    help = "`serve` runs one itself."
    has_results = False

    def run(self, given: Namespace) -> None:
        stop = threading.Event()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *received: stop.set())
        end_with_parent()
        with Worker(stays=True):
            stop.wait()
