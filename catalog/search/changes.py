"""Notes what the search index must look at again. Call these in the transaction of the change."""

from collections.abc import Collection

from django.db import connection

from catalog.models import Change
from libraries.counters import advance


def note(kind: str, keys: Collection[int]) -> None:
    if not keys:
        return
    first = advance("change", len(keys)) - len(keys) + 1
    with connection.cursor() as cursor:
        cursor.executemany(
            f'INSERT INTO {Change._meta.db_table} (kind, "key", serial) VALUES (%s, %s, %s) '
            'ON CONFLICT (kind, "key") DO UPDATE SET serial = excluded.serial',
            [(kind, key, serial) for serial, key in enumerate(keys, first)],
        )


def note_records(numbers: Collection[int]) -> None:
    note(Change.RECORD, numbers)


def note_texts(keys: Collection[int]) -> None:
    note(Change.TEXT, keys)
