"""Does the background work in threads: jobs, the search index and housekeeping."""

import logging
import os
import threading
import time
from collections.abc import Callable
from typing import Self

from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from adam.access.queue import advance_queues
from adam.access.steps import forget_ended_steps
from adam.ingest.deriving import parsers
from adam.ingest.receiving import sweep_temporary_files
from adam.ocr import job as ocr
from adam.pages import trim_page_cache
from catalog.search import indexer
from libraries import jobs
from libraries.models import Job
from libraries.throttle import forget_old_attempts

log = logging.getLogger(__name__)

POLL_SECONDS, SLOW_POLL_SECONDS = 0.1, 0.25
BUSY_POLL_SECONDS, BUSY_FOR_SECONDS = 0.01, 3  # uploads come in runs
AFTER_FAULT_SECONDS = 5
MOST_THREADS, MOST_SLOW_THREADS = 8, 4
REST_AFTER_SECONDS = 60


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def hourly() -> None:
    forget_old_attempts()
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    sweep_temporary_files()


def each_minute() -> None:
    forget_ended_steps()
    trim_page_cache()


class Worker:
    """Runs jobs while it is entered. One that `stays` also keeps the index current and tidies up."""

    def __init__(self, *, stays: bool, backlog: int = 0) -> None:
        self.backlog = backlog  # slow jobs up to this id are another worker's
        self.slow_job_seen = 0.0
        self.stopping = threading.Event()
        self.hint = threading.Semaphore(0)
        self.leases: set[str] = set()
        self.busy_until = 0.0
        tasks: list[tuple[Callable[[], object], float]] = [(self.renew, jobs.LEASE.total_seconds() / 4)]
        tasks += [(self.run_job, 0)] * min(cores(), MOST_THREADS)  # each drives one parser process
        tasks += [(self.run_slow_job, 0)] * min(cores(), MOST_SLOW_THREADS)
        if stays:
            tasks += [
                (lambda: indexer.catch_up(wait=False), POLL_SECONDS),
                (advance_queues, 2),
                (each_minute, 60),
                (self.rest, REST_AFTER_SECONDS),
                (hourly, 3600),
            ]
        self.threads = [threading.Thread(target=self.repeat, args=task, daemon=True) for task in tasks]

    def __enter__(self) -> Self:
        for thread in self.threads:
            thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stopping.set()
        self.hint.release(len(self.threads))
        deadline = time.monotonic() + 2
        for thread in self.threads:
            thread.join(max(0, deadline - time.monotonic()))
        if unfinished := set(self.leases):
            jobs.release(unfinished)
        else:
            parsers().close()
            parsers.cache_clear()
            ocr.rest()

    def nudge(self) -> None:
        """Say that a job has just been queued, which spares it the wait for the next look."""
        self.hint.release()

    def repeat(self, task: Callable[[], object], pause: float) -> None:
        while not self.stopping.is_set():
            try:
                task()
            except Exception:
                log.exception("Background work failed, and will be tried again.")
                connection.close()
                self.stopping.wait(AFTER_FAULT_SECONDS)
            self.stopping.wait(pause)
        connection.close()

    def run_job(self) -> None:
        if (job := jobs.claim()) is None:
            self.hint.acquire(
                timeout=BUSY_POLL_SECONDS if time.monotonic() < self.busy_until else POLL_SECONDS
            )
        else:
            self.run(job)
            self.busy_until = time.monotonic() + BUSY_FOR_SECONDS

    def run_slow_job(self) -> None:
        if job := jobs.claim(slow=True, after=self.backlog):
            self.run(job)
            self.slow_job_seen = time.monotonic()
        else:
            self.stopping.wait(SLOW_POLL_SECONDS)

    def rest(self) -> None:
        if not self.leases and time.monotonic() > self.slow_job_seen + REST_AFTER_SECONDS:
            ocr.rest()

    def run(self, job: Job) -> None:
        lease = job.lease
        self.leases.add(lease)
        try:
            jobs.run(job)
        finally:
            self.leases.discard(lease)

    def renew(self) -> None:
        if held := set(self.leases):
            jobs.renew(held)
