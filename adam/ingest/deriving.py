"""The background job that reads an object's technical data and makes its thumbnail and index."""

import atexit
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from pathlib import Path, PurePath
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction
from django.db.models import BigIntegerField
from django.utils import timezone

from adam.formats.books import BOOK
from adam.formats.findings import Findings, Unparsable, why_unread
from adam.formats.identify import identify
from adam.formats.sandbox import Parsers
from adam.formats.table import format_of
from adam.ingest.receiving import ours, stored, temporary_path
from adam.models import FIRST_GENERATED, TECHNICAL, Derivation, DigitalObject, StoredFile, Usage
from adam.ocr import need
from catalog.search.changes import note_texts
from libraries import jobs
from libraries.counters import advance
from libraries.prepared import Prepared, Slot

JOB = "derive"
FEW_PAGES = 20  # without text, among others with it: these are mostly blank
PRODUCTS: dict[str, tuple[str, str]] = {
    Usage.THUMBNAIL: ("image/jpeg", "thumbnail.jpg"),
    Usage.INDEX: ("text/xml", "index.xml"),
}

BY_ID = Prepared(
    lambda: DigitalObject.objects.select_related("file").filter(pk=Slot("pk", BigIntegerField()))
)
DERIVED = Prepared(lambda: DigitalObject.objects.filter(source_id=Slot("source", BigIntegerField())))


@cache
def parsers() -> Parsers:
    pool = Parsers(settings.PARSER_SECONDS, settings.PARSER_MEGABYTES)
    atexit.register(pool.close)
    return pool


def is_readable(digital: DigitalObject) -> bool:
    if digital.file is None:
        return bool(digital.stream_link) and digital.usage == Usage.VIEW
    return digital.usage != Usage.INDEX and format_of(digital.file.mime) is not None


def ask_to_derive(digital: DigitalObject) -> None:
    """Queue the job if there is anything to read, in the transaction of the change that calls for it."""
    readable = is_readable(digital)
    remark = why_unread(digital.file.size, digital.file.name_differs) if digital.file and not readable else ""
    digital.derivation, digital.remark = Derivation.PENDING if readable else Derivation.DONE, remark
    DigitalObject.objects.filter(pk=digital.pk).update(derivation=digital.derivation, remark=remark)
    if readable:
        jobs.enqueue(JOB, digital.pk)


def wanted(digital: DigitalObject) -> list[str]:
    """What staff have supplied is not made."""
    supplied = [row.usage for row in DERIVED.all(source=digital.pk) if not (row.generated or row.binned)]
    return [usage for usage in PRODUCTS if usage not in supplied] if digital.usage == Usage.VIEW else []


def generated(digital: DigitalObject) -> dict[str, DigitalObject]:
    return {row.usage: row for row in DERIVED.all(source=digital.pk) if row.generated}


def is_scan(file: StoredFile, findings: Findings, paths: dict[str, Path]) -> bool:
    """Say whether some page may need OCR. A glance spares photographs and blank pages the job."""
    if not (Usage.INDEX in paths and findings.width and need.languages() and need.has_page_images(file.mime)):
        return False
    if findings.text:
        pages = need.textless(findings.pages, paths[Usage.INDEX]) if (findings.pages or 1) > 1 else []
        if 0 < len(pages) <= FEW_PAGES:
            return parsers().run(
                "adam.ocr.looks:any_page_may_hold_print", file.path, {}, mime=file.mime, pages=pages
            )
        return bool(pages)
    if (findings.pages or 1) == 1 and Usage.THUMBNAIL in paths and file.mime.startswith("image/"):
        return findings.thumbnail and parsers().run(
            "adam.ocr.looks:may_hold_print", paths[Usage.THUMBNAIL], {}
        )
    return True


def derive(key: int) -> None:
    digital = BY_ID.first(pk=key)
    if digital is None or not is_readable(digital):
        return
    paths = {usage: temporary_path() for usage in wanted(digital)}
    with ExitStack() as stack:
        for path in paths.values():
            stack.callback(path.unlink, missing_ok=True)
        try:
            findings, scan = (
                read_file(digital, digital.file, paths) if digital.file else read_link(digital, paths)
            )
        except Unparsable as error:
            give_up(key, str(error), file=digital.file_id)
            return
        stem = PurePath(digital.file.original_name).stem if digital.file else "link"
        made = {
            usage: stack.enter_context(stored(ours(paths[usage], f"{stem}.{ending}"), mime))
            for (usage, (mime, ending)), written in zip(
                PRODUCTS.items(), (findings.thumbnail, findings.text), strict=True
            )
            if written
        }
        record_findings(digital, findings, made, scan=scan)


def examine(path: Path, mime: str, charset: str, paths: dict[str, Path]) -> Findings:
    outputs = {"thumbnail": paths.get(Usage.THUMBNAIL), "index": paths.get(Usage.INDEX)}
    return parsers().examine(path, mime, charset=charset, **outputs)


def read_file(digital: DigitalObject, file: StoredFile, paths: dict[str, Path]) -> tuple[Findings, bool]:
    """Return the findings, and whether OCR is to follow."""
    findings = examine(file.path, file.mime, digital.character_set, paths)
    if file.mime == BOOK and Usage.INDEX in paths and findings.pages:
        written = parsers().run("adam.ocr.sidecars:index_book", file.path, {"index": paths[Usage.INDEX]})
        findings = replace(findings, text=written)
    return findings, is_scan(file, findings, paths)


def read_link(digital: DigitalObject, paths: dict[str, Path]) -> tuple[Findings, bool]:
    """What the link leads to is not kept, so it has no page images and gets no OCR."""
    from adam.ingest.linked import fetch  # its HTTP library would slow every command's start

    path = temporary_path()
    try:
        charset = fetch(digital.stream_link, path, settings.FETCH_HOSTS)
        mime = identify(path, PurePath(urlsplit(digital.stream_link).path).name).mime
        return examine(path, mime, digital.character_set or charset, paths), False
    finally:
        path.unlink(missing_ok=True)


@transaction.atomic
def record_findings(
    digital: DigitalObject, findings: Findings, made: dict[str, StoredFile], *, scan: bool = False
) -> None:
    detected = {name: str(value) for name in TECHNICAL if (value := getattr(findings, name, None))}
    if findings.width and findings.height:
        unit = "pt" if digital.family == "pdf" else "px"
        detected["dimensions"] = f"{findings.width} × {findings.height} {unit}"
    existing = generated(digital)
    # Recognised text took long to make. It stays searchable until there is newer, even if OCR is now off.
    index = existing.get(Usage.INDEX)
    recognised = index and index.file and any(page.recognised for page in need.pages_in(index.file.path))
    news = f"{need.WAITING}." if scan else ""
    # If the object has changed meanwhile, this job has been asked for again.
    unchanged = {"file": digital.file} if digital.file else {"file": None, "stream_link": digital.stream_link}
    if not DigitalObject.objects.filter(pk=digital.pk, usage=digital.usage, **unchanged).update(
        derivation=Derivation.PENDING if scan else Derivation.DONE,
        remark=need.with_news(findings.remark, news) if scan or recognised else findings.remark,
        width=findings.width,
        height=findings.height,
        pages=findings.pages,
        duration=findings.duration,
        detected=detected | ({"tags": findings.tags} if findings.tags else {}),
    ):
        return
    still_wanted = wanted(digital)
    if scan:
        jobs.enqueue(need.JOB, digital.pk)
    for usage in PRODUCTS:
        if usage == Usage.INDEX and recognised and usage in still_wanted:
            continue
        if usage in made and usage in still_wanted:
            keep(digital, usage, made[usage], existing.get(usage))
        elif usage in existing:
            drop(existing[usage])


def keep(source: DigitalObject, usage: str, file: StoredFile, row: DigitalObject | None) -> None:
    earlier = row.file if row else None
    if earlier and earlier.sha256 == file.sha256 and earlier.path.is_file():
        return
    file.save()
    source = BY_ID.first(pk=source.pk) or source  # it may have moved to another record while it was read
    row = row or DigitalObject(
        record_id=source.record_id,
        sequence=FIRST_GENERATED - 1 + advance(f"generated {source.record_id}"),
        usage=usage,
        source=source,
        generated=True,
        cataloguer="Stackroom",
    )
    row.file, row.title, row.owner_id, row.updated = file, source.title, source.owner_id, timezone.now()
    row.save()
    if usage == Usage.INDEX:
        note_texts([file.pk])
    if earlier:
        forget(earlier, usage)


def drop(row: DigitalObject) -> None:
    """Remove an object that we made. It goes to no bin, since it can be made again."""
    file = row.file
    row.delete()
    if file:
        forget(file, row.usage)


def forget(file: StoredFile, usage: str) -> None:
    if usage == Usage.INDEX:
        note_texts([file.pk])
    transaction.on_commit(partial(file.path.unlink, missing_ok=True))
    file.delete()


def give_up(key: int, reason: str, **still: int | None) -> None:
    DigitalObject.objects.filter(pk=key, **still).update(derivation=Derivation.FAILED, remark=reason)
