"""Puts rights and decisions into words, for patrons and for staff."""

from collections.abc import Sequence

from django.utils.formats import date_format
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from adam.access.rules import Decision, Reason
from adam.models import Rights
from courses.access import course_names
from libraries.models import Library


def what_would_open(decisions: Sequence[Decision]) -> list[list[str]]:
    """Return, for each decision, one sentence for each thing that the visitor lacks."""
    failed = [(r.name, r.rights) for decision in decisions for r in decision.reasons if r.rights]
    courses = {course for name, rights in failed if name == "courses" for course in rights.courses}
    codes = {code for name, rights in failed if name == "sublibrary" for code in rights.sublibrary}
    course_labels = course_names(courses) if courses else {}
    library_labels = dict(Library.objects.filter(code__in=codes).values_list("code", "name"))

    def either(values: list[str], labels: dict[str, str]) -> dict[str, str]:
        return {"list": get_text_list([labels.get(value, value) for value in values], _("or"))}

    def sentence(reason: Reason) -> str:
        rights = reason.rights or Rights()
        return {
            "guest": _("Sign in with a current library account."),
            "ip": _("Connect from a network that the library has approved, such as on campus."),
            "courses": _("You must be enrolled in %(list)s, while it runs.")
            % either(rights.courses, course_labels),
            "sublibrary": _("You must be registered at %(list)s.")
            % either(rights.sublibrary, library_labels),
            "statuses": _("Your patron status must be %(list)s.") % either(rights.statuses, {}),
        }.get(reason.name, "")

    return [list(filter(None, dict.fromkeys(map(sentence, decision.reasons)))) for decision in decisions]


def summary(rights: Rights) -> str:
    """Say in one line who may see an object with these rights."""
    needs_account = not rights.guest or rights.courses or rights.sublibrary or rights.statuses
    parts = [
        _("Signed-in patrons") if needs_account else _("Everyone"),
        rights.ip and _("at %(patterns)s") % {"patterns": rights.ip},
        rights.courses and _("enrolled in %(list)s") % {"list": get_text_list(rights.courses, _("or"))},
        rights.sublibrary
        and _("registered at %(list)s") % {"list": get_text_list(rights.sublibrary, _("or"))},
        rights.statuses and _("with status %(list)s") % {"list": get_text_list(rights.statuses, _("or"))},
        rights.release and _("from %(day)s") % {"day": date_format(rights.release, "j M Y")},
        rights.expiry and _("until %(day)s") % {"day": date_format(rights.expiry, "j M Y")},
        rights.copies
        and ngettext("%(n)d at a time", "%(n)d at a time", rights.copies) % {"n": rights.copies},
        rights.copies and rights.loan_minutes and _("for %(n)d minutes") % {"n": rights.loan_minutes},
        rights.notice and _("after the copyright notice"),
        rights.view_only and _("view only"),
    ]
    line = ", ".join(str(part) for part in parts if part) if rights.display else _("Nobody: not displayed")
    return f"{rights.name}: {line}" if rights.name else line
