"""The objective as the iterative methods see it: a function of budget shares on the simplex.

With shares y = d·x / B and power intensity, δ_k = c (d_k / B y_k)^p, f = Σ a_k δ_k and
∂f/∂y_k = -p a_k δ_k / y_k. Among equal δ the later district ranks as worse off.
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import (
    FloatArray,
    IntArray,
    inlined_kernel,
    inner_kernel,
    step_kernel,
)
from equirelief.model.curves import Power
from equirelief.model.inequity import rank_weight
from equirelief.model.problem import Problem


class Landscape(NamedTuple):
    """A problem's constants, and what :func:`evaluate` found at the last point."""

    share: FloatArray
    sole_interval: FloatArray  # d / B: the interval of a district given the whole budget.
    coefficient: float
    exponent: float
    inequity_aversion: float
    deprivation: FloatArray
    order: IntArray  # Districts from best off to worst off.
    contribution: FloatArray  # a_k δ_k.


def landscape_of(problem: Problem) -> Landscape:
    curve = problem.curve
    if not (isinstance(curve, Power) and problem.is_budget_only and problem.severity is None):
        raise ValueError("iterative methods need a power curve, no severity and only a budget")
    return Landscape(
        problem.share,
        problem.visit_cost / problem.budget,
        curve.scale / (curve.exponent + 1.0),
        float(curve.exponent),
        float(problem.inequity_aversion),
        np.empty(problem.size),
        np.arange(problem.size),
        np.empty(problem.size),
    )


@step_kernel
def _insertion_sort(order: IntArray, values: FloatArray, stride: int, moves: int) -> bool:
    """Sort every ``stride``-th entry, and give up after about ``moves`` moves."""
    for rank in range(stride, order.size):
        k = order[rank]
        value = values[k]
        place = rank
        while place >= stride:
            other = order[place - stride]
            if values[other] < value or (values[other] == value and other < k):
                break
            order[place] = other
            place -= stride
            moves -= 1
        order[place] = k
        if moves < 0:
            return False
    return True


@step_kernel
def _rerank(order: IntArray, values: FloatArray) -> None:
    """Insertion sort, which is O(K) after a small step; Shell sort when the order is far off."""
    if _insertion_sort(order, values, 1, 16 * order.size):
        return
    stride = order.size
    while stride > 1:
        stride = max(1, stride * 5 // 11) | 1
        # The limit is never reached by numbers. It stops NaN from taking quadratic time.
        _insertion_sort(order, values, stride, 256 * order.size)


@inlined_kernel
def deprivation_at(land: Landscape, interval: float) -> float:
    if land.exponent == 2.0:  # The published case, and far cheaper than a general power.
        return land.coefficient * interval * interval
    return land.coefficient * math.pow(interval, land.exponent)


@inner_kernel
def evaluate(land: Landscape, shares: FloatArray) -> float:
    """Return f at ``shares``, and leave δ, its order and each a·δ in ``land``."""
    deprivation, order = land.deprivation, land.order
    for k in range(shares.size):
        deprivation[k] = deprivation_at(land, land.sole_interval[k] / shares[k])
    _rerank(order, deprivation)
    objective = better_off = 0.0
    for rank in range(shares.size):
        k = order[rank]
        weight = rank_weight(land.share[k], better_off, land.inequity_aversion)
        land.contribution[k] = weight * deprivation[k]
        objective += land.contribution[k]
        better_off += land.share[k]
    return objective


@inner_kernel
def softmax(position: FloatArray, shares: FloatArray) -> None:
    """Map any point onto the simplex."""
    top, total = -math.inf, 0.0
    for k in range(position.size):
        top = max(top, position[k])
    for k in range(position.size):
        shares[k] = math.exp(position[k] - top)
        total += shares[k]
    for k in range(position.size):
        shares[k] /= total
