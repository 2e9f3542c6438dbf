"""Fairness as a target. G falls and μ rises with λ, so each target is a root search on λ."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from equirelief import solvers
from equirelief.errors import UnreachableTargetError
from equirelief.model.inequity import Score
from equirelief.model.problem import Problem
from equirelief.solvers import Options, Solution
from equirelief.solvers.roots import narrow
from equirelief_schemas.problem import MAX_LAMBDA, Equity

_ROUNDING = 1e-12
_LADDER = (0.0, 0.5, 2.0, 10.0, 100.0, 1e3, 1e4, 1e5, MAX_LAMBDA)


def meet_target(problem: Problem, equity: Equity, options: Options) -> tuple[Problem, Solution]:
    """The problem with the λ that meets the target, and its solution. With none, as it stands."""
    if equity.max_gini is None and equity.max_price_of_fairness is None:
        return problem, solvers.solve(problem, options)
    path = _Path(problem, options)
    if equity.max_gini is not None:
        found, solution = path.with_gini(equity.max_gini)
    else:
        found, solution = path.with_price(equity.max_price_of_fairness or 0.0)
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
            best = min(self.at(value).score.gini for value in _LADDER)
            raise UnreachableTargetError.at(
                "/equity/max_gini",
                f"The lowest Gini index reachable is {rounded_up(best)}, because the interval "
                "bounds keep some districts better or worse off than others."
                if not self.problem.is_budget_only
                else f"The lowest Gini index reachable is {rounded_up(best)}.",
            )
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


def rounded_up(value: float) -> str:
    """Six figures that can be sent back as the target."""
    return f"{value * (1.0 + 5e-6):.6g}"
