from libraries.loaders import Patrons
from libraries.models import Account


def test_row_that_contradicts_an_earlier_one_is_refused_with_both_lines(load):
    for _ in range(2):
        report = load(Patrons, "id,name\np1,Ann\nP1,Bob\np1,Ann")
        assert [(m.level, m.place, m.text[:18]) for m in report.messages] == [
            ("refused", "line 3", "line 2 is about p1")
        ]
        assert Account.objects.get().name == "Ann"
