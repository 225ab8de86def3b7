import io
import os
import zipfile
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pypdfium2 as pdfium
import pytest

from adam import actions, words
from adam.formats.findings import Unparsable
from adam.models import Usage
from adam.ocr import job
from adam.ocr.languages import installed
from adam.ocr.progress import Progress
from adam.pages import page_count
from libraries import jobs
from libraries.models import Job
from stackroom.management import waiting
from tests.adam.ocr.scans import alto, saved, scan, supply
from tests.adam.ocr.test_looks import photograph
from tests.samples import pdf_bytes

HARBOUR, TIDES = scan("The harbour master"), scan("Tables of the tides")


@pytest.fixture(autouse=True)
def english(settings):
    settings.OCR_LANGUAGES = ["eng"]


@pytest.fixture
def asked(monkeypatch):
    """The pages that OCR was run on."""
    pages, run = [], job.recognisers().run

    def noting(task, *arguments, **values):
        pages.extend([values["page"]] if "page" in values else [])
        return run(task, *arguments, **values)

    monkeypatch.setattr(job.recognisers(), "run", noting)
    return pages


def derive_only():
    while quick := jobs.claim():
        jobs.run(quick)


def state(digital):
    digital.refresh_from_db()
    return digital.derivation, digital.remark


def texts(digital):
    digital.refresh_from_db()
    return [words.page_text(digital, page) for page in range(1, page_count(digital) + 1)]


def test_a_scan_is_shown_at_once_and_found_when_ocr_has_run(put, finish, visit):
    digital = put(saved(scan("The harbour master", turn=90), format="JPEG"), "a.jpg", guest=True)
    derive_only()
    assert state(digital) == ("pending", "OCR: waiting to recognise the text.")
    assert page_count(digital) == 1 and digital.derived.get().usage == Usage.THUMBNAIL
    finish()
    assert state(digital) == ("done", "") and words.page_turns(digital) == {1: 90}
    assert [[word.text for word in match] for match in words.boxes(digital, 1, "HARBOUR")] == [["harbour"]]
    assert f"/objects/{digital.key}" in visit().get("/search", {"q": "harbour"}).text
    assert all(os.getpriority(os.PRIO_PROCESS, c.process.pid) >= 10 for c in job.recognisers().idle)


def test_only_the_pages_of_a_pdf_that_have_no_text_are_read(put, finish, asked):
    document, made = pdfium.PdfDocument(pdf_bytes(["typed first", "typed last"])), io.BytesIO()
    document.import_pages(pdfium.PdfDocument(saved(TIDES, format="PDF")), index=1)
    document.save(made)
    digital = put(made.getvalue(), "a.pdf")
    finish()
    assert texts(digital) == ["typed first", "Tables of the tides", "typed last"] and asked == [2]


@pytest.mark.parametrize(
    "content",
    [
        pdf_bytes(["one", "two"]),
        pdf_bytes(["one", "", "three"]),
        saved(photograph(), format="JPEG"),
        b"notes",
    ],
    ids=["text", "blank page", "photograph", "no pages"],
)
def test_no_job_is_queued_for_what_is_no_scan(put, content):
    digital = put(content, "a")
    derive_only()
    assert state(digital) == ("done", "") and not Job.objects.exists()


def test_a_long_scan_goes_on_where_it_stopped_and_outlives_a_bad_page(
    put, finish, asked, monkeypatch, data_folder
):
    run = job.recognisers().run

    def failing(*arguments, **values):
        if values.get("page") == 2:
            raise Unparsable("It took too long.")
        return run(*arguments, **values)

    monkeypatch.setattr(job.recognisers(), "run", failing)
    monkeypatch.setattr(job, "PORTION_SECONDS", 0)
    digital = put(saved(HARBOUR, HARBOUR, TIDES, format="TIFF"), "a.tif")
    derive_only()
    jobs.run(jobs.claim(slow=True))
    assert state(digital) == ("pending", "OCR: waiting to recognise the text; 2 of 3 pages are left.")
    finish()
    assert texts(digital) == ["The harbour master", "", "Tables of the tides"] and asked == [1, 3]
    assert state(digital) == ("failed", "OCR: 1 of 3 pages failed. Page 2: It took too long.")
    assert not list(data_folder.glob("tmp/*"))


def test_a_result_that_a_crash_cut_short_is_not_counted(tmp_path):
    progress = Progress(tmp_path / "progress")
    progress.add(1, {"words": ["a}.", "b"]})
    whole = progress.path.read_bytes()
    for length in range(len(whole)):
        progress.path.write_bytes(whole[:length])
        progress.add(2, {})
        assert list(progress.results()) == [(2, {})]
    progress.add(1, {"words": ["a}."]})
    assert list(progress.results()) == [(1, {"words": ["a}."]}), (2, {})]


def test_supplied_text_takes_the_place_of_ours_until_it_is_binned(put, finish, operator, asked):
    digital = put(saved(HARBOUR), "a.png")
    finish()
    supplied = supply(put, digital, alto("Der Hafenmeister"))
    actions.derive_again(operator, digital)
    finish()
    assert texts(digital) == ["Der Hafenmeister"] and asked == [1]
    actions.set_binned(operator, supplied, True)
    finish()
    assert texts(digital) == ["The harbour master"]


def test_text_supplied_while_ocr_waits_ends_the_wait(put, finish, asked):
    digital = put(saved(HARBOUR, format="PDF"), "a.pdf")
    derive_only()
    supply(put, digital, "typed by hand")
    finish()
    assert state(digital) == ("done", "") and texts(digital) == ["typed by hand"] and not asked


def test_a_page_of_a_book_is_read_only_if_it_has_no_sidecar(put, finish, asked):
    made = io.BytesIO()
    with zipfile.ZipFile(made, "w") as book:
        for page, text in [("1.xml", alto("Der Hafen")), ("2.txt", ""), ("10.txt", "typed by hand")]:
            book.writestr(page.partition(".")[0] + ".png", saved(TIDES))
            book.writestr(page, text)
    digital = put(made.getvalue(), "book.zip")
    finish()
    assert texts(digital) == ["Der Hafen", "Tables of the tides", "typed by hand"] and asked == [2]
    assert words.page_words(digital, 1)[1] == words.Word("Hafen", 0.1, 0, 0.1, 0.1, 1)


@pytest.mark.parametrize("languages", [["eng"], ["off"]])
def test_deriving_again_never_loses_recognised_text(put, finish, operator, settings, languages):
    digital = put(saved(HARBOUR, format="PDF"), "a.pdf")
    finish()
    settings.OCR_LANGUAGES = languages
    actions.derive_again(operator, digital)
    derive_only()
    assert texts(digital) == ["The harbour master"] and "text layer" not in digital.remark
    finish()
    assert texts(digital) == ["The harbour master"]


def test_a_language_is_missing_until_a_sound_file_is_in_the_data_folder(
    put, finish, operator, settings, data_folder
):
    settings.OCR_LANGUAGES = ["own"]
    file = data_folder / "tessdata" / "own.traineddata"
    file.parent.mkdir()
    digital = put(saved(HARBOUR), "a.png")

    def again():
        actions.derive_again(operator, digital)
        finish()
        return state(digital)

    assert again() == ("failed", "OCR: " + job.MISSING.format(name="own"))
    file.write_text("<html>Not found</html>")
    assert again() == ("failed", "OCR: " + job.MISSING.format(name="own"))
    file.write_bytes(installed(Path("nowhere"))["eng"].read_bytes())
    settings.OCR_LANGUAGES = ["xyz", "own"]
    assert again() == ("done", "OCR: " + job.MISSING.format(name="xyz"))
    assert texts(digital) == ["The harbour master"]


def test_a_command_waits_for_the_ocr_of_its_own_scans_but_not_for_a_servers_backlog(put, monkeypatch):
    earlier = put(saved(TIDES), "earlier.png")
    derive_only()
    jobs.claim(slow=True)  # as a server has
    monkeypatch.setattr(waiting, "Worker", MagicMock())
    turn = SimpleNamespace(sleep=lambda seconds: jobs.run(jobs.claim() or jobs.claim(slow=True)))
    monkeypatch.setattr(waiting, "time", turn)
    with waiting.finishing(wait=True):
        digital = put(saved(HARBOUR), "a.png")
    assert texts(digital) == ["The harbour master"] and state(earlier)[0] == "pending"
