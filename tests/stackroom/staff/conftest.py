from datetime import timedelta
from html.parser import HTMLParser
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from adam.actions import save_rights_set
from adam.models import Rights
from catalog.actions import new_record
from courses import actions as course_actions
from courses.models import Course, Period
from libraries.actions import save_account
from libraries.models import Account, Registration


class FormReader(HTMLParser):
    """Collects what a browser would send from the form that has a Save button."""

    def __init__(self, html):
        super().__init__()
        self.values, self.saved, self.select, self.textarea = {}, {}, None, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind = given.get("name"), given.get("type")
        if tag == "form":
            self.values = {}
        elif name == "_save":
            self.saved = self.values
        elif tag == "input" and kind != "file" and (kind != "checkbox" or "checked" in given):
            self.values.setdefault(name, []).append(given.get("value", "on" if kind == "checkbox" else ""))
        elif tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in given or self.select not in self.values):
            self.values[self.select] = [given["value"]]
        elif tag == "textarea":
            self.textarea = name

    def handle_data(self, text):
        if self.textarea:
            self.values[self.textarea] = [text.removeprefix("\n").replace("\n", "\r\n")]
            self.textarea = None


@pytest.fixture
def sign_in(client, staff):
    def as_staff(role, *codes):
        client.force_login(account := staff(role, *codes))
        return account

    return as_staff


@pytest.fixture
def administrator(sign_in):
    return sign_in("administrator")


@pytest.fixture
def filled(client):
    """Return a page's form as a browser would send it untouched."""
    return lambda url: FormReader(client.get(url).text).saved


@pytest.fixture
def save(client, filled):
    """Open a form, change some fields, and save it. None unticks a box."""

    def submit(url, /, **changes):
        values = {name: value for name, value in (filled(url) | changes).items() if value is not None}
        return client.post(url, values)

    return submit


@pytest.fixture
def sent():
    return lambda name, content: SimpleUploadedFile(
        name, content.encode() if isinstance(content, str) else content
    )


@pytest.fixture
def attach(put):
    def add(record, name="notes.txt", content=b"Some words.", owner=None, **terms):
        return put(content, name, record, owner=owner, **terms)

    return add


@pytest.fixture
def holdings(operator, libraries, attach):
    """Make one of everything in a sublibrary, each with the word in its name."""

    def make(word, code):
        library, today = libraries[code], timezone.localdate()
        record = new_record(operator, f"{word} record", library)
        rights = Rights(name=f"{word} set", owner=library, guest=True)
        save_rights_set(operator, rights)
        patron = Account(username=f"{word}-patron", name=f"{word} reader", email=f"{word}@example.org")
        save_account(operator, patron, [Registration(library=library)])
        period = course_actions.period_named("Spring") or Period(name="Spring")
        course_actions.save_period(operator, period)
        number = course_actions.hold_number(operator, f"{word} 101", library.parent)
        course = Course(number=number, name=f"{word} course", department="History", instructor="Okafor")
        course.date_from, course.date_to = today, today + timedelta(90)
        course_actions.save_course(operator, course, [period])
        return SimpleNamespace(
            library=library,
            record=record,
            digital=attach(
                record, f"{word}.txt", f"{word} words".encode(), library, expiry=today + timedelta(3)
            ),
            rights=rights,
            patron=patron,
            period=period,
            course=course,
            enrolment=course_actions.enrol(operator, patron, number)[0],
        )

    return make


@pytest.fixture
def law(holdings):
    return holdings("tort", "LAW")


@pytest.fixture
def art(holdings):
    return holdings("fresco", "ART")
