"""`stackroom add`."""

from argparse import BooleanOptionalAction, Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from adam.access.terms import problems, read_terms, shared_rights
from adam.access.wording import summary
from adam.ingest.adding import add_path, files_in
from adam.models import Derivation, DigitalObject, Rights
from catalog.actions import find_record
from libraries.actions import library_by_code
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.tables.columns import day, whole
from stackroom.management import base
from stackroom.management.waiting import finishing, progress, wait_option

FIELDS = ("title", "copyright_owner", "copyright_type", "copyright_contact", "copyright_note")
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


class Command(base.Command):
    help = (
        "Each file gets a new record, unless --record names one. A file that is there already is passed over."
    )

    def options(self, parser: CommandParser) -> None:
        parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="a file, or a folder of them")
        parser.add_argument(
            "--record", type=base.parsed_by(whole), metavar="N", help="attach all to this record"
        )
        parser.add_argument("--library", metavar="CODE", help="the owner of the new records")
        parser.add_argument("--owner", metavar="CODE", help="the library whose staff manage the objects")
        for name in FIELDS:
            parser.add_argument(f"--{name.replace('_', '-')}", metavar="TEXT")
        access_options(parser)
        wait_option(parser)

    def run(self, given: Namespace) -> int:
        paths = list(files_in(given.paths, self.warn))
        record = None if given.record is None else find_record(given.record)
        if given.record is not None and record is None:
            raise Refused(f"there is no record {given.record}.", "--record")
        library = library_by_code(given.library, "--library") if given.library else None
        rights, asked = rights_from(given)
        fields = {name: value for name in FIELDS if (value := getattr(given, name))} | {"rights": rights}
        fields["owner"] = library_by_code(given.owner, "--owner") if given.owner else None
        actor = Actor.operator()
        entries: list[dict[str, Any]] = []
        with finishing(wait=not given.no_wait) as queued, progress("Adding") as advance:
            for path in paths:
                try:
                    digital, new = add_path(actor, path, record, library, **fields)
                except Refused as refusal:
                    self.warn(f"{path}: refused: {refusal}")
                    entries.append({"file": str(path), "result": "refused", "cause": str(refusal)})
                else:
                    queued()
                    if not new and asked and digital.rights != rights:
                        self.warn(
                            f"{path}: warning: it is object {digital.key} already, whose rights were not changed."
                        )
                    entries.append(
                        {"file": str(path), "result": "added" if new else "unchanged", "id": digital.pk}
                    )
                advance(len(entries), len(paths))
        stored = [entry for entry in entries if "id" in entry]
        objects = DigitalObject.objects.select_related("file").in_bulk([entry["id"] for entry in stored])
        lines = [self.describe(entry, objects[entry.pop("id")]) for entry in stored]
        counted = Counter(entry["result"] for entry in entries)
        totals = {result: counted[result] for result in ("added", "unchanged", "refused")}
        lines.append(", ".join(f"{count} {result}" for result, count in totals.items()))
        lines += [f"Who may see what was added: {summary(rights)}."] * bool(totals["added"])
        self.result(totals | {"objects": entries}, *lines)
        return int(bool(totals["refused"]))

    def describe(self, entry: dict[str, Any], digital: DigitalObject) -> str:
        assert digital.file is not None
        entry["file"] = entry["file"].encode(errors="replace").decode()
        entry |= {"record": digital.record_id, "sequence": digital.sequence, "mime": digital.file.mime}
        entry |= {"derivation": digital.derivation, "remark": digital.remark or None}
        if entry["result"] == "added" and digital.file.name_differs:
            self.warn(f"{entry['file']}: warning: it is {digital.file.mime}, whatever its name says.")
        if entry["result"] == "added" and digital.remark:
            stored = "it is stored, but could not be read: " * (digital.derivation == Derivation.FAILED)
            self.warn(f"{entry['file']}: warning: {stored}{digital.remark}")
        return f"{digital.key:>9}  {entry['result']:9}  {entry['file']}"
