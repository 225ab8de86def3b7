"""The options by which a command gives objects their rights."""

from argparse import BooleanOptionalAction, Namespace

from django.core.management.base import CommandParser

from adam.access.terms import problems, read_terms, shared_rights
from adam.models import Rights
from libraries.errors import Refused
from libraries.tables.columns import day, whole
from stackroom.management import base

LISTS = ("ip", "courses", "sublibrary", "statuses")


def access_options(parser: CommandParser) -> None:
    group = parser.add_argument_group("who may see the objects (by default, signed-in patrons)")
    date, number = base.parsed_by(day), base.parsed_by(whole)
    group.add_argument("--guest", action=BooleanOptionalAction, help="also visitors who have not signed in")
    group.add_argument(
        "--display", action=BooleanOptionalAction, help="--no-display hides them from everyone"
    )
    group.add_argument("--release", type=date, metavar="DATE", help="the first day")
    group.add_argument("--expiry", type=date, metavar="DATE", help="the last day")
    group.add_argument("--ip", action="append", metavar="PATTERNS", help="such as '10.1.*.* 10.2.0.0/20'")
    group.add_argument(
        "--courses", "--course", action="append", metavar="NUMBERS", help="such as 'HIST 101; LAW 7/2'"
    )
    group.add_argument("--sublibrary", action="append", metavar="CODES")
    group.add_argument("--statuses", "--status", action="append", metavar="STATUSES")
    group.add_argument("--copies", type=number, metavar="N", help="readers at a time")
    group.add_argument("--loan-minutes", type=number, metavar="N", help="how long a copy is held")
    group.add_argument("--view-only", action=BooleanOptionalAction, help="page images only, never the file")
    group.add_argument("--notice", action=BooleanOptionalAction, help="the copyright notice must be accepted")
    group.add_argument("--rights", metavar="NAME", help="a named set of rights, in place of all these")


def rights_from(given: Namespace) -> tuple[Rights, bool]:
    """Return the rights, and whether any were asked for."""
    values = {name: value for name, value in vars(given).items() if value is not None}
    for name in set(LISTS) & set(values):
        if not all(text.strip() for text in values[name]):
            raise Refused("it is empty. Leave the option out for no restriction.", f"--{name}")
        parts = [read_terms({name: text})[name] for text in values[name]]
        values[name] = " ".join(parts) if name == "ip" else [value for part in parts for value in part]
    terms = read_terms(values)
    for problem in problems(terms):
        raise Refused(problem.message, f"--{problem.field}")
    if given.rights is None:
        return shared_rights(**terms), bool(terms)
    if terms:
        raise Refused("give either a named set or single conditions.", "--rights")
    if (named := Rights.objects.filter(name__iexact=given.rights.strip(), digest=None).first()) is None:
        raise Refused(f"there is no set of rights “{given.rights}”.", "--rights")
    return named, True
