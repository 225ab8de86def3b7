"""The background job that recognises a scan's pages, a portion at a time."""

import atexit
import hashlib
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path, PurePath

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from adam.formats.findings import Unparsable
from adam.formats.sandbox import Parsers
from adam.ingest import deriving
from adam.ingest.receiving import ours, stored, temporary_path
from adam.models import Derivation, DigitalObject, StoredFile, Usage
from adam.ocr import need
from adam.ocr.languages import installed
from adam.ocr.progress import Progress
from libraries import jobs

PORTION_SECONDS = 20
MISSING = (
    "the language {name} is not installed, or its file is damaged. Put {name}.traineddata in the folder tessdata"
    " of the data folder, or take it out of the setting ocr_languages, and derive again."
)


@cache
def recognisers() -> Parsers:
    """A pool of its own, since a process that has lowered its priority cannot raise it again."""
    pool = Parsers(settings.PARSER_SECONDS, settings.PARSER_MEGABYTES)
    atexit.register(pool.close)
    return pool


def rest() -> None:
    """End the idle processes, which hold much memory."""
    if recognisers.cache_info().currsize:
        pool = recognisers()
        recognisers.cache_clear()
        atexit.unregister(pool.close)
        pool.close()


def unchanged(digital: DigitalObject) -> QuerySet[DigitalObject]:
    return DigitalObject.objects.filter(pk=digital.pk, file=digital.file, usage=digital.usage)


@transaction.atomic
def report(digital: DigitalObject, derivation: str, *news: str) -> None:
    if (remark := unchanged(digital).values_list("remark", flat=True).first()) is not None:
        unchanged(digital).update(derivation=derivation, remark=need.with_news(remark, " ".join(news)))


def give_up(key: int, reason: str) -> None:
    if digital := deriving.BY_ID.first(pk=key):
        report(digital, Derivation.FAILED, reason)


def usable_languages(file: StoredFile) -> dict[str, str]:
    known = installed(Path(settings.DATA_DIR, "tessdata").absolute())
    found = {name: str(known[name]) for name in need.languages() if name in known}
    damaged = recognisers().run("adam.ocr.tasks:unusable", file.path, {}, languages=found) if found else []
    return {name: path for name, path in found.items() if name not in damaged}


def recognise(key: int) -> None:
    digital = deriving.BY_ID.first(pk=key)
    if digital is None or digital.file is None or not need.is_waiting(digital):
        return  # it has changed, and deriving will ask again if there is cause
    if not (need.languages() and Usage.INDEX in deriving.wanted(digital)):
        report(digital, Derivation.DONE)
        return
    try:
        languages = usable_languages(digital.file)
        missing = [MISSING.format(name=name) for name in need.languages() if name not in languages][:1]
        if not languages:
            report(digital, Derivation.FAILED, *missing)
            return
        work = hashlib.sha256(f"{key} {digital.file.sha256} {languages}".encode()).hexdigest()
        progress = Progress(temporary_path().with_name(f"ocr-{work}"))
        if do_portion(digital, digital.file, languages, progress):
            finish(digital, digital.file, "+".join(languages), progress, missing)
    except Unparsable as error:
        report(digital, Derivation.FAILED, str(error))


def do_portion(
    digital: DigitalObject, file: StoredFile, languages: dict[str, str], progress: Progress
) -> bool:
    """Say whether all is done. Each page has the parser's limits to itself, so one that fails costs no other."""
    index = deriving.generated(digital).get(Usage.INDEX)
    pages = need.textless(digital.pages, index.file.path if index and index.file else None)
    left = sorted(set(pages) - set(progress.places()), reverse=True)
    deadline = time.monotonic() + PORTION_SECONDS
    while left:
        page = left.pop()
        try:
            result = recognisers().run(
                "adam.ocr.tasks:recognise", file.path, {}, mime=file.mime, page=page, languages=languages
            )
        except Unparsable as error:
            result = {"failure": str(error)}
        progress.add(page, result)
        if left and time.monotonic() >= deadline:
            with transaction.atomic():
                report(
                    digital,
                    Derivation.PENDING,
                    f"{need.WAITING}; {len(left)} of {len(pages)} pages are left.",
                )
                jobs.enqueue(need.JOB, digital.pk)
            return False
    return True


def finish(
    digital: DigitalObject, file: StoredFile, languages: str, progress: Progress, news: list[str]
) -> None:
    outcomes = {page: result.get("failure", bool(result)) for page, result in progress.results()}
    failures = [(page, reason) for page, reason in outcomes.items() if isinstance(reason, str)]
    if failures:
        news = [
            f"{len(failures)} of {len(outcomes)} pages failed. Page {failures[0][0]}: {failures[0][1]}",
            *news,
        ]
    path, made = temporary_path(), None
    with ExitStack() as stack:
        stack.callback(path.unlink, missing_ok=True)
        if True in outcomes.values():
            values = {"mime": file.mime, "languages": languages, "progress": str(progress.path)}
            if recognisers().run("adam.ocr.tasks:assemble", file.path, {"index": path}, **values):
                mime, ending = deriving.PRODUCTS[Usage.INDEX]
                made = stack.enter_context(
                    stored(ours(path, f"{PurePath(file.original_name).stem}.{ending}"), mime)
                )
        with transaction.atomic():
            existing = deriving.generated(digital).get(Usage.INDEX)
            if Usage.INDEX not in deriving.wanted(digital):  # staff supplied the text meanwhile
                failures, news = [], []
            elif made and (current := unchanged(digital).first()):
                deriving.keep(current, Usage.INDEX, made, existing)
            elif not (existing or news) and digital.family == "pdf":
                news = ["no words were found, so this PDF cannot be searched."]
            report(digital, Derivation.FAILED if failures else Derivation.DONE, *news)
    progress.path.unlink(missing_ok=True)
