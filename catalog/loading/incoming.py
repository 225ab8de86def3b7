"""A record on its way in, and a stored one as a load sees it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from catalog.marc.record import Marc
from libraries.loading.report import Result


class Owner(NamedTuple):
    pk: int | None
    code: str
    named: bool  # rather than taken by default


@dataclass(slots=True)
class Incoming:
    place: str
    source: Any  # the entry or row, for the rejects file
    owner: Owner
    problem: str = ""
    text: str = ""
    marc: Marc | None = None  # None for a row that gives too little to make a record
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
