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

With severities, each level tried costs an inversion of the curve for each of them. But any level
will do for a split, so a group is first tried at a guess, made from the savings at the last level.
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import (
    FloatArray,
    IntArray,
    helper_kernel,
    inlined_kernel,
    kernel,
    step_kernel,
)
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
#: Severities usually come in a few grades, and this many are inverted once for all their members.
_GRADES = 12


class _Work(NamedTuple):
    table: FloatArray
    curve: CompiledCurve
    inequity_aversion: float
    mean_weight: float
    members: IntArray  # Rows of the table; a group is a slice of this.
    spare: IntArray
    interval: FloatArray  # By row: the interval at the level last tried, to start the next search.
    saving: FloatArray  # By row, at that level.
    fall: FloatArray  # By row: the fall in that saving per unit of log t, or NaN if not known.
    keys: FloatArray  # Beside ``members``, while they are sorted.
    grades: FloatArray  # Rows of severity, interval, saving per charge and elasticity.
    frequency: FloatArray


@step_kernel
def _weight(work: _Work, share: float, worse_off: float) -> float:
    """H(P + share) - H(P)."""
    weight = rank_weight(share, 1.0 - worse_off - share, work.inequity_aversion)
    return weight + (work.mean_weight - 1.0) * share


@inlined_kernel
def _grade_at(work: _Work, k: int, level: float, known: int) -> int:
    """The row of ``grades`` for district k, which is filled unless it is one of the ``known``."""
    grades, severity = work.grades, work.table[k, SEVERITY]
    for row in range(known):
        if grades[row, 0] == severity:
            return row
    interval = interval_at_level(work.curve, level / severity, work.interval[k])
    _, marginal, slope = evaluate(work.curve, interval)
    grades[known, 0], grades[known, 1] = severity, interval
    grades[known, 2] = 1.0 / (severity * marginal)
    grades[known, 3] = slope * interval * level / severity * (interval / marginal) ** 2
    return known


@step_kernel
def _try_level(work: _Work, start: int, end: int, level: float) -> tuple[float, float]:
    """Set the members' savings at ``level``. Returns their sum, and its fall per unit of log t."""
    total, fall, known = 0.0, 0.0, 0
    for i in range(start, end):
        k = work.members[i]
        row = _grade_at(work, k, level, known)
        known = min(max(known, row + 1), _GRADES)
        work.interval[k] = work.grades[row, 1]
        work.saving[k] = work.table[k, CHARGE] * work.grades[row, 2]
        work.fall[k] = work.saving[k] * work.grades[row, 3]
        total += work.saving[k]
        fall += work.fall[k]
    return total, fall


@step_kernel
def _level_near(work: _Work, start: int, end: int, worse_off: float, tried: float) -> float:
    """Newton's step towards the pooled level from the level last ``tried``, or NaN if it is far."""
    share = total = fall = 0.0
    for i in range(start, end):
        k = work.members[i]
        share += work.table[k, SHARE]
        total += work.saving[k]
        fall += work.fall[k]
    step = math.log(total / _weight(work, share, worse_off)) * total / fall
    return tried * math.exp(step) if abs(step) < 0.5 else math.nan


@step_kernel
def _as_if_alike(
    work: _Work, start: int, end: int, worse_off: float
) -> tuple[float, float, float, float]:
    """The pooled level if all had the mean severity, its interval and marginal, and the weight."""
    table = work.table
    share = charge = mean_severity = 0.0
    for i in range(start, end):
        k = work.members[i]
        share += table[k, SHARE]
        charge += table[k, CHARGE] / table[k, SEVERITY]
        mean_severity += table[k, SHARE] * table[k, SEVERITY]
    weight = _weight(work, share, worse_off)
    marginal = charge / weight if weight > 0.0 else math.inf
    interval = interval_at_marginal(work.curve, marginal, work.interval[work.members[start]])
    return mean_severity / share * evaluate(work.curve, interval)[0], interval, marginal, weight


@step_kernel
def _pooled_level(
    work: _Work, start: int, end: int, worse_off: float, low: float, high: float
) -> float:
    """The level in [low, high] at which the group's savings balance its weight. Sets savings."""
    table = work.table
    alike = True
    for i in range(start, end):
        alike &= table[work.members[i], SEVERITY] == table[work.members[start], SEVERITY]
    level, interval, marginal, weight = _as_if_alike(work, start, end, worse_off)
    if alike and low <= level <= high:  # Exact in τ, even where the level barely depends on it.
        for i in range(start, end):
            k = work.members[i]
            work.interval[k] = interval
            work.saving[k] = table[k, CHARGE] / (table[k, SEVERITY] * marginal)
            work.fall[k] = math.nan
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


@step_kernel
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


@step_kernel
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


@step_kernel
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


@step_kernel
def _sort_if_nearly_sorted(work: _Work, start: int, end: int) -> bool:
    """Insertion sort by descending saving / π, which gives up if the order is far off."""
    keys, members, moves = work.keys, work.members, 12 * (end - start)
    for i in range(start, end):
        keys[i] = -work.saving[members[i]] / work.table[members[i], SHARE]
    for i in range(start + 1, end):
        key, k, place = keys[i], members[i], i
        while place > start and keys[place - 1] > key:
            keys[place], members[place] = keys[place - 1], members[place - 1]
            place -= 1
        keys[place], members[place] = key, k
        moves -= i - place
        if moves < 0:
            return False
    return True


@helper_kernel
def _merge_sort(keys: FloatArray, members: IntArray, spare: IntArray) -> None:
    order = np.argsort(keys, kind="mergesort")
    for i in range(members.size):
        spare[i] = members[i]
    for i in range(members.size):
        members[i] = spare[order[i]]


@step_kernel
def _guess(
    work: _Work, start: int, end: int, worse_off: float, low: float, high: float, tried: float
) -> float:
    """A level strictly between ``low`` and ``high`` that is likely to split the group, or NaN."""
    level = _level_near(work, start, end, worse_off, tried)
    if math.isnan(level):
        level = _as_if_alike(work, start, end, worse_off)[0]
    return level if max(low, 0.0) < level < high else math.nan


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
        np.zeros(size),
        np.zeros(size),
        np.empty(size),
        np.empty((_GRADES + 1, 4)),
        np.empty(size),
    )
    # The last two entries are the level last tried, and whether it made the group any smaller.
    groups = [(0, size, 0.0, -1.0, math.inf, math.nan, True)]
    dice = 1
    while groups:
        start, end, worse_off, low, high, tried, has_shrunk = groups.pop()
        dice = dice * 48271 % 2147483647
        level = math.nan
        if end - start > 1 and has_shrunk and not one_curve:
            level = _guess(work, start, end, worse_off, low, high, tried)
        if end - start > 1 and math.isnan(level):
            level = _bound_inside(work, start, end, low, high, dice)
        is_pooled_level = math.isnan(level)
        if is_pooled_level:
            level = _pooled_level(work, start, end, worse_off, max(low, 0.0), high)
        else:
            _try_level(work, start, end, level)
        above, below, passed = start, end, worse_off
        if end - start > 1:
            if not (one_curve or _sort_if_nearly_sorted(work, start, end)):
                _merge_sort(work.keys[start:end], work.members[start:end], work.spare)
            above, passed = _split(work, start, end, worse_off, level, False)
            if not is_pooled_level:
                below, passed = _split(work, above, end, passed, level, True)
            elif start < above < end:
                below = above
            else:
                above = start
        _settle(work, above, below, level)
        if start < above:
            groups.append((start, above, worse_off, level, high, level, above < end))
        if below < end:
            groups.append((below, end, passed, low, level, level, start < below))
    return work.frequency
