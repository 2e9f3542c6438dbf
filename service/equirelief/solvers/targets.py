"""Targets in place of parameters: the λ that is fair enough, the budget that is large enough.

G falls and μ rises with λ, and μ falls with the budget, so each target is a root search.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from equirelief import solvers
from equirelief.model.inequity import Score
from equirelief.model.problem import Problem
from equirelief.solvers import Options, OutOfRangeError, Solution
from equirelief.solvers.roots import narrow

_ROUNDING = 1e-12
_LADDER = (0.0, 0.5, 2.0, 10.0, 100.0, 1e3, 1e4, 1e5, 1e6)
_LARGEST_LOG = 700.0


class FairnessTarget(NamedTuple):
    """At most one of the two. With neither, λ is the problem's own."""

    max_gini: float | None = None
    max_price_of_fairness: float | None = None


class OutOfReachError(Exception):
    """No plan meets a target. ``best`` is the nearest value that one does reach."""

    def __init__(self, best: float) -> None:
        super().__init__(best)
        self.best = best


class GiniOutOfReachError(OutOfReachError):
    """No plan has so low a Gini index."""


class MeanOutOfReachError(OutOfReachError):
    """No budget gives so low a mean deprivation."""


def meet_fairness(
    problem: Problem, target: FairnessTarget, options: Options
) -> tuple[Problem, Solution]:
    """The problem with the λ that meets the target, and its solution. With none, as it stands."""
    if target.max_gini is not None:
        found, solution = _Path(problem, options).with_gini(target.max_gini)
    elif target.max_price_of_fairness is not None:
        found, solution = _Path(problem, options).with_price(target.max_price_of_fairness)
    else:
        return problem, solvers.solve(problem, options)
    return replace(problem, inequity_aversion=found), solution


class _Path:
    """The optimal plans of one problem as λ grows."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.at = lru_cache(maxsize=16)(
            lambda value: solvers.solve(replace(problem, inequity_aversion=value), options)
        )

    def with_gini(self, target: float) -> tuple[float, Solution]:
        """The least λ with G at most ``target``."""
        limit = max(target, _ROUNDING)
        rung = self._first_rung(lambda score: score.gini <= limit)
        if rung is None:
            raise GiniOutOfReachError(min(self.at(value).score.gini for value in _LADDER))
        if rung == 0:
            return 0.0, self.at(0.0)
        low, high = _LADDER[rung - 1 : rung + 1]
        if self.at(high).score.gini >= limit - 2.0 * _ROUNDING:  # G lies flat at the target.
            while high - low > 1e-7 * max(high, 0.01):
                middle = (low + high) / 2.0
                low, high = (low, middle) if self.at(middle).score.gini <= limit else (middle, high)
            return high, self.at(high)
        return self._crossing(lambda score: score.gini - limit, low, high)

    def with_price(self, target: float) -> tuple[float, Solution]:
        """The fairest plan with μ at most (1 + ``target``) times the least."""
        limit = self.at(0.0).score.mu * (1.0 + target)
        if limit == self.at(0.0).score.mu:
            return 0.0, self.at(0.0)
        rung = self._first_rung(lambda score: score.mu > limit or score.gini <= _ROUNDING)
        fairest = self.at(_LADDER[-1 if rung is None else rung]).score
        if rung is None or fairest.mu <= limit:
            return self.with_gini(fairest.gini + _ROUNDING)
        return self._crossing(
            lambda score: score.mu / limit - 1.0, _LADDER[rung], _LADDER[rung - 1]
        )

    def _first_rung(self, reached: Callable[[Score], bool]) -> int | None:
        return next((n for n, value in enumerate(_LADDER) if reached(self.at(value).score)), None)

    def _crossing(
        self, excess: Callable[[Score], float], over: float, within: float
    ) -> tuple[float, Solution]:
        over, within = narrow(lambda value: excess(self.at(value).score), over, within, _ROUNDING)
        solution = self.at(within)
        if excess(solution.score) > -1e-9:
            return within, solution

        # The optimum jumps over the target at this λ, where every mixture (in δ) is optimal too.
        problem = replace(self.problem, inequity_aversion=within)
        plans = np.array([solution.frequency, self.at(over).frequency])

        def mixture(part: float) -> Solution:
            frequency = problem.mixture(plans, np.array([1.0 - part, part]))
            score = problem.score(frequency)
            return replace(
                solution,
                frequency=frequency,
                score=score,
                lower_bound=min(solution.lower_bound, score.objective),
                trace=(solution.trace[0]._replace(score=score),),
            )

        return within, mixture(narrow(lambda part: excess(mixture(part).score), 1.0, 0.0, 1e-14)[1])


def find_budget(
    problem: Problem, max_mu: float, fairness: FairnessTarget, options: Options
) -> float:
    """The least budget with μ ≤ ``max_mu``: a root search on the log of the unguaranteed money."""
    guaranteed = float(problem.use(problem.min_frequency)[0])
    unmet: list[GiniOutOfReachError] = []

    @lru_cache(maxsize=8)
    def outcome(log_extra: float) -> tuple[float, bool]:
        """μ, and whether money still limits the plan."""
        funded = replace(problem, budget=guaranteed + math.exp(log_extra))
        try:
            solution = meet_fairness(funded, fairness, options)[1]
        except GiniOutOfReachError as error:  # More money may bring the Gini target in reach.
            unmet.append(error)
            return math.inf, True
        return solution.score.mu, bool(solution.prices[0] > 0.0)

    def excess(log_extra: float) -> float:
        return float(np.log(outcome(log_extra)[0] / np.float64(max_mu)))

    point = first = float(np.log(problem.visit_cost.sum() / problem.curve.compiled.time_scale))
    if not abs(point) < _LARGEST_LOG:
        raise OutOfRangeError
    short, stride = excess(point) > 0.0, 1.0
    while True:
        mu, limited_by_money = outcome(point)
        if short and mu == math.inf and point > first + 30.0:
            raise unmet[-1]
        if short and not limited_by_money:
            raise MeanOutOfReachError(mu)
        if not short and math.exp(point) < 1e-11 * guaranteed:  # The guarantees alone suffice.
            return guaranteed + math.exp(point)
        following = point + (stride if short else -stride)
        if not abs(following) < _LARGEST_LOG:
            raise OutOfRangeError
        if guaranteed:  # Any less would vanish in the sum.
            following = max(following, math.log(guaranteed) + math.log(4e-12))
        if (excess(following) > 0.0) != short:
            _, enough = narrow(excess, min(point, following), max(point, following), 1e-12)
            return guaranteed + math.exp(enough)
        point, stride = following, min(2.0 * stride, 32.0)
