"""Level the spend and each resource across the days, at no cost to anyone.

Every move keeps each district's gaps, in some order, and keeps the visits per day within a band. So
μ and G stay as they are, and the calendar is valid whenever the search stops. It anneals the sum of
the squared daily loads, plus a charge on whatever a day uses beyond a limit's daily amount.
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    inner_kernel,
    step_kernel,
)
from equirelief.solvers.calendar.horizon import Horizon, has_even_gaps
from equirelief.solvers.clock import is_past

_STAGES = 40
_HOTTEST, _COLDEST = 3.0, 1e-4
_MOVES_PER_VISIT, _MOST_MOVES = 1000, 400_000
#: A move looks at every day, and at every load on the days that it changes.
_MOST_WORK = 120_000_000
#: The charge for one typical visit's worth beyond the daily budget, and beyond a resource.
_OVER_BUDGET, _OVER_RESOURCE = 1.0, 8.0
#: How often a move is a swap, and how often it is a swap or a delay; the rest shift one visit.
_SWAP, _SWAP_OR_DELAY = 0.4, 0.6
_PARTNERS_TRIED = 24
_NOBODY = -1


class _Days(NamedTuple):
    """A calendar and its loads. Load 0 counts visits; the rest are in units of a typical visit."""

    visited: BoolArray  # (K, T)
    usage: FloatArray  # (K, loads)
    load: FloatArray  # (T, loads)
    limit: FloatArray
    charge: FloatArray
    fewest_visits: int
    most_visits: int
    change: IntArray  # The move under trial: 1 on a day that a district gains, -1 on one it loses.


class _Peers(NamedTuple):
    """The visited districts. The one at a place may swap days with those in that place's range."""

    district: IntArray
    first: IntArray
    after: IntArray


def daily_use(usage: FloatArray, visited: BoolArray) -> FloatArray:
    """What each day takes of each limit, (limits, T), from what a visit takes, (limits, K)."""
    district, day = visited.nonzero()
    days = visited.shape[1]
    return np.array([np.bincount(day, row[district], days) for row in usage], dtype=float)


def levelled(horizon: Horizon, visited: BoolArray, deadline: float) -> BoolArray:
    """The same gaps on other days, so that the days differ less in what they use."""
    if is_past(deadline) or not visited.any():
        return visited
    days, peers = _days(horizon, visited.copy()), _peers(visited)
    visits = int(visited.sum())
    work_per_move = horizon.days + days.limit.size * visits // peers.district.size
    moves = min(_MOVES_PER_VISIT * visits, _MOST_MOVES, _MOST_WORK // work_per_move)
    random = np.random.default_rng(0)
    best, least = visited, _roughness(days)
    for temperature in np.geomspace(_HOTTEST, _COLDEST, _STAGES).tolist():
        _anneal(days, peers, random.random((moves // _STAGES, 4)), temperature)
        if (roughness := _roughness(days)) < least:
            best, least = days.visited.copy(), roughness
        if is_past(deadline):
            break
    return best


def _band(horizon: Horizon, visited: BoolArray) -> tuple[int, int]:
    """The fewest and the most visits that a day may end with."""
    visits = visited.sum(axis=0)
    fewest, most = int(visits.min()), int(visits.max())
    if horizon.problem.resources and fewest == most:  # A stated limit comes before perfection.
        return fewest - 1, min(most + 1, horizon.daily_cap)
    return fewest, most


def _days(horizon: Horizon, visited: BoolArray) -> _Days:
    problem, counts = horizon.problem, visited.sum(axis=1)
    usage = np.vstack([np.ones(problem.size), problem.usage]) * (counts > 0)
    unit = np.array([_typical(row, counts) for row in usage])
    usage /= unit[:, None]
    fewest_visits, most_visits = _band(horizon, visited)
    return _Days(
        visited=visited,
        usage=np.ascontiguousarray(usage.T),
        load=np.ascontiguousarray(daily_use(usage, visited).T),
        limit=np.append(horizon.daily_cap, problem.capacity) / unit,
        charge=np.array([0.0, _OVER_BUDGET, *(_OVER_RESOURCE for _ in problem.resources)]),
        fewest_visits=fewest_visits,
        most_visits=most_visits,
        change=np.zeros(horizon.days, dtype=np.int64),
    )


def _typical(usage: FloatArray, counts: IntArray) -> float:
    """The root mean square over the visits that use any."""
    if not (largest := usage.max()):
        return 1.0
    return float(
        largest * np.sqrt(np.average((usage / largest) ** 2, weights=counts * (usage > 0)))
    )


def _peers(visited: BoolArray) -> _Peers:
    """Districts with one count and even gaps have the same gaps. Any other stands alone."""
    counts = visited.sum(axis=1)
    group = np.where(has_even_gaps(visited), counts, -1 - np.arange(counts.size))
    district = np.flatnonzero(counts)
    district = district[np.argsort(group[district], kind="stable")]
    group = group[district]
    return _Peers(district, group.searchsorted(group), group.searchsorted(group, side="right"))


def _roughness(days: _Days) -> float:
    beyond = (days.load - days.limit).clip(0.0)
    return float(((days.load - days.load.mean(axis=0)) ** 2 + days.charge * beyond).sum())


@step_kernel
def _gap(days: _Days, k: int, day: int, direction: int) -> int:
    """The days from a visit to the district's next one, or back to its last."""
    gap = 1
    while not days.visited[k, (day + direction * gap) % days.change.size]:
        gap += 1
    return gap


@step_kernel
def _mirrored(days: _Days, k: int, day: int) -> int:
    """The day to which a visit can move so that the gaps on its two sides trade places."""
    return int((day + _gap(days, k, day, 1) - _gap(days, k, day, -1)) % days.change.size)


@step_kernel
def _propose_shift(days: _Days, peers: _Peers, k: int, near: int, partners_from: int) -> int:
    """Move one visit. Return a district that can make the opposite move, if one is at hand."""
    origin = (near + _gap(days, k, near, 1)) % days.change.size
    target = _mirrored(days, k, origin)
    for day in range(days.change.size):
        days.change[day] = (day == target) - (day == origin)
    if days.load[origin, 0] > days.load[target, 0]:  # Alone, it leaves the visits no less level.
        return _NOBODY
    for offset in range(min(_PARTNERS_TRIED, peers.district.size)):
        other = peers.district[(partners_from + offset) % peers.district.size]
        if days.visited[other, target] and _mirrored(days, other, target) == origin:
            return int(other)
    return _NOBODY


@step_kernel
def _propose(days: _Days, peers: _Peers, place: int, kind: float, draw: float) -> int:
    """Write a move for one district into ``change``. Return who makes the opposite move."""
    k, length = peers.district[place], days.change.size
    if kind < _SWAP:
        first, after = peers.first[place], peers.after[place]
        other = peers.district[first + int(draw * (after - first))]
        for day in range(length):
            days.change[day] = days.visited[other, day] - days.visited[k, day]
        return int(other)
    if kind < _SWAP_OR_DELAY:
        delay = int(draw * length)
        for day in range(length):  # A negative index wraps round, as the calendar does.
            days.change[day] = days.visited[k, day - delay] - days.visited[k, day]
        return _NOBODY
    partners_from = int((kind - _SWAP_OR_DELAY) / (1.0 - _SWAP_OR_DELAY) * peers.district.size)
    return _propose_shift(days, peers, k, int(draw * length), partners_from)


@step_kernel
def _net_usage(days: _Days, k: int, other: int, load: int) -> float:
    return float(days.usage[k, load] - (0.0 if other == _NOBODY else days.usage[other, load]))


@step_kernel
def _rise(days: _Days, k: int, other: int) -> float:
    """What the move under trial adds to the roughness; infinite if it leaves the band."""
    rise = 0.0
    for day in range(days.change.size):
        if not days.change[day]:
            continue
        visits = days.load[day, 0] + days.change[day] * _net_usage(days, k, other, 0)
        if not days.fewest_visits <= visits <= days.most_visits:
            return math.inf
        for load in range(days.limit.size):
            old, limit = days.load[day, load], days.limit[load]
            new = old + days.change[day] * _net_usage(days, k, other, load)
            rise += (new - old) * (new + old)
            rise += days.charge[load] * (max(new - limit, 0.0) - max(old - limit, 0.0))
    return rise


@step_kernel
def _make_move(days: _Days, k: int, other: int) -> None:
    for day in range(days.change.size):
        if days.change[day]:
            days.visited[k, day] = days.change[day] > 0
            if other != _NOBODY:
                days.visited[other, day] = days.change[day] < 0
            for load in range(days.limit.size):
                days.load[day, load] += days.change[day] * _net_usage(days, k, other, load)


@inner_kernel
def _anneal(days: _Days, peers: _Peers, draws: FloatArray, temperature: float) -> None:
    """Try a move for each row of ``draws``."""
    for move in range(len(draws)):
        place = int(draws[move, 0] * peers.district.size)
        k = peers.district[place]
        other = _propose(days, peers, place, draws[move, 1], draws[move, 2])
        rise = _rise(days, k, other)
        if rise <= 0.0 or draws[move, 3] < math.exp(-rise / temperature):
            _make_move(days, k, other)
