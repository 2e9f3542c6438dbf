"""Visit counts for a problem of any size, with a lower bound on every calendar.

For any mixture ρ of rank weights and any prices u, f is at least
Σ min_n (ρ_k δ_k(n) + u·d_k n) - u·capacity. Frank-Wolfe steps on ρ raise that bound, starting from
the ranking of the continuous optimum, and each step's minimiser is a candidate plan.
"""

import time

import numpy as np

from equirelief.model.arrays import FloatArray, IntArray
from equirelief.model.inequity import rank_weights
from equirelief.solvers.calendar.horizon import Horizon

_STEPS = 120
_BISECTIONS = 16


def weigh(horizon: Horizon, frequency: FloatArray, deadline: float) -> tuple[IntArray, float]:
    """Affordable counts, and the bound. ``frequency`` is the continuous optimum."""
    problem = horizon.problem
    populated = problem.share > 0.0
    cost_per_person = problem.visit_cost / problem.share
    pricing = _Pricing(horizon)

    def weights_for(deprivation: FloatArray) -> FloatArray:
        order = np.lexsort((cost_per_person, deprivation))
        weights = np.empty(problem.size)
        # Above 0.5 some weights turn negative. f only grows with λ, so the bound still holds.
        weights[order] = rank_weights(problem.share[order], min(problem.inequity_aversion, 0.5))
        return weights * horizon.severity

    weights = weights_for(problem.deprivation(frequency).astype(np.float32).astype(float))
    best, least, bound = horizon.fewest, horizon.objective(horizon.fewest), 0.0
    for step in range(_STEPS if problem.inequity_aversion or problem.resources else 10):
        counts = pricing.clear(weights)
        overuse = horizon.usage @ counts - horizon.capacity
        value = weights[populated] @ horizon.level[counts[populated]] + pricing.prices @ overuse
        bound = max(bound, float(value))
        filled = pricing.fill(weights, counts)
        if (objective := horizon.objective(filled)) < least and horizon.affords(filled):
            best, least = filled, objective
        if time.monotonic() >= deadline:
            break
        weights += (
            2.0 / (step + 4.0) * (weights_for(horizon.severity * horizon.level[counts]) - weights)
        )
    return best, bound


class _Pricing:
    def __init__(self, horizon: Horizon) -> None:
        self.horizon = horizon
        self.prices = np.zeros_like(horizon.capacity)
        # What visit n + 1 is worth. It never rises, since δ is convex in n.
        self._gain = np.append(np.minimum.accumulate(-np.diff(horizon.level)).clip(0.0), 0.0)

    def _counts(self, weights: FloatArray, prices: FloatArray) -> IntArray:
        worthwhile = np.searchsorted(-self._gain, -(prices @ self.horizon.usage) / weights)
        return np.asarray(worthwhile.clip(self.horizon.fewest, self.horizon.most))

    def clear(self, weights: FloatArray) -> IntArray:
        """Set each price in turn to the least that keeps its limit; return the counts at those."""
        horizon, prices = self.horizon, self.prices
        for j, (usage, capacity) in enumerate(zip(horizon.usage, horizon.capacity, strict=True)):
            guess = prices[j] or self._gain[1] / capacity or 1.0

            def keeps(
                price: float, j: int = j, usage: FloatArray = usage, most: float = capacity
            ) -> bool:
                prices[j] = price
                return bool(usage @ self._counts(weights, prices) <= most)

            if keeps(0.0):
                continue
            low, high = guess / 1.1, guess * 1.1
            while high < 1e290 and not keeps(high):
                low, high = high, high * 8.0
            while low > 1e-290 and keeps(low):
                low, high = low / 8.0, low
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2.0
                low, high = (low, middle) if keeps(middle) else (middle, high)
            prices[j] = high
        return self._counts(weights, prices)

    def fill(self, weights: FloatArray, counts: IntArray) -> IntArray:
        """Spend what is left on the visits that are worth most for their cost."""
        horizon, counts = self.horizon, counts.copy()
        charge = (self.prices + 1e-12 / horizon.capacity) @ horizon.usage
        for _ in range(20):
            left = (horizon.capacity - horizon.usage @ counts)[:, None]
            worth = weights * self._gain[counts] / charge
            able = np.flatnonzero(
                (counts < horizon.most) & (horizon.usage <= left).all(axis=0) & (worth > 0.0)
            )
            if not able.size:
                break
            able = able[np.argsort(-worth[able], kind="stable")]
            counts[able[(horizon.usage[:, able].cumsum(axis=1) <= left).all(axis=0)]] += 1
        return counts
