"""The forms for signing in, asking for a password link, and making the first administrator."""

from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm
from django.utils.translation import gettext_lazy as _

from adam.access.visitor import address_of
from libraries.models import Account
from libraries.throttle import Throttle

TOO_MANY = _("There have been too many attempts. Wait 15 minutes and try again.")


class SignInForm(AuthenticationForm):
    throttled = False
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": _("The ID or the password is wrong. Passwords are case-sensitive.")
    }

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        assert self.request is not None
        throttle = Throttle("sign-in", self.cleaned_data["username"], address_of(self.request))
        if not throttle.attempt():
            self.throttled = True
            raise forms.ValidationError(TOO_MANY, "throttled")
        cleaned = super().clean()
        throttle.succeed()
        return cleaned


class ResetForm(forms.Form):
    name = forms.CharField(
        label=_("Your ID or email address"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
    )


def new_password(label: Any, **more: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, widget=widget, **more)


class FirstAdministratorForm(forms.Form):
    username = forms.CharField(
        label=_("ID"),
        help_text=_("The name you will sign in with."),
        max_length=150,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
    )
    email = forms.EmailField(label=_("Email (optional)"), required=False, max_length=254)
    password1 = new_password(_("Password"), help_text=_("At least 8 characters, and not a common one."))
    password2 = new_password(_("Password again"))

    def clean_password2(self) -> str:
        first, second = self.cleaned_data.get("password1"), self.cleaned_data["password2"]
        if first and first != second:
            raise forms.ValidationError(_("The two passwords differ."))
        password_validation.validate_password(second, Account(username=self.cleaned_data.get("username", "")))
        return second
