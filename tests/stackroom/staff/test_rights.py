"""Named sets, rights in bulk, and the explain page."""

from datetime import date

import pytest

from adam.access.terms import terms_of
from adam.actions import set_rights
from adam.models import DigitalObject, Rights
from stackroom.staff.acting import page_of, url_of

pytestmark = pytest.mark.usefixtures("administrator")


@pytest.fixture
def pair(law, attach):
    return attach(law.record, "a.txt", ip="10.0.0.1", guest=True), attach(law.record, "b.txt", copies=2)


@pytest.fixture
def in_bulk(client):
    def change(objects, query="", **values):
        chosen = {"action": "change_rights", "_selected_action": [each.pk for each in objects], "apply": ""}
        answer = client.post(url_of(DigitalObject) + query, chosen | values)
        for each in objects:
            each.refresh_from_db()
        return answer

    return change


def test_bulk_changes_only_the_chosen_terms(in_bulk, pair, law):
    before = [terms_of(each.rights) for each in pair]
    in_bulk(pair, expiry="2031-01-31", notice="true", guest="unknown", ip="")
    changed = {"expiry": date(2031, 1, 31), "notice": True}
    assert [terms_of(each.rights) for each in pair] == [terms | changed for terms in before]
    assert DigitalObject.objects.get(pk=law.digital.pk).rights == law.digital.rights


def test_bulk_removes_a_condition_or_applies_a_set(in_bulk, pair, law):
    in_bulk(pair, lift=["ip", "copies"], guest="false")
    assert [terms_of(each.rights) for each in pair] == [terms_of(None)] * 2
    in_bulk(pair, rights=law.rights.pk)
    assert [each.rights for each in pair] == [law.rights] * 2


def test_bulk_across_pages_keeps_to_the_search(in_bulk, pair):
    in_bulk(pair[:1], "?q=b.txt", select_across="1", view_only="true")
    assert list(DigitalObject.objects.filter(rights__view_only=True)) == [pair[1]]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({}, "__all__"),
        ({"ip": "10.x"}, "ip"),
        ({"ip": "10.0.0.2", "lift": "ip"}, "ip"),
        ({"release": "2099-01-01"}, "release"),
    ],
)
def test_bulk_refuses_and_changes_nothing(in_bulk, law, values, field):
    before = law.digital.rights
    assert list(in_bulk([law.digital], **values).context["form"].errors) == [field]
    assert law.digital.rights == before


def test_a_change_to_a_set_reaches_its_objects_at_once(client, save, operator, pair):
    save("/admin/adam/rights/add/", name="Campus only", guest="on", ip="127.0.0.*")
    campus = Rights.objects.get(name="Campus only")
    set_rights(operator, pair, campus)
    assert client.get(f"/objects/{pair[1].key}/file").status_code == 200
    save(page_of(campus), ip="10.*")
    assert client.get(f"/objects/{pair[1].key}/file").status_code == 403
    assert "still used" in client.post(url_of(campus, "delete", campus.pk), follow=True).text


def test_a_set_needs_a_new_name_and_terms_that_are_understood(save, law):
    assert "name" in save("/admin/adam/rights/add/", name="TORT SET").context["form"].errors
    assert "courses" in save(page_of(law.rights), courses="NOPE 1").context["form"].errors


def test_the_sites_sets_are_used_but_not_changed_in_a_narrower_scope(client, save, sign_in, law):
    save("/admin/adam/rights/add/", name="Everyone's")
    shared = Rights.objects.get(name="Everyone's")
    sign_in("cataloguer", "LAW")
    assert save(page_of(law.digital), rights=shared.pk).status_code == 302
    assert client.post(page_of(shared), {"name": "Mine", "owner": law.library.pk}).status_code == 403


def test_rights_that_objects_merely_share_have_no_page(client, law):
    assert client.get(page_of(law.digital.rights)).status_code == 404


@pytest.mark.parametrize(
    ("asked", "outcome", "failing"),
    [
        ({"patron": "TORT-patron", "address": "10.1.2.3"}, "open", []),
        ({"patron": "tort-patron", "address": "10.2.2.3"}, "locked", ["ip"]),
        ({"address": "10.1.2.3"}, "locked", ["guest", "courses"]),
        (
            {"patron": "tort-patron", "address": "10.1.2.3", "date": "2099-01-02"},
            "hidden",
            ["expiry", "courses"],
        ),
    ],
)
def test_explain_shows_each_condition(client, law, attach, asked, outcome, failing):
    digital = attach(law.record, ip="10.1.*", courses=["TORT 101"], expiry=date(2099, 1, 1))
    answer = client.get("/admin/explain/", {"object": digital.key} | asked)
    explanation = answer.context["explanation"]
    assert (explanation.outcome, [line.condition for line in explanation.lines if not line.passes]) == (
        outcome,
        failing,
    )
    assert answer.text.count(">Fails<") == len(failing)


def test_explain_keeps_to_role_and_scope(client, sign_in, law, art):
    def refused(digital, patron):
        asked = {"object": digital.key, "patron": patron.username}
        return set(client.get("/admin/explain/", asked).context["form"].errors)

    sign_in("reserves", "LAW")
    assert (refused(law.digital, law.patron), refused(art.digital, art.patron)) == (
        set(),
        {"object", "patron"},
    )
    cataloguer = sign_in("cataloguer", "LAW")
    assert (refused(law.digital, law.patron), refused(law.digital, cataloguer)) == ({"patron"}, set())
