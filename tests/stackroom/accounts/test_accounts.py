import re

import pytest

from libraries.models import Account
from libraries.passwords import hand_link
from stackroom.accounts.setup import setup_path

PASSWORD = "tall quince ladder"
TWICE = {"new_password1": PASSWORD, "new_password2": PASSWORD}


@pytest.fixture
def plain(campus):
    campus["plain"].set_password(PASSWORD)
    campus["plain"].save()
    return campus["plain"]


def sign_in(client, password=PASSWORD, url="/account/sign-in", **more):
    return client.post(url, {"username": "PLAIN", "password": password, **more})


def test_sign_in_leads_back_to_our_own_pages_only(plain, visit):
    assert sign_in(visit(), next="/objects/1/1")["Location"] == "/objects/1/1"
    assert sign_in(visit(), next="https://example.org/")["Location"] == "/"


@pytest.mark.parametrize("url", ["/account/sign-in", "/admin/login/"])
def test_failed_sign_ins_are_limited_without_locking_the_owner_out(plain, visit, settings, url):
    assert [sign_in(visit(), "wrong", url).status_code for _ in range(6)] == [200] * 5 + [429]
    assert sign_in(visit()).status_code == 429
    assert sign_in(visit(address="10.0.0.2")).status_code == 302
    settings.RATE_LIMIT = False
    assert sign_in(visit()).status_code == 302


def test_loaded_patron_gets_in_by_a_mailed_link_that_works_once(
    campus, client, visit, settings, mailoutbox, finish
):
    settings.HAS_MAIL = True
    pages = [
        client.post("/account/reset", {"name": n}, HTTP_HOST="localhost:1").text
        for n in ("PLAIN@example.org", "who")
    ]
    finish()
    assert pages[0] == pages[1]
    assert [mail.to for mail in mailoutbox] == [["plain@example.org"]]
    link = re.search(r"http://127.0.0.1:8000(\S+)", mailoutbox[0].body)[1]
    assert "Pat Plain" in client.post(client.get(link)["Location"], TWICE, follow=True).text
    assert "no longer works" in visit().get(link).text
    assert sign_in(visit()).status_code == 302


def test_site_without_mail_says_to_ask_staff_who_hand_over_a_link(campus, client, operator):
    assert "Ask library staff" in client.get("/account/reset").text
    form = client.get(hand_link(operator, campus["plain"]))["Location"]
    assert "too short" in client.post(form, dict.fromkeys(TWICE, "abc")).text
    assert client.post(form, TWICE)["Location"] == "/account"


def test_setup_link_makes_one_administrator_and_then_stops_working(db, client, visit):
    link = setup_path()
    values = {"username": "head", "password1": PASSWORD, "password2": PASSWORD}
    assert "differ" in client.post(link, values | {"password2": "another one here"}).text
    assert client.post(link, values)["Location"] == "/admin/"
    assert client.get("/admin/").status_code == 200
    assert visit().post(link, values | {"username": "second"}).status_code == 404
    assert [(a.username, a.is_superuser) for a in Account.objects.all()] == [("head", True)]


def test_account_page_lists_own_loans_and_courses(campus, put, visit):
    put(title="Borrowed one", copies=2)
    client = visit("enrolled")
    client.post("/objects/1/1/borrow")
    assert all(
        text in client.get("/account").text
        for text in ("Borrowed one", "HIST 101 World history", "Med Library")
    )
    assert "Borrowed one" not in visit("plain").get("/account").text
    assert "has expired" in visit("expired").get("/account").text
