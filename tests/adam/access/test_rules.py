from datetime import UTC, date, datetime, timedelta
from ipaddress import ip_network

import pytest
from django.utils import timezone

from adam import actions
from adam.access.explain import explain
from adam.access.ip import parse_address
from adam.access.rules import decide
from adam.access.terms import problems, read_terms, terms_of, widened
from adam.access.visitor import Visitor
from adam.models import Rights, Usage
from catalog.actions import set_status
from libraries.actors import Actor
from libraries.errors import OutOfScope
from libraries.models import Registration
from stackroom.kinds import KINDS
from tests.samples import image_bytes

DAY = date(2030, 5, 17)


@pytest.mark.parametrize(
    ("terms", "outcome"),
    [
        ({"expiry": DAY}, "open"),
        ({"expiry": DAY - timedelta(1)}, "hidden"),
        ({"release": DAY}, "open"),
        ({"release": DAY + timedelta(1)}, "hidden"),
        ({"display": False}, "hidden"),
        ({"display": False, "ip": "9.*"}, "hidden"),
        ({"ip": "10.*"}, "open"),
        ({"ip": "9.*"}, "locked"),
        ({"ip": "10.bad"}, "locked"),
        ({"courses": ["HIST 101"]}, "locked"),
        ({"sublibrary": ["LAW"]}, "locked"),
        ({"statuses": ["student"]}, "locked"),
    ],
)
def test_guest_object_under_one_condition(terms, outcome):
    assert (
        decide(Rights(guest=True, **terms), Visitor(None, parse_address("10.0.0.1"), DAY)).outcome == outcome
    )


@pytest.mark.parametrize(
    ("terms", "admitted"),
    [
        ({}, "plain enrolled lawyer faculty"),
        ({"ip": "9.*"}, ""),
        ({"courses": ["HIST 101"]}, "enrolled"),
        ({"courses": ["HIST 101/1", "NONE"]}, "enrolled"),
        ({"courses": ["HIST 101/2"]}, ""),
        ({"sublibrary": ["LAW"]}, "lawyer faculty"),
        ({"sublibrary": ["USM50"]}, "faculty"),
        ({"sublibrary": ["GONE"]}, ""),
        ({"statuses": ["Faculty"]}, "faculty"),
        ({"sublibrary": ["LAW"], "statuses": ["student"]}, "lawyer"),
    ],
)
def test_patrons_admitted(campus, terms, admitted):
    passing = {name for name, account in campus.items() if decide(Rights(**terms), Visitor(account)).is_open}
    assert passing == set(admitted.split())


def test_registration_has_its_own_expiry_and_status(campus):
    Registration.objects.filter(account=campus["lawyer"]).update(expires=DAY, status="alumnus")
    rights = Rights(sublibrary=["LAW"], statuses=["alumnus"])
    assert decide(rights, Visitor(campus["lawyer"], day=DAY)).is_open
    assert not decide(rights, Visitor(campus["lawyer"], day=DAY + timedelta(1))).is_open


def test_day_turns_at_the_librarys_midnight(put, visit, monkeypatch):
    url = put(guest=True, expiry=DAY).get_absolute_url() + "/file"
    for hour, status in [(6, 200), (7, 404)]:  # in UTC, seven hours ahead of the library
        monkeypatch.setattr(timezone, "now", lambda hour=hour: datetime(2030, 5, 18, hour, 30, tzinfo=UTC))
        assert visit().get(url).status_code == status


def test_forwarded_for_is_ignored_unless_from_a_proxy(put, visit, settings):
    url = put(guest=True, ip="10.*").get_absolute_url() + "/file"
    client = visit(HTTP_X_FORWARDED_FOR="10.0.0.1")
    assert client.get(url).status_code == 403
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    assert client.get(url).status_code == 200


def test_disabled_account_loses_access_at_once(campus, put, visit, load):
    url, client = put().get_absolute_url() + "/file", visit("plain")
    assert client.get(url).status_code == 200
    load(KINDS["patrons"], "id,enabled\nplain,N")
    assert client.get(url).status_code == 403


@pytest.mark.parametrize("hide", ["suppressed", "deleted", "bin", "display"])
def test_hidden_object_is_like_one_that_never_existed(put, visit, operator, finish, hide):
    digital = put(image_bytes(), "secret.jpg", guest=True)
    finish()
    if hide == "bin":
        actions.set_binned(operator, digital, True)
    elif hide == "display":
        actions.set_rights(operator, [digital], {"display": False})
    else:
        set_status(operator, digital.record, hide)
    never = visit().get("/objects/777/1")
    for row in [digital, *digital.derived.all()]:
        for route in ("", "/file", "/thumbnail", "/pages/1"):
            response = visit().get(row.get_absolute_url() + route)
            assert (response.status_code, response.content) == (404, never.content)
    assert b"/objects/" not in visit().get(digital.record.get_absolute_url()).content
    assert visit().get("/api/v1/search?online=yes").json()["total"] == 0


def test_derived_objects_follow_their_source_and_an_index_is_never_sent(campus, put, visit, finish):
    digital = put("plain words")
    finish()
    thumbnail, index = (
        digital.derived.get(usage=u).get_absolute_url() + "/file" for u in ("THUMBNAIL", "INDEX")
    )
    assert [visit(name).get(thumbnail).status_code for name in (None, "plain")] == [403, 200]
    assert [visit(name).get(index).status_code for name in (None, "plain")] == [404, 404]


def test_loaded_thumbnail_must_pass_its_own_rights_and_its_sources(campus, put, visit):
    source = put(b"\x00\x01", "data.bin", sublibrary="LAW")
    put(image_bytes(), "t.jpg", source.record, usage=Usage.THUMBNAIL, source=source, statuses="student")
    url = source.get_absolute_url() + "/thumbnail"
    assert [visit(name).get(url).status_code for name in ("plain", "faculty", "lawyer")] == [403, 403, 200]


def test_index_with_no_source_needs_every_view_object_open(campus, put, visit, finish):
    record = put(b"\x00\x01", "a.bin", guest=True).record
    put(b"\x00\x02", "b.bin", record, sublibrary="LAW")
    put("quince", "all.txt", record, usage=Usage.INDEX, guest=True)
    finish()
    totals = [
        visit(name).get("/api/v1/search?q=quince").json()["total"] for name in (None, "plain", "lawyer")
    ]
    assert totals == [0, 0, 1]


def test_named_set_changes_all_its_objects_and_one_objects_edit_changes_no_other(put, visit, operator):
    campus_only = Rights(name="Campus only", guest=True, ip="10.*")
    actions.save_rights_set(operator, campus_only)
    objects = [put(f"text {n}", rights=campus_only) for n in range(3)]

    def statuses():
        return [visit().get(d.get_absolute_url() + "/file").status_code for d in objects]

    actions.set_rights(operator, objects[:1], {"ip": "9.*"})
    assert statuses() == [403, 403, 403]
    campus_only.ip = "127.*"
    actions.save_rights_set(operator, campus_only)
    assert statuses() == [403, 200, 200]


def test_named_set_is_changed_only_within_its_owners_scope(staff, libraries, operator):
    rights = Rights(name="All of USM", owner=libraries["USM50"])
    actions.save_rights_set(operator, rights)
    rights.guest, rights.owner = True, libraries["LAW"]
    with pytest.raises(OutOfScope):
        actions.save_rights_set(Actor.of(staff("administrator", "LAW")), rights)


@pytest.mark.parametrize("name", ["ip", "courses", "sublibrary", "statuses"])
@pytest.mark.parametrize("text", [",", ";", " ; , ", "?"])
def test_text_that_is_not_understood_never_becomes_no_restriction(campus, name, text):
    rights = Rights(**read_terms({name: text}))
    assert not any(decide(rights, Visitor(a, parse_address("10.0.0.1"))).is_open for a in campus.values())


def test_problems_name_each_value(campus):
    terms = read_terms({"ip": "10.* 300.*", "courses": "hist 101 NO 9", "sublibrary": "law xx"})
    assert terms["courses"] == ["HIST 101", "NO 9"]
    assert [(p.field, p.message.split("“")[1].split("”")[0]) for p in problems(terms)] == [
        ("ip", "300.*"), ("courses", "NO 9"), ("sublibrary", "XX"),
    ]  # fmt: skip


def test_widened_names_only_what_lets_more_in():
    old = terms_of(Rights(ip="1.* 2.*", courses=["A"], expiry=DAY, copies=2))
    assert widened(old, old | {"ip": "1.*", "copies": 1, "notice": True}) == []
    assert widened(old, old | {"courses": [], "expiry": None, "guest": True}) == [
        "expiry",
        "guest",
        "courses",
    ]


def test_explanation_has_a_line_for_each_condition(campus, put):
    digital = put(courses="HIST 101", ip="10.*", notice=True)
    explanation = explain(digital, Visitor(campus["enrolled"], parse_address("9.9.9.9")))
    assert explanation.outcome == "locked"
    assert [(line.condition, line.found) for line in explanation.lines if not line.passes] == [
        ("ip", "9.9.9.9")
    ]
    assert len(explanation.lines) == 9
    assert explanation.steps == ["The copyright notice must be accepted."]
