"""Signs requests in, by session or by bearer token."""

from collections.abc import Callable
from typing import Any

from django.contrib import auth
from django.contrib.auth.backends import BaseBackend
from django.contrib.auth.middleware import get_user
from django.db import models
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils.functional import SimpleLazyObject

from libraries.actions import token_digest
from libraries.models import Account
from libraries.prepared import Prepared, Slot

BY_ID = Prepared(
    lambda: Account.objects.filter(pk=Slot("pk", models.IntegerField()), is_active=True).order_by()
)
BY_TOKEN = Prepared(
    lambda: Account.objects.filter(tokens__digest=Slot("digest", models.TextField())).order_by()
)


class PasswordBackend(BaseBackend):
    def authenticate(
        self, request: HttpRequest | None, username: str = "", password: str = "", **more: Any
    ) -> Account | None:
        account = Account.objects.named(username)
        if account is None:
            Account().set_password(password)  # take as long as for a known name
            return None
        return account if account.check_password(password) and account.is_active else None

    def get_user(self, user_id: Any) -> Account | None:
        return BY_ID.first(pk=user_id)


class BearerTokenMiddleware:
    """A token stands in for the session, and needs no CSRF token because no browser sends it unasked."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() == "bearer":
            account = BY_TOKEN.first(digest=token_digest(token.strip()))
            if account is None:
                return JsonResponse(
                    {"error": "The bearer token is not valid."},
                    status=401,
                    headers={"WWW-Authenticate": 'Bearer error="invalid_token"', "Cache-Control": "no-store"},
                )
            request.user = account
            request._dont_enforce_csrf_checks = True  # type: ignore[attr-defined]
        return self.get_response(request)


def account_of(request: HttpRequest) -> Account | None:
    """Return the signed-in account, whether or not it is current."""
    user = request.user if hasattr(request, "user") else auth.get_user(request)
    if type(user) is SimpleLazyObject:  # every look through the lazy wrapper costs
        user = get_user(request)
    return user if isinstance(user, Account) else None
