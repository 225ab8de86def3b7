"""The pages for signing in and out, passwords and the patron's account."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth_views
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from adam.access.middleware import Exposes, exposes
from adam.access.shelf import loans_of, places_of
from adam.access.visitor import address_of, visitor_of
from courses.access import enrolments_of
from libraries import audit
from libraries.actors import Actor
from libraries.throttle import Throttle
from stackroom.accounts.forms import TOO_MANY, ResetForm, SignInForm
from stackroom.accounts.resets import ask_for_link


class SignIn(auth_views.LoginView):
    form_class = SignInForm
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **more: Any) -> dict[str, Any]:
        return super().get_context_data(**more) | {
            "site_name": settings.SITE_NAME
        }  # Django puts the host there

    def form_invalid(self, form: Any) -> HttpResponse:
        return self.render_to_response(
            self.get_context_data(form=form), status=429 if form.throttled else 200
        )


def note_new_password(request: HttpRequest, account: Any) -> None:
    audit.log(Actor.of(account, "catalogue"), "password", account.username, {}, {"password": "set"})
    messages.success(request, _("Your password is set."))


class SetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    success_url = reverse_lazy("account")
    post_reset_login = True

    def get_user(self, uidb64: str) -> Any:
        account = super().get_user(uidb64)
        return account if account and account.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        note_new_password(self.request, form.user)
        return response


class ChangePassword(auth_views.PasswordChangeView):
    template_name = "accounts/change_password.html"
    success_url = reverse_lazy("account")

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        note_new_password(self.request, form.user)
        return response


sign_in = exposes(Exposes.NOTHING)(SignIn.as_view())
sign_out = exposes(Exposes.NOTHING)(auth_views.LogoutView.as_view())
set_password = exposes(Exposes.NOTHING)(SetPassword.as_view())
change_password = exposes(Exposes.ACCOUNT)(ChangePassword.as_view())


@exposes(Exposes.NOTHING)
def reset(request: HttpRequest) -> HttpResponse:
    form, sent, status = ResetForm(request.POST or None), False, 200
    if settings.HAS_MAIL and form.is_valid():
        if sent := Throttle("reset", form.cleaned_data["name"], address_of(request)).attempt():
            ask_for_link(form.cleaned_data["name"])
        else:
            form.add_error(None, TOO_MANY)
            status = 429
    context = {"form": form, "sent": sent, "has_mail": settings.HAS_MAIL}
    return render(request, "accounts/reset.html", context, status=status)


@exposes(Exposes.ACCOUNT)
@require_safe
def account(request: HttpRequest) -> HttpResponse:
    visitor = visitor_of(request)
    assert visitor.account is not None
    context = {
        "visitor": visitor,
        "registrations": visitor.account.registrations.select_related("library").order_by("library__name"),
        "courses": enrolments_of(visitor.account.pk, visitor.day) if visitor.patron else [],
        "loans": loans_of(visitor),
        "places": places_of(visitor),
    }
    return render(request, "accounts/account.html", context)
