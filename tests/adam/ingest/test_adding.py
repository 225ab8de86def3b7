import os
import sys

import pytest

from adam.ingest import receiving
from adam.ingest.adding import add_path, files_in, title_from
from adam.models import DigitalObject
from libraries.errors import Refused, Unreadable


def write(path, content="words"):
    path.parent.mkdir(exist_ok=True)
    path.write_text(content)
    os.utime(path, (0, 0))
    return path


def test_folder_is_walked_in_natural_order_without_litter_loops_or_the_data_folder(tmp_path, data_folder):
    for name in (
        "p10.txt",
        "p9.txt",
        "sub/a.txt",
        ".DS_Store",
        "Thumbs.db",
        "~$draft.docx",
        "data/secret-key",
    ):
        write(tmp_path / name)
    (tmp_path / "sub" / "loop").symlink_to(tmp_path)
    warnings = []
    assert [path.name for path in files_in([tmp_path], warnings.append)] == ["p9.txt", "p10.txt", "a.txt"]
    assert len(warnings) == 3


def test_missing_path_is_named(tmp_path):
    with pytest.raises(Unreadable, match="gone: there is no such"):
        list(files_in([tmp_path / "gone"], print))


@pytest.mark.parametrize(
    ("name", "title"),
    [("Annual_report 2020.pdf", "Annual report 2020"), ("Vol. 2", "Vol. 2"), ("_.txt", "_.txt")],
)
def test_title_from_a_name(name, title):
    assert title_from(name) == title


def test_adding_twice_makes_no_duplicate(tmp_path, operator, data_folder):
    path = write(tmp_path / "a.txt")
    assert [add_path(operator, path, None)[1] for _ in range(2)] == [True, False]
    assert (DigitalObject.objects.count(), len(list(data_folder.glob("files/*/*")))) == (1, 1)
    assert not list(data_folder.glob("tmp/*"))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a file is open for writing")
def test_file_that_is_open_for_writing_is_not_stored(tmp_path, operator):
    path = write(tmp_path / "a.txt")
    with path.open("a"), pytest.raises(Refused, match="still being written"):
        add_path(operator, path, None)


def test_file_that_grows_meanwhile_is_not_stored(tmp_path, operator, monkeypatch, data_folder):
    path = tmp_path / "a.txt"
    path.write_text("half")
    monkeypatch.setattr(receiving.time, "sleep", lambda seconds: path.write_text("half and more"))
    with pytest.raises(Refused, match="still being written"):
        add_path(operator, path, None)
    assert not list(data_folder.glob("tmp/*"))


def test_pipe_is_refused_without_waiting_on_it(tmp_path, operator):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(Refused, match="not a plain file"):
        add_path(operator, tmp_path / "pipe", None)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse names that are not UTF-8")
def test_name_in_a_legacy_encoding_is_read(tmp_path, operator):
    digital, _ = add_path(operator, write(tmp_path / os.fsdecode(b"caf\xe9.txt")), None)
    assert (digital.file.original_name, digital.record.title) == ("café.txt", "café")
