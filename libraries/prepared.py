"""Runs a queryset many times, having compiled it once.

Building and compiling a query costs Django several times what the database takes to answer it, and a
file request needs four or five of them. This is for such hot paths, and for each row of a long load.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import ModelIterable

T = TypeVar("T")


class Slot(Expression):
    """A value in the query that is given by name at each run."""

    def __init__(self, name: str, field: "Field[Any, Any]") -> None:
        super().__init__(field)
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


def instance_maker(info: dict[str, Any], select: list[Any]) -> Callable[[list[Any]], Any]:
    """Fill instances as unpickling does, which sets no field one by one and sends no signal."""
    model, places = info["model"], info["select_fields"]
    names, columns = [select[place][0].target.attname for place in places], slice(places[0], places[-1] + 1)
    key = places[names.index(model._meta.pk.attname)]
    related = [
        (more["local_setter"], instance_maker(more, select)) for more in info.get("related_klass_infos", [])
    ]

    def make(row: list[Any]) -> Any:
        if row[key] is None:
            return None
        instance, state = model.__new__(model), ModelState()
        state.db, state.adding = DEFAULT_DB_ALIAS, False
        instance.__dict__.update(zip(names, row[columns], strict=True), _state=state)
        for attach, make_related in related:
            attach(instance, make_related(row))
        return instance

    return make


class Prepared(Generic[T]):
    """Gives model instances (with `select_related`), or tuples for a `values_list`."""

    def __init__(self, build: Callable[[], QuerySet[Any, T]]) -> None:
        self.build = build

    @cached_property
    def plan(self) -> tuple[str, tuple[Any, ...], list[Any], Callable[[Any], Any]]:
        queryset: Any = self.build()
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, params = compiler.as_sql()
        found = compiler.get_converters([column[0] for column in compiler.select])
        converters = [(place, step, column) for place, (steps, column) in found.items() for step in steps]
        instances = queryset._iterable_class is ModelIterable
        return (
            sql,
            params,
            converters,
            instance_maker(compiler.klass_info, compiler.select) if instances else tuple,
        )

    @cached_property
    def sqlite_text(self) -> str:
        return self.plan[0] % (("?",) * len(self.plan[1]))

    def all(self, **values: Any) -> list[T]:
        sql, params, converters, make = self.plan
        database = connections[DEFAULT_DB_ALIAS]
        bound = [
            p.field.get_db_prep_value(values[p.name], database) if isinstance(p, Slot) else p for p in params
        ]
        if database.vendor == "sqlite" and database.connection and not database.queries_logged:
            with database.wrap_database_errors:  # Django's cursor would rewrite the text at every run
                fetched = database.connection.execute(self.sqlite_text, bound).fetchall()
        else:
            with database.cursor() as cursor:
                cursor.execute(sql, bound)
                fetched = cursor.fetchall()
        rows = list(map(list, fetched))
        for row in rows:
            for place, convert, column in converters:
                row[place] = convert(row[place], column, database)
        return list(map(make, rows))

    def first(self, **values: Any) -> T | None:
        return next(iter(self.all(**values)), None)
