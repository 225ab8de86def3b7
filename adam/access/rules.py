"""The access rule. The file view, the lists, search and the explain page all ask this module."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from adam.access import ip
from adam.access.visitor import Visitor
from adam.models import DigitalObject, Rights, Usage
from catalog.models import Status


class Outcome(StrEnum):
    OPEN = "open"
    LOCKED = "locked"
    HIDDEN = "hidden"


@dataclass(frozen=True)
class Rule:
    name: str
    otherwise: Outcome
    holds: Callable[[Rights, Visitor], bool]


def has_status(rights: Rights, visitor: Visitor) -> bool:
    # Someone who is in none of the named sublibraries fails that condition, and is not also told of this one.
    held = visitor.statuses(rights.sublibrary) or visitor.statuses([])
    return any(status and status.casefold() in held for status in rights.statuses)


RULES = (
    Rule("display", Outcome.HIDDEN, lambda r, v: r.display),
    Rule("expiry", Outcome.HIDDEN, lambda r, v: r.expiry is None or v.day <= r.expiry),
    Rule("release", Outcome.HIDDEN, lambda r, v: r.release is None or v.day >= r.release),
    Rule("guest", Outcome.LOCKED, lambda r, v: r.guest or v.patron is not None),
    Rule("ip", Outcome.LOCKED, lambda r, v: not r.ip or ip.matches(r.ip, v.address)),
    Rule("courses", Outcome.LOCKED, lambda r, v: not r.courses or not v.courses.isdisjoint(r.courses)),
    Rule(
        "sublibrary", Outcome.LOCKED, lambda r, v: not r.sublibrary or bool(v.libraries.keys() & r.sublibrary)
    ),
    Rule("statuses", Outcome.LOCKED, lambda r, v: not r.statuses or has_status(r, v)),
)


@dataclass(frozen=True)
class Reason:
    """A condition that failed, and the rights that set it."""

    name: str
    outcome: Outcome
    rights: Rights | None = None


@dataclass(frozen=True)
class Decision:
    reasons: tuple[Reason, ...] = ()

    @property
    def outcome(self) -> Outcome:
        if any(reason.outcome is Outcome.HIDDEN for reason in self.reasons):
            return Outcome.HIDDEN
        return Outcome.LOCKED if self.reasons else Outcome.OPEN

    @property
    def is_open(self) -> bool:
        return not self.reasons

    @property
    def is_hidden(self) -> bool:
        return self.outcome is Outcome.HIDDEN

    @property
    def wants_account(self) -> bool:
        """Say whether signing in could meet any of the conditions that failed."""
        return any(reason.name != "ip" for reason in self.reasons)


def decide(rights: Rights, visitor: Visitor) -> Decision:
    """Say whether the visitor may see an object with these rights, and if not, why."""
    return Decision(tuple(Reason(r.name, r.otherwise, rights) for r in RULES if not r.holds(rights, visitor)))


def lineage(digital: DigitalObject) -> Iterator[DigitalObject]:
    """Yield the object, then its source, then that one's."""
    step: DigitalObject | None = digital
    while step:
        yield step
        step = step.source


def governing(digital: DigitalObject) -> Iterator[tuple[DigitalObject, Rights]]:
    """Yield the objects whose rights must all hold for this one. An index goes by its source's alone."""
    for step in lineage(digital):
        if step.rights and not (step.usage == Usage.INDEX and step.source):
            yield step, step.rights


def is_view_only(digital: DigitalObject) -> bool:
    return any(rights.view_only for _, rights in governing(digital))


def decide_object(digital: DigitalObject, record_status: str, visitor: Visitor) -> Decision:
    reasons = [Reason("record", Outcome.HIDDEN)] if record_status != Status.PUBLIC else []
    if any(step.binned for step in lineage(digital)):
        reasons.append(Reason("bin", Outcome.HIDDEN))
    for _, rights in governing(digital):
        reasons += decide(rights, visitor).reasons
    return Decision(tuple(reasons))


def decide_serving(digital: DigitalObject, record_status: str, visitor: Visitor) -> Decision:
    """Decide on sending the object itself. An index gives search hits, but is never sent."""
    never = (Reason("index", Outcome.HIDDEN),) if digital.usage == Usage.INDEX else ()
    return Decision(never + decide_object(digital, record_status, visitor).reasons)


def open_to_every_guest(digital: DigitalObject, visitor: Visitor) -> bool:
    nobody = Visitor(day=visitor.day)
    return all(
        decide(rights, nobody).is_open and not (rights.notice or rights.copies)
        for _, rights in governing(digital)
    )
