"""From the best counts to a calendar that keeps the daily cap, and its target where it can."""

from collections.abc import Iterator
from typing import NamedTuple

from equirelief.model import compiling
from equirelief.model.arrays import BoolArray, IntArray
from equirelief.model.inequity import Score
from equirelief.solvers.calendar.counts import Candidate, CountSearch
from equirelief.solvers.calendar.placement import place
from equirelief.solvers.goal import Goal

#: The parts of the optional visits that successive attempts give up, to leave room under the cap.
_ROOM = (0.01, 0.03, 0.1, 0.3)
#: Any valid calendar is better than none, so the last attempt gets this long even after a deadline.
_LAST_RESORT_SECONDS = 0.1


class Draft(NamedTuple):
    """A valid calendar (K, T), and its score from the real gaps."""

    visited: BoolArray
    score: Score


def draft(search: CountSearch, goal: Goal) -> Draft | None:
    """The best calendar placed. Keeping the cap can force uneven gaps, which can miss a target."""
    wanted = search.best(goal)
    drafts: list[Draft] = []
    for candidate in _with_more_and_more_room(search, goal, wanted):
        if drafts and not goal.is_met(candidate.score):
            break
        drafts += _placed(search, candidate.counts)
        if drafts and (goal.is_met(drafts[-1].score) or not goal.is_met(wanted.score)):
            break
    # Equal counts are dealt out level with even gaps, so they keep their score under any cap.
    equal = min(search.equal, key=lambda candidate: goal.rank(candidate.score))
    if all(goal.rank(equal.score) < goal.rank(found.score) for found in drafts):
        drafts += _placed(search, equal.counts)
    return min(drafts, key=lambda found: goal.rank(found.score)) if drafts else _sparsest(search)


def _with_more_and_more_room(
    search: CountSearch, goal: Goal, wanted: Candidate
) -> Iterator[Candidate]:
    yield wanted
    horizon, total = search.horizon, int(wanted.counts.sum())
    optional = total - int(horizon.fewest.sum())
    if not horizon.is_capped or optional <= 1:
        return
    for dropped in sorted({max(1, round(room * optional)) for room in _ROOM}):
        roomier = CountSearch(horizon.with_total_visits(total - dropped), search.clock)
        roomier.adapt(wanted.counts, goal)
        yield roomier.best(goal)


def _placed(search: CountSearch, counts: IntArray) -> list[Draft]:
    with search.clock.share(0.6) as deadline:
        visited = place(search.horizon, counts, deadline)
    return [] if visited is None else [Draft(visited, search.horizon.score(visited))]


def _sparsest(search: CountSearch) -> Draft | None:
    horizon = search.horizon
    with search.clock.share(1.0) as deadline:
        deadline = max(deadline, compiling.now() + _LAST_RESORT_SECONDS)
        visited = place(horizon, horizon.fewest, deadline)
    return None if visited is None else Draft(visited, horizon.score(visited))
