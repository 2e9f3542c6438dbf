"""What each district's people went through in a period, counted as a dated plan counts it."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import FloatArray
from equirelief.model.curves import Curve
from equirelief.planning.operation.ledger import Entry

_NOBODY = np.zeros(0)


class Experience(NamedTuple):
    """The arrays have an item for each group of people who went through the same."""

    people: FloatArray = _NOBODY
    days: FloatArray = _NOBODY  # On the list.
    suffered: FloatArray = _NOBODY  # Deprivation cost, for each person.
    people_reached: float = 0.0
    dry_person_days: float | None = None
    longest_wait: int = 0


def experiences(
    entries: dict[str, list[Entry]], since: date, until: date, curve: Curve
) -> dict[str, Experience]:
    lived = {
        id: _of(own, since.toordinal(), until.toordinal() + 1, curve) for id, own in entries.items()
    }
    return defaultdict(Experience, lived)


def _of(entries: list[Entry], since: int, end: int, curve: Curve) -> Experience:
    days = [min(max(entry.date.toordinal(), since), end) for entry in entries]
    spells = [
        (entry.standing, first, last)
        for entry, first, last in zip(entries, days, [*days[1:], end], strict=True)
        if first < last and entry.standing.people
    ]
    if not spells:
        return Experience()
    reached = [own for e in entries if since <= e.date.toordinal() < end for own in e.reached]
    cuts = np.unique(
        [*(cut for s, *_ in spells for cut in s.ends), *(c for own in reached for c in own), 0.0]
    )
    cuts = cuts[cuts <= max(standing.people for standing, *_ in spells)]
    people, middles = np.diff(cuts), (cuts[:-1] + cuts[1:]) / 2.0
    present, suffered, dry, is_reached = np.zeros((4, people.size))
    longest = 0
    for standing, first, last in spells:
        there = middles < standing.people
        full = np.array(standing.full)[np.searchsorted(standing.ends, middles[there])]
        before, after = (
            (day - full - standing.cover).clip(0).astype(float) for day in (first, last)
        )
        with np.errstate(all="ignore"):
            costs = after * curve.level(after) - before * curve.level(before)
        present[there] += last - first
        suffered[there] += standing.severity * costs
        dry[there] += (after - before) * (standing.cover > 0)
        longest = max(longest, last - min(standing.full))
    for start, stop in reached:
        is_reached[middles.searchsorted(start) : middles.searchsorted(stop)] = 1.0
    is_stocked = any(standing.cover for standing, *_ in spells)
    dry_person_days = float((people * dry).sum()) if is_stocked else None
    return Experience(
        people, present, suffered, float((people * is_reached).sum()), dry_person_days, longest
    )
