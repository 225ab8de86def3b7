"""Gives out numbers that are never used twice. Call these inside a transaction, which holds the row."""

from django.db import connection

from libraries.models import Counter

TABLE = Counter._meta.db_table


def advance(name: str, count: int = 1) -> int:
    """Take the next `count` numbers and return the last of them."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {TABLE} (name, value) VALUES (%s, %s) "
            f"ON CONFLICT (name) DO UPDATE SET value = {TABLE}.value + excluded.value RETURNING value",
            [name, count],
        )
        return int(cursor.fetchall()[0][0])


def reach(name: str, value: int) -> None:
    """Note that a number chosen elsewhere is taken, so that later ones are above it."""
    behind = value - advance(name, 0)
    if behind > 0:
        advance(name, behind)
