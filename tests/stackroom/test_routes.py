"""Every route against every kind of visitor. The staff site's own routes meet each role in staff/."""

import re

import pytest
from django.http import HttpResponse
from django.urls import URLResolver, get_resolver, path

from adam.access.middleware import AccessMiddleware, Exposes
from libraries.actions import issue_token
from libraries.models import Account
from tests.samples import pdf_bytes

CAMPUS = "10.1.2.3"
VISITORS = ("guest", "expired", "plain", "away", "enrolled", "token", "staff")
ADMITTED = {"enrolled", "token"}


def routes(patterns=None, prefix=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, prefix + str(entry.pattern))
        else:
            yield prefix + str(entry.pattern), entry


def same(status):
    return lambda visitor: status


def if_admitted(status):
    return lambda visitor: status if visitor in ADMITTED else 403


def if_staff(status):
    return lambda visitor: {"staff": status, "guest": 401}.get(visitor, 403)


def if_signed_in(visitor):
    return 302 if visitor == "guest" else 200


# By route name: the method, the address, and the status for each visitor.
# Object 1/1 is for HIST 101 on campus, and 2/1 is hidden.
EXPECTED = {
    "home": ("get", "/", same(200)),
    "search": ("get", "/search?q=quince", same(200)),
    "api-search": ("get", "/api/v1/search?q=quince", same(200)),
    "record": ("get", "/records/1", same(200)),
    "object": ("get", "/objects/1/1", if_admitted(200)),
    "file": ("get", "/objects/1/1/file", if_admitted(200)),
    "thumbnail": ("get", "/objects/1/1/thumbnail", if_admitted(200)),
    "page": ("get", "/objects/1/1/pages/1", if_admitted(200)),
    "accept": ("post", "/objects/1/1/accept", if_admitted(302)),
    "borrow": ("post", "/objects/1/1/borrow", if_admitted(302)),
    "return": ("post", "/objects/1/1/return", if_admitted(302)),
    "queue": ("post", "/objects/1/1/queue", if_admitted(409)),
    "leave-queue": ("post", "/objects/1/1/leave", if_admitted(302)),
    "loan": ("get", "/objects/1/1/loan", if_admitted(200)),
    "page-text": ("get", "/objects/1/1/pages/1/text", if_admitted(200)),
    "matches": ("get", "/objects/1/1/matches?q=quince", if_admitted(200)),
    "captions": ("get", "/objects/1/1/captions/2", if_admitted(404)),
    "iiif-image-service": ("get", "/iiif/3/1-1-1", if_admitted(303)),
    "iiif-image-info": ("get", "/iiif/3/1-1-1/info.json", if_admitted(200)),
    "iiif-image": ("get", "/iiif/3/1-1-1/full/90,/0/default.jpg", if_admitted(200)),
    "iiif-manifest": ("get", "/iiif/3/1-1/manifest", if_admitted(200)),
    "iiif-text": ("get", "/iiif/3/1-1/text/1", if_admitted(200)),
    "iiif-search": ("get", "/iiif/3/1-1/search?q=quince", if_admitted(200)),
    "api-uploads": ("get", "/api/v1/uploads", if_staff(405)),
    "api-upload": ("get", "/api/v1/uploads/" + "0" * 32, if_staff(404)),
    "account": ("get", "/account", if_signed_in),
    "change-password": ("get", "/account/password", if_signed_in),
    "sign-in": ("get", "/account/sign-in", same(200)),
    "reset": ("get", "/account/reset", same(200)),
    "set-password": ("get", "/account/reset/MQ/wrong", same(200)),
    "setup": ("get", "/setup/wrong", same(404)),
    "try-as": ("post", "/demo/try-as", same(404)),
    "logo": ("get", "/logo", same(404)),
    "health": ("get", "/healthz", same(200)),
    "to-admin": ("get", "/admin", same(302)),
    "without-slash": ("get", "/records/1/", same(302)),
    "sign-out": ("post", "/account/sign-out", same(302)),
}

WITH_TEXT = {"search", "api-search", "object", "queue", "page-text", "matches", "iiif-text", "iiif-search"}


@pytest.fixture
def browser_of(campus, staff, visit, operator):
    def make(visitor):
        if visitor == "token":
            return visit(
                None, CAMPUS, HTTP_AUTHORIZATION=f"Bearer {issue_token(operator, campus['enrolled'])}"
            )
        if visitor == "staff":
            return visit(staff("administrator").username, CAMPUS)
        return (
            visit("enrolled", "8.8.8.8")
            if visitor == "away"
            else visit(visitor in campus and visitor, CAMPUS)
        )

    return make


def test_every_route_is_declared_and_in_the_table():
    assert [route for route, entry in routes() if not hasattr(entry.callback, "exposes")] == []
    assert {entry.name for route, entry in routes() if not route.startswith("admin/")} == set(EXPECTED)


@pytest.mark.parametrize("visitor", VISITORS)
def test_public_routes(browser_of, put, finish, visitor):
    put(pdf_bytes(["quince marmalade"]), "a.pdf", courses="HIST 101", ip="10.1.*")
    put(pdf_bytes(["quince jelly"]), "b.pdf", guest=True, display=False)
    finish()
    client = browser_of(visitor)
    for name, (method, url, status) in EXPECTED.items():
        response = getattr(client, method)(url)
        assert response.status_code == status(visitor), name
        assert b"jelly" not in response.content
        assert (b"marmalade" in response.content) == (visitor in ADMITTED and name in WITH_TEXT), name
        assert re.search("private|no-store", response["Cache-Control"]), name
        assert "Access-Control-Allow-Origin" not in response, name
        if (hidden := re.sub("/1([/-])1", r"/2\g<1>1", url, count=1)) != url:
            assert getattr(client, method)(hidden).status_code == 404, name


@pytest.mark.parametrize("visitor", VISITORS[:-1])
def test_staff_routes_send_everyone_else_to_sign_in(browser_of, visitor):
    client = browser_of(visitor)
    staff_routes = {route: entry.callback.exposes for route, entry in routes() if route.startswith("admin/")}
    assert [route for route, exposure in staff_routes.items() if exposure is not Exposes.STAFF] == [
        "admin/login/"
    ]
    for route, entry in routes():
        if staff_routes.get(route) is Exposes.STAFF:
            # The middleware is asked with the route's own view, so no address need be made up for it.
            request = client.get("/healthz").wsgi_request
            response = AccessMiddleware(None).process_view(request, entry.callback, (), {})
            assert response["Location"].startswith("/admin/login/"), route
    assert client.get("/admin/")["Location"] == "/admin/login/?next=/admin/"


def test_undeclared_route_is_refused(db, client, settings):
    class Routes:
        urlpatterns = [path("new", lambda request: HttpResponse("secret"))]

    settings.ROOT_URLCONF = Routes
    assert client.get("/new").status_code == 403


def test_wrong_token_is_refused_and_a_step_by_session_needs_the_csrf_token(campus, put, visit, operator):
    url = put(copies=1).get_absolute_url() + "/borrow"
    assert visit(HTTP_AUTHORIZATION="Bearer wrong").get("/").status_code == 401
    assert visit("plain", enforce_csrf_checks=True).post(url).status_code == 403
    token = issue_token(operator, Account.objects.named("plain"))
    assert visit(enforce_csrf_checks=True, HTTP_AUTHORIZATION=f"Bearer {token}").post(url).status_code == 302


def test_stranger_cannot_send_a_large_body(db, client):
    assert client.post("/account/sign-in", {"username": "x" * 2_000_000}).status_code == 413


def test_host_other_than_the_base_urls_is_refused(db, client, settings):
    settings.ALLOWED_HOSTS = ["library.example.edu"]
    assert client.get("/", HTTP_HOST="other.example.org").status_code == 400


def test_expired_patrons_token_can_use_the_copy_that_it_takes_as_a_guest(campus, put, visit, operator):
    url = put(guest=True, copies=1).get_absolute_url()
    bearer = {"HTTP_AUTHORIZATION": f"Bearer {issue_token(operator, campus['expired'])}"}
    visit(**bearer).post(url + "/borrow")
    assert [visit(**more).get(url + "/file").status_code for more in (bearer, {})] == [200, 403]
