from catalog.search import indexer, store


def test_small_changes_leave_a_large_segment_unwritten_and_lose_nothing(book, shelf, ask):
    shelf.add(book("Large"), *["page"] * 2000)
    indexer.catch_up()
    (large,) = store.segments(store.read_cursor().folder)
    for number in range(16):
        record = book("Small")
        if number % 3:
            shelf.add(record, "leaf")
        assert indexer.catch_up() == (2 if number % 3 else 1)
    segments = store.segments(store.read_cursor().folder)
    assert large in segments
    assert sum(segment.live for segment in segments) == 2001 + 16 + 10
    assert (ask("small").total, ask("leaf").total) == (16, 10)
