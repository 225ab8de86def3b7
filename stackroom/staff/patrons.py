"""Patrons, their registrations, staff roles and scopes, and the links by which people set a password."""

from smtplib import SMTPRecipientsRefused
from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from courses.models import Enrolment
from libraries import actions, passwords
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Account, Registration
from libraries.roles import Role
from stackroom.staff.acting import actor_of, page, page_of, require, url_of
from stackroom.staff.base import StaffAdmin, badge, short_date
from stackroom.staff.enrolments import enrolments_in_scope
from stackroom.staff.filters import choice_filter, library_filter
from stackroom.staff.operations import Operation, report_refusals
from stackroom.staff.patron_form import PatronForm


def send_links(request: HttpRequest, accounts: list[Account], *, by_mail: bool) -> HttpResponse | None:
    """Mail each link if that can be done, and show the others, to be handed over."""
    actor, links, refusals, mailed = actor_of(request), [], [], 0
    for account in accounts:
        try:
            if not account.is_active:
                raise Refused(_("%(id)s is disabled, so a link would not work.") % {"id": account.username})
            if by_mail and account.email:
                passwords.invite(actor, account)
                mailed += 1
            else:
                links.append((account, passwords.hand_link(actor, account)))
        except Refused as refusal:
            refusals.append(capfirst(refusal.message))
            if isinstance(cause := refusal.__cause__, OSError) and not isinstance(
                cause, SMTPRecipientsRefused
            ):
                refusals.append(str(_("No more messages were tried.")))
                break
    report_refusals(request, refusals)
    if mailed:
        said = ngettext("Emailed %(count)d link.", "Emailed %(count)d links.", mailed)
        messages.success(request, said % {"count": mailed})
    if not links:
        return None
    return page(
        request,
        "password_links",
        _("Links to hand over"),
        links=links,
        days=settings.PASSWORD_RESET_TIMEOUT // (24 * 3600),
        has_mail=settings.HAS_MAIL,
        parent=(accounts[0], page_of(accounts[0])) if len(accounts) == 1 else (_("Patrons"), url_of(Account)),
    )


class PatronAdmin(StaffAdmin):
    form = PatronForm
    page_template = "patron"
    heading = _("Patrons")
    add_label = _("Add a patron")
    remove = staticmethod(actions.delete_account)
    actions = ["password_links"]
    operations = [
        Operation(
            "revoke",
            _("Revoke API tokens"),
            _("API tokens revoked"),
            lambda actor, account: actions.revoke_tokens(actor, account),
            lambda account: account.tokens.exists(),
        )
    ]
    list_display = ["described", "status", "registered", "last_day", "staff_role"]
    list_display_links = None
    list_filter = [
        choice_filter(
            "role",
            _("Role"),
            {"": (_("Any"), Q), "staff": (_("All staff"), lambda: ~Q(role=""))}
            | {role: (role.label, lambda role=role: Q(role=role)) for role in Role},  # type: ignore[misc]
        ),
        choice_filter(
            "account",
            _("Account"),
            {
                "": (_("Any"), Q),
                "new": (_("No password yet"), lambda: Q(password__startswith="!")),
                "expired": (_("Expired"), lambda: Q(expires__lt=timezone.localdate())),
                "disabled": (_("Disabled"), lambda: Q(is_active=False)),
            },
        ),
        library_filter("registrations__library"),
    ]
    search_fields = ["username", "name", "email"]
    search_help_text = _("ID, name or email")
    ordering = ["key"]

    def in_scope(self, actor: Actor) -> QuerySet[Account]:
        registrations = Registration.objects.filter(actor.covered("library")).select_related("library")
        listed = Prefetch("registrations", registrations.order_by("library__code"), "registered")
        return actions.accounts_in_scope(actor).prefetch_related(listed, Prefetch("scope", to_attr="scoped"))

    def may_change(self, actor: Actor, row: Account) -> bool:
        return actions.may_manage(actor, row)

    def audit_subject(self, row: Account) -> tuple[str, object]:
        return "patron", row.username

    def suggestions(self, row: Account) -> dict[str, str]:
        return {row.username: row.name}

    def beside_form(self, request: HttpRequest, row: Account) -> dict[str, Any]:
        actor = actor_of(request)
        return {
            "enrolments": enrolments_in_scope(actor).filter(account=row).order_by("number__key"),
            "enrol_url": actor.may(Enrolment) and url_of(Enrolment, "add", patrons=row.username),
            "today": timezone.localdate(),
            "can_mail": settings.HAS_MAIL and row.email,
            "has_password": row.has_usable_password(),
        }

    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.route("<int:pk>/link/", require_POST(self.password_link), "link")]

    def password_link(self, request: HttpRequest, pk: int) -> HttpResponse:
        account = self.row(request, pk)
        require(self.has_change_permission(request, account))
        by_mail = settings.HAS_MAIL and "hand" not in request.POST
        return send_links(request, [account], by_mail=by_mail) or redirect(page_of(account))

    @admin.action(description=_("Send set-password links"))
    def password_links(self, request: HttpRequest, selected: QuerySet[Account]) -> HttpResponse | None:
        return send_links(request, list(selected), by_mail=settings.HAS_MAIL)

    @admin.display(description=_("Name"), ordering="name")
    def described(self, account: Account) -> str:
        flags = [
            not account.is_active and badge(_("Disabled"), "error"),
            account.is_active
            and not account.is_current(timezone.localdate())
            and badge(_("Expired"), "warning"),
            not account.has_usable_password() and badge(_("No password yet")),
        ]
        return format_html(
            '<a class="name" href="{}" dir="auto">{}</a> {}<small>{}</small>',
            page_of(account),
            account.get_short_name(),
            format_html_join(" ", "{}", ([flag] for flag in flags if flag)),
            " · ".join(filter(None, [account.username, account.email])),
        )

    @admin.display(description=_("Registered at"))
    def registered(self, account: Any) -> str:
        return ", ".join(registration.library.code for registration in account.registered)

    @admin.display(description=_("Expires"), ordering="expires")
    def last_day(self, account: Account) -> str:
        return short_date(account.expires)

    @admin.display(description=_("Staff role"), ordering="role")
    def staff_role(self, account: Any) -> str:
        if not account.role:
            return ""
        scope = (
            _("everything") if account.whole_site else ", ".join(library.code for library in account.scoped)
        )
        return f"{account.get_role_display()}: {scope}"
