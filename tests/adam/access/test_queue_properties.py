"""Lending against a model that is too simple to be wrong: it hands out copies minute by minute."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from hypothesis import settings as trials
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from adam.access import steps
from adam.access.queue import advance_queues, lines_of
from adam.access.visitor import Visitor
from libraries.models import Account

LOAN, HOLD, PATRONS = 5, 3, 5
anyone = st.integers(0, PATRONS - 1)


class Model:
    def __init__(self, copies):
        self.copies, self.minute = copies, 0
        self.loans, self.holds, self.waiting = {}, {}, []

    @property
    def free(self):
        return self.copies - len(self.loans) - len(self.holds)

    def hand_out(self):
        while self.free and self.waiting:
            self.holds[self.waiting.pop(0)] = self.minute + HOLD

    def tick(self):
        self.minute += 1
        self.loans = {who: end for who, end in self.loans.items() if end > self.minute}
        self.holds = {who: end for who, end in self.holds.items() if end > self.minute}
        self.hand_out()

    def borrow(self, who):
        if who not in self.loans and (self.holds.pop(who, None) or self.free):
            self.loans[who] = self.minute + LOAN
        return who in self.loans

    def join(self, who):
        if not (self.free or who in [*self.loans, *self.holds, *self.waiting]):
            self.waiting.append(who)
        return who in [*self.holds, *self.waiting]

    def give_back(self, who):
        held = self.loans.pop(who, None)
        self.hand_out()
        return bool(held)

    def leave(self, who):
        queued = who in [*self.holds, *self.waiting]
        self.holds.pop(who, None)
        self.waiting = [other for other in self.waiting if other != who]
        self.hand_out()
        return queued


def succeeds(step, *arguments):
    try:
        return step(*arguments) is not False
    except (steps.NoCopyFree, steps.CannotQueue):
        return False


def test_limit_always_holds_and_the_queue_is_fair(put, settings, monkeypatch):
    settings.HOLD_MINUTES = HOLD
    books = {copies: put(f"book {copies}", copies=copies, loan_minutes=LOAN) for copies in (1, 2)}
    visitors = [Visitor(Account.objects.create(username=f"p{n}")) for n in range(PATRONS)]
    number = {visitor.account.pk: n for n, visitor in enumerate(visitors)}
    start = timezone.now()

    def at(minute):
        return start + timedelta(minutes=minute)

    class Lending(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.model, self.before = Model(0), transaction.savepoint()
            monkeypatch.setattr(timezone, "now", lambda: at(self.model.minute))

        def teardown(self):
            transaction.savepoint_rollback(self.before)

        @initialize(copies=st.sampled_from([1, 2]), crowd=st.permutations(range(PATRONS)))
        def open_to_a_crowd(self, copies, crowd):
            self.model, self.book = Model(copies), books[copies]
            for who in crowd[:copies]:
                self.borrow(who)
            for who in crowd[copies:-1]:
                self.join(who)

        @rule(who=anyone)
        def borrow(self, who):
            assert succeeds(steps.borrow, visitors[who], self.book) == self.model.borrow(who)

        @rule(who=anyone)
        def join(self, who):
            assert succeeds(steps.join_queue, visitors[who], self.book) == self.model.join(who)

        @rule(who=anyone)
        def give_back(self, who):
            assert steps.give_back(visitors[who], self.book) == self.model.give_back(who)

        @rule(who=anyone)
        def leave(self, who):
            assert steps.leave_queue(visitors[who], self.book) == self.model.leave(who)

        @rule(
            minutes=st.integers(1, 9),
            worker=st.sampled_from([None, advance_queues, steps.forget_ended_steps]),
        )
        def wait(self, minutes, worker):
            for _ in range(minutes):
                self.model.tick()
            if worker:
                worker()

        @invariant()
        def agrees_with_the_model(self):
            # Looking stores what the clock has done. That is undone, so the next step cannot lean on it.
            before = transaction.savepoint()
            line, model = lines_of([self.book.pk])[self.book.pk], self.model
            transaction.savepoint_rollback(before)
            holds = {number[place.account_id]: place.held_until for place in line.places if place.held_until}
            assert len(line.loans) + len(holds) <= model.copies
            assert {number[loan.account_id]: loan.ends for loan in line.loans} == {
                who: at(end) for who, end in model.loans.items()
            }
            assert holds == {who: at(end) for who, end in model.holds.items()}
            assert [number[place.account_id] for place in line.waiting] == model.waiting

    run_state_machine_as_test(Lending, settings=trials(max_examples=12, stateful_step_count=20))
