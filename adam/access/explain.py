"""Explains a decision condition by condition, for the admin and the command."""

from dataclasses import asdict, dataclass
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from adam.access import ip
from adam.access.queue import lines_of
from adam.access.rules import RULES, Outcome, decide_serving, governing
from adam.access.visitor import Visitor
from adam.models import DigitalObject, Rights


@dataclass(frozen=True)
class Line:
    condition: str
    label: str
    passes: bool
    otherwise: Outcome
    required: str
    found: str


@dataclass(frozen=True)
class Explanation:
    key: str
    outcome: Outcome
    lines: list[Line]
    steps: list[str]  # what still stands before the content if it is open

    def as_json(self) -> dict[str, Any]:
        conditions = [asdict(line) for line in self.lines]
        return {"object": self.key, "outcome": self.outcome, "conditions": conditions, "steps": self.steps}


def facts(rights: Rights, visitor: Visitor) -> dict[str, tuple[str, object, object]]:
    """Return each condition's label, what it requires, and what the visitor has."""
    who = _("a guest")
    if visitor.account:
        who = str(visitor.account) if visitor.patron else _("an expired or disabled account, so a guest")
    broken = ip.malformed(rights.ip)
    patterns = rights.ip + (
        " " + _("(not understood: %(list)s)") % {"list": " ".join(broken)} if broken else ""
    )
    statuses = visitor.statuses(rights.sublibrary) or visitor.statuses([])
    return {
        "display": (_("Display"), _("yes"), _("yes") if rights.display else _("no")),
        "expiry": (_("Expiry"), rights.expiry and _("on or before %s") % rights.expiry, visitor.day),
        "release": (_("Release date"), rights.release and _("on or after %s") % rights.release, visitor.day),
        "guest": (_("Guest"), not rights.guest and _("signed in"), who),
        "ip": (_("IP"), patterns, visitor.address or _("no address")),
        "courses": (_("Course"), "; ".join(rights.courses), "; ".join(sorted(visitor.courses))),
        "sublibrary": (_("Sublibrary"), " ".join(rights.sublibrary), " ".join(sorted(visitor.libraries))),
        "statuses": (_("Patron status"), "; ".join(rights.statuses), "; ".join(sorted(statuses - {""}))),
    }


def copies_now(digital: DigitalObject, visitor: Visitor) -> list[str]:
    """Say what keeps this visitor from a copy at present. Who holds or waits is for the list of loans to say."""
    line = lines_of([digital.pk])[digital.pk]
    if visitor.day != timezone.localdate() or line.loan_of(visitor) or not (due := line.due_for(visitor)):
        return []
    said = _("All copies are out or held for the queue. The next is due %(due)s. Waiting: %(n)d.")
    return [
        said % {"due": date_format(timezone.localtime(due), "j M, H:i T"), "n": len(line.waiting)},
        _("Signed-in patrons can join the queue, and are served in the order that they joined."),
    ]


def explain(digital: DigitalObject, visitor: Visitor) -> Explanation:
    decision = decide_serving(digital, digital.record.status, visitor)
    failed = {(reason.name, reason.rights) for reason in decision.reasons}
    status = digital.record.get_status_display().lower()
    lines = [Line("record", _("Record"), ("record", None) not in failed, Outcome.HIDDEN, _("public"), status)]
    if ("bin", None) in failed:
        lines.append(Line("bin", _("Bin"), False, Outcome.HIDDEN, _("not deleted"), _("in the bin")))
    if ("index", None) in failed:
        lines.append(Line("index", _("Usage"), False, Outcome.HIDDEN, _("not an index"), digital.usage))
    steps = []
    for step, rights in governing(digital):
        known = facts(rights, visitor)
        for rule in RULES:
            label, required, found = known[rule.name]
            if step != digital:
                label = _("%(label)s of source %(key)s") % {"label": label, "key": step.key}
            passes = (rule.name, rights) not in failed
            lines.append(
                Line(
                    rule.name,
                    label,
                    passes,
                    rule.otherwise,
                    str(required or _("not set")),
                    str(found or _("none")),
                )
            )
        steps += [_("The copyright notice must be accepted.")] * rights.notice
        if rights.copies:
            steps.append(_("A copy must be borrowed (there are %(n)d).") % {"n": rights.copies})
            steps += copies_now(step, visitor) if decision.is_open else []
        steps += [_("It is view-only: the file itself is never sent.")] * rights.view_only
    return Explanation(digital.key, decision.outcome, lines, steps)
