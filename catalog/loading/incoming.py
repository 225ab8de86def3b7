"""A record on its way in, and a stored one as a load sees it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from catalog.marc.record import Marc
from libraries.loading.report import Result


class Owner(NamedTuple):
    pk: int | None
    code: str
    named: bool  # rather than taken by default
    scope: frozenset[int] | None = None  # of the actor whose default it is; None is everything

    @property
    def certain(self) -> bool:
        """The site's default library changes as libraries are added. That of an actor's scope does not."""
        return self.named or self.scope is not None

    def owns(self, known: "Known") -> bool:
        if known.library_id == self.pk:
            return True
        return not self.certain and (not known.library_named or known.library_id is None)

    def reaches(self, known: "Known") -> bool:
        """An export in MARC names no library, and must find its records in whichever they are."""
        return self.owns(known) or (not self.named and (self.scope is None or known.library_id in self.scope))


@dataclass(slots=True)
class Incoming:
    place: str
    source: Any  # the entry or row, for the rejects file
    owner: Owner
    problem: str = ""
    text: str = ""  # blank for a row that gives too little to make a record
    key: str = ""
    number: int | None = None
    from_aleph: bool = False
    values: dict[str, Any] | None = None  # of a table's row
    holdings: tuple[str, ...] = ()

    # What became of it.
    result: Result = Result.UNCHANGED
    record: int = 0
    label: str = ""
    notes: list[tuple[str, str]] = field(default_factory=list)

    @property
    def marc(self) -> Marc:
        """Read anew at each use: a batch of parsed records would keep the garbage collector busy."""
        return Marc.from_text(self.text)

    def note(self, text: str, level: str = "warning") -> None:
        self.notes.append((text, level))


@dataclass(slots=True)
class Known:
    """The names are those of the model's columns."""

    number: int
    library_id: int | None
    status: str
    match_key: str
    loaded_key: str
    library_named: bool
    hidden_by_staff: bool
    title: str
    marc: str

    @property
    def parsed(self) -> Marc:
        return Marc.from_text(self.marc)

    @property
    def state(self) -> tuple[str, int | None, str]:
        return self.marc, self.library_id, self.status


class Former(NamedTuple):
    number: int
    library: str
    record: int
