"""A problem seen as whole visits over T days."""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from equirelief.model import inequity
from equirelief.model.arrays import BoolArray, FloatArray, IntArray, kernel
from equirelief.model.inequity import Score
from equirelief.model.problem import Problem

_ROUNDING = 1e-12


class Horizon:
    """``level[n]`` is δ / s of n visits at their best, with gaps of floor and ceil(T / n).

    ``usage`` and ``capacity`` are the problem's limits over the whole horizon, and then the visits
    that a daily cap allows in all. ``fewest`` and ``most`` bound each district's count.
    """

    def __init__(self, problem: Problem, days: int, daily_cap: int | None) -> None:
        self.problem, self.days = problem, days
        self.daily_cap = min(daily_cap or problem.size, problem.size)
        self.severity = np.ones(problem.size) if problem.severity is None else problem.severity
        gaps = np.arange(days + 2.0)
        self.cumulated = gaps * problem.curve.level(gaps)  # Γ, by gap.
        counts = np.arange(1, days + 1)
        short, longer = np.divmod(days, counts)
        total = (counts - longer) * self.cumulated[short] + longer * self.cumulated[short + 1]
        self.level = np.append(problem.curve.compiled.greatest_level, total / days)

        populated, guaranteed = problem.share > 0.0, problem.min_frequency > 0.0
        least = np.zeros(problem.size) if problem.min_interval is None else problem.min_interval
        greatest = np.inf if problem.max_interval is None else problem.max_interval
        self.shortest = np.ceil(least * (1.0 - _ROUNDING)).clip(1, days + 1).astype(np.int64)
        self.longest = np.floor(
            np.minimum(greatest, np.full(problem.size, days)) * (1.0 + _ROUNDING)
        ).astype(np.int64)
        needed = guaranteed | (populated & (not problem.curve.is_bounded))
        self.fewest = np.where(needed, np.ceil(days / self.longest.clip(0.5)), 0).astype(np.int64)
        self.most = np.where(
            populated, days // self.shortest, np.minimum(self.fewest, days // self.shortest)
        )

        self.usage, self.capacity = problem.usage, problem.capacity * days * (1.0 + _ROUNDING)
        if self.is_capped:
            self.usage = np.vstack([self.usage, np.ones(problem.size)])
            self.capacity = np.append(self.capacity, self.daily_cap * days)

    def at(self, inequity_aversion: float) -> Self:
        """The same horizon at another λ."""
        other = copy(self)
        other.problem = replace(self.problem, inequity_aversion=inequity_aversion)
        return other

    def with_total_visits(self, total: int) -> Self:
        """The same horizon with fewer visits in all than its daily cap allows. It must have one."""
        other = copy(self)
        other.capacity = np.append(self.capacity[:-1], total)
        return other

    @property
    def is_capped(self) -> bool:
        """Whether the daily cap could ever matter."""
        return self.daily_cap < self.problem.size

    @property
    def is_possible(self) -> bool:
        """Whether the fewest visits keep every interval, and every limit over the horizon."""
        return bool((self.fewest <= self.most).all()) and self.affords(self.fewest)

    def use(self, counts: IntArray) -> FloatArray:
        """What these counts take of each limit over the horizon."""
        # Not a matrix product, whose rounding depends on the number of threads.
        return np.asarray((self.usage * counts).sum(axis=1))

    def affords(self, counts: IntArray) -> bool:
        return bool((self.use(counts) <= self.capacity).all())

    def objective(self, counts: IntArray) -> float:
        """f, if every district gets its best gaps."""
        return self.score_counts(counts).objective

    def score_counts(self, counts: IntArray) -> Score:
        """μ, G and f, if every district gets its best gaps."""
        return self._score_levels(self.level[counts])

    def score(self, visited: BoolArray) -> Score:
        """μ, G and f from the real gaps of a calendar (K, T)."""
        # Even gaps take their level from the table, so that equal districts tie exactly.
        level = self.level[visited.sum(axis=1)]
        for k in np.flatnonzero(~has_even_gaps(visited)).tolist():
            days = visited[k].nonzero()[0]
            gaps = np.sort(np.diff(days, append=days[0] + self.days))
            level[k] = self.cumulated[gaps].sum() / self.days
        return self._score_levels(level)

    def _score_levels(self, level: FloatArray) -> Score:
        problem = self.problem
        return inequity.score(self.severity * level, problem.share, problem.inequity_aversion)


@kernel
def has_even_gaps(visited: BoolArray) -> BoolArray:
    """For each district of a calendar (K, T), whether its gaps differ by at most a day."""
    size, days = visited.shape
    even = np.ones(size, dtype=np.bool_)
    for k in range(size):
        first, last, shortest, longest = -1, -1, days, 0
        for day in range(days):
            if visited[k, day]:
                if first < 0:
                    first = day
                else:
                    shortest, longest = min(shortest, day - last), max(longest, day - last)
                last = day
        wrapping = first + days - last
        even[k] = max(longest, wrapping) - min(shortest, wrapping) <= 1
    return even
