"""Links by which people set their own password. No password is ever made for them."""

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from libraries import audit
from libraries.actions import require_manager
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Account


def site_address() -> str:
    """Return the address for links: the configured one, else the one `serve` last listened on.

    A request's Host header is never used, because whoever asks for a link chooses it.
    """
    noted = settings.DATA_DIR / "address"
    return settings.BASE_URL or (noted.read_text().strip() if noted.exists() else "http://127.0.0.1:8000")


def password_link(account: Account) -> str:
    """Return a link that works until it is used or `PASSWORD_RESET_TIMEOUT` has passed."""
    parts = [urlsafe_base64_encode(str(account.pk).encode()), default_token_generator.make_token(account)]
    return site_address() + reverse("set-password", args=parts)


def hand_link(actor: Actor, account: Account) -> str:
    require_manager(actor, account)
    audit.log(actor, "password link", account.username, {}, {"link": "handed over"})
    return password_link(account)


def mail_link(account: Account) -> None:
    if not account.email:
        raise Refused(_("%(id)s has no email address.") % {"id": account.username})
    context = {"account": account, "link": password_link(account), "site_name": settings.SITE_NAME}
    subject = _("Set your password for %(site)s") % {"site": " ".join(settings.SITE_NAME.split())}
    send_mail(subject, render_to_string("libraries/password_link.txt", context), None, [account.email])


def invite(actor: Actor, account: Account) -> None:
    require_manager(actor, account)
    try:
        mail_link(account)
    except OSError as error:
        raise Refused(
            _("The mail server did not take the message for %(id)s: %(error)s")
            % {"id": account.username, "error": error}
        ) from error
    audit.log(actor, "password link", account.username, {}, {"link": f"sent to {account.email}"})
