import pytest

from adam.access import desk, steps
from adam.access.explain import explain
from adam.access.visitor import Visitor
from adam.models import Loan
from adam.models.lending import Place
from libraries.actors import Actor
from libraries.errors import OutOfScope
from libraries.models import Account, AuditLine, Registration
from stackroom.staff.acting import url_of


@pytest.fixture
def book(put, libraries):
    """LAW's one copy is with Hilda of LAW. Otto of ART was refused and waits, and then Wanda of LAW."""
    digital = put(title="Torts", owner=libraries["LAW"], copies=1, loan_minutes=60)
    for name, code in [("hilda", "LAW"), ("otto", "ART"), ("wanda", "LAW")]:
        visitor = Visitor(Account.objects.create(username=name))
        Registration.objects.create(account=visitor.account, library=libraries[code])
        try:
            steps.borrow(visitor, digital)
        except steps.NoCopyFree:
            steps.join_queue(visitor, digital)
    return digital


def act(client, action, row):
    return client.post(url_of(row), {"action": action, "_selected_action": row.pk, "sure": ""})


def test_staff_see_who_holds_and_waits_but_no_patron_outside_their_scope(book, client, sign_in):
    sign_in("reserves", "LAW")
    assert "hilda" in client.get(url_of(Loan, q=book.key)).text
    page = client.get(url_of(Place, digital_object=book.pk)).text
    assert "wanda" in page and "Number 2" in page and "otto" not in page
    found = [
        client.get(url_of(Place, q=word)).context["cl"].result_count for word in ("wanda", "otto", "torts")
    ]
    assert found == [1, 0, 2]


def test_ending_a_loan_passes_the_copy_on_and_the_log_names_no_patron(book, client, sign_in):
    sign_in("reserves", "LAW")
    act(client, "end", Loan.objects.get())
    act(client, "remove", Place.objects.get(held_until__isnull=False))
    assert not Loan.objects.exists()
    assert Place.objects.get(held_until__isnull=False).account.username == "wanda"
    assert list(AuditLine.objects.filter(actor="reserves-LAW").values_list("key", "changes")) == [
        (book.key, {"place": ["in the queue", "removed"]}),
        (book.key, {"loan": ["running", "ended"]}),
    ]


@pytest.mark.parametrize("who", [("reserves", "ART"), ("cataloguer",), ("read-only",)])
def test_others_cannot_end_a_loan_or_remove_a_place(book, client, sign_in, who):
    actor = Actor.of(sign_in(*who))
    assert ("hilda" in client.get(url_of(Loan)).text) == (who == ("read-only",))
    for change, row in [(desk.end_loan, Loan.objects.get()), (desk.remove_place, Place.objects.first())]:
        with pytest.raises(OutOfScope):
            change(actor, row)


def test_demand_is_counts_within_the_scope(book, client, sign_in):
    sign_in("cataloguer", "LAW")
    page = client.get("/admin/demand/", {"period": "x", "order": "x", "page": "x"})
    [row] = page.context["rows"]
    assert (row, row.loans, row.refusals, row.joins, row.out, row.queued) == (book, 1, 2, 2, 1, 2)
    assert "hilda" not in page.text
    sign_in("reserves", "ART")
    assert not client.get("/admin/demand/").context["rows"]


def test_explanation_mentions_the_queue_to_one_who_must_wait(book):
    hilda, otto = (explain(book, Visitor(Account.objects.named(name))).steps for name in ("hilda", "otto"))
    assert len(hilda) == 1 and "Waiting: 2." in otto[1]
