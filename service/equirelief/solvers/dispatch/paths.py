"""One district's best days, given a price for each: a shortest path through the days.

A gap's cost is convex in its length, so a day's best predecessor never lies before that of an
earlier day. That makes a path O(T × gap) in place of O(T²). It does not hold where the
load of a delivery has a price or a limit.
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import (
    NO_FLOATS,
    BoolArray,
    FloatArray,
    IntArray,
    inlined_kernel,
    kernel,
)
from equirelief.model.timeline import (
    CLOSED,
    PINNED,
    Districts,
    Stock,
    Timeline,
    cover_of,
    delivery,
    late_share_of,
    visit_after,
    visit_before,
)

IMPOSSIBLE = -1
#: The rows of :attr:`Path.loads`: the price of a unit of load, the most that ``price`` has room
#: for, what more than that costs on top, and the most that there is room for at all.
LOAD_PRICE, ROOM, SURCHARGE, MOST = range(4)


class Path(NamedTuple):
    """Room for one search. The caller fills ``price``, and reads ``chosen``."""

    price: FloatArray  # By day; infinite where there is no room.
    chosen: IntArray  # Descending.
    day: IntArray  # These three are by node.
    value: FloatArray
    came: IntArray
    #: By day, with day T. The caller fills it too, unless it is empty because loads do not matter.
    loads: FloatArray = NO_FLOATS.reshape(4, 0)
    stock: Stock = Stock()


def new_path(horizon: int, stock: Stock | None = None) -> Path:
    """With a ``stock``, the loads of its deliveries matter."""
    chosen, day, came = (np.zeros(horizon + 1, dtype=np.int64) for _ in range(3))
    path = Path(np.zeros(horizon), chosen, day, np.zeros(horizon + 1), came)
    if stock is None or not stock.daily.size:
        return path
    return path._replace(loads=np.tile([[0.0], [np.inf]], (2, horizon + 1)), stock=stock)


@inlined_kernel
def timeliness(districts: Districts, k: int, before: int, day: int, after: int) -> float:
    """What a visit on this day, between two others, takes off k's lateness."""
    longest = districts.max_gap[k]
    if after - before <= longest:
        return 0.0
    parts = max(0, day - before - longest) ** 3 + max(0, after - day - longest) ** 3
    return float(late_share_of(districts, k) * ((after - before - longest) ** 3 - parts))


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
    cover, loads = cover_of(districts, k), path.loads
    for node in range(nodes[0], nodes[1]):
        gap = day - path.day[node]
        if gap < min_gap:
            break
        value = path.value[node] + weights[0] * districts.cumulated[max(0, gap - cover)]
        if gap > max_gap:
            value += weights[1] * (gap - max_gap) ** 3
        if loads.size:
            load = delivery(path.stock, k, gap)
            value += load * loads[LOAD_PRICE, day]
            if load > loads[ROOM, day]:
                value += loads[SURCHARGE, day] if load <= loads[MOST, day] else math.inf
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
    """Minimise weight · δ + late_weight · lateness + prices over the days of ``window``.

    The district's visits outside it stay. Returns the number of days chosen, or IMPOSSIBLE.
    """
    horizon, min_gap = visited.shape[1], districts.min_gap[k]
    after, low, count = visit_after(visited, k, window[1] - 1), 0, 1
    path.day[0], path.value[0] = visit_before(visited, districts.waited, k, window[0]), 0.0
    weights = weight * districts.scale[k], late_weight * late_share_of(districts, k)
    # A negative weight, which λ > 0.5 can give, makes gaps concave.
    is_convex = weight >= 0.0 and not path.loads.size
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
            if is_convex:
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
    load_prices: FloatArray | None = None,
) -> BoolArray:
    """Every district's best days, each as if it were alone. ``prices`` is (J, T)."""
    path = new_path(timeline.horizon, None if load_prices is None else timeline.limits.stock)
    if load_prices is not None:
        path.loads[LOAD_PRICE, :-1] = load_prices
    return _respond(timeline.districts, usage, prices, weights, float(late_weight), path)


def alone(timeline: Timeline, weight: float, late_weight: float) -> BoolArray:
    """Every district's best days if it had all the means to itself."""
    size = timeline.problem.size
    free = np.zeros((size, 0)), np.zeros((0, timeline.horizon))
    return respond(timeline, *free, np.full(size, weight), late_weight)


def least_lateness(timeline: Timeline) -> IntArray:
    """The days by which each district is late where its own lateness is least."""
    return timeline.waits(alone(timeline, 0.0, 1.0))[1]
