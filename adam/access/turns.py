"""Works out whose turn it is in a queue, from the clock alone."""

import heapq
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta

# The places in a queue, first to last, each with the end of its hold if a copy is held for it.
Turns = dict[int, datetime | None]


def turns_at(
    now: datetime,
    stored: Mapping[int, datetime | None],
    *,
    copies: int,
    loan_ends: Iterable[datetime],
    hold: timedelta,
    may_open: Callable[[int], bool],
) -> Turns:
    """Replay what has happened since the queue was stored, and return the places that remain.

    `loan_ends` includes the loans that have ended since then. Each loan or hold that ends passes its copy on at
    that moment. A copy that is free for any other reason, such as a higher limit, is passed on now, so that
    nobody's hold runs before it could have been known.
    """
    ends = list(loan_ends)
    limit = copies or len(ends) + len(stored)
    holds = {place: until for place, until in stored.items() if until and (until <= now or may_open(place))}
    waiting = deque(place for place, until in stored.items() if until is None)
    claims = sorted([*ends, *holds.values()])

    def pass_on(moment: datetime) -> None:
        while waiting and len(claims) < limit:
            if may_open(place := waiting.popleft()):
                holds[place] = moment + hold
                heapq.heappush(claims, moment + hold)
                return

    while claims and claims[0] <= now:
        pass_on(heapq.heappop(claims))
    while waiting and len(claims) < limit:
        pass_on(now)

    # After the limit is lowered, the last holds have no copy. They go back to the head of the queue.
    spare = max(0, limit - sum(end > now for end in ends))
    live = [place for place in stored if place in holds and holds[place] > now]
    kept, remaining = set(live[:spare]), {*live, *waiting}
    return {place: holds[place] if place in kept else None for place in stored if place in remaining}
