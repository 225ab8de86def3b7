from datetime import UTC, date, datetime, time, timedelta
from itertools import count

import pytest
from django.utils import timezone

from courses import actions
from courses.models import Course, Period
from libraries.models import Account

AUTUMN = (date(2030, 9, 1), date(2030, 12, 20))


@pytest.fixture(autouse=True)
def travel(monkeypatch):
    """Set the clock, which starts in the autumn term of 2030."""

    def to(day):
        ticks = count()
        start = datetime.combine(day, time(20), UTC)
        monkeypatch.setattr(timezone, "now", lambda: start + timedelta(microseconds=next(ticks)))

    to(date(2030, 10, 1))
    return to


@pytest.fixture
def ada(db):
    return Account.objects.create_user("ada")


@pytest.fixture
def section(operator, libraries):
    """Make the next section of a number. With no dates, make its common course."""
    term = Period(name="Term")
    actions.save_period(operator, term)

    def make(code="HIST 101", dates=AUTUMN, **fields):
        own = (
            {"instructor": "Bloch", "date_from": dates[0], "date_to": dates[1]} if dates else {"sequence": 0}
        )
        number = actions.hold_number(operator, code, libraries["USM50"])
        course = Course(number=number, **{"name": "World History", "department": "History"} | own | fields)
        actions.save_course(operator, course, [term] if dates else [])
        return course

    return make
