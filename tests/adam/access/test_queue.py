from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from adam import actions
from adam.access import hold_mail, steps
from adam.access.queue import advance_queues
from adam.access.visitor import Visitor
from adam.models import Loan, LoanCount
from adam.models.lending import Place
from libraries import jobs
from libraries.models import Account, Job


@pytest.fixture
def later(monkeypatch):
    clock = [timezone.now() + timedelta(minutes=10)]  # ahead of the real one, by which jobs fall due
    monkeypatch.setattr(timezone, "now", lambda: clock[0])

    def move(minutes):
        clock[0] += timedelta(minutes=minutes)

    return move


class Patron(Visitor):
    def __init__(self, name, digital):
        super().__init__(Account.objects.create(username=name, email=f"{name}@example.org", status="student"))
        self.digital = digital

    @property
    def standing(self):
        self.digital.refresh_from_db()
        return steps.standing_with(self.digital, self)


@pytest.fixture
def book(put, settings, later):
    settings.HOLD_MINUTES, settings.HAS_MAIL = 30, True
    digital = put(title="Tom &\nJerry", copies=1, loan_minutes=60)
    Job.objects.all().delete()
    return digital


@pytest.fixture
def line(book):
    """Ann holds the one copy for an hour. Bob and Cy wait, in that order."""
    ann, bob, cy = (Patron(name, book) for name in ("ann", "bob", "cy"))
    steps.borrow(ann, book)
    steps.join_queue(bob, book)
    steps.join_queue(cy, book)
    return ann, bob, cy


def in_minutes(minutes):
    return timezone.now() + timedelta(minutes=minutes)


def test_first_in_the_queue_can_borrow_and_others_cannot(book, line, visit):
    url, (ann, bob, cy) = book.get_absolute_url(), map(visit, ("ann", "bob", "cy"))
    assert [client.post(url + "/queue").status_code for client in (ann, bob)] == [409, 302]
    for path in (url, f"/records/{book.record_id}", "/account"):
        page = cy.get(path).text
        assert "You are number 2 of 2" in page and f"{timezone.localtime(in_minutes(60)):%H:%M}" in page
    ann.post(url + "/return")
    for path in (url, f"/records/{book.record_id}", "/account"):
        assert f"held for you until {timezone.localtime(in_minutes(30)):%-d %b, %H:%M}" in bob.get(path).text
    assert [client.post(url + "/borrow").status_code for client in (ann, cy, bob)] == [409, 409, 302]
    assert cy.post(url + "/leave", {"from": "account"})["Location"] == "/account"
    assert not Place.objects.exists()
    assert LoanCount.objects.values_list("loans", "refusals", "joins").get() == (2, 2, 2)


def test_only_a_patron_queues_and_only_when_no_copy_is_free(put, visit):
    digital = put(guest=True, copies=1)
    url, patron = digital.get_absolute_url(), Patron("dee", digital)
    assert visit("dee").post(url + "/queue").status_code == 409
    steps.borrow(patron, digital)
    refused = visit().post(url + "/queue")
    assert refused.status_code == 403 and "Sign in to join the queue" in refused.text


def test_lapsed_holds_pass_on_by_the_clock_alone(line, later):
    _, bob, cy = line
    later(60 + 30 + 10)
    assert (cy.standing.held_until, bob.standing.position) == (in_minutes(20), 0)
    later(20)
    assert bob.standing.next_due is None


def test_tidying_does_not_move_the_start_of_a_hold(line, later):
    later(70)
    steps.forget_ended_steps()
    assert not Loan.objects.exists()
    later(5)
    assert line[1].standing.held_until == in_minutes(15)


def test_each_hold_is_mailed_once(book, line, later, mailoutbox):
    later(60)
    for _ in range(2):
        advance_queues()
        jobs.run_pending()
    hold_mail.send(Place.objects.order_by("pk")[0].pk)
    [mail] = mailoutbox
    assert (mail.to, mail.subject) == (["bob@example.org"], "A copy is held for you: Tom & Jerry")
    assert book.get_absolute_url() in mail.body and f"{timezone.localtime(in_minutes(30)):%H:%M}" in mail.body


def test_site_without_mail_queues_no_job(book, line, settings):
    settings.HAS_MAIL = False
    steps.give_back(line[0], book)
    assert line[1].standing.held_until and not Job.objects.exists()


def test_patron_who_loses_access_neither_blocks_the_line_nor_is_mailed(book, line, mailoutbox):
    steps.give_back(line[0], book)
    Account.objects.filter(username="bob").update(is_active=False)
    jobs.run_pending()
    assert [mail.to for mail in mailoutbox] == [["cy@example.org"]]
    assert line[2].standing.held_until == in_minutes(30)


def test_hidden_object_is_not_mailed_or_listed(book, line, later, operator, visit, mailoutbox):
    actions.set_rights(operator, [book], {"display": False})
    assert "Jerry" not in visit("bob").get("/account").text
    later(60)
    advance_queues()
    jobs.run_pending()
    assert not mailoutbox and not Place.objects.exists()


def test_ip_condition_waits_until_the_patron_borrows(book, line, later, operator):
    actions.set_rights(operator, [book], {"ip": "10.*"})
    later(60)
    assert line[1].standing.held_until == in_minutes(30)


def test_new_copy_is_held_from_now_and_its_withdrawal_keeps_the_place(book, line, later, operator):
    _, bob, cy = line
    later(50)
    actions.set_rights(operator, [book], {"copies": 2})
    assert (bob.standing.held_until, cy.standing.position) == (in_minutes(30), 1)
    actions.set_rights(operator, [book], {"copies": 1})
    assert (bob.standing.position, cy.standing.position) == (1, 2)
    actions.set_rights(operator, [book], {"copies": 0})
    advance_queues()
    later(30)
    advance_queues()
    assert not Place.objects.exists()


def test_idle_worker_only_reads_and_an_unlimited_object_costs_nothing(book, line, put):
    def statements(task):
        with CaptureQueriesContext(connection) as queries:
            task()
        return [query["sql"].split()[0] for query in queries]

    unlimited = put("free")
    assert statements(lambda: steps.standing_with(unlimited, line[0])) == []
    assert statements(lambda: steps.standing_with(book, line[0])) == ["SELECT"]
    assert statements(advance_queues) == ["SELECT"] * 2
    steps.give_back(line[0], book)
    assert set(statements(advance_queues)) == {"SELECT"}


def test_asking_for_the_time_left_is_not_use(put, visit, later):
    url, guest = put(guest=True, copies=1).get_absolute_url(), visit()
    guest.post(url + "/borrow")
    for seconds in (300, 0):
        later(10)
        assert guest.get(url + "/loan").json() == {"seconds": seconds}
    assert guest.get(put("hidden", display=False).get_absolute_url() + "/loan").status_code == 404
