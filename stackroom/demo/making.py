"""Fills an empty data folder with the demo library, by the same loaders and actions as any other data."""

import tempfile
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from adam.access.terms import shared_rights
from adam.ingest.adding import add_incoming
from adam.ingest.receiving import ours, temporary_path
from catalog.actions import new_record
from catalog.models import Record
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.loading.report import Report
from libraries.models import Account, Library
from libraries.tables.writer import csv_line
from stackroom import folder
from stackroom.demo.contents import COURSE, LIBRARIES, PATRONS, WORKS, Work
from stackroom.demo.files import MAKERS
from stackroom.kinds import KINDS
from stackroom.management.waiting import finishing

ACTOR = Actor.operator("demo")


def make_demo() -> None:
    marker = settings.DATA_DIR / "demo"
    with folder.alone():
        if not marker.exists():
            if (
                Record.objects.exists()
                or Library.objects.exists()
                or Account.objects.filter(role="").exists()
            ):
                raise Refused(
                    f"{settings.DATA_DIR} holds real data, and the demo never mixes with it. "
                    "Leave out --demo, or unset STACKROOM_DATA."
                )
            marker.write_text("This folder holds the demo library. Delete the folder to start afresh.\n")
        if not Library.objects.exists():
            with finishing(wait=True), transaction.atomic():
                fill(timezone.localdate())


def load(kind: str, headings: str, rows: Iterable[Sequence[object]]) -> None:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as table:
        table.writelines(csv_line([str(cell) for cell in row]) for row in [headings.split(), *rows])
        table.flush()
        report = KINDS[kind](ACTOR).load(Path(table.name), Report(f"the demo's {kind}"))
    if report.unreadable or report.levels["refused"]:
        raise Refused(report.unreadable or str(report.messages[0]))


def fill(today: date) -> None:
    term = (today - timedelta(30), today + timedelta(3650))
    load("libraries", "code name parent", LIBRARIES)
    load("patrons", "id name status sublibraries", PATRONS)
    course = (COURSE, 1, "The city after dark", "The professor", "History", *term, "Annual")
    load("courses", "number sequence name instructor department date_from date_to periods", [course])
    load("enrolments", "patron course", [(PATRONS[0].id, COURSE)])
    for work in WORKS:
        add_work(work, today)


def add_work(work: Work, today: date) -> None:
    make, form = MAKERS[work.kind]
    simple: dict[str, Any] = {
        "author": work.author,
        "year": work.year,
        "language": work.language,
        "publisher": "Harbour Press",
    }
    record = new_record(ACTOR, work.title, format=form, **simple)
    dates: dict[str, Any] = {
        name: today + timedelta(work.terms[name]) for name in ("release", "expiry") if name in work.terms
    }
    notice: dict[str, Any] = {"copyright_owner": work.author, "copyright_type": "All rights reserved"}
    notice |= {"copyright_contact": "rights@example.org", "copyright_note": "For private study only."}
    draft = temporary_path().with_suffix(f".{work.kind}")
    make(work, draft)
    add_incoming(
        ACTOR,
        ours(draft, f"{work.title.partition(':')[0]}.{work.kind}"),
        record,
        rights=shared_rights(**work.terms | dates),
        note_1=work.note,
        **notice if work.terms.get("notice") else {},
    )
