"""A local search on the visit counts, for any goal.

A move gives one district a visit more or less, and often does the opposite to a second district.
The walk may pass over a limit or miss a target at a penalty, which rises while it does so and falls
while it does not. That keeps it near the boundary, where the best counts lie, and lets one large
district trade places with many small ones. Only counts that keep everything are recorded.
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import FloatArray, IntArray, inner_kernel, step_kernel
from equirelief.solvers.calendar.horizon import Horizon
from equirelief.solvers.calendar.ledger import (
    Ledger,
    deprivation,
    effect,
    empty_ledger,
    enter,
    interaction,
    recount,
)
from equirelief.solvers.clock import is_past
from equirelief.solvers.goal import EQUALITY, Goal

_MOVES_BETWEEN_CLOCK_READINGS = 25_000
_MOVES_BETWEEN_PENALTY_CHANGES = 50
_PENALTY_FACTOR = 1.1
_PENALTY_RANGE = (1e-3, 1e9)
_FIRST_PENALTY = 4.0
#: A run ends at this fraction of what a visit to a middling district is worth.
_FINAL_HEAT = 2e-3
#: How often a move is single, and how often it is single or between districts of like cost.
_SINGLE, _SINGLE_OR_ALIKE = 0.3, 0.7
_ALIKE_WITHIN = 6
_DESCENT_SWEEPS = 50
#: Counts far above the typical are ruled out only where the ledger would be larger than this.
_SMALL_LEDGER = 20_000
#: Among equally fair counts this weight prefers the lower μ.
_TIE_BREAK = 1e-9


class _Space(NamedTuple):
    """The counts that may be tried. ``usage`` is (K, limits), as fractions of each limit."""

    movable: IntArray  # By visit cost.
    fewest: IntArray
    most: IntArray
    usage: FloatArray


class _Walk(NamedTuple):
    """The state of one run."""

    counts: IntArray
    use: FloatArray
    penalties: FloatArray  # For passing a limit, and for missing the target.
    best: IntArray
    least: FloatArray  # The value of ``best``, as its one element.
    stale: IntArray  # Where ``best`` may differ from ``counts``, so that it needs no full copy.
    unit: float  # The objective at the start, in which values are measured.


class Annealer:
    """Improves counts on one horizon. The same calls in the same order give the same counts."""

    def __init__(self, horizon: Horizon, typical_most: int) -> None:
        kinds = np.unique(horizon.severity).size
        most = horizon.most.clip(max=max(2 * typical_most + 2, _SMALL_LEDGER // kinds))
        movable = np.flatnonzero(most > horizon.fewest)
        movable = movable[np.argsort(horizon.problem.visit_cost[movable], kind="stable")]
        usage = np.ascontiguousarray(horizon.usage.T / horizon.capacity)
        self._horizon = horizon
        self._space = _Space(movable, horizon.fewest, most, usage)
        self._ledger = empty_ledger(horizon, int(most.max()))
        self._random = np.random.default_rng(0)

    def run(
        self, start: IntArray, goal: Goal, moves: int, heat: float, deadline: float
    ) -> IntArray:
        """The best counts met while cooling from ``start``; the start itself if none met the goal.

        ``heat`` is the first temperature, in units of what a typical visit is worth.
        """
        unit = goal.objective(self._horizon.score_counts(start))
        if not self._space.movable.size or not 0.0 < unit < math.inf:
            return start
        walk = _Walk(
            counts=start.copy(),
            use=np.zeros(self._horizon.capacity.size),
            penalties=np.full(2, _FIRST_PENALTY),
            best=start.copy(),
            least=np.full(1, np.inf),
            stale=np.empty(start.size + 2 * _MOVES_BETWEEN_CLOCK_READINGS, dtype=np.int64),
            unit=unit,
        )
        hottest, coldest = self._temperatures(start, heat)
        cooling = (coldest / hottest) ** (1.0 / max(moves, 1))
        for done in range(0, moves, _MOVES_BETWEEN_CLOCK_READINGS):
            if is_past(deadline):
                return walk.best
            draws = self._random.random((min(moves - done, _MOVES_BETWEEN_CLOCK_READINGS), 4))
            _anneal(self._space, self._ledger, goal, walk, draws, hottest * cooling**done, cooling)
        walk.counts[:] = walk.best
        for _ in range(_DESCENT_SWEEPS):
            if is_past(deadline) or not _descend(self._space, self._ledger, goal, walk):
                break
        return walk.counts

    def _temperatures(self, counts: IntArray, heat: float) -> tuple[float, float]:
        """The first and the last. One of n visits is worth about 2 / n of a district's part."""
        movable = self._space.movable
        share = self._horizon.problem.share[movable]
        worth = share * 2.0 / (counts[movable] + 1.0)
        hottest = max(heat * float(np.average(worth, weights=share)), EQUALITY)
        return hottest, float(np.clip(_FINAL_HEAT * np.median(worth), EQUALITY, hottest))


@step_kernel
def _judge(goal: Goal, unit: float, mu: float, half_difference: float) -> tuple[float, float]:
    """The value to minimise, and by how much the target is missed."""
    gini = half_difference / mu if mu > 0.0 else 0.0
    miss = max(0.0, gini - max(goal.max_gini, EQUALITY))
    if mu > goal.max_mu:
        miss += (mu - goal.max_mu) / unit
    if goal.fairest:
        return gini + _TIE_BREAK * mu / unit, miss
    return (mu + 2.0 * goal.inequity_aversion * half_difference) / unit, miss


@step_kernel
def _restart(space: _Space, ledger: Ledger, walk: _Walk) -> None:
    recount(ledger, walk.counts)
    for limit in range(walk.use.size):
        walk.use[limit] = 0.0
        for k in range(walk.counts.size):
            walk.use[limit] += space.usage[k, limit] * walk.counts[k]


@step_kernel
def _overuse(space: _Space, walk: _Walk, k: int, step: int, other: int, other_step: int) -> float:
    """By what fraction the limits would be passed after a move, summed."""
    total = 0.0
    for limit in range(walk.use.size):
        change = step * space.usage[k, limit] + other_step * space.usage[other, limit]
        total += max(0.0, walk.use[limit] + change - 1.0)
    return total


@step_kernel
def _allows(space: _Space, walk: _Walk, k: int, step: int) -> bool:
    return bool(space.fewest[k] <= walk.counts[k] + step <= space.most[k])


@step_kernel
def _totals_after(
    ledger: Ledger, walk: _Walk, k: int, step: int, other: int, other_step: int
) -> tuple[float, float]:
    """μ and Δ / 2 after a move."""
    count, other_count = walk.counts[k], walk.counts[other]
    mu, half_difference = effect(ledger, k, count, count + step)
    if other_step:
        other_new = other_count + other_step
        more_mu, more_difference = effect(ledger, other, other_count, other_new)
        mu += more_mu
        half_difference += more_difference
        half_difference += interaction(
            ledger, k, count, count + step, other, other_count, other_new
        )
    return ledger.totals[0] + mu, ledger.totals[1] + half_difference


@step_kernel
def _change(space: _Space, ledger: Ledger, walk: _Walk, k: int, step: int) -> None:
    """Change one count, and all that follows from it but the ledger's totals."""
    enter(ledger, k, walk.counts[k], -1.0)
    walk.counts[k] += step
    enter(ledger, k, walk.counts[k], 1.0)
    for limit in range(walk.use.size):
        walk.use[limit] += step * space.usage[k, limit]


@step_kernel
def _propose(space: _Space, which: float, kind: float, partner: float) -> tuple[int, int, int, int]:
    """From three uniform draws: a district and its step, then a second, whose step may be 0."""
    size = space.movable.size
    index, upwards = divmod(int(which * 2 * size), 2)
    k, step = space.movable[index], 2 * upwards - 1
    if kind < _SINGLE:
        return k, step, k, 0
    if kind < _SINGLE_OR_ALIKE:
        index += int(partner * (2 * _ALIKE_WITHIN + 1)) - _ALIKE_WITHIN
        other = space.movable[min(max(index, 0), size - 1)]
    else:
        other = space.movable[int(partner * size)]
    return k, step, other, 0 if other == k else -step


@step_kernel
def _adapted(penalty: float, violation: float) -> float:
    penalty *= _PENALTY_FACTOR if violation > 0.0 else 1.0 / _PENALTY_FACTOR
    return min(max(penalty, _PENALTY_RANGE[0]), _PENALTY_RANGE[1])


@inner_kernel
def _anneal(
    space: _Space,
    ledger: Ledger,
    goal: Goal,
    walk: _Walk,
    draws: FloatArray,
    temperature: float,
    cooling: float,
) -> None:
    """Try a move for each row of ``draws``."""
    stale = walk.stale
    for k in range(walk.counts.size):
        stale[k] = k
    _restart(space, ledger, walk)
    value, miss = _judge(goal, walk.unit, ledger.totals[0], ledger.totals[1])
    overuse, stale_count = _overuse(space, walk, 0, 0, 0, 0), walk.counts.size
    for move in range(len(draws)):
        if value < walk.least[0] and not miss and not overuse:
            for index in range(stale_count):
                walk.best[stale[index]] = walk.counts[stale[index]]
            walk.least[0], stale_count = value, 0
        if move % _MOVES_BETWEEN_PENALTY_CHANGES == 0:
            walk.penalties[0] = _adapted(walk.penalties[0], overuse)
            walk.penalties[1] = _adapted(walk.penalties[1], miss)
        temperature *= cooling
        k, step, other, other_step = _propose(space, draws[move, 0], draws[move, 1], draws[move, 2])
        if not (_allows(space, walk, k, step) and _allows(space, walk, other, other_step)):
            continue
        mu, half_difference = _totals_after(ledger, walk, k, step, other, other_step)
        new_value, new_miss = _judge(goal, walk.unit, mu, half_difference)
        new_overuse = _overuse(space, walk, k, step, other, other_step)
        rise = new_value - value + walk.penalties[0] * (new_overuse - overuse)
        rise += walk.penalties[1] * (new_miss - miss)
        if rise <= 0.0 or draws[move, 3] < math.exp(-rise / temperature):
            _change(space, ledger, walk, k, step)
            if other_step:
                _change(space, ledger, walk, other, other_step)
            ledger.totals[0], ledger.totals[1] = mu, half_difference
            value, miss, overuse = new_value, new_miss, new_overuse
            stale[stale_count], stale[stale_count + 1] = k, other
            stale_count += 2


@inner_kernel
def _descend(space: _Space, ledger: Ledger, goal: Goal, walk: _Walk) -> bool:
    """Make each single change that helps, and drop each visit that is useless. True if any was."""
    _restart(space, ledger, walk)
    value, changed = _judge(goal, walk.unit, ledger.totals[0], ledger.totals[1])[0], False
    for k in space.movable:
        for step in (-1, 1):
            if not _allows(space, walk, k, step) or _overuse(space, walk, k, step, k, 0):
                continue
            mu, half_difference = _totals_after(ledger, walk, k, step, k, 0)
            new_value, miss = _judge(goal, walk.unit, mu, half_difference)
            count = walk.counts[k]
            useless = step < 0 and deprivation(ledger, k, count - 1) == deprivation(
                ledger, k, count
            )
            if not miss and (new_value < value or useless):
                _change(space, ledger, walk, k, step)
                ledger.totals[0], ledger.totals[1] = mu, half_difference
                value, changed = new_value, True
    return changed
