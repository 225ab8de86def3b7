"""Writes the audit log: who changed what, from which value to which."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model

from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import AuditLine

Values = Mapping[str, Any]
UNLOGGED = {"id", "password", "last_login"}


def values_of(instance: Model | None) -> dict[str, Any]:
    """Return the fields that people edit, as they should read in the log."""
    if instance is None:
        return {}
    fields = [f for f in instance._meta.concrete_fields if f.editable and f.name not in UNLOGGED]
    return {field.name: plain(getattr(instance, field.name)) for field in fields}


def plain(value: Any) -> Any:
    if isinstance(value, Model):
        return getattr(value, "code", None) or str(value)
    return value.isoformat() if isinstance(value, date) else value


def differences(old: Values, new: Values) -> dict[str, list[Any]]:
    def blank_as_none(value: Any) -> Any:
        return None if value in ("", []) else value

    pairs = {name: [blank_as_none(old.get(name)), blank_as_none(new.get(name))] for name in {**old, **new}}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def line(actor: Actor, kind: str, key: object, old: Values, new: Values, library: int | None) -> AuditLine:
    return AuditLine(
        actor=actor.name,
        via=actor.via,
        action="changed" if old and new else "added" if new else "deleted",
        kind=kind,
        key=str(key),
        library_id=library,
        changes=differences(old, new),
    )


def log(actor: Actor, kind: str, key: object, old: Values, new: Values, library: int | None = None) -> bool:
    """Write a line if anything differs, and say whether it did."""
    entry = line(actor, kind, key, old, new, library)
    if entry.changes:
        entry.save()
    return bool(entry.changes)


def check_fields(instance: Model) -> None:
    """Refuse an instance whose plain fields are not valid, naming the first such field."""
    unchecked = [f.name for f in instance._meta.concrete_fields if f.is_relation or not f.editable]
    try:
        instance.clean_fields(exclude=[*unchecked, *UNLOGGED])
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        value = str(getattr(instance, field) or "")
        raise Refused(f"“{value[:80]}”: {messages[0]}" if value else messages[0], field) from error
