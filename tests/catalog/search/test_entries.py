import pytest

LINES = (
    "=008  200101s2020    xx            000 0 eng d",
    "=100  1\\$6880-01$aTolstoy, Leo$0http://authority.example/n79",
    "=245  10$aStories$h[microform] /$ctranslated by Maude",
    r"=336  \\$atext$2rdacontent",
    r"=541  0\$aBought from Donorsson",
    r"=561  1\$aOwned by Bookplate",
    "=856  40$uhttp://files.example/hidden$xpassword$zMirror",
    "=880  1\\$6100-01/(N$aТолстой, Лев",
    r"=880  0\$6541-00$aДаритель",
    r"=949  \\$aInvoice",
    r"=CAT  \\$aCataloguer",
)


@pytest.mark.parametrize(
    ("total", "words"),
    [
        (1, "tolstoy толстой microform maude bookplate mirror"),
        (0, "donorsson даритель password cataloguer invoice"),
        (0, "880 authority rdacontent text files xx astories"),
    ],
    ids=["public", "private", "codes"],
)
def test_what_the_public_may_read_of_a_record_is_searched(marc, find, total, words):
    marc(*LINES)
    assert {word: find(word).total for word in words.split()} == dict.fromkeys(words.split(), total)
