"""Keeps the files of a load between its preview and its confirmation, in a folder of their own."""

import json
import os
import secrets
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from adam.ingest.receiving import ABANDONED_SECONDS, Incoming
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.loading.kinds import Options
from libraries.loading.report import Report
from stackroom.kinds import KINDS

LONGEST_NAME = 255


def loads_folder() -> Path:
    return Path(settings.DATA_DIR, "tmp", "loads")


def sweep_abandoned_loads() -> None:
    for folder in loads_folder().glob("*"):
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - ABANDONED_SECONDS:
                shutil.rmtree(folder)


@dataclass
class StagedLoad:
    account: int
    kind: str
    name: str
    options: dict[str, str]
    token: str = field(default_factory=lambda: secrets.token_hex(16))
    report: dict[str, Any] = field(default_factory=dict)
    done: bool = False

    @classmethod
    def find(cls, token: str, account: int) -> "StagedLoad | None":
        """A load is known only to whoever sent it."""
        try:
            staged = cls(**json.loads((loads_folder() / token / "load.json").read_text()))
        except OSError:
            return None
        return staged if staged.account == account else None

    @property
    def folder(self) -> Path:
        return loads_folder() / self.token

    @property
    def waiting(self) -> bool:
        return (self.folder / "sent").exists()

    @property
    def running(self) -> bool:
        return not (self.done or self.waiting)

    def keep(self, table: Incoming, files: Iterable[Incoming]) -> None:
        """Move the uploads side by side, where the table may name them and nothing else."""
        sweep_abandoned_loads()
        sent = self.folder / "sent"
        sent.mkdir(parents=True)
        table.path.rename(sent / self.token)
        digests: dict[str, str] = {}
        for file in files:
            if file.name in (".", "..") or len(os.fsencode(file.name)) > LONGEST_NAME:
                raise Refused(
                    _("Give “%(name)s” a shorter, plain name.") % {"name": file.name[:80]}, "attached"
                )
            if digests.setdefault(file.name, file.sha256) != file.sha256:
                raise Refused(
                    _("Two different files are named “%(name)s”.") % {"name": file.name}, "attached"
                )
            file.path.replace(sent / file.name)

    def preview(self, actor: Actor) -> None:
        self.run(actor, self.folder / "sent", dry_run=True)

    def confirm(self, actor: Actor) -> None:
        """Load for good. Of two requests to do so, only the one that takes the files goes on."""
        try:
            taken = (self.folder / "sent").rename(self.folder / "taken")
        except FileNotFoundError:
            return
        try:
            self.run(actor, taken, dry_run=False)
        finally:
            shutil.rmtree(taken, ignore_errors=True)

    def run(self, actor: Actor, files: Path, *, dry_run: bool) -> None:
        kind = KINDS[self.kind](actor, Options(**self.options, uploaded=True))
        report = kind.load(files / self.token, Report(self.name, dry_run))
        unlisted = report.levels.total() - len(report.messages)
        self.report = report.as_json() | {
            "samples": report.samples,
            "opened": report.levels["opened"],
            "unlisted": unlisted,
        }
        self.done = not dry_run
        draft = self.folder / "load.new"
        draft.write_text(json.dumps(asdict(self)))
        draft.replace(self.folder / "load.json")

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
