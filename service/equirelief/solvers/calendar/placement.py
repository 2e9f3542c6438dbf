"""Put each district's visits on days: even gaps, a level load, and no day over the cap.

Districts take turns to find their cheapest days by dynamic programming. A busy day costs more, and
grows dearer each round that it stays busy. Gaps become uneven only if the cap demands it.
"""

import math
import time

import numpy as np

from equirelief.model.arrays import BoolArray, FloatArray, IntArray, kernel
from equirelief.solvers.calendar.horizon import Horizon

_LEVELLING_ROUNDS = 100
_LEVELLING_MOVES = 5000
_ROUNDS_PER_WIDTH = 60


def place(horizon: Horizon, counts: IntArray, deadline: float) -> BoolArray | None:
    """A calendar (K, T) with these counts, or None if none was found within the daily cap."""
    days, cap = horizon.days, horizon.daily_cap
    visited = np.zeros((counts.size, days), dtype=bool)
    load, history = np.zeros(days), np.zeros(days)
    order = [k for k in np.argsort(-counts, kind="stable").tolist() if counts[k]]
    random = np.random.default_rng(0)

    def move(k: int, width: int) -> None:
        load[visited[k]] -= 1.0
        count = int(counts[k])
        shortest = max(int(horizon.shortest[k]), days // count - width)
        longest = min(int(horizon.longest[k]), -(-days // count) + width)
        price = load + (load >= cap) * (10.0 + history) + history + 0.1 * random.random(days)
        harm = horizon.cumulated / (horizon.cumulated[longest] or 1.0) * (20.0 if width else 0.0)
        _cheapest_days(price, harm, count, shortest, longest, visited[k])
        load[visited[k]] += 1.0

    for k in order:
        move(k, 0)
    best, mean = visited.copy(), counts.sum() / days
    for _ in range(min(_LEVELLING_ROUNDS, max(3, _LEVELLING_MOVES // counts.size))):
        if np.ptp(load) <= 1 or time.monotonic() >= deadline:
            break
        history += 0.3 * np.sign(load - load.clip(math.floor(mean), math.ceil(mean)))
        for k in order:
            move(k, 0)
        if _unevenness(visited) < _unevenness(best):
            best = visited.copy()
    visited[:], load[:] = best, best.sum(axis=0)
    for width in (0, 1, 2, 4, days):
        history[:] = 0.0
        for _ in range(_ROUNDS_PER_WIDTH):
            if load.max() <= cap:
                return visited
            if time.monotonic() >= deadline:
                return None
            history += 2.0 * (load > cap)
            for k in random.permutation(order).tolist():
                if (load[visited[k]] > cap).any():
                    move(k, width)
    return visited if load.max() <= cap else None


def _unevenness(visited: BoolArray) -> tuple[int, int]:
    load = visited.sum(axis=0)
    return int(load.max()), int(load @ load)


@kernel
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
