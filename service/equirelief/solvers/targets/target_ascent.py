"""Find the prices of the limits and of the targets together.

A target is one more convex limit on a plan's totals: μ ≤ m, or Δ - 2gμ ≤ 0. Its price adds to the
weights α and λ of μ and Δ, and the dual is concave in all prices at once. So one run of Newton's
method does the work of a search for prices, inside one for λ, inside one for the budget.

This is a short cut for the smooth case. It gives up at a kink, on a target that is out of reach and
on a plan that levels down, and leaves those to the searches.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from equirelief.model import compiling, curve_kernels
from equirelief.model.arrays import FloatArray
from equirelief.model.problem import Problem
from equirelief.solvers.exact.curvature import curvature
from equirelief.solvers.exact.lagrangian import Lagrangian
from equirelief.solvers.exact.newton import Newton
from equirelief.solvers.exact.price_search import NEGLIGIBLE
from equirelief.solvers.types import OPTIMALITY_GAP

#: Where the totals stand among the use of each limit, μ and Δ.
_SPEND, _MEAN, _SPREAD = 0, -2, -1
_MOST_TRIALS = 30
_LARGEST_AVERSION = 1e3
#: Below this Gini index G may lie flat at the target, where only a search finds the least λ.
_LEAST_GINI = 1e-6
#: The targets are aimed at from this far inside, so that rounding leaves them met.
_MARGIN = 1e-11
_RESIDUAL = 1e-12
_USUAL_AVERSION = 0.25


class Found(NamedTuple):
    """The problem, with its λ and its budget, whose optimum meets the targets; and its prices."""

    problem: Problem
    prices: FloatArray


def least_mean(
    problem: Problem, max_gini: float, efficient_prices: FloatArray, deadline: float
) -> Found | None:
    """The λ of the least μ with G at most ``max_gini``."""
    start = np.append(efficient_prices, [1.0, 0.0])
    return _Ascent(problem, _MEAN, None, max_gini).run(start, deadline)


def least_spread(
    problem: Problem, max_mu: float, efficient_prices: FloatArray, deadline: float
) -> Found | None:
    """The λ of the fairest plan with μ at most ``max_mu``, if that plan's μ is ``max_mu``."""
    start = np.append(efficient_prices, [1.0, _USUAL_AVERSION]) / _USUAL_AVERSION
    return _Ascent(problem, _SPREAD, max_mu, None).run(start, deadline)


def least_spend(
    problem: Problem, max_mu: float, max_gini: float | None, deadline: float
) -> Found | None:
    """The least budget of any plan that meets the targets, and that plan's λ."""
    severity = 1.0 if problem.severity is None else float(problem.share @ problem.severity)
    (interval,) = problem.curve.interval_at_level(np.array([max_mu / severity]))
    cost = problem.visit_cost.sum()
    start = np.zeros(problem.capacity.size + 2)  # As if all districts were visited equally often.
    start[_SPEND] = 1.0
    start[_MEAN] = cost / severity / curve_kernels.evaluate(problem.curve.compiled, interval)[1]
    return _Ascent(problem, _SPEND, max_mu, max_gini).run(start, deadline)


class _Point(NamedTuple):
    """The best plan at some prices. ``weights`` are what those put on each of its ``totals``."""

    prices: FloatArray
    weights: FloatArray
    frequency: FloatArray
    totals: FloatArray
    excess: FloatArray  # Over each limit and target.
    dual: float

    @property
    def scale(self) -> float:
        """The size of αμ + λΔ."""
        return float(self.weights[_MEAN:] @ self.totals[_MEAN:])


class _Ascent:
    """Minimises one total, subject to ``rows`` · totals ≤ ``ceilings``."""

    def __init__(
        self, problem: Problem, minimised: int, max_mu: float | None, max_gini: float | None
    ) -> None:
        self.whole, self.minimised = problem, minimised
        populated = problem.share > 0.0
        self.problem = problem if populated.all() else problem.restricted_to(populated)
        self.spent_on_empty = float(problem.visit_cost @ (problem.min_frequency * ~populated))
        self.has_flat_target = max_gini is not None and max_gini < _LEAST_GINI

        # Row i limits total i. The last two are the targets.
        ceilings = np.append(self.problem.capacity, [(max_mu or math.inf) * (1.0 - _MARGIN), 0.0])
        rows = np.eye(ceilings.size)
        self.goal, self.limited = rows[minimised].copy(), np.isfinite(ceilings)
        self.limited[minimised] = False
        if max_gini is None:
            self.limited[_SPREAD] = False
        else:
            rows[_SPREAD, _MEAN] = -2.0 * (max_gini - _MARGIN)
        self.rows, self.ceilings = rows[self.limited], ceilings[self.limited]

    def run(self, weights: FloatArray, deadline: float) -> Found | None:
        """Climb from these weights, with no price yet on the Gini index."""
        if self.has_flat_target or (centre := self._respond(weights[self.limited])) is None:
            return None
        newton, bend = Newton(), None
        for _ in range(_MOST_TRIALS):
            if self._residual(centre) <= _RESIDUAL:
                return self._found(centre)
            if newton.is_stuck or compiling.now() >= deadline:
                break
            units = self._units(centre)
            bend = self._curvature(centre, units) if bend is None else bend
            prices = self._step(centre, units, bend, newton)
            if prices is None or (trial := self._respond(prices)) is None:
                break
            gain = (trial.dual - centre.dual) / centre.scale
            if newton.accepts(gain, self._residual(trial) < self._residual(centre)):
                centre, bend = trial, None
        return None

    def _respond(self, prices: FloatArray) -> _Point | None:
        """None where the prices have left the ground that this method covers."""
        weights = self.goal + prices @ self.rows
        mean_weight = weights[_MEAN]
        if not (np.isfinite(weights).all() and weights[_SPREAD] < _LARGEST_AVERSION * mean_weight):
            return None
        problem = replace(self.problem, inequity_aversion=float(weights[_SPREAD] / mean_weight))
        response = Lagrangian(problem).respond(weights[:_MEAN] / mean_weight)
        mu, gini, _ = response.score
        totals = np.append(problem.use(response.frequency), [mu, 2.0 * gini * mu])
        excess = self.rows @ totals - self.ceilings
        dual = float(totals[self.minimised] + prices @ excess)
        point = _Point(prices, weights, response.frequency, totals, excess, dual)
        return point if math.isfinite(dual) and point.scale > 0.0 else None

    def _sizes(self, point: _Point) -> FloatArray:
        """What the excess over each limit and target is a fraction of."""
        return np.asarray(np.where(self.ceilings > 0.0, self.ceilings, point.totals[_MEAN]))

    def _units(self, point: _Point) -> FloatArray:
        """The prices at which each limit and target would be worth the whole objective."""
        return np.asarray(point.scale / self._sizes(point))

    def _residual(self, point: _Point) -> float:
        """How far a plan is from meeting everything that has a price exactly."""
        idle = -point.excess * point.prices / point.scale
        return float(np.maximum(point.excess / self._sizes(point), idle).max())

    def _curvature(self, point: _Point, units: FloatArray) -> FloatArray:
        """Of the dual over the point's scale, with prices in ``units``."""
        weight_units = np.zeros_like(point.weights)
        weight_units[self.limited] = units
        weight_units[_MEAN] = point.scale / point.totals[_MEAN]
        prices = point.weights[:_MEAN]
        bend = curvature(self.problem, point.frequency, prices, weight_units, point.scale)
        # The rows need no scaling: μ and Δ, which alone share one, have the same unit.
        return np.asarray(self.rows @ bend @ self.rows.T)

    def _step(
        self, point: _Point, units: FloatArray, bend: FloatArray, newton: Newton
    ) -> FloatArray | None:
        """The next prices. No district's charge, nor α, falls by more than nine tenths."""
        floor = np.zeros_like(units)
        if self.limited[_SPEND]:  # The budget keeps a tiny price, so that no visit is free.
            floor[_SPEND] = min(NEGLIGIBLE * units[_SPEND], point.prices[_SPEND])
        gradient = point.excess * units / point.scale
        if (rise := newton.rise(gradient, bend, (point.prices - floor) / units)) is None:
            return None
        step = floor + rise * units - point.prices
        usage, change = self.problem.usage, step @ self.rows
        fall = -(change[:_MEAN] @ usage / (point.weights[:_MEAN] @ usage)).min()
        fall = max(fall, -change[_MEAN] / point.weights[_MEAN])
        return np.asarray(np.maximum(point.prices + step * min(1.0, 0.9 / max(fall, 0.9)), floor))

    def _found(self, point: _Point) -> Found | None:
        """None if the margin costs more than a plan may lose and still be called optimal."""
        weights, totals = point.weights, point.totals
        cost_of_margin = _MARGIN * totals[_MEAN] * (weights[_MEAN] + 4.0 * weights[_SPREAD])
        if self.minimised != _SPREAD and cost_of_margin > OPTIMALITY_GAP * totals[self.minimised]:
            return None
        problem = replace(self.whole, inequity_aversion=float(weights[_SPREAD] / weights[_MEAN]))
        if self.minimised == _SPEND:
            problem = replace(problem, budget=float(totals[_SPEND]) + self.spent_on_empty)
        return Found(problem, weights[:_MEAN] / weights[_MEAN])
