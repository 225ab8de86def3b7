"""Runs a queryset many times, having compiled it once.

Building and compiling a query costs Django several times what the database takes to answer it, and a
file request needs four or five of them. This is for such hot paths, and for each row of a long load.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import Expression, Field, QuerySet
from django.db.models.query import ModelIterable, get_related_populators

T = TypeVar("T")


class Slot(Expression):
    """A value in the query that is given by name at each run."""

    def __init__(self, name: str, field: "Field[Any, Any]") -> None:
        super().__init__(field)
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class Prepared(Generic[T]):
    """Gives model instances (with `select_related`), or tuples for a `values_list`."""

    def __init__(self, build: Callable[[], QuerySet[Any, T]]) -> None:
        self.build = build

    @cached_property
    def plan(self) -> tuple[str, tuple[Any, ...], Callable[[Any], T]]:
        queryset: Any = self.build()
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, params = compiler.as_sql()
        converters = compiler.get_converters([column[0] for column in compiler.select])

        def convert(row: Any) -> Any:
            return next(compiler.apply_converters([row], converters))

        if queryset._iterable_class is not ModelIterable:
            return sql, params, lambda row: tuple(convert(row))  # type: ignore[return-value]
        own = compiler.klass_info["select_fields"]
        names = [compiler.select[index][0].target.attname for index in own]
        related = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

        def make(row: Any) -> T:
            row = convert(row)
            instance = queryset.model.from_db(DEFAULT_DB_ALIAS, names, row[own[0] : own[-1] + 1])
            for populator in related:
                populator.populate(row, instance)
            return instance

        return sql, params, make

    def all(self, **values: Any) -> list[T]:
        sql, params, make = self.plan
        with connection.cursor() as cursor:
            bound = [
                p.output_field.get_db_prep_value(values[p.name], cursor.db) if isinstance(p, Slot) else p
                for p in params
            ]
            cursor.execute(sql, bound)
            return [make(row) for row in cursor.fetchall()]

    def first(self, **values: Any) -> T | None:
        return next(iter(self.all(**values)), None)
