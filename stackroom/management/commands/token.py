"""`stackroom token`."""

from argparse import Namespace

from django.core.management.base import CommandParser

from libraries.actions import issue_token, revoke_tokens
from libraries.actors import Actor
from stackroom.management import base


class Command(base.Command):
    help = "Send it as `Authorization: Bearer TOKEN`. It cannot be shown again."

    def options(self, parser: CommandParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--revoke", action="store_true", help="instead, end all of the account's tokens")

    def run(self, given: Namespace) -> None:
        account = base.account_named(given.user)
        if given.revoke:
            count = account.tokens.count()
            revoke_tokens(Actor.operator(), account)
            self.result({"id": account.username, "revoked": count}, f"{count} revoked")
        else:
            token = issue_token(Actor.operator(), account)
            self.result({"id": account.username, "token": token}, token)
