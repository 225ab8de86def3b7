"""`stackroom add`."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Count

from adam.access.terms import is_status
from adam.access.wording import summary
from adam.actions import same_bytes
from adam.ingest.adding import add_incoming, add_path, files_in
from adam.ingest.books import pack_book
from adam.ingest.sidecars import Sidecars, supply_text
from adam.models import Derivation, DigitalObject, StoredFile, Usage
from catalog.actions import find_record
from libraries.actions import library_by_code
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.tables.columns import whole
from stackroom.management import base
from stackroom.management.access_options import access_options, rights_from
from stackroom.management.waiting import finishing, progress, wait_option

FIELDS = ("title", "copyright_owner", "copyright_type", "copyright_contact", "copyright_note")
RESULTS = ("added", "unchanged", "refused")


@dataclass(frozen=True)
class Planned:
    """One object to be: a file with any text beside it, or the pages of a book."""

    path: Path
    sidecar: Path | None = None
    pages: list[Path] | None = None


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
        parser.add_argument(
            "--as-book", action="store_true", help="make one paged object of each folder of scans"
        )
        for name in FIELDS:
            parser.add_argument(f"--{name.replace('_', '-')}", metavar="TEXT")
        access_options(parser)
        wait_option(parser)

    def plan(self, paths: list[Path], *, as_book: bool) -> list[Planned]:
        if as_book:
            books = [
                Planned(path, pages=list(files_in([path], self.warn))) for path in paths if path.is_dir()
            ]
            loose = list(files_in([path for path in paths if not path.is_dir()], self.warn))
            return books + ([Planned(loose[0], pages=loose)] if loose else [])
        sidecars = Sidecars()
        planned = [Planned(path, sidecars.beside(path)) for path in files_in(paths, self.warn)]
        attached = {each.sidecar for each in planned}
        return [each for each in planned if each.path not in attached]

    def run(self, given: Namespace) -> int:
        planned = self.plan(given.paths, as_book=given.as_book)
        record = None if given.record is None else find_record(given.record)
        if given.record is not None and record is None:
            raise Refused(f"there is no record {given.record}.", "--record")
        library = library_by_code(given.library, "--library") if given.library else None
        rights, asked = rights_from(given)
        for status in [status for status in rights.statuses if not is_status(status)]:
            self.warn(f"--statuses: warning: no patron has the status “{status}”.")
        fields = {name: value for name in FIELDS if (value := getattr(given, name))} | {"rights": rights}
        fields["owner"] = library_by_code(given.owner, "--owner") if given.owner else None
        self.actor, self.entries = Actor.operator(), list[dict[str, Any]]()

        def add(each: Planned) -> tuple[DigitalObject, bool]:
            if each.pages is None:
                return add_path(self.actor, each.path, record, library, **fields)
            book = pack_book(each.pages, self.warn, each.path if each.path.is_dir() else None)
            return add_incoming(self.actor, book, record, library, **fields)

        with finishing(wait=not given.no_wait) as queued, progress("Adding") as advance:
            for done, each in enumerate(planned, 1):
                digital = self.attempt(each.path, partial(add, each))
                if digital and asked and digital.rights != rights:
                    self.warn(
                        f"{each.path}: warning: it is object {digital.key} already, whose rights were not changed."
                    )
                if digital and each.sidecar:
                    self.attempt(each.sidecar, partial(supply_text, self.actor, digital, each.sidecar))
                queued()
                advance(done, len(planned))
        counted = Counter(entry["result"] for entry in self.entries)
        lines = [*self.described(), ", ".join(f"{counted[result]} {result}" for result in RESULTS)]
        if any((entry["result"], entry.get("usage")) == ("added", Usage.VIEW) for entry in self.entries):
            lines.append(f"Who may see what was added: {summary(rights)}.")
        self.result({result: counted[result] for result in RESULTS} | {"objects": self.entries}, *lines)
        return int(bool(counted["refused"]))

    def attempt(self, path: Path, add: Callable[[], tuple[DigitalObject, bool]]) -> DigitalObject | None:
        name = str(path).encode(errors="replace").decode()
        try:
            digital, new = add()
        except Refused as refusal:
            self.warn(f"{name}: refused: {refusal}")
            self.entries.append({"file": name, "result": "refused", "cause": str(refusal)})
            return None
        self.entries.append({"file": name, "result": "added" if new else "unchanged", "id": digital.pk})
        return digital

    def described(self) -> list[str]:
        """Complete the entries, now that their objects are derived, and return a line for each."""
        stored, lines = [entry for entry in self.entries if "id" in entry], []
        objects = DigitalObject.objects.select_related("file").in_bulk([entry["id"] for entry in stored])
        alike = StoredFile.objects.values("sha256").annotate(n=Count("pk")).filter(n__gt=1)
        repeated = set(alike.values_list("sha256", flat=True))
        for entry in stored:
            digital = objects[entry.pop("id")]
            assert digital.file is not None
            entry |= {"record": digital.record_id, "sequence": digital.sequence, "usage": digital.usage}
            entry |= {
                "mime": digital.file.mime,
                "derivation": digital.derivation,
                "remark": digital.remark or None,
            }
            for warning in self.warnings(digital, digital.file.sha256 in repeated) * (
                entry["result"] == "added"
            ):
                self.warn(f"{entry['file']}: warning: {warning}")
            role = " (as the text of the file above)" * bool(digital.source_id)
            lines.append(f"{digital.key:>9}  {entry['result']:9}  {entry['file']}{role}")
        return lines

    def warnings(self, digital: DigitalObject, repeated: bool) -> list[str]:
        found = []
        if digital.file and digital.file.name_differs:
            found.append(f"it is {digital.file.mime}, whatever its name says.")
        if digital.remark:
            failed = digital.derivation == Derivation.FAILED and not digital.width
            found.append("it is stored, but could not be read: " * failed + digital.remark)
        if repeated and (
            earlier := [twin.key for twin in same_bytes(self.actor, digital) if twin.pk < digital.pk]
        ):
            found.append(f"the same bytes are stored already, as object {earlier[0]}.")
        return found
