"""Libraries, accounts and their registrations, and the site's bookkeeping tables."""

import unicodedata
from collections.abc import Iterable
from datetime import date
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from libraries.prepared import Prepared, Slot
from libraries.roles import Role, role_allows


class Library(models.Model):
    """An administrative library or, with a parent, one of its sublibraries."""

    code = models.CharField(
        _("code"),
        max_length=5,
        unique=True,
        validators=[RegexValidator(r"^[\w-]+\Z", _("Use letters, digits, - and _ only."))],
    )
    name = models.CharField(_("name"), max_length=200)
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="sublibraries",
        verbose_name=_("administrative library"),
        help_text=_("Leave blank if this is an administrative library."),
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("library")
        verbose_name_plural = _("libraries")

    def __str__(self) -> str:
        return self.code if self.name == self.code else f"{self.name} ({self.code})"


def username_key(username: str) -> str:
    return unicodedata.normalize("NFKC", username).strip().casefold()


class AccountManager(BaseUserManager["Account"]):
    def get_by_natural_key(self, username: str | None) -> "Account":
        return self.get(key=username_key(username or ""))

    def named(self, username: str) -> "Account | None":
        return BY_KEY.first(key=username_key(username))

    def create_user(self, username: str, email: str = "", password: str | None = None, **more: Any) -> Any:
        account = self.model(username=username, email=email or "", **more)
        account.set_password(password)
        account.save()
        return account

    def create_superuser(self, username: str, email: str = "", password: str | None = None) -> Any:
        return self.create_user(username, email, password, role=Role.ADMINISTRATOR, whole_site=True)


class Account(AbstractBaseUser):
    """A patron. With a role, also a member of staff."""

    username = models.CharField(_("ID"), max_length=150, help_text=_("The name they sign in with."))
    key = models.CharField(max_length=300, unique=True, editable=False)
    name = models.CharField(_("name"), max_length=300, blank=True)
    email = models.EmailField(_("email"), blank=True, db_index=True)
    status = models.CharField(
        _("status"), max_length=100, blank=True, help_text=_("For example student, faculty or 01.")
    )
    expires = models.DateField(_("expires"), null=True, blank=True, help_text=_("The last valid day."))
    is_active = models.BooleanField(_("enabled"), default=True)
    role = models.CharField(_("staff role"), max_length=20, choices=Role.choices, blank=True)
    whole_site = models.BooleanField(_("scope is everything"), default=False)
    scope = models.ManyToManyField(
        Library,
        blank=True,
        related_name="staff",
        verbose_name=_("scope"),
        help_text=_("An administrative library covers its sublibraries."),
    )

    objects: ClassVar[AccountManager] = AccountManager()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["key"]
        verbose_name = _("patron")
        verbose_name_plural = _("patrons")

    def __str__(self) -> str:
        return f"{self.name} ({self.username})" if self.name else self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.key = username_key(self.username)
        super().save(*args, **kwargs)

    def get_short_name(self) -> str:
        return self.name or self.username

    def is_current(self, day: date) -> bool:
        return self.is_active and (self.expires is None or day <= self.expires)

    @property
    def is_staff(self) -> bool:
        return bool(self.role) and self.is_current(timezone.localdate())

    @property
    def is_superuser(self) -> bool:
        return self.is_staff and self.role == Role.ADMINISTRATOR and self.whole_site

    def has_perm(self, permission: str, obj: object = None) -> bool:
        action, _, model = permission.partition(".")[2].partition("_")
        return self.is_staff and role_allows(self.role, model, change=action != "view")

    def has_perms(self, permissions: Iterable[str], obj: object = None) -> bool:
        return all(map(self.has_perm, permissions))

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff


BY_KEY: Prepared[Account] = Prepared(
    lambda: Account.objects.filter(key=Slot("key", models.TextField())).order_by()
)


class Registration(models.Model):
    account = models.ForeignKey(Account, models.CASCADE, related_name="registrations")
    library = models.ForeignKey(Library, models.PROTECT, verbose_name=_("sublibrary"))
    status = models.CharField(_("status here"), max_length=100, blank=True)
    expires = models.DateField(_("expires"), null=True, blank=True)

    class Meta:
        verbose_name = _("registration")
        verbose_name_plural = _("registrations")
        constraints = [models.UniqueConstraint(fields=["account", "library"], name="one_registration")]

    def __str__(self) -> str:
        return f"{self.library.code}:{self.status}:{self.expires or ''}".rstrip(":")


class Token(models.Model):
    """A bearer token. Only its SHA-256 is kept."""

    account = models.ForeignKey(Account, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(_("created"), default=timezone.now)

    def __str__(self) -> str:
        return self.digest[:8]


class Attempt(models.Model):
    """A failed sign-in or a request for a password link, kept for as long as it counts against a limit."""

    key = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.key


class AuditLine(models.Model):
    at = models.DateTimeField(_("when"), default=timezone.now)
    actor = models.CharField(_("who"), max_length=150)
    via = models.CharField(_("through"), max_length=20)
    action = models.CharField(_("action"), max_length=20)
    kind = models.CharField(_("kind"), max_length=40)
    key = models.CharField(_("key"), max_length=300)
    library = models.ForeignKey(Library, models.SET_NULL, null=True, blank=True, related_name="+")
    changes = models.JSONField(default=dict)  # field: [old value, new value]

    class Meta:
        ordering = ["-id"]
        verbose_name = _("audit line")
        verbose_name_plural = _("audit log")
        indexes = [models.Index(fields=["kind", "key"], name="audit_subject")]

    def __str__(self) -> str:
        return f"{self.actor} {self.action} {self.kind} {self.key}"


class Counter(models.Model):
    """The last number given out under a name."""

    name = models.CharField(max_length=100, primary_key=True)
    value = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.name


class Job(models.Model):
    """Pending work. It is free to take once `due` has passed, so a lease is only a later `due`."""

    kind = models.CharField(max_length=40)
    key = models.BigIntegerField()
    priority = models.SmallIntegerField(default=0)  # lower runs first
    due = models.DateTimeField(default=timezone.now)
    lease = models.CharField(max_length=32, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    again = models.BooleanField(default=False)  # asked for anew while it was running

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="one_job")]
        indexes = [models.Index(fields=["priority", "id"], name="job_order")]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
