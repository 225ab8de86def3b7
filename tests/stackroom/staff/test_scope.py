"""Every route against every role, and nothing seen or changed outside a scope."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, resolve, reverse

from adam.access.middleware import Exposes
from adam.models import DigitalObject, StoredFile
from catalog.actions import new_record
from libraries.models import Account, AuditLine
from stackroom.kinds import KINDS
from stackroom.staff.acting import page_of, url_of
from stackroom.staff.site import ADMINS, site

ALL = {"administrator", "cataloguer", "reserves", "inventory", "read-only"}
CATALOGUING = {"administrator", "cataloguer", "reserves"}
TEACHING = {"administrator", "reserves"}
PEOPLE = {"administrator", "reserves", "read-only"}
ADMINISTRATOR = {"administrator"}


def patterns(within=None):
    for pattern in site.get_urls() if within is None else within:
        yield from patterns(pattern.url_patterns) if isinstance(pattern, URLResolver) else [pattern]


def rows_of(held):
    """Each route that names a row: its method, its address, and the roles that may use it."""
    version = StoredFile.objects.create(
        directory="00",
        filename=str(held.digital.pk),
        size=0,
        mime="text/plain",
        earlier_version_of=held.digital,
    )
    version.path.parent.mkdir(exist_ok=True)
    version.path.touch()
    digital, patron = held.digital, held.patron
    editors = [
        (held.record, ALL, CATALOGUING),
        (digital, ALL, CATALOGUING),
        (held.rights, ALL, CATALOGUING),
        (held.course, ALL, TEACHING),
        (patron, PEOPLE, ADMINISTRATOR),
        (held.library, ALL, ADMINISTRATOR),
    ]
    return [
        *(("get", page_of(row), readers) for row, readers, _ in editors),
        *(("get", url_of(row, "delete", row.pk), writers) for row, _, writers in editors[2:]),
        ("get", url_of(digital, "preview", digital.pk), ALL),
        ("get", url_of(digital, "thumbnail", digital.pk), ALL),
        ("get", url_of(digital, "version", digital.pk, version.pk), ALL),
        ("post", url_of(digital, "bring_back", digital.pk, version.pk), CATALOGUING),
        *((method, url_of(digital, "move", digital.pk), CATALOGUING) for method in ("get", "post")),
        *((method, url_of(held.record, "order", held.record.pk), CATALOGUING) for method in ("get", "post")),
        ("post", url_of(held.record, "do", held.record.pk, "suppress"), CATALOGUING),
        ("post", url_of(digital, "do", digital.pk, "bin"), CATALOGUING),
        ("post", url_of(patron, "do", patron.pk, "revoke"), ADMINISTRATOR),
        ("post", url_of(patron, "link", patron.pk), ADMINISTRATOR),
        *(("post", page_of(row), writers) for row, _, writers in editors),
        *(("post", url_of(row, "delete", row.pk), writers) for row, _, writers in editors[2:]),
    ]


def shared_routes(held):
    lists = {
        "catalog/record": (ALL, CATALOGUING),
        "adam/digitalobject": (ALL, CATALOGUING),
        "adam/rights": (ALL, CATALOGUING),
        "courses/course": (ALL, TEACHING),
        "courses/period": (ALL, TEACHING),
        "courses/enrolment": (PEOPLE, TEACHING),
        "libraries/account": (PEOPLE, ADMINISTRATOR),
        "libraries/library": (ALL, ADMINISTRATOR),
    }
    return [
        *(("get", f"/admin/{path}", ALL) for path in ("", "demand/", "explain/", "export/", "jsi18n/")),
        *(("get", f"/admin/{path}/", readers) for path, (readers, _) in lists.items()),
        *(
            (method, f"/admin/{path}/add/", writers)
            for path, (_, writers) in lists.items()
            for method in ("get", "post")
        ),
        *(
            (method, f"/admin/{path}/", CATALOGUING)
            for path in ("upload", "load")
            for method in ("get", "post")
        ),
        *(
            ("get", f"/admin/suggest/{name}/", ALL)
            for name in ("record", "digitalobject", "course", "library")
        ),
        *(("get", f"/admin/{path}/", PEOPLE) for path in ("suggest/account", "adam/loan", "adam/place")),
        *(
            ("get", f"/admin/export/{kind}.csv", PEOPLE if kind in ("patrons", "enrolments") else ALL)
            for kind in KINDS
        ),
        ("get", "/admin/libraries/auditline/", ADMINISTRATOR),
        ("get", page_of(held.period), ALL),
        ("post", page_of(held.period), TEACHING),
        ("get", url_of(held.period, "delete", held.period.pk), TEACHING),
    ]


def test_the_tables_here_name_every_route(law):
    tested = {resolve(url).url_name for _, url, _ in shared_routes(law) + rows_of(law)}
    assert {pattern.name for pattern in patterns()} - tested == {"login", "logout", "staged_load", "rejects"}


def test_every_route_but_the_sign_in_is_for_staff():
    exposed = {pattern.name: pattern.callback.exposes for pattern in patterns()}
    assert exposed.pop("login") is Exposes.NOTHING
    assert set(exposed.values()) == {Exposes.STAFF}


@pytest.mark.parametrize("who", ["guest", "patron", "expired staff"])
def test_anyone_else_is_sent_to_sign_in(client, staff, law, who):
    if who != "guest":
        account = law.patron if who == "patron" else staff("administrator")
        Account.objects.filter(role="administrator").update(expires=date(2001, 1, 1))
        client.force_login(account)
    loads = [("get", reverse(f"admin:{name}", args=["0" * 32]), None) for name in ("staged_load", "rejects")]
    for method, url, _ in shared_routes(law) + rows_of(law) + loads:
        assert getattr(client, method)(url).get("Location", "").startswith("/admin/login/?next="), url


@pytest.mark.parametrize("role", sorted(ALL))
def test_each_role_has_its_routes_and_no_others(client, sign_in, law, role):
    sign_in(role, "USM50")
    for method, url, roles in shared_routes(law) + rows_of(law):
        status = getattr(client, method)(url).status_code
        expected = [403] if role not in roles else [200] if method == "get" else [200, 302]
        assert status in expected, (method, url)


@pytest.mark.parametrize("role", sorted(ALL))
def test_rows_outside_the_scope_do_not_exist(client, sign_in, art, role):
    sign_in(role, "USM50")
    routes, logged = rows_of(art), AuditLine.objects.count()
    for method, url, _ in routes:
        unlisted = "/account/" in url and role not in PEOPLE
        assert getattr(client, method)(url).status_code == (403 if unlisted else 404), (method, url)
    assert AuditLine.objects.count() == logged


@pytest.mark.parametrize("codes", [["USM50"], ["LAW"]])
def test_no_page_suggestion_or_export_names_what_is_outside_the_scope(
    client, sign_in, law, art, attach, codes
):
    attach(law.record, "fresco-on-our-record.txt", owner=art.library)
    sign_in("administrator", *codes)
    urls = [url for method, url, _ in shared_routes(law) + rows_of(law) if method == "get"]
    urls += [f"/admin/export/records.{name}" for name in ("jsonl", "marc", "marcxml", "aleph")]
    urls += [f"/admin/upload/?record={art.record.pk}", url_of(DigitalObject, record=art.record.pk)]
    seen = b"".join(client.get(url).getvalue() for url in urls).lower()
    assert b"tort" in seen
    assert b"fresco" not in seen
    assert b"art library" not in seen


def test_bulk_actions_leave_alone_what_is_outside_the_scope(client, sign_in, art):
    sign_in("administrator", "USM50")
    logged = AuditLine.objects.count()
    for row in (art.record, art.digital, art.patron, art.enrolment):
        for action, _ in client.get(url_of(row)).context["action_form"].fields["action"].choices[1:]:
            values = {"action": action, "_selected_action": row.pk, "sure": "", "apply": "", "guest": "true"}
            assert client.post(url_of(row), values | {"select_across": "1"}).status_code == 302
    assert AuditLine.objects.count() == logged


def test_a_reading_role_has_no_bulk_actions(client, sign_in, law):
    sign_in("read-only")
    client.post(url_of(DigitalObject), {"action": "bin", "_selected_action": law.digital.pk, "sure": ""})
    assert DigitalObject.objects.get().binned is None


def test_a_sublibrary_uses_but_cannot_change_its_parents_records(client, sign_in, operator, libraries, sent):
    record = new_record(operator, "Held in common", libraries["USM50"])
    sign_in("cataloguer", "LAW")
    assert "does not let you change it" in client.get(page_of(record)).text
    assert client.post(page_of(record), {"title": "Mine"}).status_code == 403
    client.post(url_of(record), {"action": "suppress", "_selected_action": record.pk})
    record.refresh_from_db()
    assert record.status == "public"
    client.post(
        "/admin/upload/", {"record": record.pk, "owner": libraries["LAW"].pk, "file": sent("a.txt", "a")}
    )
    assert record.digital_objects.get().owner == libraries["LAW"]


def test_a_list_cannot_be_filtered_by_an_undeclared_field(client, administrator):
    assert client.get(url_of(Account, password__startswith="!")).status_code == 400


@pytest.mark.parametrize("value", ["9" * 30, "x", "\x00", "(*[\\ " * 400, "²", ""], ids=range(6))
def test_no_value_in_an_address_breaks_a_list(client, administrator, law, value):
    for model, model_admin in ADMINS.items():
        for name in ("q", *model_admin.links_in):
            assert client.get(url_of(model, **{name: value})).status_code in (200, 302, 400), (model, name)
    assert client.get(url_of(DigitalObject, "change", 10**30)).status_code == 404


def test_ten_times_the_rows_take_no_more_queries(client, sign_in, holdings, attach, law):
    sign_in("administrator", "USM50")
    urls = ["/admin/", page_of(law.record), *map(url_of, ADMINS)]

    def queries(url):
        with CaptureQueriesContext(connection) as made:
            assert client.get(url).status_code == 200
        return len(made)

    before = {url: queries(url) for url in urls}
    for number in range(9):
        holdings(f"word{number}", "MED")
        attach(law.record, f"{number}.txt", owner=law.library, copies=number)
    assert {url: queries(url) for url in urls} == before
