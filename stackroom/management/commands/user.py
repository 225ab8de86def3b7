"""`stackroom user`."""

from argparse import Namespace

from django.core.management.base import CommandParser

from libraries.actions import library_by_code, save_account
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Account
from libraries.passwords import hand_link
from libraries.roles import Role
from stackroom.management import base


class Command(base.Command):
    help = "`user link` prints a new link for an account that exists."

    def options(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["add", "link"])
        parser.add_argument("id", metavar="NAME", help="the name to sign in with")
        roles = parser.add_mutually_exclusive_group()
        roles.add_argument("--admin", action="store_const", const=Role.ADMINISTRATOR.value, dest="role")
        roles.add_argument(
            "--role", choices=Role.values, help="a staff role; by default the account is a patron's"
        )
        parser.add_argument(
            "--scope", nargs="+", default=[], metavar="CODE", help="libraries; everything by default"
        )
        parser.add_argument("--email", default="")

    def run(self, given: Namespace) -> None:
        actor = Actor.operator()
        if given.scope and not given.role:
            raise Refused("a scope needs --role or --admin.", "--scope")
        if given.action == "link":
            if given.role or given.email:
                raise Refused("`user link` changes nothing. Use `user add` to give a role or an email.")
            account = base.account_named(given.id)
        else:
            account = Account.objects.named(given.id) or Account(username=given.id)
            existed = bool(account.pk)
            account.email = given.email or account.email
            if given.role:
                account.role, account.whole_site = given.role, not given.scope
            scope = [library_by_code(code, "--scope") for code in given.scope] if given.role else None
            changed = save_account(actor, account, scope=scope)
            if existed:
                self.warn(
                    f"{account.username} exists already" + (", and was changed as asked." if changed else ".")
                )
        link = hand_link(actor, account)
        self.result({"id": account.username, "role": account.role or None, "link": link}, link)
