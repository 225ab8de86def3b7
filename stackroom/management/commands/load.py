"""`stackroom load`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from libraries.actors import Actor
from libraries.encoding import named_encoding
from libraries.errors import Refused
from libraries.loading.kinds import Options
from libraries.loading.report import Report, Result
from stackroom.kinds import KINDS, kind_name
from stackroom.management import base
from stackroom.management.waiting import finishing, progress, wait_option


def files_under(paths: list[Path]) -> list[Path]:
    """A folder stands for the files in it."""
    found = []
    for path in paths:
        inside = (
            sorted(p for p in path.iterdir() if p.is_file() and p.name[0] != ".") if path.is_dir() else []
        )
        found += inside or [path]
    return found


def summary(report: Report) -> list[str]:
    if report.unreadable and not report.read:
        return []
    counts = ", ".join(f"{report.counts[result]} {result}" for result in Result)
    lines = [
        f"{report.file}: {report.read} read: {counts}" + " (dry run: nothing was written)" * report.dry_run
    ]
    return [*lines, *([f"The refused ones are in {report.rejects}"] if report.rejects else [])]


class Command(base.Command):
    help = "The format is found from the content. Good rows are kept; refused ones go to a rejects file."

    def options(self, parser: CommandParser) -> None:
        parser.add_argument("kind", type=kind_name, choices=KINDS, metavar="KIND", help=", ".join(KINDS))
        parser.add_argument(
            "files", type=Path, nargs="+", metavar="FILE", help="a file, a folder, or - for a pipe"
        )
        parser.add_argument(
            "--library", default="", metavar="CODE", help="the library that the data belongs to"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="report what would happen, and write nothing"
        )
        parser.add_argument("--encoding", default="", help="such as cp1250, where the file does not show it")
        parser.add_argument(
            "--dates", default="", choices=["dmy", "mdy"], help="for dates such as 01/02/2026"
        )
        parser.add_argument("--prefix", default="", help="for course numbers that another library holds")
        wait_option(parser)

    def run(self, given: Namespace) -> int:
        if given.encoding and not named_encoding(given.encoding):
            raise Refused(f"“{given.encoding}” is not a known encoding.", "--encoding")
        options = Options(given.library, given.encoding, given.dates, given.prefix)
        actor, reports = Actor.operator("load"), []
        with finishing(wait=not (given.no_wait or given.dry_run), jobs=given.kind == "objects"):
            for path in files_under(given.files):
                with progress(base.printable(path.name)) as advance:
                    report = Report(str(path), given.dry_run, self.warn, advance)
                    reports.append(KINDS[given.kind](actor, options).load(path, report))
                if report.unreadable:
                    self.warn(f"stackroom: {path}: {report.unreadable}")
                if not given.json:
                    self.result(None, *summary(report))
        files = [report.as_json() for report in reports]
        totals: dict[str, Any] = {name: sum(file[name] for file in files) for name in ("read", *Result)}
        self.result({"kind": given.kind, "dry_run": given.dry_run, **totals, "files": files})
        if any(report.unreadable and not report.read for report in reports):
            return 2
        return int(any(report.unreadable or report.counts[Result.REFUSED] for report in reports))
