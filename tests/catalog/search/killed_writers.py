"""Searches a site in several threads, while other processes write its index and are killed."""

import json
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import count
from pathlib import Path

import django

RECORDS, KILLS = 40, 8


def main(folder):
    for name in [name for name in os.environ if name.startswith("STACKROOM_")]:
        del os.environ[name]
    os.environ |= {"STACKROOM_DATA": folder, "DJANGO_SETTINGS_MODULE": "stackroom.settings"}
    os.mkdir(folder)
    sys.path.insert(0, str(Path(__file__).parents[3]))
    django.setup()

    from django.core.management import call_command
    from django.db import connection, transaction

    from catalog.actions import new_record
    from catalog.search import engine, indexer
    from catalog.search.changes import note_records
    from catalog.search.state import SearchState
    from libraries.actors import Actor

    call_command("migrate", verbosity=0)
    with transaction.atomic():
        numbers = [new_record(Actor.operator(), "Atlas").number for _ in range(RECORDS)]

    def write():
        for turn in count(1):
            with transaction.atomic():
                note_records(numbers[turn % RECORDS :][:3])
            indexer.catch_up() if turn % 12 else indexer.rebuild()

    def found():
        return engine.search(SearchState("atlas"), None, date.today()).total

    def read(_):
        totals = {found()}
        while not os.path.exists(f"{folder}/done"):
            totals.add(found())
            time.sleep(0.002)
        return totals

    def kill_writers():
        for turn in range(KILLS):
            writers = [in_child(write), in_child(write)]
            time.sleep(0.1 + turn * 0.037)
            for writer in writers:
                os.kill(writer, signal.SIGKILL)
            assert all(os.WIFSIGNALED(os.waitpid(writer, 0)[1]) for writer in writers)

    # Children are forked before this process has a thread or a connection.
    connection.close()
    assert os.waitpid(in_child(indexer.catch_up), 0)[1] == 0
    killer = in_child(kill_writers)
    with ThreadPoolExecutor(4) as pool:
        readers = pool.map(read, range(4))
        status = os.waitpid(killer, 0)[1]
        Path(folder, "done").touch()
        totals = set().union(*readers)
    assert status == 0
    indexer.catch_up()
    print(
        json.dumps(
            {"wrong answers": sorted(totals - {RECORDS}), "found": found(), "pending": indexer.pending()}
        )
    )


def in_child(work):
    if child := os.fork():
        return child
    try:
        work()
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1])
