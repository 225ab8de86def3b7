from datetime import timedelta

import pytest
from django.utils import timezone

from adam import actions
from adam.access.steps import forget_ended_steps
from adam.models import Loan, LoanCount


@pytest.fixture
def later(monkeypatch):
    """Move the clock on by some minutes."""

    def move(minutes):
        then = timezone.now() + timedelta(minutes=minutes)
        monkeypatch.setattr(timezone, "now", lambda: then)

    return move


def search(client, word):
    found = client.get("/api/v1/search", {"q": word}).json()
    return found["total"], sum(len(result["snippets"]) for result in found["results"])


def test_notice_stands_before_the_file_and_snippets_but_not_the_thumbnail_or_the_hit(put, visit, finish):
    said = {
        "copyright_owner": "O<w>ner",
        "copyright_type": "Typ",
        "copyright_contact": "Con",
        "copyright_note": "Not",
    }
    url, client = put("quince jelly", guest=True, notice=True, **said).get_absolute_url(), visit()
    finish()
    page = client.get(url).text
    assert all(f"<bdi>{value}</bdi>" in page for value in ("O&lt;w&gt;ner", "Typ", "Con", "Not"))
    assert "quince" not in page
    assert [client.get(url + route).status_code for route in ("/file", "/thumbnail", "/accept")] == [
        403,
        200,
        405,
    ]
    assert search(client, "quince") == (1, 0)
    assert client.post(url + "/accept", {"page": "2", "q": "a&b"})["Location"] == url + "?page=2&q=a%26b"
    assert client.get(url + "/file").content == b"quince jelly"
    assert search(client, "quince") == (1, 1)
    assert visit().get(url + "/file").status_code == 403


def test_changed_notice_must_be_accepted_again(put, visit, operator):
    digital, client = put(guest=True, notice=True), visit()
    client.post(digital.get_absolute_url() + "/accept")
    digital.copyright_note = "New terms"
    actions.save_object(operator, digital)
    assert client.get(digital.get_absolute_url() + "/file").status_code == 403


def test_copy_is_taken_by_post_only_and_once(campus, put, visit):
    url, client = put(copies=2).get_absolute_url(), visit("plain")
    assert [client.get(url + route).status_code for route in ("", "/file", "/borrow")] == [200, 403, 405]
    assert Loan.objects.count() == 0
    assert [tab.post(url + "/borrow").status_code for tab in (client, client, visit("plain"))] == [302] * 3
    assert Loan.objects.count() == 1
    assert client.get(url + "/file")["Cache-Control"] == "private, no-store"


def test_last_copy_out_says_when_it_is_due_and_return_frees_it_at_once(campus, put, visit):
    url = put(copies=1, loan_minutes=90).get_absolute_url()
    holder, other = visit("plain"), visit("lawyer")
    holder.post(url + "/borrow")
    refused = other.post(url + "/borrow")
    assert refused.status_code == 409
    assert f"{timezone.localtime(Loan.objects.get().ends):%H:%M}" in refused.text
    other.post(url + "/return")
    assert holder.get(url + "/file").status_code == 200
    holder.post(url + "/return")
    assert holder.get(url + "/file").status_code == 403
    assert other.post(url + "/borrow").status_code == 302


def test_timed_loan_ends_by_the_clock_however_it_is_used(campus, put, visit, later):
    url, holder = put(copies=1, loan_minutes=60).get_absolute_url(), visit("plain")
    holder.post(url + "/borrow")
    later(59)
    assert holder.get(url + "/file").status_code == 200
    later(2)
    assert holder.get(url + "/file").status_code == 403
    assert visit("lawyer").post(url + "/borrow").status_code == 302


def test_untimed_loan_lasts_while_in_use(campus, put, visit, later):
    url, holder = put(copies=1).get_absolute_url(), visit("plain")
    holder.post(url + "/borrow")
    for _ in range(3):
        later(14)
        assert holder.head(url).status_code == 200
    assert holder.get(url + "/file").status_code == 200
    later(16)
    assert holder.get(url + "/file").status_code == 403


def test_guests_copy_belongs_to_their_session(put, visit):
    url, first, second = put(guest=True, copies=1).get_absolute_url(), visit(), visit()
    assert [guest.post(url + "/borrow").status_code for guest in (first, second)] == [302, 409]
    assert [guest.get(url + "/file").status_code for guest in (first, second)] == [200, 403]


def test_holder_loses_access_with_their_rights_but_can_still_return(campus, put, visit, operator):
    digital, holder = put(copies=1), visit("plain")
    holder.post(digital.get_absolute_url() + "/borrow")
    actions.set_rights(operator, [digital], {"sublibrary": ["LAW"]})
    assert holder.get(digital.get_absolute_url() + "/file").status_code == 403
    assert holder.post(digital.get_absolute_url() + "/return").status_code == 302
    assert not Loan.objects.exists()


def test_fewer_copies_leave_only_the_earliest_loans(campus, put, visit, operator):
    digital, holders = put(copies=2), [visit("plain"), visit("lawyer")]
    for holder in holders:
        holder.post(digital.get_absolute_url() + "/borrow")
    actions.set_rights(operator, [digital], {"copies": 1})
    assert [holder.get(digital.get_absolute_url() + "/file").status_code for holder in holders] == [200, 403]


def test_ended_loans_are_kept_as_counts_only(campus, put, visit, later):
    url = put(copies=2).get_absolute_url()
    for name in ("plain", "lawyer"):
        visit(name).post(url + "/borrow")
    later(16)
    forget_ended_steps()
    assert (Loan.objects.count(), LoanCount.objects.get().loans) == (0, 2)
