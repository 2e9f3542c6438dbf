"""A plan from today: whole visits on the days 0 to T - 1, after each district's last visit.

Cut the time from a district's last visit, w days before day 0, to day T at its visits. With those
gaps γ, the last of which runs to T, its deprivation within the horizon is

    δ = s (Σ Γ(γ) - Γ(w)) / T

and it is late by Σ max(0, γ - max_gap) days. A plan is an array ``visited`` of shape (K, T).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equirelief.model import inequity
from equirelief.model.arrays import BoolArray, FloatArray, IntArray, inlined_kernel, kernel
from equirelief.model.inequity import Score
from equirelief.model.problem import Problem

#: What a day is for a district.
CLOSED, OPEN, PINNED = range(3)
#: A ``max_gap`` that no wait reaches.
NO_GUARANTEE = 10**6
#: Limits hold to this relative tolerance, so that three visits of 0.1 fit into 0.3.
ROUNDING = 1e-11


class Districts(NamedTuple):
    """What decides each district's deprivation, in the form that kernels take."""

    days: NDArray[np.int8]  # (K, T) of CLOSED, OPEN and PINNED.
    waited: IntArray  # w.
    min_gap: IntArray
    max_gap: IntArray
    scale: FloatArray  # s / T.
    cumulated: FloatArray  # Γ, by gap.


class DailyLimits(NamedTuple):
    """What visits may use, in the form that kernels take. A daily cap is one more resource."""

    usage: FloatArray  # (K, J).
    capacity: FloatArray  # (J,), on each day.
    visit_cost: FloatArray
    funds: FloatArray  # (T,): the most that may be spent through each day.


@dataclass(frozen=True, eq=False)
class Timeline:
    """``problem.budget`` arrives each day, and is infinite where money is no limit."""

    problem: Problem
    waited: IntArray
    days: NDArray[np.int8]
    reserve: float = 0.0
    daily_cap: int | None = None

    @property
    def horizon(self) -> int:
        return int(self.days.shape[1])

    @cached_property
    def pinned(self) -> BoolArray:
        return np.asarray(self.days == PINNED)

    @cached_property
    def districts(self) -> Districts:
        problem, size = self.problem, self.problem.size
        shortest = np.zeros(size) if problem.min_interval is None else problem.min_interval
        longest = np.full(size, np.inf) if problem.max_interval is None else problem.max_interval
        severity = np.ones(size) if problem.severity is None else problem.severity
        gaps = np.arange(self.waited.max() + self.horizon + 2.0)
        return Districts(
            self.days,
            self.waited,
            np.ceil(shortest * (1.0 - ROUNDING)).clip(1, NO_GUARANTEE).astype(np.int64),
            np.floor(longest * (1.0 + ROUNDING)).clip(0, NO_GUARANTEE).astype(np.int64),
            severity / self.horizon,
            gaps * problem.curve.level(gaps),
        )

    @cached_property
    def limits(self) -> DailyLimits:
        problem = self.problem
        usage, capacity = problem.usage[1:], problem.capacity[1:]
        if self.daily_cap is not None:
            usage = np.vstack([usage, np.ones(problem.size)])
            capacity = np.append(capacity, self.daily_cap)
        funds = self.reserve + problem.budget * np.arange(1.0, self.horizon + 1.0)
        return DailyLimits(
            np.ascontiguousarray(usage.T),
            capacity * (1.0 + ROUNDING),
            problem.visit_cost,
            funds * (1.0 + ROUNDING),
        )

    @property
    def has_money_limit(self) -> bool:
        return bool(np.isfinite(self.problem.budget))

    def waits(self, visited: BoolArray) -> tuple[FloatArray, IntArray]:
        """Each district's δ, and its days late."""
        return _all_waits(self.districts, visited)

    def gaps(self, k: int, row: BoolArray) -> IntArray:
        return np.diff(row.nonzero()[0], prepend=-self.waited[k], append=self.horizon)

    def score(self, visited: BoolArray, inequity_aversion: float) -> Score:
        return inequity.score(self.waits(visited)[0], self.problem.share, inequity_aversion)

    def use(self, visited: BoolArray) -> FloatArray:
        """What a plan takes of each daily limit, (T, J)."""
        return _daily_use(self.limits.usage, visited)

    def spend(self, visited: BoolArray) -> FloatArray:
        """What a plan's visits cost on each day."""
        return _daily_use(self.problem.visit_cost.reshape(-1, 1), visited)[:, 0]

    def keeps_limits(self, visited: BoolArray) -> bool:
        within_resources = (self.use(visited) <= self.limits.capacity).all()
        return bool(within_resources and (self.spend(visited).cumsum() <= self.limits.funds).all())

    def reordered(self, order: IntArray) -> "Timeline":
        problem = self.problem.reordered(order)
        return replace(self, problem=problem, waited=self.waited[order], days=self.days[order])


@inlined_kernel
def waits_of(districts: Districts, k: int, visited: BoolArray) -> tuple[float, int]:
    """District k's δ, and its days late."""
    horizon, before = visited.shape[1], -districts.waited[k]
    suffered, late = -districts.cumulated[-before], 0
    for day in range(horizon + 1):
        if day == horizon or visited[k, day]:
            suffered += districts.cumulated[day - before]
            late += max(0, day - before - districts.max_gap[k])
            before = day
    return districts.scale[k] * suffered, late


@kernel
def _all_waits(districts: Districts, visited: BoolArray) -> tuple[FloatArray, IntArray]:
    deprivation, late = np.empty(len(visited)), np.empty(len(visited), dtype=np.int64)
    for k in range(len(visited)):
        deprivation[k], late[k] = waits_of(districts, k, visited)
    return deprivation, late


@kernel
def _daily_use(usage: FloatArray, visited: BoolArray) -> FloatArray:
    """Not a matrix product: BLAS would wake threads, and its rounding depends on their number."""
    used = np.zeros((visited.shape[1], usage.shape[1]))
    for k in range(len(visited)):
        for day in range(visited.shape[1]):
            if visited[k, day]:
                for j in range(usage.shape[1]):
                    used[day, j] += usage[k, j]
    return used
