"""Tells a patron by email that a copy is held for them."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from adam.access.queue import lines_of
from adam.models.lending import Place
from libraries.passwords import site_address

log = logging.getLogger(__name__)


def send(key: int) -> None:
    untold = Place.objects.filter(pk=key, told=False, held_until__isnull=False).exclude(account__email="")
    lines_of(list(untold.values_list("digital_object", flat=True)))  # drops a hold that is no longer good
    if (place := untold.select_related("account", "digital_object").first()) is None:
        return
    title = " ".join(place.digital_object.title.split())
    context = {
        "title": title,
        "held_until": place.held_until,
        "link": site_address() + place.digital_object.get_absolute_url(),
        "site_name": settings.SITE_NAME,
    }
    subject = _("A copy is held for you: %(title)s") % {"title": Truncator(title).chars(100)}
    send_mail(subject, render_to_string("adam/hold_mail.txt", context), None, [place.account.email])
    untold.filter(held_until=place.held_until).update(told=True)


def give_up(key: int, reason: str) -> None:
    log.error("A patron could not be told of their hold. Check the setting email_url. %s", reason)
