import os
import shutil
import threading
from pathlib import Path

import pytest

from adam.formats.findings import Unparsable
from adam.iiif import cache
from adam.pages import page_sizes, trim_page_cache
from tests.samples import image_bytes, pdf_bytes


def test_a_pdf_page_has_300_dots_an_inch_unless_its_scan_has_more_or_it_is_huge(put, finish):
    sizes = {
        pdf_bytes(["one", "two"]): [(2550, 3300)] * 2,
        pdf_bytes(["map"], size=(4000, 2000)): [(8000, 4000)],
        image_bytes("PDF", (600, 1200), resolution=600): [(600, 1200)],
        image_bytes("PDF", (100, 200), resolution=100): [(300, 600)],
        b"no pages": [],
    }
    added = [put(content, "a") for content in sizes]
    finish()
    for digital in added:
        digital.refresh_from_db()
    assert [page_sizes(digital) for digital in added] == list(sizes.values())


def test_the_entries_unused_for_longest_go_first(settings):
    for age, name in enumerate("abc", 1):
        cache.read_entry(name, lambda to: to.write_bytes(bytes(400_000)))
        os.utime(Path(cache.folder(), name), (0, 1000 - age))
    cache.read_entry("c", None)
    settings.CACHE_MEGABYTES = 1
    trim_page_cache()
    assert sorted(os.listdir(cache.folder())) == ["a", "c"]


def test_the_cache_may_be_deleted_while_an_entry_is_made(data_folder):
    def make(to):
        to.write_bytes(b"drawn")
        shutil.rmtree(data_folder / "cache")

    assert cache.read_entry("a", make) == b"drawn"
    trim_page_cache()
    assert not list((data_folder / "tmp").iterdir())


def test_a_failure_is_remembered_only_for_a_while():
    def fail(to):
        raise Unparsable("It is damaged.")

    for make in (fail, None):
        with pytest.raises(Unparsable, match="It is damaged"):
            cache.read_entry("a", make)
    os.utime(Path(cache.folder(), "a.lock"), (0, 0))
    assert cache.read_entry("a", lambda to: to.write_bytes(b"mended")) == b"mended"


def test_a_full_queue_turns_away_only_what_is_still_to_be_drawn(put, finish, visit, monkeypatch):
    put(image_bytes(), "a.jpg", guest=True)
    finish()
    drawn, undrawn = "/objects/1/1/pages/1", "/iiif/3/1-1-1/full/max/0/default.jpg"
    assert visit().get(drawn).status_code == 200
    monkeypatch.setattr(cache, "WAITING", threading.Semaphore(0))
    assert [visit().get(path).status_code for path in (drawn, undrawn)] == [200, 503]
