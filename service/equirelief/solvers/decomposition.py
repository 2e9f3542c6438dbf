"""The best plan at given prices, when bounds or severities leave the ranking unknown.

Minimises f(δ) + Σ charge_k · x_k(δ_k). With H(P) = P + 2λP(1 - P), f is the Lovász extension of
the submodular function H(π(S)), so the districts above any level t are the set S that minimises

    H(P + π(S)) - Σ_S saving_k(t),        saving_k = -charge_k · dx_k/dδ_k,

where P is the share of people known to be worse off. H is concave, so S is a prefix in descending
order of saving / π. Each split leaves independent problems on either side.

A group is first split at its members' bounds, picked as in quicksort, until no bound lies inside
its range of levels. It is then split at the level that it would have as one pool; if that does not
split it, it is a pool. Expected time is O(K log K) if all share one curve, for then the order never
changes, and O(K log² K) otherwise.
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import FloatArray, IntArray, inner_kernel, kernel
from equirelief.model.curve_kernels import (
    CompiledCurve,
    evaluate,
    interval_at_level,
    interval_at_marginal,
)
from equirelief.model.inequity import rank_weight

#: The columns of the table that :func:`decompose` takes. A bound appears both as a frequency and
#: as the deprivation there: LOWEST at MAX_FREQUENCY, HIGHEST at MIN_FREQUENCY.
SHARE, CHARGE, LOWEST, HIGHEST, SEVERITY, MIN_FREQUENCY, MAX_FREQUENCY = range(7)


class _Work(NamedTuple):
    table: FloatArray
    curve: CompiledCurve
    inequity_aversion: float
    mean_weight: float
    members: IntArray  # Rows of the table; a group is a slice of this.
    spare: IntArray
    interval: FloatArray  # By row: the interval at the level last tried, to start the next search.
    saving: FloatArray  # By row, at that level.
    frequency: FloatArray


@inner_kernel
def _weight(work: _Work, share: float, worse_off: float) -> float:
    """H(P + share) - H(P)."""
    weight = rank_weight(share, 1.0 - worse_off - share, work.inequity_aversion)
    return weight + (work.mean_weight - 1.0) * share


@inner_kernel
def _try_level(work: _Work, start: int, end: int, level: float) -> tuple[float, float]:
    """Set the members' savings at ``level``. Returns their sum, and its fall per unit of log t."""
    table = work.table
    total = fall = severity = interval = per_charge = elasticity = 0.0
    for i in range(start, end):
        k = work.members[i]
        if table[k, SEVERITY] != severity:
            severity = table[k, SEVERITY]
            interval = interval_at_level(work.curve, level / severity, work.interval[k])
            _, marginal, slope = evaluate(work.curve, interval)
            per_charge = 1.0 / (severity * marginal)
            elasticity = slope * interval * level / severity * (interval / marginal) ** 2
        work.interval[k] = interval
        work.saving[k] = table[k, CHARGE] * per_charge
        total += work.saving[k]
        fall += work.saving[k] * elasticity
    return total, fall


@inner_kernel
def _pooled_level(
    work: _Work, start: int, end: int, worse_off: float, low: float, high: float
) -> float:
    """The level in [low, high] at which the group's savings balance its weight. Sets savings."""
    table = work.table
    share = charge = mean_severity = 0.0
    alike = True
    for i in range(start, end):
        k = work.members[i]
        share += table[k, SHARE]
        charge += table[k, CHARGE] / table[k, SEVERITY]
        mean_severity += table[k, SHARE] * table[k, SEVERITY]
        alike &= table[k, SEVERITY] == table[work.members[start], SEVERITY]
    weight = _weight(work, share, worse_off)
    marginal = charge / weight if weight > 0.0 else math.inf
    interval = interval_at_marginal(work.curve, marginal, work.interval[work.members[start]])
    level = mean_severity / share * evaluate(work.curve, interval)[0]
    if alike and low <= level <= high:  # Exact in τ, even where the level barely depends on it.
        for i in range(start, end):
            k = work.members[i]
            work.interval[k] = interval
            work.saving[k] = table[k, CHARGE] / (table[k, SEVERITY] * marginal)
        return level

    level = min(max(level, low), high)
    for _ in range(200):  # Newton on log-log axes, kept inside the bracket.
        total, fall = _try_level(work, start, end, level)
        if total > weight:
            low = level
        else:
            high = level
        step = math.log(total / weight) * total / fall
        if abs(total - weight) <= 1e-14 * weight or not high - low > 1e-15 * low:
            break
        level *= math.exp(step)
        if not low < level < high:
            if high == math.inf:
                level = 16.0 * low if low > 0.0 else 1.0
            else:
                level = math.sqrt(low) * math.sqrt(high) if low > 0.0 else high / 16.0
    return level


@inner_kernel
def _split(
    work: _Work, start: int, end: int, worse_off: float, level: float, inclusive: bool
) -> tuple[int, float]:
    """Move those above ``level`` (or at it, if inclusive) to the front, keeping the order.

    Returns where they end, and P after them.
    """
    table, members, spare = work.table, work.members, work.spare
    for i in range(start, end):  # spare: 1 if forced above, -1 if forced below, 0 if free.
        k = members[i]
        if table[k, HIGHEST] < level or (table[k, HIGHEST] == level and not inclusive):
            spare[i] = -1
        elif (
            table[k, LOWEST] > level
            or (table[k, LOWEST] == level and inclusive)
            or work.saving[k] == math.inf
        ):
            spare[i] = 1
            worse_off += table[k, SHARE]
        else:
            spare[i] = 0
    cut, passed, since_best = start, worse_off, 0.0
    for i in range(start, end):
        if spare[i] == 0:
            k = members[i]
            since_best += _weight(work, table[k, SHARE], passed) - work.saving[k]
            passed += table[k, SHARE]
            if since_best < 0.0:
                cut, worse_off, since_best = i + 1, passed, 0.0
    front = back = start
    for i in range(start, end):
        if spare[i] == 1 or (spare[i] == 0 and i < cut):
            members[front] = members[i]
            front += 1
        else:
            spare[back] = members[i]
            back += 1
    for i in range(front, end):
        members[i] = spare[start + i - front]
    return front, worse_off


@inner_kernel
def _bound_inside(work: _Work, start: int, end: int, low: float, high: float, dice: int) -> float:
    """Some member's bound strictly between ``low`` and ``high``, or NaN."""
    i = start + (dice >> 1) % (end - start)
    for _ in range(start, end):
        for side in range(2):
            bound = work.table[work.members[i], LOWEST + ((dice + side) & 1)]
            if low < bound < high:
                return float(bound)
        i = i + 1 if i + 1 < end else start
    return math.nan


@inner_kernel
def _settle(work: _Work, start: int, end: int, level: float) -> None:
    """Give the members the intervals last found for them, within their bounds."""
    table = work.table
    for i in range(start, end):
        k = work.members[i]
        least, most = table[k, MIN_FREQUENCY], table[k, MAX_FREQUENCY]
        if level >= table[k, HIGHEST]:
            work.frequency[k] = least
        elif level <= table[k, LOWEST] and most < math.inf:
            work.frequency[k] = most
        else:
            work.frequency[k] = min(max(1.0 / work.interval[k], least), most)


@kernel
def _sort_by_saving(work: _Work, start: int, end: int) -> None:
    keys = np.empty(end - start)
    for i in range(start, end):
        k = work.spare[i] = work.members[i]
        keys[i - start] = -work.saving[k] / work.table[k, SHARE]
    order = np.argsort(keys, kind="mergesort")
    for i in range(start, end):
        work.members[i] = work.spare[start + order[i - start]]


@kernel
def decompose(
    table: FloatArray,
    curve: CompiledCurve,
    inequity_aversion: float,
    one_curve: bool,
    mean_weight: float = 1.0,
) -> FloatArray:
    """The frequency for each row of ``table`` (K, 7), whose charges are positive.

    With ``one_curve`` all severities are equal, and rows must descend in charge / share.
    A ``mean_weight`` α makes H(P) = αP + 2λP(1 - P).
    """
    size = len(table)
    work = _Work(
        table,
        curve,
        inequity_aversion,
        mean_weight,
        np.arange(size),
        np.empty(size, dtype=np.int64),
        np.zeros(size),
        np.empty(size),
        np.empty(size),
    )
    groups = [(0, size, 0.0, -1.0, math.inf)]
    dice = 1
    while groups:
        start, end, worse_off, low, high = groups.pop()
        dice = dice * 48271 % 2147483647
        level = _bound_inside(work, start, end, low, high, dice) if end - start > 1 else math.nan
        at_bound = not math.isnan(level)
        if at_bound:
            _try_level(work, start, end, level)
        else:
            level = _pooled_level(work, start, end, worse_off, max(low, 0.0), high)
        above, below, passed = start, end, worse_off
        if end - start > 1:
            if not one_curve:
                _sort_by_saving(work, start, end)
            above, passed = _split(work, start, end, worse_off, level, False)
            if at_bound:
                below, passed = _split(work, above, end, passed, level, True)
            elif start < above < end:
                below = above
            else:
                above = start
        _settle(work, above, below, level)
        if start < above:
            groups.append((start, above, worse_off, level, high))
        if below < end:
            groups.append((below, end, passed, low, level))
    return work.frequency
