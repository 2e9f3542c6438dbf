"""The calendar's entry point: choose how many visits each district gets, then their days."""

import time
from dataclasses import dataclass

import numpy as np

from equirelief.model.arrays import BoolArray, IntArray
from equirelief.model.inequity import Score
from equirelief.solvers.calendar.horizon import Horizon
from equirelief.solvers.calendar.integer_programme import improve
from equirelief.solvers.calendar.layers import layered_bound
from equirelief.solvers.calendar.placement import place
from equirelief.solvers.calendar.weighting import weigh
from equirelief.solvers.targets import FairnessTarget, meet_fairness
from equirelief.solvers.types import Options, OutOfRangeError, relative_excess

#: A calendar this close to its bound is called optimal. HiGHS's tolerances prove no more.
OPTIMALITY_GAP = 1e-6


@dataclass(frozen=True, eq=False)
class Calendar:
    """``visited`` is (K, T). No calendar scores below ``lower_bound`` at this λ."""

    visited: BoolArray
    score: Score
    inequity_aversion: float
    lower_bound: float

    @property
    def gap(self) -> float:
        return relative_excess(self.score.objective, self.lower_bound)


def find_calendar(horizon: Horizon, target: FairnessTarget, options: Options) -> Calendar | None:
    """The best calendar found, or None if none kept both the intervals and the daily cap."""
    problem, continuous = meet_fairness(horizon.problem, target, options)
    horizon = horizon.at(problem.inequity_aversion)
    counting_ends = (time.monotonic() + options.deadline) / 2.0
    counts, weighted_bound = weigh(horizon, continuous.frequency, counting_ends)
    counts, integer_bound = improve(horizon, counts, counting_ends)
    split_bound = layered_bound(horizon, continuous.prices[0] / horizon.days)
    visited = _place_or_thin(horizon, counts, options.deadline)
    if visited is None:
        return None
    score = horizon.score(visited)
    if not np.isfinite(score).all():
        raise OutOfRangeError
    bound = max(continuous.lower_bound, weighted_bound, split_bound, integer_bound)
    if relative_excess(score.objective, bound) < -OPTIMALITY_GAP:
        bound = continuous.lower_bound  # The others have met numbers beyond their precision.
    return Calendar(visited, score, problem.inequity_aversion, min(bound, score.objective))


def _place_or_thin(horizon: Horizon, counts: IntArray, deadline: float) -> BoolArray | None:
    visited = place(horizon, counts, deadline)
    while visited is None and (counts > horizon.fewest).any():
        counts = horizon.fewest + (counts - horizon.fewest) * 4 // 5  # Leave room to move.
        visited = place(horizon, counts, deadline)
    return visited
