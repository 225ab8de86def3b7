"""Shows progress, and waits until a command's work is derived and searchable."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Max, QuerySet

from catalog.search import indexer
from libraries.jobs import SLOW, slow_backlog
from libraries.models import Job
from stackroom.worker import Worker

Advance = Callable[..., None]
FEW_JOBS = 3


@contextmanager
def progress(label: str) -> Iterator[Advance]:
    """Yield a function that takes how much is done and of how much or, with nothing, counts one more."""
    if not sys.stderr.isatty():
        yield lambda *amounts: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)

        def advance(done: int | None = None, total: int | None = None) -> None:
            bar.update(task, advance=1 if done is None else None, completed=done, total=total)

        yield advance


def wait_option(parser: CommandParser) -> None:
    parser.add_argument(
        "--no-wait", action="store_true", help="only queue the deriving and indexing, for the server to do"
    )


def wait_for_jobs(label: str, jobs: QuerySet[Job]) -> None:
    """Wait for those of the jobs that are queued now, whichever process runs them."""
    waiting = jobs.filter(pk__lte=jobs.aggregate(last=Max("pk"))["last"] or 0)
    if total := waiting.count():
        with progress(label) as advance:
            while left := waiting.count():
                advance(total - left, total)
                if left > FEW_JOBS:
                    indexer.catch_up(wait=False)  # beside the parsers, rather than after them
                time.sleep(min(0.01 * left, 0.5))


@contextmanager
def finishing(*, wait: bool, jobs: bool = True) -> Iterator[Callable[[], None]]:
    """Run jobs beside the block, and leave it when all is searchable. Yield a function to call after queueing."""
    backlog = slow_backlog()  # a server may have hours of other scans to read
    working: Any = Worker(stays=False, backlog=backlog) if wait and jobs else nullcontext()
    with working as worker:
        yield worker.nudge if worker else lambda: None
        if worker:
            wait_for_jobs("Deriving", Job.objects.filter(priority__lt=SLOW))
            wait_for_jobs("Recognising text", Job.objects.filter(priority__gte=SLOW, pk__gt=backlog))
        if wait:
            with progress("Indexing") as advance:
                indexer.catch_up(advance)
