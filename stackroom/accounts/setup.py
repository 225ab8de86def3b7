"""The one-time link that makes a site's first administrator."""

from django.contrib import auth
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from adam.access.middleware import Exposes, exposes
from libraries.actions import save_account, site_administrators
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Account
from libraries.roles import Role
from stackroom.accounts.forms import FirstAdministratorForm


def setup_path() -> str | None:
    """Return the link's path, for as long as there is no administrator."""
    if site_administrators().exists():
        return None
    return reverse("setup", args=[salted_hmac("setup", "", algorithm="sha256").hexdigest()[:40]])


def require_link(request: HttpRequest) -> None:
    if (path := setup_path()) is None or not constant_time_compare(path, request.path):
        raise Http404


@exposes(Exposes.NOTHING)
def setup(request: HttpRequest, token: str) -> HttpResponse:
    require_link(request)
    form = FirstAdministratorForm(request.POST or None)
    if form.is_valid():
        values = form.cleaned_data
        account = Account(
            username=values["username"], email=values["email"], role=Role.ADMINISTRATOR, whole_site=True
        )
        account.set_password(values["password1"])
        try:
            with transaction.atomic():
                require_link(request)  # again, now that no one else can be writing
                save_account(Actor(account.username, "setup", Role.ADMINISTRATOR, None), account)
        except Refused as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
        else:
            auth.login(request, account)
            return redirect("/admin/")
    return render(request, "accounts/setup.html", {"form": form})
