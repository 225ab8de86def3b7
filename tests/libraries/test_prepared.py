from datetime import date

from django.db import models

from libraries.models import Account, AuditLine, Library, Registration
from libraries.prepared import Prepared, Slot


def test_instances_come_with_their_related_rows(libraries, django_assert_num_queries):
    by_code = Prepared(
        lambda: Library.objects.filter(code=Slot("code", models.TextField())).select_related("parent")
    )
    with django_assert_num_queries(3):
        assert by_code.first(code="LAW").parent.code == "USM50"
        assert by_code.first(code="USM50").parent is None
        assert by_code.first(code="' OR 1=1 --") is None


def test_values_are_converted_both_ways_as_by_the_orm(libraries):
    account = Account.objects.create_user("ada")
    for code, year in [("LAW", 2027), ("MED", 2020)]:
        account.registrations.create(library=libraries[code], expires=date(year, 1, 1))
    current = Prepared(
        lambda: Registration.objects.filter(
            expires__gte=Slot("day", models.DateField()), status=""
        ).values_list("library__code", "expires", "account__is_active")
    )
    assert current.all(day=date(2027, 1, 1)) == [("LAW", date(2027, 1, 1), True)]
    line = AuditLine.objects.create(changes={"a": [1, 2]})
    read = Prepared(AuditLine.objects.all).first()
    assert (read.at, read.changes) == (line.at, line.changes)
