"""Changes to libraries and accounts."""

import hashlib
import re
import secrets
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction
from django.db.models import IntegerField, Model, ProtectedError, QuerySet, TextField
from django.utils.translation import gettext as _

from libraries import audit
from libraries.actors import Actor
from libraries.errors import OutOfScope, Refused
from libraries.models import Account, Library, Registration, Token
from libraries.prepared import Prepared, Slot
from libraries.roles import Role

LIBRARY = Prepared(lambda: Library.objects.filter(code=Slot("code", TextField())))
ACCOUNT = Prepared(lambda: Account.objects.filter(pk=Slot("pk", IntegerField())))
REGISTRATIONS = Prepared(
    lambda: Registration.objects.filter(account=Slot("account", IntegerField())).select_related("library")
)


def library_by_code(code: str, field: str = "library") -> Library:
    library = LIBRARY.first(code=code.strip().upper())
    if library is None:
        raise Refused(_("There is no library “%(code)s”. Add or load it first.") % {"code": code}, field)
    return library


def only_library(actor: Actor) -> Library | None:
    """Return the administrative library, if the actor works with exactly one."""
    found = list(Library.objects.filter(actor.shared("pk"), parent=None)[:2])
    return found[0] if len(found) == 1 else None


@transaction.atomic
def save_library(actor: Actor, library: Library) -> bool:
    """Add or change a library, and say whether anything changed."""
    old = Library.objects.filter(pk=library.pk).first()
    actor.require(Library, old.pk if old and old.parent_id == library.parent_id else library.parent_id)
    actor.require(Library, old.pk if old else library.parent_id)
    library.code = library.code.strip().upper()
    audit.check_fields(library)
    if old and old.code != library.code:
        raise Refused(_("A code cannot change, because rights refer to it."), "code")
    if not old and Library.objects.filter(code=library.code).exists():
        raise Refused(_("There is already a library %(code)s.") % {"code": library.code}, "code")
    if library.parent and (library.parent.parent_id or library.parent.pk == library.pk):
        raise Refused(
            _("%(code)s is not an administrative library.") % {"code": library.parent.code}, "parent"
        )
    if library.parent and old and old.sublibraries.exists():
        raise Refused(_("A library that has sublibraries cannot become one."), "parent")
    before = audit.values_of(old)
    library.save()
    return audit.log(actor, "library", library.code, before, audit.values_of(library), library.pk)


def delete_unused(instance: Model) -> None:
    try:
        instance.delete()
    except ProtectedError as error:
        kinds = sorted({str(user._meta.verbose_name_plural) for user in error.protected_objects})
        raise Refused(
            _("%(name)s is still used by %(kinds)s.") % {"name": instance, "kinds": ", ".join(kinds)}
        ) from error


@transaction.atomic
def delete_library(actor: Actor, library: Library) -> None:
    actor.require(Library, library.parent_id)
    audit.log(actor, "library", library.code, audit.values_of(library), {}, library.parent_id)
    delete_unused(library)


def accounts_in_scope(actor: Actor) -> QuerySet[Account]:
    if actor.libraries is None:
        return Account.objects.all()
    return Account.objects.filter(
        pk__in=Registration.objects.filter(actor.covered("library")).values("account")
    )


def may_manage(actor: Actor, account: Account) -> bool:
    """Only those who run the site manage staff accounts: anyone else could take one over by its email."""
    in_scope = actor.libraries is None or accounts_in_scope(actor).filter(pk=account.pk).exists()
    return actor.may(Account) and in_scope and (actor.runs_site or not account.role)


def require_manager(actor: Actor, account: Account) -> None:
    if not may_manage(actor, account):
        raise OutOfScope(_("The account %(id)s is outside your role or scope.") % {"id": account.username})


def account_values(account: Account | None) -> dict[str, Any]:
    if account is None:
        return {}
    return audit.values_of(account) | {
        "sublibraries": sorted(map(str, REGISTRATIONS.all(account=account.pk))),
        "scope": [library.code for library in account.scope.all()] if account.role else [],
    }


def stored_values(account: Account) -> list[Any]:
    return [getattr(account, field.attname) for field in account._meta.concrete_fields]


def site_administrators() -> QuerySet[Account]:
    return Account.objects.filter(role=Role.ADMINISTRATOR, whole_site=True)


def keep_an_administrator(leaving: Account) -> None:
    others = site_administrators().exclude(pk=leaving.pk)
    if leaving.is_superuser and not any(other.is_superuser for other in others):
        raise Refused(_("This is the site's only administrator. Make another one first."))


@transaction.atomic
def save_account(
    actor: Actor,
    account: Account,
    registrations: Sequence[Registration] | None = None,
    scope: Iterable[Library] | None = None,
) -> bool:
    """Add or change an account, and say whether anything changed. Lists that are given replace the old."""
    old = ACCOUNT.first(pk=account.pk) if account.pk else None
    actor.require_role(Account)
    if old:
        require_manager(actor, old)
    scope = None if scope is None else list(scope)
    if (account.role or account.whole_site or scope) and not actor.runs_site:
        raise OutOfScope(_("Only an administrator of the whole site can give a role or a scope."))
    account.username = account.username.strip()
    audit.check_fields(account)
    if re.search(r"[\x00-\x1f]", account.username):
        raise Refused(_("An ID cannot hold line breaks or control characters."), "username")
    if Account.objects.named(account.username) not in (None, old):
        raise Refused(_("There is already an account %(id)s.") % {"id": account.username}, "username")
    if old and not account.is_superuser:
        keep_an_administrator(old)
    before = account_values(old)
    if not account.password:
        account.set_unusable_password()
    if old is None or stored_values(old) != stored_values(account):
        account.save()
    if registrations is not None:
        replace_registrations(actor, account, registrations)
    if scope is not None:
        account.scope.set(scope)
    if not old and not may_manage(actor, account):
        raise OutOfScope(_("Register the patron to a sublibrary in your scope."))
    libraries = (registration.library_id for registration in REGISTRATIONS.all(account=account.pk))
    home = next(filter(actor.covers, libraries), None)
    return audit.log(actor, "patron", account.username, before, account_values(account), home)


def replace_registrations(actor: Actor, account: Account, registrations: Sequence[Registration]) -> None:
    """Replace the registrations within the actor's scope. The others stay as they are."""
    held = {(r.library_id, r.status, r.expires) for r in REGISTRATIONS.all(account=account.pk)}
    if held == {(r.library_id, r.status, r.expires) for r in registrations}:
        return
    wanted = {r.library_id: r for r in registrations if actor.covers(r.library_id)}
    for registration in registrations:
        audit.check_fields(registration)
        if (registration.library_id, registration.status, registration.expires) not in held:
            actor.require(Registration, registration.library_id)
    if held:
        account.registrations.filter(actor.covered("library")).delete()
    Registration.objects.bulk_create(
        Registration(account=account, library_id=library, status=r.status, expires=r.expires)
        for library, r in wanted.items()
    )


@transaction.atomic
def delete_account(actor: Actor, account: Account) -> None:
    require_manager(actor, account)
    actor.require(Account, *account.registrations.values_list("library", flat=True))
    keep_an_administrator(account)
    audit.log(actor, "patron", account.username, account_values(account), {})
    account.delete()


def token_digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue_token(actor: Actor, account: Account) -> str:
    require_manager(actor, account)
    secret = f"sr_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(account=account, digest=token_digest(secret))
    audit.log(actor, "token", account.username, {}, {"token": str(token)})
    return secret


@transaction.atomic
def revoke_tokens(actor: Actor, account: Account) -> None:
    require_manager(actor, account)
    audit.log(actor, "token", account.username, {"tokens": [str(t) for t in account.tokens.all()]}, {})
    account.tokens.all().delete()
