"""A plan from today: whole visits on the days 0 to T - 1, after each district's last visit.

Cut the time from a district's last visit, w days before day 0, to day T at its visits. With those
gaps γ, the last of which runs to T, its deprivation within the horizon is

    δ = s (Σ Γ(γ - c) - Γ(w - c)) / T

where c is the days of supply that a visit leaves behind, and Γ is 0 until they are gone. It is late
by Σ max(0, γ - max_gap) days. Its *lateness* is its people times the sum of the cubes of those
terms, so that nobody is given up on. A plan is an array ``visited`` of shape (K, T).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equirelief.model import inequity
from equirelief.model.arrays import (
    NO_FLOATS,
    NO_INTS,
    BoolArray,
    FloatArray,
    IntArray,
    inlined_kernel,
    kernel,
)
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
    cover: IntArray = NO_INTS  # c; empty where it is 0 for all.
    late_share: FloatArray = NO_FLOATS  # About π; empty where all count alike.
    suffered: FloatArray = NO_FLOATS  # :attr:`Timeline.suffered`; empty where there is none.


class Stock(NamedTuple):
    """Deliveries that top up, in the form that kernels take. All are empty without supplies.

    Every supply is needed in proportion to people and days, so one number stands for them all: the
    load that they make together.
    """

    daily: FloatArray = NO_FLOATS  # What a district uses up in a day.
    cover: IntArray = NO_INTS
    waited: IntArray = NO_INTS
    #: (T,): the most that may have left the warehouse through each day; empty with no limit.
    available: FloatArray = NO_FLOATS


class DailyLimits(NamedTuple):
    """What visits may use, in the form that kernels take. A daily cap is one more resource."""

    usage: FloatArray  # (K, J).
    capacity: FloatArray  # (J,), on each day.
    visit_cost: FloatArray
    funds: FloatArray  # (T,): the most that may be spent through each day.
    stock: Stock = Stock()


@dataclass(frozen=True, eq=False)
class Timeline:
    """``problem.budget`` arrives each day, and is infinite where money is no limit."""

    problem: Problem
    waited: IntArray
    days: NDArray[np.int8]
    reserve: float = 0.0
    daily_cap: int | None = None
    cover: IntArray | None = None
    #: With supplies, the load that each district uses up in a day, and :attr:`Stock.available`.
    daily_need: FloatArray | None = None
    available: FloatArray | None = None
    #: Added to each δ, where these days are the rest of a longer plan.
    suffered: FloatArray | None = None

    @property
    def horizon(self) -> int:
        return int(self.days.shape[1])

    @cached_property
    def pinned(self) -> BoolArray:
        return np.ascontiguousarray(self.days == PINNED)

    @cached_property
    def without_pins(self) -> "Timeline":
        return replace(self, days=np.where(self.days == CLOSED, CLOSED, OPEN).astype(np.int8))

    @cached_property
    def districts(self) -> Districts:
        problem, size = self.problem, self.problem.size
        shortest = np.zeros(size) if problem.min_interval is None else problem.min_interval
        longest = np.full(size, np.inf) if problem.max_interval is None else problem.max_interval
        severity = np.ones(size) if problem.severity is None else problem.severity
        gaps = np.arange(self.waited.max() + self.horizon + 2.0)
        return Districts(
            np.ascontiguousarray(self.days),
            self.waited,
            np.ceil(shortest * (1.0 - ROUNDING)).clip(1, NO_GUARANTEE).astype(np.int64),
            np.floor(longest * (1.0 + ROUNDING)).clip(0, NO_GUARANTEE).astype(np.int64),
            severity / self.horizon,
            gaps * problem.curve.level(gaps),
            self.covered if self.covered.any() else NO_INTS,
            _late_shares(problem.beneficiaries),
            NO_FLOATS if self.suffered is None else self.suffered,
        )

    @cached_property
    def covered(self) -> IntArray:
        """c, for every district."""
        return np.zeros_like(self.waited) if self.cover is None else self.cover

    @cached_property
    def limits(self) -> DailyLimits:
        problem = self.problem
        usage, capacity = problem.usage[1:], problem.capacity[1:]
        if self.daily_cap is not None:
            usage = np.vstack([usage, np.ones(problem.size)])
            capacity = np.append(capacity, self.daily_cap)
        funds = self.reserve + problem.budget * np.arange(1.0, self.horizon + 1.0)
        stock = Stock()
        if self.daily_need is not None:
            available = NO_FLOATS if self.available is None else self.available * (1.0 + ROUNDING)
            stock = Stock(self.daily_need, self.covered, self.waited, available)
        return DailyLimits(
            np.ascontiguousarray(usage.T),
            capacity * (1.0 + ROUNDING),
            problem.visit_cost,
            funds * (1.0 + ROUNDING),
            stock,
        )

    @property
    def has_money_limit(self) -> bool:
        return bool(np.isfinite(self.problem.budget))

    def waits(self, visited: BoolArray) -> tuple[FloatArray, IntArray]:
        """Each district's δ, and its days late."""
        return _all_waits(self.districts, visited)[:2]

    def outcome(self, visited: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Each district's δ, and its lateness."""
        deprivation, _, cubes = _all_waits(self.districts, visited)
        return deprivation, cubes * self.districts.late_share

    def cubes(self, visited: BoolArray) -> IntArray:
        """Each district's lateness before it is weighed by people."""
        return _all_waits(self.districts, visited)[2]

    def deliveries(self, visited: BoolArray) -> FloatArray | None:
        """The load that each visit brings, (K, T); None without supplies."""
        if self.daily_need is None:
            return None
        days = np.arange(self.horizon)
        latest = np.column_stack([-self.waited, np.where(visited, days, -self.waited[:, None])])
        gaps = days - np.maximum.accumulate(latest[:, :-1], axis=1)
        used_up = np.minimum(gaps, self.covered[:, None])
        return np.ascontiguousarray(visited * self.daily_need[:, None] * used_up)

    def keeps_days(self, visited: BoolArray) -> bool:
        """Whether a plan keeps every closed day, pin and shortest gap."""
        rows, days = visited.nonzero()
        is_first = np.diff(rows, prepend=-1) > 0
        gaps = days - np.where(is_first, -self.waited[rows], np.roll(days, 1))
        is_spaced = (gaps >= self.districts.min_gap[rows]).all()
        return bool(
            is_spaced and (self.days[visited] != CLOSED).all() and visited[self.pinned].all()
        )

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
        if (self.use(visited) > self.limits.capacity).any():
            return False
        delivered = None if self.available is None else self.deliveries(visited)
        return self.can_supply(self.spend(visited), None if delivered is None else delivered.sum(0))

    def can_supply(self, spend: FloatArray, issued: FloatArray | None) -> bool:
        """Whether the money and the stock arrive in time for what goes out on each day."""
        available = self.limits.stock.available
        has_stock = issued is None or not available.size or (issued.cumsum() <= available).all()
        return bool(has_stock and (spend.cumsum() <= self.limits.funds).all())

    def reordered(self, order: IntArray) -> "Timeline":
        """With these rows, of which some may be left out or repeated."""
        return replace(
            self,
            problem=self.problem.reordered(order),
            waited=self.waited[order],
            days=self.days[order],
            cover=None if self.cover is None else self.cover[order],
            daily_need=None if self.daily_need is None else self.daily_need[order],
            suffered=None if self.suffered is None else self.suffered[order],
        )


def _late_shares(people: FloatArray) -> FloatArray:
    """People over a power of two, on a grid, so that sums of lateness are exact and ties stay ties.

    A district with nobody counts as one person, so that an interval of its own is still kept.
    """
    scaled = np.ldexp(people, -math.frexp(people.max())[1])
    unit = 2.0 ** -math.frexp(scaled.sum())[1]
    one_person = scaled.max() / max(people.max(), 1.0)
    scaled = np.where(people > 0.0, scaled, min(one_person, scaled[people > 0.0].min()))
    return np.asarray(np.maximum((scaled * unit * 2.0**30).round(), 1.0) * 2.0**-30)


@inlined_kernel
def cover_of(districts: Districts, k: int) -> int:
    return int(districts.cover[k]) if districts.cover.size else 0


@inlined_kernel
def late_share_of(districts: Districts, k: int) -> float:
    return float(districts.late_share[k]) if districts.late_share.size else 1.0


@inlined_kernel
def delivery(stock: Stock, k: int, gap: int) -> float:
    """The load that tops district k up, so many days after its last delivery."""
    return float(stock.daily[k] * min(gap, stock.cover[k]))


@inlined_kernel
def visit_before(visited: BoolArray, waited: IntArray, k: int, day: int) -> int:
    """The day of k's last visit before this one, which may be before day 0."""
    day -= 1
    while day >= 0 and not visited[k, day]:
        day -= 1
    return day if day >= 0 else -int(waited[k])


@inlined_kernel
def visit_after(visited: BoolArray, k: int, day: int) -> int:
    """The day of k's next visit after this one, or T."""
    day += 1
    while day < visited.shape[1] and not visited[k, day]:
        day += 1
    return day


@inlined_kernel
def relief(districts: Districts, k: int, before: int, day: int, after: int) -> float:
    """What a visit on this day, between two others, takes off k's sum of Γ."""
    cumulated, cover = districts.cumulated, cover_of(districts, k)
    parts = cumulated[max(0, day - before - cover)] + cumulated[max(0, after - day - cover)]
    return float(cumulated[max(0, after - before - cover)] - parts)


@inlined_kernel
def hardship_of(districts: Districts, k: int, visited: BoolArray) -> tuple[float, int, int]:
    """District k's δ, its days late, and the sum of their cubes over its waits."""
    horizon, before, cover = visited.shape[1], -districts.waited[k], cover_of(districts, k)
    suffered, late, cubes = -districts.cumulated[max(0, -before - cover)], 0, 0
    for day in range(horizon + 1):
        if day == horizon or visited[k, day]:
            suffered += districts.cumulated[max(0, day - before - cover)]
            over = max(0, day - before - districts.max_gap[k])
            late, cubes, before = late + over, cubes + over * over * over, day
    earlier = districts.suffered[k] if districts.suffered.size else 0.0
    return districts.scale[k] * suffered + earlier, late, cubes


@kernel
def _all_waits(districts: Districts, visited: BoolArray) -> tuple[FloatArray, IntArray, IntArray]:
    deprivation, late = np.empty(len(visited)), np.empty(len(visited), dtype=np.int64)
    cubes = np.empty_like(late)
    for k in range(len(visited)):
        deprivation[k], late[k], cubes[k] = hardship_of(districts, k, visited)
    return deprivation, late, cubes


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
