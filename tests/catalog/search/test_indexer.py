import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from catalog import actions
from catalog.marc.simple import with_simple_values
from catalog.search import indexer, store, writer
from catalog.search.changes import note_texts


def test_a_change_replaces_what_was_indexed(book, shelf, operator, titles):
    record = book("Draft")
    key = shelf.add(record, "lantern")
    assert titles("draft lantern") == ["Draft"]
    actions.save_record(operator, record, with_simple_values(record.parsed, {"title": "Final"}))
    assert (titles("draft"), titles("final lantern")) == ([], ["Final"])
    del shelf.texts[key]
    note_texts([key])
    assert titles("lantern") == []


def test_catching_up_counts_and_reports_its_work(book, shelf, monkeypatch, ask):
    monkeypatch.setattr(indexer, "BATCH", 2)
    monkeypatch.setattr(writer, "MOST_QUEUED", 2)
    assert indexer.catch_up() == 0
    for _ in range(2):
        shelf.add(book("Atlas"), "one", "two", "three")
    book("Atlas")
    told = []
    assert indexer.pending() == 5
    assert indexer.catch_up(lambda *counts: told.append(counts)) == 5
    assert told == [(2, 5), (4, 5), (5, 5)]
    assert (indexer.pending(), ask("atlas").total, ask("three").total) == (0, 3, 2)
    assert indexer.rebuild() == 5
    assert (ask("atlas").total, ask("three").total) == (3, 2)


def test_an_idle_catch_up_takes_one_query_and_no_lock(book, django_assert_num_queries):
    book("Atlas")
    indexer.catch_up()
    with store.writer_lock(wait=True), django_assert_num_queries(1):
        assert indexer.catch_up() == 0


def test_there_is_one_writer_at_a_time(book):
    book("Atlas")
    with store.writer_lock(wait=True):
        assert indexer.catch_up(wait=False) == 0
    assert indexer.catch_up(wait=False) == 1


def test_the_old_index_serves_during_a_rebuild_and_what_changes_meanwhile_is_kept(book, ask):
    book("Atlas")
    indexer.catch_up()
    seen = []

    def meanwhile(done, total):
        if not seen:
            seen.append(ask("atlas").total)
            book("Atlas")

    indexer.rebuild(meanwhile)
    assert (seen, ask("atlas").total) == ([1], 2)
    assert sum(path.is_dir() for path in store.home().iterdir()) == 1


def test_an_interrupted_catch_up_is_taken_up_again(book, find):
    indexer.catch_up()
    book("Atlas")

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        indexer.catch_up(interrupt)
    assert find("atlas").total == 1


def test_a_text_that_cannot_be_read_holds_up_nothing(book, shelf, find, monkeypatch, caplog):
    def pages(key):
        yield 1, "legible"
        raise OSError("the disk is gone")

    shelf.add(book("Atlas"))
    monkeypatch.setattr(shelf, "pages", pages)
    assert find("atlas legible").total == 1
    assert "the disk is gone" in caplog.text


def overwrite(pattern, change):
    def damage(cursor):
        for path in cursor.folder.glob(pattern):
            path.write_bytes(change(path.read_bytes()))

    return damage


DAMAGE = {
    "deleted": lambda cursor: shutil.rmtree(store.home()),
    "folder deleted": lambda cursor: shutil.rmtree(cursor.folder),
    "file deleted": lambda cursor: next(cursor.folder.glob("*.idx")).unlink(),
    "files emptied": overwrite("*", lambda data: b""),
    "file cut short": overwrite("*.term", lambda data: data[: len(data) // 2]),
    "bytes changed": overwrite("*.pos", lambda data: b"\xff" * 8 + data[8:]),
    "list damaged": overwrite("meta.json", lambda data: b'{"segments": [1]}'),
    "cursor damaged": lambda cursor: (store.home() / "cursor.json").write_text("[1"),
    "older schema": lambda cursor: replace(cursor, version="0").save(),
    "database restored": lambda cursor: replace(cursor, serial=cursor.serial + 9).save(),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_an_unusable_index_is_made_again_and_searching_meanwhile_does_not_fail(
    book, shelf, find, ask, damage
):
    shelf.add(book("Atlas"), "of the world")
    assert find("atlas world").total == 1
    DAMAGE[damage](store.read_cursor())
    meanwhile = ask("atlas world")
    assert meanwhile.total == (1 if meanwhile.ready else 0)
    assert indexer.catch_up() == 2
    assert ask("atlas world").total == 1
    assert indexer.catch_up() == 0


def test_a_copy_of_the_data_folder_needs_no_rebuild(book, find, settings, tmp_path):
    book("Atlas")
    indexer.catch_up()
    settings.DATA_DIR = shutil.copytree(settings.DATA_DIR, tmp_path / "copy", copy_function=shutil.copy)
    assert indexer.catch_up() == 0
    assert find("atlas").total == 1


def test_readers_are_undisturbed_by_writers_that_are_killed(tmp_path):
    script = Path(__file__).with_name("killed_writers.py")
    run = subprocess.run(
        [sys.executable, script, tmp_path / "site"], capture_output=True, text=True, timeout=120
    )
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout) == {"wrong answers": [], "found": 40, "pending": 0}
