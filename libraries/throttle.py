"""Limits failed sign-ins and requests for password links, across all server processes."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from libraries.models import Attempt, username_key

WINDOW = timedelta(minutes=15)

# A campus may share one address, and a stranger should not easily lock an account's owner out,
# so the tight limit is on the pair.
PER_PAIR, PER_NAME, PER_ADDRESS = 5, 50, 100


class Throttle:
    def __init__(self, purpose: str, name: str, address: object) -> None:
        def key(*parts: object) -> str:
            return salted_hmac(purpose, ascii(parts), algorithm="sha256").hexdigest()

        name = username_key(name)
        self.pair = key(name, address)
        self.limits = {self.pair: PER_PAIR, key(name, "any"): PER_NAME, key(address): PER_ADDRESS}
        self.noted: list[Attempt] = []

    @transaction.atomic
    def attempt(self) -> bool:
        """Count an attempt before it is judged, so that parallel ones cannot slip past; say if it may go on."""
        if not settings.RATE_LIMIT:
            return True
        recent = Attempt.objects.filter(at__gt=timezone.now() - WINDOW)
        if any(recent.filter(key=key).count() >= limit for key, limit in self.limits.items()):
            return False
        self.noted = Attempt.objects.bulk_create(Attempt(key=key) for key in self.limits)
        return True

    def succeed(self) -> None:
        Attempt.objects.filter(pk__in=[attempt.pk for attempt in self.noted]).delete()
        Attempt.objects.filter(key=self.pair).delete()


def forget_old_attempts() -> None:
    Attempt.objects.filter(at__lte=timezone.now() - WINDOW).delete()
