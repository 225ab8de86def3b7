"""Makes the data folder on first use, and keeps its database at this release's schema."""

import fcntl
import pkgutil
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings

from libraries.errors import Unreadable
from stackroom.config import FILE_NAME

SAMPLE = """\
# Stackroom's settings. Remove a # to use one, then restart the server.
# A STACKROOM_* variable of the same name wins over this file.

# site_name = "Library catalogue"
# logo = "logo.png"                       # an image in this folder
# time_zone = "Europe/Berlin"             # by default the machine's
# base_url = "https://library.example.edu"
# trusted_proxies = "127.0.0.1"
# email_url = "smtp+tls://USER:PASSWORD@mail.example.edu"
# email_from = "library@example.edu"
"""


@contextmanager
def alone() -> Iterator[None]:
    """Wait until no other process is setting the folder up."""
    with (settings.DATA_DIR / "setup.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def write_new(path: Path, content: str) -> None:
    if not path.exists():
        draft = path.with_name(f"{path.name}.new")
        draft.touch(0o600)
        draft.write_text(content)
        draft.rename(path)


def prepare(*, migrate: bool = True) -> None:
    folder, key = settings.DATA_DIR, settings.DATA_DIR / "secret-key"
    if folder.exists() and not folder.is_dir():
        raise Unreadable(f"{folder} is not a folder. Set STACKROOM_DATA to one.")
    if not key.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.mkdir(0o700, exist_ok=True)
        with alone():
            if not key.exists():
                write_new(folder / FILE_NAME, SAMPLE)
                write_new(key, secrets.token_urlsafe(48) + "\n")
                print(f"Created the data folder {folder}", file=sys.stderr)
    settings.SECRET_KEY = key.read_text().strip()
    if not key.read_text().strip():
        raise Unreadable(f"{key} is empty. Restore it, or delete it to have a new one made.")
    if migrate:
        with alone():
            if unapplied():
                from django.core.management import call_command

                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def unapplied() -> set[tuple[str, str]]:
    """Compare by name alone, which takes a fraction of the time of loading the migrations."""
    from django.apps import apps
    from django.db import connection

    shipped = {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([f"{app.path}/migrations"])
    }
    if "django_migrations" not in connection.introspection.table_names():
        return shipped
    with connection.cursor() as cursor:
        cursor.execute("SELECT app, name FROM django_migrations")
        applied = set(cursor.fetchall())
    if applied - shipped:
        raise Unreadable(
            f"{settings.DATA_DIR} was written by a newer release of Stackroom. Install that one."
        )
    return shipped - applied
