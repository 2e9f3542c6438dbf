"""Mean deprivation, the Gini index, and the objective that combines them.

With population shares π and deprivation δ::

    μ = Σ π_k δ_k      Δ = Σ Σ π_k π_l |δ_k - δ_l|      G = Δ / 2μ      f = μ + λΔ

``inequity_aversion`` is λ. Once δ is sorted, all of them take one pass.
"""

from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import FloatArray, IntArray, inner_kernel, kernel


class Score(NamedTuple):
    """μ, G and f of one plan."""

    mu: float
    gini: float
    objective: float


@kernel
def rank_weight(share: float, better_off: float, inequity_aversion: float) -> float:
    """The weight a in f = Σ a_k δ_k of a ``share`` of people ranked just after ``better_off``."""
    return share * (1.0 + 2.0 * inequity_aversion * (2.0 * better_off + share - 1.0))


@kernel
def rank_weights(share: FloatArray, inequity_aversion: float) -> FloatArray:
    """The weights of districts that are listed from best off to worst off."""
    weights = np.empty_like(share)
    better_off = 0.0
    for k in range(share.size):
        weights[k] = rank_weight(share[k], better_off, inequity_aversion)
        better_off += share[k]
    return weights


@inner_kernel
def score_ranked(
    values: FloatArray, share: FloatArray, order: IntArray | None, inequity_aversion: float
) -> tuple[float, float, float]:
    """μ, G and f of values that ascend along ``order``, or as they stand if it is None. O(K).

    Δ is summed from the steps between neighbours. No term is negative, so nothing cancels and
    equal values give exactly 0.
    """
    mean = half_difference = better_off = excess = previous = 0.0
    for rank in range(values.size):
        k = rank if order is None else order[rank]
        if share[k] > 0.0:
            excess += better_off * (values[k] - previous)
            half_difference += share[k] * excess
            mean += share[k] * values[k]
            better_off += share[k]
            previous = values[k]
    gini = half_difference / mean if mean != 0.0 else 0.0
    return mean, gini, mean + 2.0 * inequity_aversion * half_difference


def score(values: FloatArray, share: FloatArray, inequity_aversion: float = 0.0) -> Score:
    """μ, G and f of ``values`` (K,) under shares (K,) that sum to 1. O(K log K)."""
    return Score(*score_ranked(values, share, values.argsort(), inequity_aversion))
