import stat

import pytest

from stackroom.cli import COMMANDS
from tests.sites import Site, settled_file


def test_first_use_makes_a_private_data_folder_and_says_where_but_help_does_not(tmp_path):
    site = Site(tmp_path / "site")
    listed = [line.split()[0] for line in site.run().stdout.splitlines()[2 : 2 + len(COMMANDS)]]
    assert listed == list(COMMANDS)
    assert "--loan-minutes" in site.run("add", "--help").stdout
    assert not site.data.exists()
    done = site.run("search", "anything")
    assert (done.stdout, done.stderr) == ("0 found\n", f"Created the data folder {site.data}\n")
    assert [stat.S_IMODE(path.stat().st_mode) for path in (site.data, site.data / "secret-key")] == [
        0o700,
        0o600,
    ]


def test_djangos_own_commands_work_and_the_migrations_match_the_models(site):
    assert "no issues" in site.run("check").stdout
    assert "No changes" in site.run("makemigrations", "--check", "--dry-run").stdout


@pytest.mark.parametrize(
    ("arguments", "environment", "said"),
    [
        (["serch"], {}, "Is “search” meant?"),
        (["load", "patrons", "gone.csv"], {}, "gone.csv: cannot be opened"),
        (["search", "x"], {"STACKROOM_TIME_ZONE": "Mars"}, "STACKROOM_TIME_ZONE: “Mars” is not a time zone"),
    ],
)
def test_wrong_usage_exits_with_2_and_names_the_cause(site, arguments, environment, said):
    site.environment |= environment
    assert said in site.run(*arguments, status=2).stderr


def test_damaged_database_is_named(site):
    (site.data / "stackroom.sqlite3").write_bytes(b"not a database" * 99)
    assert f"the database in {site.data} cannot be used" in site.run("search", "x", status=2).stderr


def test_add_returns_when_the_files_are_searchable_with_no_server(site):
    settled_file(site.folder / "files" / "a.txt", "quince jelly")
    (site.folder / "files" / "b.txt").symlink_to("nowhere")
    added = site.json("add", "files", "--guest", status=1)
    assert [entry["result"] for entry in added["objects"]] == ["added", "refused"]
    assert site.json("search", "quince")["results"][0]["snippets"] == ["quince jelly"]
