"""What a search for a dated plan is given, and what it finds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.fleet import Tour
from equirelief.model.inequity import Score
from equirelief.solvers.dispatch import goals
from equirelief.solvers.dispatch.annealing import (
    DatedPlan,
    Log,
)
from equirelief.solvers.dispatch.days.programme import OPTIMALITY_GAP
from equirelief.solvers.dispatch.goals import LATE, MU
from equirelief.solvers.goal import Goal
from equirelief.solvers.types import relative_excess


class Promises(NamedTuple):
    """An earlier plan, and the part of the objective that may be given up to keep it."""

    visited: BoolArray
    stability: float
    tours: Sequence[Tour] = ()
    #: The first days, which stand as they were as far as they can.
    keep_days: int = 0


class Effort(NamedTuple):
    """``moves`` in all, or by default ``factor`` times what the problem's size calls for."""

    moves: int | None = None
    factor: float = 1.0
    seed: int = 0
    deadline: float = math.inf
    #: Whether a lower bound is worth its time.
    needs_bound: bool = True


@dataclass(frozen=True, eq=False)
class Found:
    """A plan, and what is known about it. Objectives and the bound are at ``inequity_aversion``."""

    plan: DatedPlan
    inequity_aversion: float
    #: For plans that are no later. None with a fleet whose tours were not listed.
    lower_bound: float | None
    #: No plan has less lateness, and no district need be late by more days than its own here.
    least_late: float
    late_anyway: IntArray
    #: The fairness target, apart from any promises.
    target: Goal
    #: The lowest μ found, where a target called for it.
    least_mu: float | None
    #: The objective of the plan that ignores earlier promises.
    fresh_objective: float
    rules_of_thumb: dict[str, DatedPlan]
    log: Log
    #: Those who can be served, and the plan's totals over them. None is everybody. The target,
    #: ``least_mu`` and ``fresh_objective`` are of these people.
    served: BoolArray | None = None
    served_totals: FloatArray | None = None
    #: Those who have a visit in the plan that ignores earlier promises, and none in this one.
    given_up: BoolArray | None = None
    #: The first days, which the search left as the earlier plan had them.
    kept_days: int = 0

    @property
    def score(self) -> Score:
        return score_of(self.plan.totals, self.inequity_aversion)

    @property
    def totals(self) -> FloatArray:
        """What plans are ranked by."""
        return self.plan.totals if self.served_totals is None else self.served_totals

    @property
    def missed(self) -> float:
        return goals.rank(self.totals, self.target)[1]

    @property
    def gap(self) -> float | None:
        if self.lower_bound is None:
            return None
        gap = relative_excess(self.score.objective, self.lower_bound)
        return gap if math.isfinite(gap) else None

    @property
    def is_optimal(self) -> bool:
        """Under a target that binds, the bound at one λ does not prove the plan the best."""
        binds = self.target.has_target and (self.inequity_aversion or self.target.fairest)
        is_proven = self.gap is not None and self.gap <= OPTIMALITY_GAP and not self.missed
        return bool(is_proven and not binds and self.totals[LATE] <= self.least_late)


def score_of(totals: FloatArray, inequity_aversion: float) -> Score:
    return Score(float(totals[MU]), goals.gini(totals), goals.objective(totals, inequity_aversion))
