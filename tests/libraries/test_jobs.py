from datetime import timedelta

import pytest
from django.utils import timezone

from libraries import jobs
from libraries.models import Job


@pytest.fixture
def done(db, monkeypatch):
    """What the job kinds did: a key for each run, and a reason for each giving up."""
    log = []

    def fail(key, reason=""):
        raise ValueError("no good")

    def give_up(key, reason):
        log.append(reason)

    kinds = {
        "plain": jobs.JobKind(log.append, give_up),
        "urgent": jobs.JobKind(log.append, give_up, -1),
        "slow": jobs.JobKind(log.append, give_up, jobs.SLOW),
        "failing": jobs.JobKind(fail, give_up),
        "hopeless": jobs.JobKind(fail, fail),
    }
    monkeypatch.setattr(jobs, "KINDS", kinds)
    monkeypatch.setattr(jobs, "RETRY_AFTER", timedelta(0))
    return log


def let_leases_lapse():
    Job.objects.update(due=timezone.now() - timedelta(seconds=1))


def test_jobs_run_once_by_priority_then_age(done):
    for kind, key in [("plain", 2), ("plain", 1), ("plain", 2), ("urgent", 3)]:
        jobs.enqueue(kind, key)
    jobs.run_pending()
    assert done == [3, 2, 1] and not Job.objects.exists()


def test_a_leased_job_goes_to_nobody_else_while_it_is_renewed(done):
    jobs.enqueue("plain", 1)
    job = jobs.claim()
    assert jobs.claim() is None
    let_leases_lapse()
    jobs.renew([job.lease])
    assert jobs.claim() is None
    jobs.release([job.lease])
    assert jobs.claim().attempts == 1


def test_a_lapsed_job_is_taken_over_and_its_first_worker_cannot_end_it(done):
    jobs.enqueue("plain", 1)
    first = jobs.claim()
    let_leases_lapse()
    second = jobs.claim()
    jobs.run(first)
    assert Job.objects.get().lease == second.lease


def test_a_job_asked_for_while_it_runs_runs_again(done):
    jobs.enqueue("plain", 1)
    job = jobs.claim()
    jobs.enqueue("plain", 1)
    assert jobs.claim() is None
    jobs.run(job)
    jobs.run_pending()
    assert done == [1, 1]


def test_a_failing_job_is_given_up_with_its_reason(done):
    jobs.enqueue("failing", 1)
    jobs.run_pending()
    assert done == ["ValueError: no good"] and not Job.objects.exists()


def test_a_job_that_kills_its_worker_is_given_up(done):
    jobs.enqueue("plain", 1)
    for _ in range(jobs.MAX_ATTEMPTS):
        jobs.claim()
        let_leases_lapse()
    jobs.run_pending()
    assert done == ["The worker stopped each time it tried."]


def test_no_job_stops_the_worker(done):
    Job.objects.create(kind="unknown", key=1)
    jobs.enqueue("hopeless", 2)
    jobs.enqueue("plain", 3)
    jobs.run_pending()
    assert done == [3] and not Job.objects.exists()


def test_slow_jobs_have_a_lane_of_their_own(done):
    jobs.enqueue("slow", 1)
    assert jobs.claim() is None
    jobs.enqueue("plain", 2)
    assert jobs.claim(slow=True).key == 1 and jobs.claim(slow=True) is None
    assert jobs.claim().key == 2


def test_a_command_leaves_a_backlog_to_the_worker_that_is_at_it(done):
    jobs.enqueue("slow", 1)
    jobs.enqueue("slow", 2)
    assert jobs.slow_backlog() == 0
    jobs.claim(slow=True)
    backlog = jobs.slow_backlog()
    jobs.enqueue("slow", 3)
    assert jobs.claim(slow=True, after=backlog).key == 3
