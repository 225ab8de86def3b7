"""Mails password links in the background, so that the page's timing does not tell who has an account."""

import logging

from django.db.models import Q

from libraries import jobs
from libraries.models import Account, username_key
from libraries.passwords import mail_link

log = logging.getLogger(__name__)

JOB = "password link"
MOST_ACCOUNTS = 10  # that share one address


def ask_for_link(name: str) -> None:
    named = Account.objects.filter(Q(key=username_key(name)) | Q(email__iexact=name), is_active=True)
    for account in named.exclude(email="")[:MOST_ACCOUNTS]:
        jobs.enqueue(JOB, account.pk)


def send_link(key: int) -> None:
    if account := Account.objects.filter(pk=key, is_active=True).exclude(email="").first():
        mail_link(account)


def give_up(key: int, reason: str) -> None:
    log.error("A password link could not be mailed. Check the setting email_url. %s", reason)
