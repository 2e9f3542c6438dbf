"""A problem seen as whole visits over T days."""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from equirelief.model import inequity
from equirelief.model.arrays import BoolArray, IntArray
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
        if self.daily_cap < problem.size:
            self.usage = np.vstack([self.usage, np.ones(problem.size)])
            self.capacity = np.append(self.capacity, self.daily_cap * days)

    def at(self, inequity_aversion: float) -> Self:
        """The same horizon at another λ."""
        other = copy(self)
        other.problem = replace(self.problem, inequity_aversion=inequity_aversion)
        return other

    def affords(self, counts: IntArray) -> bool:
        return bool((self.usage @ counts <= self.capacity).all())

    def objective(self, counts: IntArray) -> float:
        """f, if every district gets its best gaps."""
        problem = self.problem
        return inequity.score(
            self.severity * self.level[counts], problem.share, problem.inequity_aversion
        ).objective

    def score(self, visited: BoolArray) -> Score:
        """μ, G and f from the real gaps of a calendar (K, T)."""
        level = np.full(len(visited), self.level[0])
        for k, row in enumerate(visited):
            if (days := row.nonzero()[0]).size:
                gaps = np.diff(days, append=days[0] + self.days)
                level[k] = self.cumulated[gaps].sum() / self.days
        return inequity.score(
            self.severity * level, self.problem.share, self.problem.inequity_aversion
        )
