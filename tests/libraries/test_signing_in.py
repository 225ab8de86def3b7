from datetime import timedelta

import pytest
from django.contrib import auth
from django.contrib.auth.tokens import default_token_generator
from django.contrib.sessions.models import Session
from django.http import HttpResponse
from django.urls import path
from django.utils import timezone

from libraries import actions, passwords, throttle
from libraries.actors import Actor
from libraries.authentication import BearerTokenMiddleware, account_of
from libraries.errors import OutOfScope, Refused
from libraries.models import Account, Attempt, AuditLine, Token
from libraries.sessions import SessionStore
from libraries.throttle import Throttle

urlpatterns = [path("set/<account>/<token>", HttpResponse, name="set-password")]


@pytest.fixture
def ada(db, settings):
    settings.ROOT_URLCONF = __name__
    return Account.objects.create_user("Ada", "ada@example.edu", "analytical engine")


@pytest.fixture
def bearer(rf):
    def ask(header):
        request = rf.get("/", HTTP_AUTHORIZATION=header)
        request.session = SessionStore()
        return BearerTokenMiddleware(lambda request: HttpResponse(str(account_of(request))))(request)

    return ask


def test_a_password_signs_in_an_enabled_account_whatever_the_case_of_its_id(ada):
    assert auth.authenticate(username="ADA", password="analytical engine") == ada
    assert auth.authenticate(username="ada", password="wrong") is None
    assert auth.authenticate(username="nobody", password="analytical engine") is None
    Account.objects.update(is_active=False)
    assert auth.authenticate(username="ada", password="analytical engine") is None


@pytest.mark.parametrize("change", [{"is_active": False}, {"password": "another"}])
def test_a_session_ends_when_the_account_is_disabled_or_its_password_changes(ada, client, rf, change):
    client.force_login(ada)
    request = rf.get("/")
    request.session = client.session
    assert account_of(request) == ada
    Account.objects.update(**change)
    assert account_of(request) is None


def test_an_expired_or_unknown_session_is_empty_and_its_key_is_not_taken_up(db):
    session = SessionStore()
    session["guest"] = "g"
    session.save()
    assert SessionStore(session.session_key)["guest"] == "g"
    Session.objects.update(expire_date=timezone.now() - timedelta(seconds=1))
    for key in [session.session_key, "made-up-by-a-client"]:
        stale = SessionStore(key)
        assert (stale.load(), stale.session_key) == ({}, None)


def test_a_token_signs_in_until_it_is_revoked_and_is_stored_nowhere(ada, operator, bearer):
    secret = actions.issue_token(operator, ada)
    assert bearer(f"bearer  {secret}").content == b"Ada"
    assert secret not in str([*Token.objects.values(), *AuditLine.objects.values()])
    actions.revoke_tokens(operator, ada)
    assert bearer(f"Bearer {secret}").status_code == 401


def test_a_wrong_token_is_refused_and_other_schemes_are_guests(ada, bearer):
    assert [bearer(header).status_code for header in ["Bearer", "Bearer é"]] == [401, 401]
    assert bearer("Basic YTpi").content == b"None"


def test_a_password_link_works_until_it_is_used(ada, operator, settings):
    settings.BASE_URL = "https://library.example.edu"
    link = passwords.hand_link(operator, ada)
    token = link.rpartition("/")[2]
    assert link.startswith("https://library.example.edu/set/") and default_token_generator.check_token(
        ada, token
    )
    assert token not in str(AuditLine.objects.get().changes)
    ada.set_password("a new one")
    assert not default_token_generator.check_token(ada, token)


def test_with_no_base_url_links_use_the_address_last_served(data_folder):
    (data_folder / "address").write_text("http://127.0.0.1:8123\n")
    assert passwords.site_address() == "http://127.0.0.1:8123"


def test_staff_who_cannot_manage_an_account_get_no_link(ada, staff):
    with pytest.raises(OutOfScope):
        passwords.hand_link(Actor.of(staff("reserves")), ada)


def test_an_invitation_is_mailed_or_says_why_not(ada, operator, mailoutbox, monkeypatch):
    passwords.invite(operator, ada)
    assert mailoutbox[0].to == ["ada@example.edu"] and "/set/" in mailoutbox[0].body
    with pytest.raises(Refused, match="no email address"):
        passwords.invite(operator, Account.objects.create_user("bo"))

    def down(*message):
        raise ConnectionRefusedError("down")

    monkeypatch.setattr(passwords, "send_mail", down)
    with pytest.raises(Refused, match="mail server"):
        passwords.invite(operator, ada)
    assert AuditLine.objects.count() == 1


def attempt(name="ada", address="192.0.2.1", purpose="sign-in"):
    return Throttle(purpose, name, address).attempt()


def test_guessing_stops_one_address_without_locking_the_owner_out(db):
    assert [attempt() for _ in range(6)] == [True] * 5 + [False]
    assert not attempt(" ADA")
    assert attempt(address="192.0.2.2") and attempt("bo") and attempt(purpose="link")


def test_there_are_limits_by_name_and_by_address(db, monkeypatch):
    monkeypatch.setattr(throttle, "PER_NAME", 2)
    monkeypatch.setattr(throttle, "PER_ADDRESS", 2)
    assert [attempt(address=n) for n in range(3)] == [True, True, False]
    assert [attempt(f"p{n}") for n in range(3)] == [True, True, False]


def test_a_success_does_not_count(db):
    signing_in = Throttle("sign-in", "ada", "192.0.2.1")
    signing_in.attempt()
    signing_in.succeed()
    assert not Attempt.objects.exists()


def test_attempts_stop_counting_and_are_forgotten(db):
    for _ in range(5):
        attempt()
    Attempt.objects.update(at=timezone.now() - throttle.WINDOW)
    assert attempt()
    throttle.forget_old_attempts()
    assert Attempt.objects.count() == 3


def test_the_limit_can_be_turned_off(db, settings):
    settings.RATE_LIMIT = False
    assert all(attempt() for _ in range(6))
