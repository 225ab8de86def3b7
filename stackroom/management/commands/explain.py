"""`stackroom explain`."""

import re
from argparse import Namespace

from django.core.management.base import CommandParser

from adam.access.explain import explain
from adam.models import DigitalObject
from libraries.errors import Refused
from libraries.tables.columns import day
from stackroom.management import base


def object_named(key: str) -> DigitalObject:
    if not (match := re.fullmatch(r"0*([0-9]{1,15})/0*([0-9]{1,9})", key.strip())):
        raise Refused(f"“{key}” should be a record number and a sequence, such as 12/1.")
    if (
        digital := DigitalObject.objects.filter(record=int(match[1]), sequence=int(match[2])).first()
    ) is None:
        raise Refused(f"there is no object {key}.")
    return digital


class Command(base.Command):
    def options(self, parser: CommandParser) -> None:
        parser.add_argument("key", metavar="RECORD/SEQ", help="such as 12/1")
        base.visitor_options(parser)
        parser.add_argument("--on", type=base.parsed_by(day), metavar="DATE", help="today by default")

    def run(self, given: Namespace) -> None:
        explanation = explain(object_named(given.key), base.visitor_from(given, given.on))
        width = max(len(line.label) for line in explanation.lines)
        lines = [
            f"  {'pass' if line.passes else 'FAIL'}  {line.label:{width}}  needs: {line.required}; found: {line.found}"
            for line in explanation.lines
        ]
        self.result(
            explanation.as_json(), explanation.outcome, *lines, *(f"  {s}" for s in explanation.steps)
        )
