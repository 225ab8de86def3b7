import pytest

from catalog.labels import language_label


@pytest.mark.parametrize(
    ("code", "label"), [("fre", "French"), ("aar", "Afar"), ("scr", "Croatian"), ("x|x", "x|x"), ("", "")]
)
def test_common_rare_withdrawn_and_unknown_languages(code, label):
    assert language_label(code) == label
