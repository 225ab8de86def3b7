"""Patrons, staff, libraries, courses and enrolments."""

from datetime import date, timedelta
from urllib.parse import urlsplit

import pytest
from django.utils import timezone

from courses.access import courses_of
from courses.models import Course, Enrolment, Period
from libraries.models import Account, Library, Registration
from stackroom.staff.acting import page_of, url_of

ADD_PATRON, ADD_COURSE = "/admin/libraries/account/add/", "/admin/courses/course/add/"


def registrations(account):
    return sorted(map(str, account.registrations.all()))


def test_a_patron_is_added_with_registrations_and_no_password(administrator, save, libraries):
    first = {"library_0": libraries["LAW"].pk, "status_0": "faculty", "expires_0": "2031-01-31"}
    save(ADD_PATRON, username="ann", name="Ann", library_1=libraries["ART"].pk, **first)
    ann = Account.objects.named("ann")
    assert registrations(ann) == ["ART", "LAW:faculty:2031-01-31"]
    assert ann.is_active
    assert not ann.has_usable_password()
    save(page_of(ann), library_0="")
    assert registrations(ann) == ["ART"]
    assert "username" in save(ADD_PATRON, username="ANN").context["form"].errors


def test_registrations_outside_the_scope_are_kept(sign_in, save, law, libraries):
    Registration.objects.create(account=law.patron, library=libraries["ART"], expires=date(2031, 1, 31))
    sign_in("administrator", "USM50")
    save(page_of(law.patron), library_0=libraries["MED"].pk)
    assert registrations(law.patron) == ["ART::2031-01-31", "MED"]
    assert "library_1" in save(page_of(law.patron), library_1=libraries["ART"].pk).context["form"].errors


def test_a_role_is_given_with_a_scope_and_taken_away_with_it(administrator, save, law):
    assert "scope" in save(page_of(law.patron), role="cataloguer").context["form"].errors
    save(page_of(law.patron), role="cataloguer", scope=[law.library.pk])
    assert list(law.library.staff.values_list("role", flat=True)) == ["cataloguer"]
    save(page_of(law.patron), role="")
    assert not law.library.staff.exists()


def test_an_administrator_of_one_library_gives_no_roles(sign_in, save, law):
    sign_in("administrator", "LAW")
    raised = {"role": "administrator", "whole_site": "on", "scope": [law.library.pk]}
    assert save(page_of(law.patron), **raised).status_code == 302
    assert save(ADD_PATRON, username="second", **raised).status_code == 302
    assert list(Account.objects.exclude(role="").values_list("username", flat=True)) == ["administrator-LAW"]
    assert not Account.objects.filter(whole_site=True).exists()


def test_an_administrator_of_one_library_cannot_take_over_a_staff_account(client, sign_in, staff, law):
    chief, own = staff("administrator"), sign_in("administrator", "LAW")
    for account in (chief, own):
        Registration.objects.create(account=account, library=law.library)
        for view in ("change", "link", "delete"):
            assert client.post(url_of(account, view, account.pk), {"username": "x"}).status_code == 403
    in_bulk = {"action": "password_links", "_selected_action": chief.pk}
    assert "/account/reset/" not in client.post(url_of(Account), in_bulk, follow=True).text


def test_the_only_administrator_stays(client, administrator, save):
    assert "only administrator" in save(page_of(administrator), role="read-only").text
    assert "only administrator" in client.post(url_of(Account, "delete", administrator.pk), follow=True).text


def test_without_a_mail_server_a_working_link_is_shown(client, administrator, law, mailoutbox):
    ((account, link),) = client.post(url_of(Account, "link", law.patron.pk)).context["links"]
    client.logout()
    form = client.get(urlsplit(link).path).url
    client.post(form, {"new_password1": "correct horse", "new_password2": "correct horse"})
    account.refresh_from_db()
    assert account.check_password("correct horse")
    assert not mailoutbox


def test_links_are_mailed_and_shown_only_for_those_with_no_address(
    client, administrator, law, settings, mailoutbox
):
    settings.HAS_MAIL = True
    unreachable = Account.objects.create_user("no-address")
    values = {"action": "password_links", "_selected_action": [law.patron.pk, unreachable.pk]}
    assert [account for account, _ in client.post(url_of(Account), values).context["links"]] == [unreachable]
    assert [message.to for message in mailoutbox] == [["tort@example.org"]]


def test_a_mail_server_that_is_down_is_tried_once(client, administrator, law, art, settings, monkeypatch):
    tried = []

    def down(account):
        tried.append(account)
        raise ConnectionRefusedError("refused")

    settings.HAS_MAIL = True
    monkeypatch.setattr("libraries.passwords.mail_link", down)
    values = {"action": "password_links", "_selected_action": [law.patron.pk, art.patron.pk]}
    assert "did not take the message" in client.post(url_of(Account), values, follow=True).text
    assert len(tried) == 1


def test_libraries_are_added_within_the_scope_and_deleted_if_unused(client, sign_in, save, law, libraries):
    sign_in("administrator", "USM50")
    add = url_of(Library, "add")
    for parent in ("", libraries["UXY50"].pk, libraries["LAW"].pk):
        assert "parent" in save(add, code="mus", name="Music", parent=parent).context["form"].errors
    answer = save(add, code="mus", name="Music")
    music = Library.objects.get(code="MUS")
    assert (music.parent, answer.url) == (libraries["USM50"], page_of(music))
    for library in (music, law.library):
        client.post(url_of(library, "delete", library.pk))
    assert list(libraries["USM50"].sublibraries.values_list("code", flat=True)) == ["LAW", "MED"]


@pytest.fixture
def section():
    today = timezone.localdate()
    named = {"code": "hist 101", "name": "World History", "department": "History"}
    return named | {
        "instructor": "Ng",
        "date_from": today,
        "date_to": today + timedelta(9),
        "new_period": "Fall",
    }


def test_sections_are_numbered_by_the_system_beside_a_common_course(sign_in, save, section):
    sign_in("reserves", "USM50")
    save(ADD_COURSE, **section)
    save(ADD_COURSE, **section)
    save(ADD_COURSE, code="HIST 101", name="World History", department="History", common="on")
    assert [course.code for course in Course.objects.all()] == ["HIST 101", "HIST 101/1", "HIST 101/2"]
    assert Period.objects.get().courses.count() == 2


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"instructor": ""}, "instructor"),
        ({"date_to": "2001-01-01"}, "date_to"),
        ({"code": "fresco 101"}, "code"),
    ],
)
def test_a_refused_course_leaves_nothing_behind(sign_in, save, section, art, change, field):
    sign_in("reserves", "USM50")
    assert list(save(ADD_COURSE, **section | change).context["form"].errors) == [field]
    assert (Course.objects.get(), Period.objects.get()) == (art.course, art.period)


def test_patrons_are_enrolled_and_removed(client, administrator, save, law, art):
    today = timezone.localdate()
    save(url_of(Enrolment, "add"), patrons="tort-patron; FRESCO-patron", course="tort 101/1")
    assert "TORT 101/1" in courses_of(art.patron.pk, today)
    chosen = list(law.course.enrolments.values_list("pk", flat=True))
    client.post(url_of(Enrolment), {"action": "remove", "_selected_action": chosen, "sure": ""})
    assert "TORT 101" not in courses_of(art.patron.pk, today)


def test_enrolling_keeps_to_the_scope(sign_in, save, law, art):
    sign_in("reserves", "USM50")
    answer = save(url_of(Enrolment, "add"), patrons="fresco-patron", course="FRESCO 101")
    assert set(answer.context["form"].errors) == {"patrons", "course"}
