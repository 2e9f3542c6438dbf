"""One district's best days, given a price for each: a shortest path through the days.

A gap's cost is convex in its length, so a day's best predecessor never lies before that of an
earlier day. That makes a path O(T × gap) in place of O(T²).
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import BoolArray, FloatArray, IntArray, inlined_kernel, kernel
from equirelief.model.timeline import CLOSED, PINNED, Districts, Timeline

IMPOSSIBLE = -1


class Path(NamedTuple):
    """Room for one search. The caller fills ``price``, and reads ``chosen``."""

    price: FloatArray  # By day; infinite where there is no room.
    chosen: IntArray  # Descending.
    day: IntArray  # These three are by node.
    value: FloatArray
    came: IntArray


def new_path(horizon: int) -> Path:
    chosen, day, came = (np.zeros(horizon + 1, dtype=np.int64) for _ in range(3))
    return Path(np.zeros(horizon), chosen, day, np.zeros(horizon + 1), came)


@inlined_kernel
def _best_predecessor(
    districts: Districts,
    k: int,
    path: Path,
    nodes: tuple[int, int],
    day: int,
    min_gap: int,
    weights: tuple[float, float],
) -> tuple[int, float]:
    best, least, max_gap = IMPOSSIBLE, math.inf, districts.max_gap[k]
    for node in range(nodes[0], nodes[1]):
        gap = day - path.day[node]
        if gap < min_gap:
            break
        value = path.value[node] + weights[0] * districts.cumulated[gap]
        value += weights[1] * max(0, gap - max_gap)
        if value < least:
            best, least = node, value
    return best, least


@inlined_kernel
def best_days(
    districts: Districts,
    k: int,
    visited: BoolArray,
    window: tuple[int, int],
    weight: float,
    late_weight: float,
    path: Path,
) -> int:
    """Minimise weight · δ + late_weight · days late + prices over the days of ``window``.

    The district's visits outside it stay. Returns the number of days chosen, or IMPOSSIBLE.
    """
    horizon, min_gap = visited.shape[1], districts.min_gap[k]
    before, after = window[0] - 1, window[1]
    while before >= 0 and not visited[k, before]:
        before -= 1
    while after < horizon and not visited[k, after]:
        after += 1
    path.day[0], path.value[0] = before if before >= 0 else -districts.waited[k], 0.0
    weights, low, count = (weight * districts.scale[k], late_weight), 0, 1
    for day in range(window[0], window[1]):
        node, value = IMPOSSIBLE, 0.0
        if districts.days[k, day] != CLOSED and path.price[day] < math.inf:
            node, value = _best_predecessor(districts, k, path, (low, count), day, min_gap, weights)
        if node != IMPOSSIBLE:
            path.day[count], path.value[count], path.came[count] = (
                day,
                value + path.price[day],
                node,
            )
            if weight >= 0.0:  # A negative weight, which λ > 0.5 can give, makes gaps concave.
                low = node
            count += 1
        if districts.days[k, day] == PINNED:
            if node == IMPOSSIBLE:
                return IMPOSSIBLE
            low = count - 1
    last_gap = min_gap if after < horizon else 0
    node, _ = _best_predecessor(districts, k, path, (low, count), after, last_gap, weights)
    if node == IMPOSSIBLE:
        return IMPOSSIBLE
    count = 0
    while node:
        path.chosen[count], node = path.day[node], path.came[node]
        count += 1
    return count


@kernel
def _respond(
    districts: Districts,
    usage: FloatArray,
    prices: FloatArray,
    weights: FloatArray,
    late_weight: float,
    path: Path,
) -> BoolArray:
    horizon = districts.days.shape[1]
    visited = np.zeros((len(usage), horizon), dtype=np.bool_)
    for k in range(len(usage)):
        path.price[:] = 0.0
        for j in range(usage.shape[1]):
            for day in range(horizon):
                path.price[day] += usage[k, j] * prices[j, day]
        for n in range(
            best_days(districts, k, visited, (0, horizon), weights[k], late_weight, path)
        ):
            visited[k, path.chosen[n]] = True
    return visited


def respond(
    timeline: Timeline,
    usage: FloatArray,
    prices: FloatArray,
    weights: FloatArray,
    late_weight: float,
) -> BoolArray:
    """Every district's best days, each as if it were alone. ``prices`` is (J, T)."""
    path = new_path(timeline.horizon)
    return _respond(timeline.districts, usage, prices, weights, float(late_weight), path)


def alone(timeline: Timeline, weight: float, late_weight: float) -> BoolArray:
    """Every district's best days if it had all the means to itself."""
    size = timeline.problem.size
    free = np.zeros((size, 0)), np.zeros((0, timeline.horizon))
    return respond(timeline, *free, np.full(size, weight), late_weight)


def least_lateness(timeline: Timeline) -> IntArray:
    """The days by which each district is late whatever is done."""
    return timeline.waits(alone(timeline, 0.0, 1.0))[1]
