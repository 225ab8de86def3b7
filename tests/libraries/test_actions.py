from datetime import timedelta

import pytest
from django.utils import timezone

from libraries import actions, counters
from libraries.actors import Actor
from libraries.errors import OutOfScope, Refused
from libraries.models import Account, AuditLine, Library, Registration
from libraries.roles import role_allows


def patron(name, *libraries):
    account = Account.objects.create_user(name)
    for library in libraries:
        account.registrations.create(library=library)
    return account


@pytest.mark.parametrize(
    ("role", "model", "lists", "changes"),
    [
        ("administrator", "auditline", True, True),
        ("cataloguer", "record", True, True),
        ("cataloguer", "course", True, False),
        ("cataloguer", "account", False, False),
        ("reserves", "enrolment", True, True),
        ("reserves", "account", True, False),
        ("inventory", "digitalobject", True, False),
        ("read-only", "record", True, False),
        ("", "record", False, False),
    ],
)
def test_roles(role, model, lists, changes):
    assert (role_allows(role, model, change=False), role_allows(role, model, change=True)) == (lists, changes)


@pytest.mark.parametrize(
    ("scope", "covered", "shared"),
    [("USM50", {"USM50", "LAW", "MED"}, {"USM50", "LAW", "MED"}), ("LAW", {"LAW"}, {"USM50", "LAW"})],
)
def test_a_scope_is_the_same_as_a_check_and_as_a_filter(staff, libraries, scope, covered, shared):
    actor = Actor.of(staff("cataloguer", scope))
    for check, condition, expected in [
        (actor.covers, actor.covered, covered),
        (actor.shares, actor.shared, shared),
    ]:
        assert {code for code, library in libraries.items() if check(library.pk)} == expected
        assert {library.code for library in Library.objects.filter(condition("pk"))} == expected
    assert actor.shares(None) and not actor.covers(None)
    assert actor.usual_owner().code == scope


def test_an_empty_scope_is_nothing(libraries):
    actor = Actor.of(Account.objects.create_user("new", role="administrator"))
    assert not Library.objects.filter(actor.covered("pk") | actor.shared("pk")).exists()
    assert not actor.shares(None) and not actor.runs_site


@pytest.mark.parametrize("lapse", ["expired", "disabled"])
def test_lapsed_staff_may_do_nothing(staff, lapse):
    account = staff("administrator")
    account.expires = timezone.localdate()
    assert account.has_perms(["catalog.change_record"])
    account.expires -= timedelta(days=lapse == "expired")
    account.is_active = lapse != "disabled"
    assert not account.has_perm("catalog.view_record") and not Actor.of(account).may(Library, change=False)


def test_libraries_are_made_and_moved_only_within_scope(staff, libraries):
    actor = Actor.of(staff("administrator", "USM50"))
    assert actions.save_library(actor, Library(code="new", name="New", parent=libraries["USM50"]))
    libraries["LAW"].parent, libraries["ART"].parent = libraries["UXY50"], libraries["USM50"]
    for library in [Library(code="TOP", name="Top"), libraries["LAW"], libraries["ART"]]:
        with pytest.raises(OutOfScope):
            actions.save_library(actor, library)


def test_a_code_cannot_change(operator, libraries):
    libraries["LAW"].code = "JUR"
    with pytest.raises(Refused, match="cannot change"):
        actions.save_library(operator, libraries["LAW"])


def test_only_an_unused_library_is_deleted(operator, libraries):
    patron("ada", libraries["LAW"])
    with pytest.raises(Refused, match="still used by registrations"):
        actions.delete_library(operator, libraries["LAW"])
    actions.delete_library(operator, libraries["MED"])
    assert list(AuditLine.objects.values_list("action", "key")) == [("deleted", "MED")]


def test_the_audit_line_has_who_what_old_and_new_but_no_password(staff):
    actor, ada = Actor.of(staff("administrator"), "api"), patron("ada")
    ada.name = "Ada"
    ada.set_password("a new secret")
    assert actions.save_account(actor, ada)
    line = AuditLine.objects.get()
    assert (str(line), line.via) == ("administrator changed patron ada", "api")
    assert line.changes == {"name": [None, "Ada"]}


def test_ids_are_unique_whatever_their_case_or_width(operator):
    patron("Ada")
    with pytest.raises(Refused, match="already an account"):
        actions.save_account(operator, Account(username=" ＡDA "))


def test_only_who_runs_the_site_gives_roles_and_scope_or_touches_staff(staff, libraries):
    actor, colleague = Actor.of(staff("administrator", "LAW")), staff("cataloguer")
    colleague.registrations.create(library=libraries["LAW"])
    ada = patron("ada", libraries["LAW"])
    for attempt in [
        lambda: actions.save_account(actor, Account(pk=ada.pk, username="ada", role="cataloguer")),
        lambda: actions.save_account(actor, Account(pk=ada.pk, username="ada", whole_site=True)),
        lambda: actions.save_account(actor, ada, scope=[libraries["ART"]]),
        lambda: actions.save_account(actor, ada, [Registration(library=libraries["ART"])]),
        lambda: actions.save_account(actor, colleague),
        lambda: actions.issue_token(actor, colleague),
        lambda: actions.delete_account(actor, colleague),
        lambda: actions.delete_account(actor, patron("shared", libraries["LAW"], libraries["ART"])),
    ]:
        with pytest.raises(OutOfScope):
            attempt()


def test_the_last_administrator_stays(operator, staff):
    only = staff("administrator")
    with pytest.raises(Refused, match="only administrator"):
        actions.delete_account(operator, only)
    only.is_active = False
    with pytest.raises(Refused, match="only administrator"):
        actions.save_account(operator, only)
    Account.objects.create_superuser("second")
    assert actions.save_account(operator, only)


def test_counters_never_go_back(db):
    assert (counters.advance("a"), counters.advance("a", 5), counters.advance("b")) == (1, 6, 1)
    counters.reach("a", 3)
    counters.reach("b", 10)
    assert (counters.advance("a"), counters.advance("b")) == (7, 11)
