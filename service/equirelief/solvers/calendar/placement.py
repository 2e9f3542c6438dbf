"""Put each district's visits on days: even gaps, a level load, and no day over the cap.

A first calendar is dealt out by formula. Districts then take turns to find their cheapest days by
dynamic programming. A busy day costs more, and grows dearer each round that it stays busy. Gaps
become uneven only if the cap demands it.
"""

import math

import numpy as np
from scipy.linalg import circulant

from equirelief.model.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    helper_kernel,
    kernel,
)
from equirelief.solvers.calendar.horizon import Horizon
from equirelief.solvers.clock import is_past

_GOLDEN_RATIO = (1.0 + math.sqrt(5.0)) / 2.0
#: The fewest rounds, the most, and the turns in all that decide between them.
_LEVELLING_EFFORT = (3, 100, 5000)
_EFFORT_PER_WIDTH = (6, 60, 30_000)
#: By how many days a gap may stray from even, in successive attempts to keep the cap.
_WIDTHS = (0, 1, 2, 4, 16)
_TURNS_BETWEEN_CLOCK_READINGS = 64
#: Prices, in units of one more visit on a day.
_FULL_DAY, _UNEVEN_GAP, _NOISE = 10.0, 20.0, 0.1
_RISE_WHILE_UNLEVEL, _RISE_WHILE_OVER_CAP = 0.3, 2.0


def place(horizon: Horizon, counts: IntArray, deadline: float) -> BoolArray | None:
    """A calendar (K, T) with these counts, or None if none was found within the daily cap."""
    turns = _Turns(horizon, counts, deadline)
    turns.level()
    for width in _WIDTHS:
        turns.relieve(width)
    return turns.visited if turns.load.max() <= horizon.daily_cap else None


def dealt_out(horizon: Horizon, counts: IntArray) -> BoolArray:
    """Even gaps for all. Districts with one count take the days in rotation, which is level."""
    days = horizon.days
    visited, load = np.zeros((counts.size, days), dtype=bool), np.zeros(days, dtype=np.int64)
    by_cost = np.argsort(horizon.problem.visit_cost, kind="stable")
    for count in np.unique(counts[counts > 0])[::-1].tolist():
        members = by_cost[counts[by_cost] == count]
        # Neighbours in the rotation share days, so dear and cheap districts are interleaved.
        members = members[np.argsort(np.arange(members.size) * _GOLDEN_RATIO % 1.0)]
        total = count * members.size
        day_of_visit = np.arange(total) * days // total
        loads_by_delay = circulant(np.bincount(day_of_visit, minlength=days)).T
        delay = int((loads_by_delay @ load).argmin())
        load += loads_by_delay[delay]
        visited[np.tile(members, count), (day_of_visit + delay) % days] = True
    return visited


class _Turns:
    """A calendar in which districts take turns to move."""

    def __init__(self, horizon: Horizon, counts: IntArray, deadline: float) -> None:
        self.horizon, self.counts, self.deadline = horizon, counts, deadline
        self.visited = dealt_out(horizon, counts)
        self.load = self.visited.sum(axis=0)
        self._order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        self._random = np.random.default_rng(0)

    def level(self) -> None:
        """Bring the days within one visit of each other, or as near as was met, with even gaps."""
        mean, history = self.load.mean(), np.zeros(self.horizon.days)
        best, least = self.visited.copy(), self._unevenness()
        for _ in range(self._rounds(*_LEVELLING_EFFORT)):
            if np.ptp(self.load) <= 1 or is_past(self.deadline):
                break
            level = self.load.clip(math.floor(mean), math.ceil(mean))
            history += _RISE_WHILE_UNLEVEL * np.sign(self.load - level)
            self._take_turns(self._order, history, width=0, if_load_above=0)
            if self._unevenness() < least:
                best, least = self.visited.copy(), self._unevenness()
        self.visited, self.load = best, best.sum(axis=0)

    def relieve(self, width: int) -> None:
        """Move districts off the days that are over the cap."""
        cap, history = self.horizon.daily_cap, np.zeros(self.horizon.days)
        for _ in range(self._rounds(*_EFFORT_PER_WIDTH)):
            if self.load.max() <= cap or is_past(self.deadline):
                return
            history += _RISE_WHILE_OVER_CAP * (self.load > cap)
            self._take_turns(self._random.permutation(self._order), history, width, cap)

    def _rounds(self, fewest: int, most: int, turns: int) -> int:
        return min(most, max(fewest, turns // self.counts.size))

    def _unevenness(self) -> tuple[int, int]:
        return int(self.load.max()), int(self.load @ self.load)

    def _take_turns(
        self, order: IntArray, history: FloatArray, width: int, if_load_above: int
    ) -> None:
        horizon, days = self.horizon, self.horizon.days
        shortest = np.maximum(horizon.shortest[order], days // self.counts[order] - width)
        longest = np.minimum(horizon.longest[order], -(-days // self.counts[order]) + width)
        turns = np.column_stack([order, self.counts[order], shortest, longest])
        harm = horizon.cumulated if width else np.zeros_like(horizon.cumulated)
        batch = max(1, _TURNS_BETWEEN_CLOCK_READINGS // (1 + width) ** 2)  # Wide turns take longer.
        for first in range(0, order.size, batch):
            if is_past(self.deadline) or self.load.max() <= if_load_above:
                return
            some, noise = turns[first : first + batch], _NOISE * self._random.random((batch, days))
            limits = (if_load_above, horizon.daily_cap)
            _move(self.visited, self.load, some, limits, history, harm, noise)


@kernel
def _move(
    visited: BoolArray,
    load: IntArray,
    turns: IntArray,
    limits: tuple[int, int],
    history: FloatArray,
    harm: FloatArray,
    noise: FloatArray,
) -> None:
    """Give its cheapest days to each district that has a visit on a day above the first limit.

    A row of ``turns`` is a district, its count, and its shortest and longest gap.
    """
    if_load_above, cap = limits
    price = np.empty(load.size)
    for turn in range(len(turns)):
        k, count, shortest, longest = turns[turn]
        row, busiest = visited[k], 0
        for day in range(load.size):
            busiest = max(busiest, load[day] * row[day])
        if busiest <= if_load_above:
            continue
        for day in range(load.size):
            load[day] -= row[day]
            price[day] = load[day] + history[day] + noise[turn, day]
            price[day] += (load[day] >= cap) * (_FULL_DAY + history[day])
        scaled_harm = harm / (harm[longest] or 1.0) * _UNEVEN_GAP
        _cheapest_days(price, scaled_harm, count, shortest, longest, row)
        for day in range(load.size):
            load[day] += row[day]


@helper_kernel
def _cheapest_days(
    price: FloatArray, harm: FloatArray, count: int, shortest: int, longest: int, row: BoolArray
) -> None:
    """Mark in ``row`` the ``count`` days with the least Σ price[day] + Σ harm[gap]."""
    days, least = price.size, math.inf
    cost = np.empty((count + 1, days + 1))  # By visits made, and days since the first.
    came = np.empty((count + 1, days + 1), dtype=np.int64)
    for first in range(longest):
        cost[0, 0], low, high = 0.0, 0, 0
        for n in range(1, count + 1):
            start = max(n * shortest, days - (count - n) * longest)
            end = min(n * longest, days - (count - n) * shortest)
            for day in range(start, end + 1):
                cost[n, day], came[n, day] = math.inf, max(low, day - longest)
                for before in range(max(low, day - longest), min(high, day - shortest) + 1):
                    value = cost[n - 1, before] + harm[day - before]
                    if value < cost[n, day]:
                        cost[n, day], came[n, day] = value, before
                cost[n, day] += price[(first + day) % days]
            low, high = start, end
        if cost[count, days] < least:
            least, day = cost[count, days], days
            row[:] = False
            for n in range(count, 0, -1):
                row[(first + day) % days] = True
                day = came[n, day]
