"""Who is asking: their address, their account, and what it entitles them to on a given day."""

from dataclasses import dataclass, field
from datetime import date

from django.conf import settings
from django.db import models
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.functional import cached_property

from adam.access.ip import Address, client_address
from courses.access import courses_of
from libraries.authentication import account_of
from libraries.models import Account, Registration
from libraries.prepared import Prepared, Slot

GUEST_KEY = "guest"

REGISTRATIONS = Prepared(
    lambda: Registration.objects.filter(account_id=Slot("account", models.IntegerField())).values_list(
        "library__code", "library__sublibraries__code", "status", "expires"
    )
)


@dataclass
class Visitor:
    account: Account | None = None
    address: Address | None = None
    day: date = field(default_factory=timezone.localdate)
    guest: str = ""  # names the browser session, once it has taken a step as a guest

    @cached_property
    def patron(self) -> Account | None:
        """An expired or disabled account counts as a guest."""
        return self.account if self.account and self.account.is_current(self.day) else None

    @cached_property
    def courses(self) -> frozenset[str]:
        return courses_of(self.patron.pk, self.day) if self.patron else frozenset()

    @cached_property
    def libraries(self) -> dict[str, str]:
        """The visitor's status in each library that they are registered to."""
        if self.patron is None:
            return {}
        direct, inherited = {}, {}
        for code, sublibrary, status, expires in REGISTRATIONS.all(account=self.patron.pk):
            if expires is None or self.day <= expires:
                direct[code] = inherited[sublibrary or code] = status or self.patron.status
        return inherited | direct

    def statuses(self, within: list[str]) -> set[str]:
        """Return the visitor's statuses in these libraries or, if none is named, anywhere."""
        if within:
            return {self.libraries[code].casefold() for code in within if code in self.libraries}
        own = [self.patron.status] if self.patron else []
        return {status.casefold() for status in [*own, *self.libraries.values()]}

    def took(self, account: int | None, guest: str) -> bool:
        """Say whether a step is this visitor's. What they took as a guest stays theirs after signing in."""
        return account == self.patron.pk if account and self.patron else bool(guest) and guest == self.guest


def address_of(request: HttpRequest) -> Address | None:
    meta = request.META
    return client_address(
        meta.get("REMOTE_ADDR", ""), meta.get("HTTP_X_FORWARDED_FOR", ""), settings.TRUSTED_PROXIES
    )


def visitor_of(request: HttpRequest) -> Visitor:
    if "stackroom.visitor" not in request.META:
        visitor = Visitor(account_of(request), address_of(request), guest=request.session.get(GUEST_KEY, ""))
        if visitor.account and not (visitor.guest or visitor.patron):  # by token, it has no session to go by
            visitor.guest = salted_hmac("guest", str(visitor.account.pk), algorithm="sha256").hexdigest()[:32]
        request.META["stackroom.visitor"] = visitor
    return request.META["stackroom.visitor"]
