"""The `stackroom` command: prepares the data folder, then runs one of our commands or one of Django's."""

import difflib
import io
import os
import sqlite3
import sys
from importlib import import_module, metadata

from libraries.errors import Refused, Unreadable
from stackroom import folder
from stackroom.config import data_folder

COMMANDS = {
    "serve": "Run the web server and the background work.",
    "add": "Add files and folders as objects.",
    "load": "Load libraries, patrons, records, courses, enrolments or objects from files.",
    "export": "Write one of those kinds to standard output.",
    "search": "Search the catalogue as a guest or a patron.",
    "explain": "Say whether an object is open, locked or hidden to a visitor, and why.",
    "user": "Make an account and print its set-password link.",
    "token": "Print a new bearer token for an account.",
    "derive": "Make thumbnails and text again.",
    "reindex": "Build the search index anew.",
    "worker": "Run the background work alone.",
}
DEMO_FOLDER = "stackroom-demo"
# These manage the database's schema themselves, or do not touch a site's data.
UNPREPARED = {"makemigrations", "makemessages", "compilemessages", "startapp", "startproject", "findstatic"}
UNMIGRATED = {"migrate", "showmigrations", "sqlmigrate", "dbshell"}


def version() -> str:
    try:
        return metadata.version("stackroom")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def overview(all_commands: list[str]) -> str:
    import textwrap

    others = textwrap.fill(", ".join(sorted(set(all_commands) - set(COMMANDS))), 100, initial_indent="  ")
    return "\n".join(
        [
            "usage: stackroom COMMAND [options]\n",
            *(f"  {name:9} {summary}" for name, summary in COMMANDS.items()),
            "\n`stackroom COMMAND --help` says more. Django's own commands work too:\n",
            others.replace("\n", "\n  "),
            f"\nThe site's data is in {data_folder()} (set by STACKROOM_DATA).",
        ]
    )


def run(arguments: list[str]) -> None:
    if arguments[:1] == ["help"] and len(arguments) > 1:
        arguments = [arguments[1], "--help"]
    name = arguments[0] if arguments else "help"
    if name in ("--version", "version"):
        print(f"stackroom {version()}")
        return
    if name == "serve" and "--demo" in arguments:
        os.environ["STACKROOM_DATA"] = os.environ.get("STACKROOM_DATA") or DEMO_FOLDER
        os.environ["_STACKROOM_DEMO"] = str(data_folder())
    os.environ["STACKROOM_DATA"] = str(data_folder())  # in full, for child processes
    os.environ["DJANGO_SETTINGS_MODULE"] = "stackroom.settings"
    import_module("stackroom.settings")  # here, since Django would put off telling of a faulty setting

    import django
    from django.core import management

    django.setup()
    known = list(management.get_commands())
    if name in ("help", "--help", "-h"):
        print(overview(known))
        return
    if name not in known:
        close = difflib.get_close_matches(name, known, 1)
        advice = f"Is “{close[0]}” meant?" if close else "`stackroom` alone lists them."
        raise Unreadable(f"there is no command “{name}”. {advice}")
    if name not in {*COMMANDS, *UNPREPARED} and not {"--help", "-h"} & set(arguments):
        folder.prepare(migrate=name not in UNMIGRATED)
    management.execute_from_command_line(["stackroom", *arguments])


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    from django.db import Error as DatabaseError

    try:
        run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        fail("stopped. What was finished is kept; run the command again for the rest.", 130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except (Refused, Unreadable) as error:
        fail(str(error), 2)
    except (DatabaseError, sqlite3.Error) as error:
        fail(f"the database in {data_folder()} cannot be used: {error}.", 2)
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.", 2)


def fail(message: str, status: int) -> None:
    print(f"stackroom: {message}", file=sys.stderr)
    sys.exit(status)
