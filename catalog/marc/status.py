"""Reads and writes the marks by which a MARC record says that it is suppressed or deleted."""

from catalog.marc.record import Field, Marc

PUBLIC, SUPPRESSED, DELETED = ORDER = ("public", "suppressed", "deleted")
MARKS = {("STA", "SUPPRESSED"): SUPPRESSED, ("STA", "DELETED"): DELETED, ("DEL", "Y"): DELETED}


def most_hidden(*statuses: str) -> str:
    return max(statuses, key=ORDER.index)


def mark_of(field: Field) -> str:
    marks = [MARKS.get((field.tag, value.strip().upper()), PUBLIC) for value in field.values("a")]
    return most_hidden(PUBLIC, *marks)


def status_of(marc: Marc) -> str:
    if marc.leader[5:6] in ("d", "D"):
        return DELETED
    return most_hidden(PUBLIC, *map(mark_of, marc.get("STA", "DEL")))


def stored_status(text: str) -> str:
    marked = text[5:6] in ("d", "D") or "\x1eSTA" in text or "\x1eDEL" in text
    return status_of(Marc.from_text(text)) if marked else PUBLIC


def with_status(marc: Marc, status: str) -> Marc:
    """Return the record with marks that say this status. One that says so already is left as it is."""
    if status_of(marc) == status:
        return marc
    fields = [field for field in marc.fields if field.tag not in ("STA", "DEL") or mark_of(field) == PUBLIC]
    if status == SUPPRESSED:
        fields.append(Field.of("STA", "  ", ("a", "SUPPRESSED")))
    letter = "d" if status == DELETED else "c" if marc.leader[5] in "dD" else marc.leader[5]
    return Marc(marc.leader[:5] + letter + marc.leader[6:], fields)
