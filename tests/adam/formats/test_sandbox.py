import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from adam.formats.findings import Unparsable
from adam.formats.sandbox import Parsers
from tests.samples import image_bytes


@pytest.fixture
def pool():
    made = Parsers(60, 200)
    yield made
    made.close()


@pytest.fixture
def endless(tmp_path):
    """A file that a reader waits on for as long as the test likes."""
    os.mkfifo(tmp_path / "endless")
    return tmp_path / "endless"


def test_process_starts_when_needed_is_reused_and_ends_at_close(pool, examine):
    assert not pool.idle
    examine(image_bytes(), pool=pool)
    [child] = pool.idle
    with pytest.raises(Unparsable, match="damaged"):
        examine(image_bytes()[:200], pool=pool)
    assert pool.idle == [child]
    pool.close()
    assert child.process.poll() is not None


def test_only_what_is_asked_for_is_written(parsers, written):
    found = parsers.examine(written("some words"), "text/plain", thumbnail=None, index=None, charset="")
    assert (found.character_set, found.thumbnail, found.text) == ("utf-8", False, False)


def test_slow_file_is_given_up_and_the_pool_goes_on(pool, examine, endless, tmp_path):
    half_written = tmp_path / "half"
    half_written.touch()
    pool.seconds = 0.3
    with pytest.raises(Unparsable, match=r"more than 0\.3 seconds"):
        pool.examine(endless, "text/plain", index=half_written)
    assert not half_written.exists()
    pool.seconds = 60
    assert examine(image_bytes(), pool=pool).findings.width == 64


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the memory limit")
def test_greedy_file_is_given_up_and_the_pool_goes_on(pool, examine):
    small = image_bytes("GIF")
    with pytest.raises(Unparsable, match="more than 200 MB of memory"):
        examine(small[:6] + (30_000).to_bytes(2, "little") * 2 + small[10:], pool=pool)
    assert examine(small, pool=pool).findings.width == 64


def test_crash_fails_only_the_file_being_read(pool, examine, tmp_path):
    with pytest.raises(Unparsable, match="reader stopped"):
        pool.run("tests.adam.formats.faults:crash", tmp_path, {})
    assert examine(image_bytes(), pool=pool).findings.width == 64


def test_process_that_died_while_idle_is_not_blamed_on_a_file(pool, examine):
    examine(image_bytes(), pool=pool)
    pool.idle[0].process.kill()
    pool.idle[0].process.wait()
    assert examine(image_bytes(), pool=pool).findings.width == 64


def test_threads_get_their_own_answers(pool, tmp_path):
    def width_found(width):
        path = tmp_path / f"[{width}] é\udce9"
        path.write_bytes(image_bytes(size=(width, 10)))
        return pool.examine(path, "image/jpeg").width

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(width_found, range(10, 70))) == list(range(10, 70))


def test_busy_process_ends_when_its_parent_is_killed(endless):
    script = "import sys; from adam.formats.sandbox import *; Parsers(60, 200).run(*sys.argv[1:], {})"
    command = [sys.executable, "-c", script, "tests.adam.formats.faults:wait_for", endless]
    with subprocess.Popen(command) as parent, endless.open("wb"):
        [child] = psutil.Process(parent.pid).children()
        parent.kill()
        deadline = time.monotonic() + 30
        with suppress(psutil.NoSuchProcess):
            while child.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline
                time.sleep(0.01)


def test_missing_file_and_unread_type_are_reported(parsers, tmp_path):
    for mime in ("image/jpeg", "application/pdf", "text/plain"):
        with pytest.raises(Unparsable, match="Check the data folder"):
            parsers.examine(tmp_path / "gone", mime)
    with pytest.raises(Unparsable, match="stored and served, but not read"):
        parsers.examine(tmp_path / "any", "application/x-tar")
