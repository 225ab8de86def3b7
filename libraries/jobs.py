"""The queue of background work: rows with a lease, so that a killed worker's job runs again."""

import logging
import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import timedelta

from django.db import models, transaction
from django.db.models import F, Max, QuerySet
from django.utils import timezone

from libraries.models import Job
from libraries.prepared import Prepared, Slot

log = logging.getLogger(__name__)

LEASE = timedelta(seconds=20)
RETRY_AFTER = timedelta(seconds=2)
MAX_ATTEMPTS = 4
SLOW = 100  # the priority of long work, which has a lane of its own so that it holds up nothing else


@dataclass(frozen=True)
class JobKind:
    """`run` takes the job's key and must be safe to repeat. `give_up` gets the key and the reason."""

    run: Callable[[int], None]
    give_up: Callable[[int, str], None]
    priority: int = 0


KINDS: dict[str, JobKind] = {}


def due() -> QuerySet[Job]:
    return Job.objects.filter(due__lte=Slot("now", models.DateTimeField())).order_by("priority", "id")


NEXT_DUE = Prepared(lambda: due().filter(priority__lt=SLOW)[:1])
NEXT_SLOW = Prepared(
    lambda: due().filter(priority__gte=SLOW, pk__gt=Slot("after", models.BigIntegerField()))[:1]
)


def enqueue(kind: str, key: int) -> None:
    """Ask for a job, in the transaction of the change that needs it."""
    Job.objects.bulk_create(
        [Job(kind=kind, key=key, priority=KINDS[kind].priority, again=True)],
        update_conflicts=True,
        unique_fields=["kind", "key"],
        update_fields=["again", "attempts"],
    )


def claim(*, slow: bool = False, after: int = 0) -> Job | None:
    """Take the next job of a lane. Slow jobs up to the id `after` are left to others."""
    while job := (NEXT_SLOW if slow else NEXT_DUE).first(now=timezone.now(), after=after):
        lease = secrets.token_hex(16)
        if Job.objects.filter(pk=job.pk, due=job.due, lease=job.lease).update(
            lease=lease, due=timezone.now() + LEASE, attempts=F("attempts") + 1, again=False
        ):
            job.lease, job.attempts = lease, job.attempts + 1
            return job
    return None


def slow_backlog() -> int:
    """Return the id of the last slow job, if some worker is at these now."""
    slow = Job.objects.filter(priority__gte=SLOW)
    attended = slow.filter(due__gt=timezone.now()).exclude(lease="").exists()
    return slow.aggregate(last=Max("pk"))["last"] or 0 if attended else 0


def renew(leases: Collection[str]) -> None:
    Job.objects.filter(lease__in=leases).update(due=timezone.now() + LEASE)


def release(leases: Collection[str]) -> None:
    """Hand running jobs back, as when the worker is asked to stop."""
    Job.objects.filter(lease__in=leases).update(lease="", due=timezone.now(), attempts=0)


def give_up(job: Job, reason: str) -> None:
    """A fault here must not stop the worker, or the job would stop each one after it too."""
    try:
        KINDS[job.kind].give_up(job.key, reason)
    except Exception:
        log.exception("The failure of job %s could not be recorded.", job)


def run(job: Job) -> None:
    mine = Job.objects.filter(pk=job.pk, lease=job.lease)
    try:
        if job.attempts > MAX_ATTEMPTS:
            give_up(job, "The worker stopped each time it tried.")
        else:
            KINDS[job.kind].run(job.key)
    except Exception as error:
        if job.attempts < MAX_ATTEMPTS:
            log.warning("Job %s failed and will be tried again: %s", job, error)
            mine.update(lease="", due=timezone.now() + RETRY_AFTER)
            return
        log.warning("Job %s failed for good: %r", job, error)
        give_up(job, f"{type(error).__name__}: {error}")
    with transaction.atomic():
        if not mine.filter(again=False).delete()[0]:
            release([job.lease])


def run_pending() -> None:
    """Run every job that is due, in this thread."""
    while job := claim() or claim(slow=True):
        run(job)
