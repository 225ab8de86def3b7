"""The file view, the record page, search and the explanation give one answer, and it is the rules' own."""

from datetime import timedelta

from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from adam import actions
from adam.access.explain import explain
from adam.access.ip import parse_address
from adam.access.visitor import Visitor

# Each value of a condition, with who passes it, written out by hand from the rules.
EVERYONE = {None, "plain", "enrolled", "lawyer", "faculty", "expired"}
PASSING = {
    "guest": {True: EVERYONE, False: EVERYONE - {None, "expired"}},
    "courses": {(): EVERYONE, ("HIST 101",): {"enrolled"}, ("HIST 101/2",): set(), ("GONE",): set()},
    "sublibrary": {
        (): EVERYONE,
        ("LAW",): {"lawyer", "faculty"},
        ("ART", "MED"): {"plain", "enrolled", "faculty"},
    },
    "statuses": {(): EVERYONE, ("student",): {"plain", "enrolled", "lawyer"}},
}
ADDRESSES = {"": {"10.0.0.1", "8.8.8.8"}, "10.*": {"10.0.0.1"}, "bad": set()}


def mostly(usual, others):
    return st.sampled_from([usual] * 2 * len(others) + list(others))


TERMS = st.fixed_dictionaries(
    {
        **{name: mostly(next(iter(values)), list(values)[1:]) for name, values in PASSING.items()},
        "ip": mostly("", ["10.*", "bad"]),
        "display": mostly(True, [True, False]),
        "release": mostly(None, [-1, 0, 1]),
        "expiry": mostly(None, [-1, 0, 1]),
        "notice": mostly(False, [True]),
        "copies": mostly(0, [1]),
    }
)


def expected(terms, name, address):
    if not terms["display"] or terms["release"] == 1 or terms["expiry"] == -1:
        return "hidden"
    passes = address in ADDRESSES[terms["ip"]] and all(name in PASSING[term][terms[term]] for term in PASSING)
    return "open" if passes else "locked"


def test_file_record_page_search_and_explanation_agree(campus, put, visit, finish, operator):
    digital = put("quince marmalade")
    finish()  # once: no change of rights below is indexed
    clients, seen = {name: visit(name) for name in EVERYONE}, set()

    @settings(max_examples=100)
    @given(TERMS, st.sampled_from(sorted(EVERYONE, key=str)), st.sampled_from(["10.0.0.1", "8.8.8.8"]))
    def agree(terms, name, address):
        stored = {term: list(value) if isinstance(value, tuple) else value for term, value in terms.items()}
        for term in ("release", "expiry"):
            stored[term] = None if terms[term] is None else timezone.localdate() + timedelta(terms[term])
        actions.set_rights(operator, [digital], stored)
        outcome = expected(terms, name, address)
        readable = outcome == "open" and not (terms["notice"] or terms["copies"])
        seen.add((outcome, readable))

        def get(url):
            return clients[name].get(url, REMOTE_ADDR=address)

        page, found = get("/records/1").text, get("/api/v1/search?q=quince").json()
        assert get("/objects/1/1/file").status_code == (
            404 if outcome == "hidden" else 200 if readable else 403
        )
        assert ("/objects/1/1" in page, "Locked" in page) == (outcome != "hidden", outcome == "locked")
        assert (found["total"], bool(found["facets"])) == (outcome == "open", outcome == "open")
        assert ("marmalade" in str(found)) == readable
        assert explain(digital, Visitor(campus.get(name), parse_address(address))).outcome == outcome

    agree()
    assert len(seen) == 4
