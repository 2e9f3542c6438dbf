"""Which of two dated plans is the better one.

In order: the least lateness, the goal's limits, the promised visits, its value, and then the
money, the km, and the numbers of visits and of nights away.
"""

import math

from equirelief.model.arrays import FloatArray, inlined_kernel
from equirelief.solvers.goal import Goal

#: The entries of a plan's totals: μ, Δ, lateness, promised visits kept, km, money, and visits
#: and nights.
MU, SPREAD, LATE, KEPT, KM, MONEY, VISITS, NIGHTS = range(8)
TOTALS = 8
#: A promised visit that another vehicle makes is this much less than one that is kept.
REASSIGNED = 0.25
_ROUNDING = 1e-12


@inlined_kernel
def gini(totals: FloatArray) -> float:
    return float(totals[SPREAD] / (2.0 * totals[MU])) if totals[MU] > 0.0 else 0.0


@inlined_kernel
def objective(totals: FloatArray, inequity_aversion: float) -> float:
    return float(totals[MU] + inequity_aversion * totals[SPREAD])


@inlined_kernel
def rank(totals: FloatArray, goal: Goal) -> tuple[float, float, float, float, float, float]:
    """Lower is better. The second entry is how far a fairness target is missed, if at all."""
    value = objective(totals, goal.inequity_aversion)
    missed = max(0.0, gini(totals) - goal.max_gini - _ROUNDING)
    missed += max(0.0, totals[MU] - goal.max_mu * (1.0 + _ROUNDING))
    return (
        totals[LATE],
        missed,
        max(0.0, value - goal.max_objective * (1.0 + _ROUNDING)),
        -totals[KEPT] if goal.keeps_promises else 0.0,
        gini(totals) + 1e-9 * math.log(max(totals[MU], 1e-300)) if goal.fairest else value,
        totals[KM],
    )


@inlined_kernel
def relief_order(totals: FloatArray, other: FloatArray, goal: Goal) -> int:
    """-1 if a plan relieves better than the other, 1 if worse, and 0 if alike within rounding."""
    ours, theirs = rank(totals, goal), rank(other, goal)
    for n in range(len(ours) - 1):
        if abs(ours[n] - theirs[n]) > _ROUNDING * abs(theirs[n]):
            return -1 if ours[n] < theirs[n] else 1
    return 0


@inlined_kernel
def is_no_worse(totals: FloatArray, other: FloatArray, goal: Goal) -> bool:
    """Differences within rounding count as none, so that a later criterion can decide."""
    order = relief_order(totals, other, goal)
    if order:
        return order < 0
    for n in (MONEY, KM, VISITS, NIGHTS):
        if n < totals.size and abs(totals[n] - other[n]) > 1e-10 * (abs(other[n]) + 1e-3):
            return bool(totals[n] < other[n])
    return True
