"""Loads and exports objects."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from adam import actions, columns
from adam.access.terms import problems, read_terms, shared_rights, terms_of, unnamed_rights, widened
from adam.ingest.finding import Finder
from adam.ingest.receiving import clean_name, receive, stored
from adam.models import FIRST_GENERATED, TECHNICAL, DigitalObject, Rights, StoredFile, Usage
from catalog.actions import find_record
from catalog.models import Record
from libraries.actions import library_by_code
from libraries.errors import Refused
from libraries.loading.kinds import Applied, Kind, assign, required
from libraries.loading.report import Result
from libraries.tables.reader import Row

Notes = list[tuple[str, str]]


class Objects(Kind):
    name = "objects"
    model = DigitalObject
    columns = columns.COLUMNS
    needed = ["record|key"]
    batch_size = 25

    @cached_property
    def finder(self) -> Finder:
        folder = Path.cwd() if str(self.path) == "-" else self.path.absolute().parent
        return Finder(folder, confined=self.options.uploaded)

    def kept_cell(self, heading: str, cell: str) -> str:
        """The rejects file is in another folder than the table, so its paths are written in full."""
        column = self.table.column_for(heading)
        first_part = "directory" if "directory" in self.table.names else "file"
        relative = cell.strip()[:1] not in ("/", "\\") and (cell.strip() or first_part == "directory")
        if column and column.name == first_part and relative and not self.options.uploaded:
            return f"{self.finder.folder}/{cell.strip()}"
        return super().kept_cell(heading, cell)

    def belong_together(self, row: Row, following: Row) -> bool:
        return self.report.dry_run and row.values.get("record") == following.values.get("record")

    def batches(self, rows: Iterable[Row]) -> Iterator[list[Row]]:
        """Rows that name a source come after all the others, since it may stand later in the file."""

        def depth(row: Row) -> int:
            return bool(row.values.get("derived_from")) * (
                1 + (row.values.get("usage") not in (None, "", "VIEW"))
            )

        if "derived_from" not in self.table.names:
            yield from super().batches(rows)
        elif self.report.dry_run:  # a preview undoes each batch, so a record's rows must share one
            yield from super().batches(
                sorted(rows, key=lambda row: (row.values.get("record") or 0, depth(row)))
            )
        else:
            for level in range(3):
                yield from super().batches(row for row in rows if depth(row) == level)

    def load_batch(self, batch: list[Row]) -> None:
        """Files are copied before the transaction begins, so that the site stays writable meanwhile."""
        with ExitStack() as files:
            for row in batch:
                try:
                    if not row.problem:
                        self.prepare(row.values, files)
                except Refused as refusal:
                    row.problem = self.describe(refusal)
            super().load_batch(batch)

    def prepare(self, values: dict[str, Any], files: ExitStack) -> None:
        if key := values.get("key"):
            if not (key.isdecimal() and 6 < len(key) <= 15):
                raise Refused(f"“{key}” is not a record number followed by a sequence of six digits.", "key")
            values["record"], values["sequence"] = int(key[:-6]), int(key[-6:])
        number = required(values, "record")
        values["of"] = record = find_record(number, self.options.library.upper())
        if record is None:
            raise Refused(f"there is no record {number}. Load the records first.", "record")
        if values.get("generated") or (values.get("sequence") or 0) >= FIRST_GENERATED:
            return
        if values.get("sequence") and self.moved(record, values):
            return
        if "file" not in values and values.get("filename"):
            known = DigitalObject.objects.filter(record=record, sequence=values.get("sequence") or 0)
            values |= {} if known.exists() else {"file": values["filename"]}
        if not values.get("file"):
            return
        if values.get("url"):
            raise Refused("an object is a file or a URL, never both.", "url")
        named = "/".join(filter(None, [values.get("directory"), values["file"]]))
        held = StoredFile.objects.filter(holder__record=record, holder__generated=False)
        if values.get("sequence"):
            held = held.filter(holder__sequence=values["sequence"])
        else:
            held = held.filter(holder__binned=None, holder__usage=values.get("usage") or Usage.VIEW)
        if own := held.filter(filename=clean_name(named)).first():  # as an export names it
            values["held"] = own
            return
        path = self.finder.find(named)
        name = clean_name(values.get("filename") or path.name)
        held = held if values.get("sequence") else held.filter(original_name=name)
        incoming = receive(path, name, known=held, copy=not self.report.dry_run)
        if same := held.filter(sha256=incoming.sha256).first():
            values["held"] = same
            incoming.discard()
        else:
            values["stored"] = files.enter_context(stored(incoming))

    def moved(self, record: Record, values: dict[str, Any]) -> DigitalObject | None:
        """Return the object that a row stood for, if it has since gone to another record or sequence."""
        if sequence := values.get("sequence"):
            return DigitalObject.objects.filter(
                former_keys__record=record, former_keys__sequence=sequence
            ).first()
        left = DigitalObject.objects.filter(
            former_keys__record=record, usage=values.get("usage") or Usage.VIEW
        )
        return with_content(left.filter(binned=None, generated=False), values)

    def existing(self, record: Record, values: dict[str, Any]) -> DigitalObject | None:
        """A row is known by its sequence or, with none, by its file or its URL."""
        objects = DigitalObject.objects.filter(record=record)
        if values.get("sequence"):
            return objects.filter(sequence=values["sequence"]).first()
        objects = objects.filter(binned=None, generated=False, usage=values.get("usage") or Usage.VIEW)
        if "derived_from" in values:
            source = values["derived_from"]
            objects = objects.filter(source__sequence=source) if source else objects.filter(source=None)
        return with_content(objects, values)

    def apply(self, values: dict[str, Any]) -> Applied:
        record = values["of"]
        old = self.existing(record, values)
        if values.get("generated") or (old and old.generated):
            return Applied(Result.UNCHANGED, "")  # made again from its source
        if not old and (moved := self.moved(record, values)):
            place = moved.key if self.actor.covers(moved.owner_id) else "another record"
            return Applied(
                Result.UNCHANGED, "", [(f"passed over: this object has moved to {place}.", "warning")]
            )
        digital = old or DigitalObject(record=record, sequence=values.get("sequence") or 0)
        before = (terms_of(digital.rights), digital.usage, digital.source_id)
        if not old:
            digital.owner = self.actor.usual_owner()
        notes: Notes = [] if old else self.other_claims(record, values)
        self.assign_content(digital, values)
        self.assign_rights(digital, values, notes)
        changed = actions.save_object(self.actor, digital, values.get("stored"))
        if old:
            wider = widened(before[0], terms_of(digital.rights))
            wider += ["usage"] * (before[1] != digital.usage != Usage.INDEX)
            wider += ["derived_from"] * (before[2] not in (None, digital.source_id))
            notes += [(f"object {digital.key}, by its {', '.join(wider)}.", "opened")] * bool(wider)
        if digital.binned:
            notes.append((f"object {digital.key} is in the bin, and stays there.", "warning"))
        if changed and digital.ip_v6:
            notes.append(("ip_v6: kept, but not applied until staff move it to the IP addresses.", "warning"))
        if (file := values.get("stored")) and file.name_differs:
            notes.append((f"“{file.original_name}” is {file.mime}, whatever its name says.", "warning"))
        return Applied(Result.of(new=not old, changed=changed), str(digital), notes, f"object {digital.key}")

    def other_claims(self, record: Record, values: dict[str, Any]) -> Notes:
        """A record that lost its number to another in a load may be the one that the row means."""
        if self.options.library or values["record"] != record.number:
            return []
        other = Record.objects.filter(former_numbers__number=record.number).exclude(pk=record.pk).first()
        if other is None or values.get("title") == record.title:
            return []
        claim = f"{record.number} is “{record.title[:60]}” here. “{other.title[:60]}” came with that number"
        claim += f", and is now {other.number}: give that number, or its library (--library), if it is meant."
        if values.get("title") == other.title:
            raise Refused(claim, "record")
        return [(f"record {claim}", "warning")]

    def assign_content(self, digital: DigitalObject, values: dict[str, Any]) -> None:
        # An export shows what was read from the file. Loaded back, that does not become typed.
        typed = {n: v for n, v in values.items() if n not in TECHNICAL or v != digital.technical(n)}
        assign(digital, typed, ["title", "url", "position", *(column.name for column in columns.PLAIN)])
        digital.item_record, digital.item_sequence = (
            digital.item_record or None,
            digital.item_sequence or None,
        )
        if "usage" in values:
            digital.usage = values["usage"] or Usage.VIEW
        if "owner" in values:
            digital.owner = library_by_code(values["owner"], "owner") if values["owner"] else None
        if "derived_from" in values:
            sequence = values["derived_from"] or 0
            digital.source = DigitalObject.objects.filter(record=digital.record, sequence=sequence).first()
            if sequence and not digital.source:
                raise Refused(f"record {digital.record_id} has no object {sequence}.", "derived_from")
        if values.get("file"):
            digital.url = ""
            if "held" in values and not digital.pk:
                raise Refused(f"object {values['held'].holder.key} has this file already.", "file")
        elif values.get("url") or "file" in values:
            digital.file = None

    def assign_rights(self, digital: DigitalObject, values: dict[str, Any], notes: Notes) -> None:
        terms, old = read_terms(values), digital.rights
        if values.get("rights"):
            filled = {name: value for name, value in terms.items() if values[name] not in (None, "")}
            digital.rights = self.named_set(values["rights"], filled, digital, notes)
        elif "rights" in values:
            digital.rights = unnamed_rights(terms_of(old) | terms)
        else:
            digital.rights = shared_rights(old, **terms)
        if old and old.name and not digital.rights.name:
            notes.append((f"object {digital.key} no longer follows the set “{old.name}”.", "warning"))
        notes += [(f"{problem} It was kept, and matches nobody.", "warning") for problem in problems(terms)]

    def named_set(self, name: str, terms: dict[str, Any], digital: DigitalObject, notes: Notes) -> Rights:
        rights = Rights.objects.filter(name__iexact=name).first()
        if rights is None:
            if not terms:
                raise Refused(f"there is no set of rights “{name}”.", "rights")
            rights = Rights(name=name, owner=self.actor.usual_owner(), **terms)
            actions.save_rights_set(self.actor, rights)
            notes.append((f"the set of rights “{name}” was made from this row.", "warning"))
        if differing := [term for term, value in terms.items() if getattr(rights, term) != value]:
            raise Refused(
                f"the row's {', '.join(differing)} is not that of the set “{rights.name}”. "
                "Clear this cell to give the object rights of its own, or change the set in the staff site.",
                "rights",
            )
        return rights

    def rows(self) -> Iterator[dict[str, Any]]:
        objects = actions.objects_in_scope(self.actor).filter(binned=None, source__binned=None)
        related = ("file", "owner", "rights", "source__rights")
        for digital in objects.select_related(*related).order_by("record", "sequence").iterator(500):
            yield as_row(digital)


def with_content(objects: QuerySet[DigitalObject], values: dict[str, Any]) -> DigitalObject | None:
    if file := values.get("held") or values.get("stored"):
        return objects.filter(file__sha256=file.sha256, file__original_name=file.original_name).first()
    return objects.filter(url=values["url"]).first() if values.get("url") else None


def as_row(digital: DigitalObject) -> dict[str, Any]:
    file, source = digital.file, digital.source
    rights = digital.rights or (source.rights if source else None)
    own = (
        "sequence",
        "url",
        "title",
        "usage",
        "width",
        "height",
        "pages",
        "duration",
        "cataloguer",
        "derivation",
        "remark",
    )
    return {
        **{name: getattr(digital, name) for name in [*own, "generated", *(c.name for c in columns.PLAIN)]},
        **{name: digital.technical(name) for name in TECHNICAL},
        **{name: getattr(file, name, None) for name in ("extension", "mime", "size", "sha256")},
        **terms_of(rights),
        "record": digital.record_id,
        "position": digital.position or None,
        "file": file and str(file.path),
        "filename": file and file.original_name,
        "derived_from": source and source.sequence,
        "owner": digital.owner and digital.owner.code,
        "rights": rights and rights.name,
        "opened": timezone.localdate(digital.opened),
        "updated": timezone.localdate(digital.updated),
    }
