from django.http import QueryDict

from catalog.search.state import SearchState


def state(query):
    return SearchState.from_params(QueryDict(query))


def test_a_state_comes_back_from_its_own_link():
    asked = state("q=a+%26+b&sort=title&page=3&size=5&subject=Bees&subject=Honey&online=yes")
    assert asked == SearchState(
        "a & b", (("online", "yes"), ("subject", "Bees"), ("subject", "Honey")), "title", 3, 5
    )
    assert state(asked.query_string()) == asked


def test_what_cannot_be_understood_takes_its_default():
    assert state("sort=x&page=-1&size=²&online=no&format=&colour=red") == SearchState()
    assert state("size=5000&page=" + "9" * 5000) == SearchState(size=100)


def test_choosing_a_value_or_an_order_returns_to_the_first_page():
    chosen = state("q=a&page=4").toggled("format", "map")
    assert chosen.query_string() == "q=a&format=map"
    assert chosen.on_page(2).toggled("format", "map").query_string() == "q=a"
    assert chosen.on_page(2).sorted_by("title").query_string() == "q=a&sort=title&format=map"
