"""`stackroom export`."""

import sys
from argparse import Namespace

from django.core.management.base import CommandParser

from libraries.actors import Actor
from libraries.errors import Refused
from stackroom.kinds import KINDS, kind_name
from stackroom.management import base


class Command(base.Command):
    help = "What it writes, `load` reads back."
    has_results = False

    def options(self, parser: CommandParser) -> None:
        parser.add_argument("kind", type=kind_name, choices=KINDS, metavar="KIND", help=", ".join(KINDS))
        parser.add_argument(
            "--format",
            default="csv",
            type=str.lower,
            help="csv (default) or jsonl; for records also marc, marcxml, aleph",
        )
        parser.add_argument(
            "--json", action="store_const", const="jsonl", dest="format", help="--format jsonl"
        )

    def run(self, given: Namespace) -> None:
        writers = KINDS[given.kind](Actor.operator()).writers()
        if given.format not in writers:
            raise Refused(
                f"{given.kind} are written as {', '.join(writers)}, not as “{given.format}”.", "--format"
            )
        sys.stdout.buffer.writelines(writers[given.format]())
        sys.stdout.buffer.flush()
