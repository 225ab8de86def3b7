"""Finds the text that lies beside a scan or a recording under the same name, and attaches it."""

import os
import re
from collections import defaultdict
from functools import cache
from pathlib import Path

from django.db import transaction

from adam.actions import save_object
from adam.formats.findings import Unparsable
from adam.formats.identify import identify
from adam.formats.table import family
from adam.ingest.deriving import parsers
from adam.ingest.finding import name_key
from adam.ingest.receiving import receive, stored, temporary_path
from adam.models import DigitalObject, StoredFile, Usage
from libraries.actors import Actor
from libraries.errors import Refused

ENDING = re.compile(
    r"(?:[._-](?:alto|hocr|page|ocr))?\.(?:xml|alto|hocr|x?html?)$|(?:\.[a-z]{2,3})?\.(?:vtt|srt)$"
)
# In order of preference: what shows in a sidecar's opening, and the families of file that it goes with.
KINDS = (
    (re.compile(r"<(\w+:)?alto[\s>]"), ("image", "pdf")),
    (re.compile(r"""class=["']?[^<>]*\bocr_page\b"""), ("image", "pdf")),
    (re.compile(r"<(\w+:)?PcGts[\s>]"), ("image", "pdf")),
    (re.compile(r"WEBVTT|\d\d[,.]\d{3} *--> *\d"), ("audio", "video")),
)


def stems(name: str) -> set[str]:
    """`p1.alto.xml` may go with `p1.tif` or `p1.alto.tif`, and `p1.tif.xml` with `p1.tif`."""
    return {name[: match.start()], name.rpartition(".")[0]} if (match := ENDING.search(name)) else set()


class Sidecars:
    def __init__(self) -> None:
        self.in_folder = cache(self.read_folder)

    def read_folder(self, folder: Path) -> dict[str, list[Path]]:
        found = defaultdict(list)
        for name in sorted(os.listdir(folder)):
            for stem in stems(name_key(name)):
                found[stem].append(folder / name)
        return found

    def beside(self, path: Path) -> Path | None:
        try:
            listed, name = self.in_folder(path.parent), name_key(path.name)
            alike = [p for p in listed.get(name.rpartition(".")[0], []) + listed.get(name, []) if p.is_file()]
            if ENDING.search(name) or not alike or not path.is_file():
                return None
            kind, openings = family(identify(path, path.name).mime), {p: opening(p) for p in alike}
        except OSError:
            return None  # adding the file itself will name the cause
        fitting = (
            p for sign, families in KINDS for p in alike if kind in families and sign.search(openings[p])
        )
        return next(fitting, None)


def opening(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(32_768).replace(b"\0", b"").decode("latin-1")  # without NULs, UTF-16 reads as well


def supply_text(actor: Actor, source: DigitalObject, path: Path) -> tuple[DigitalObject, bool]:
    """Make the file the source's index, or the new version of the one with its name. Say if anything changed."""
    with stored(receive(path)) as file:
        check_whole(file)
        return save_text(actor, source, file)


def check_whole(file: StoredFile) -> None:
    """Part of a text would pass for the whole, and keep the scan from OCR."""
    draft = temporary_path()
    try:
        fault = parsers().examine(file.path, file.mime, index=draft).remark
    except Unparsable as error:
        fault = str(error)
    draft.unlink(missing_ok=True)
    if fault:
        raise Refused(f"it is not used as the text of the file beside it. {fault}")


@transaction.atomic
def save_text(actor: Actor, source: DigitalObject, file: StoredFile) -> tuple[DigitalObject, bool]:
    supplied = source.derived.filter(usage=Usage.INDEX, generated=False, binned=None)
    index = supplied.filter(file__original_name=file.original_name).first() or DigitalObject(
        record=source.record, usage=Usage.INDEX, source=source, owner=source.owner, title=source.title
    )
    return index, save_object(actor, index, file)
