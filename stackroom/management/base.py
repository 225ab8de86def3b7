"""What our commands share: options, output, and finding the account or visitor that an option names."""

import argparse
import json
import sys
from collections.abc import Callable
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from adam.access.ip import parse_address
from adam.access.visitor import Visitor
from libraries.errors import Refused
from libraries.models import Account
from stackroom import folder
from stackroom.cli import COMMANDS

DJANGO_OPTIONS = {
    "--version", "--verbosity", "--settings", "--pythonpath", "--traceback", "--no-color", "--force-color",
}  # fmt: skip


class Command(BaseCommand):
    """A subclass declares `options` and does its work in `run`, which returns the exit status if it is not 0."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = DJANGO_OPTIONS
    has_results = True

    def create_parser(self, prog_name: str, subcommand: str, **more: Any) -> CommandParser:
        self.help = f"{COMMANDS[subcommand]} {self.help}"
        parser = super().create_parser(prog_name, subcommand, allow_abbrev=False, **more)
        self.options(parser)
        if self.has_results:
            parser.add_argument("--json", action="store_true", help="print the result as JSON")
        return parser

    def options(self, parser: CommandParser) -> None:
        pass

    def run(self, given: argparse.Namespace) -> int | None:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        folder.prepare()
        self.as_json = options.get("json", False)
        if status := self.run(argparse.Namespace(**options)):
            sys.exit(status)

    def result(self, data: Any, *lines: str) -> None:
        for line in (
            [json.dumps(data, ensure_ascii=False, default=str)] if self.as_json else map(printable, lines)
        ):
            self.stdout.write(line)

    def warn(self, line: object) -> None:
        print(printable(str(line)), file=sys.stderr)


def printable(line: str) -> str:
    """Keep a title or a file's name from sending commands to the terminal."""
    return "".join(" " if c < " " or "\x7f" <= c <= "\x9f" else c for c in line)


def parsed_by(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Make an option's type of a table column's parser."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except Refused as refusal:
            raise argparse.ArgumentTypeError(refusal.message) from None

    return convert


def account_named(name: str) -> Account:
    if (account := Account.objects.named(name)) is None:
        raise Refused(f"there is no account “{name}”.")
    return account


def visitor_options(parser: CommandParser) -> None:
    parser.add_argument("--as", dest="user", metavar="USER", help="the patron's ID; a guest by default")
    parser.add_argument("--ip", metavar="ADDR", help="the visitor's address; none by default")


def visitor_from(given: argparse.Namespace, day: date | None = None) -> Visitor:
    address = parse_address(given.ip) if given.ip else None
    if given.ip and address is None:
        raise Refused(f"“{given.ip}” is not an IP address.", "--ip")
    return Visitor(account_named(given.user) if given.user else None, address, day or timezone.localdate())
