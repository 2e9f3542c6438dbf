"""The plan that a search is changing: its visits, what they use, its totals, and how to undo.

A move calls :func:`open_district` before it changes a district's visits, then :func:`settle`, and
then either :func:`commit` or :func:`undo`. The best plan so far is kept up by copying only the rows
that changed since.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equirelief.model import inequity
from equirelief.model.arrays import (
    NO_FLOATS,
    NO_INTS,
    BoolArray,
    FloatArray,
    IntArray,
    inlined_kernel,
    step_kernel,
    summing_kernel,
)
from equirelief.model.timeline import (
    DailyLimits,
    Districts,
    Timeline,
    delivery,
    hardship_of,
    late_share_of,
    visit_after,
    visit_before,
)
from equirelief.solvers.dispatch.goals import (
    KEPT,
    LATE,
    MONEY,
    MU,
    SPREAD,
    TOTALS,
    VISITS,
    is_no_worse,
    relief_order,
)
from equirelief.solvers.goal import Goal


class Marks(NamedTuple):
    """A set of small integers that can be listed and emptied in time with its size."""

    is_marked: BoolArray
    members: IntArray
    size: IntArray  # Of one entry.


class Ledger(NamedTuple):
    share: FloatArray
    promised: BoolArray
    visited: BoolArray
    deprivation: FloatArray
    late: IntArray  # The cubes of the days late.
    used: FloatArray  # (T, J).
    spend: FloatArray
    totals: FloatArray
    # As they stood before this move, for the districts that it opened.
    opened: Marks
    old_visited: BoolArray
    old_deprivation: FloatArray
    old_late: IntArray
    old_totals: FloatArray
    # The best plan, and the districts whose rows may differ from it.
    strayed: Marks
    best_visited: BoolArray
    best_totals: FloatArray
    #: What is delivered on each day; empty where the warehouse is no limit.
    issued: FloatArray = NO_FLOATS
    #: (K, T): the vehicle that each visit was promised from, or -1; empty where none was.
    owed: IntArray = NO_INTS.reshape(0, 0)


class Forces(NamedTuple):
    """What a move is judged by: f at this λ, plus these weights on lateness and on promises."""

    inequity_aversion: float
    late_weight: float
    keep_bonus: float
    temperature: float
    #: The part of its price that the use of a limit is charged. It fades to 0.
    charge: float
    #: Multiplies every price, where more than f is at stake.
    stress: float = 1.0
    #: Whether only the use of the means is annealed, and no move may relieve worse.
    thrift: bool = False


def new_marks(size: int) -> Marks:
    return Marks(np.zeros(size, bool), np.zeros(size, np.int64), np.zeros(1, np.int64))


def new_ledger(timeline: Timeline, visited: BoolArray, promised: BoolArray) -> Ledger:
    """A ledger whose present and best plan are ``visited``."""
    size, horizon = visited.shape
    ledger = Ledger(
        timeline.problem.share,
        np.ascontiguousarray(promised),
        visited.copy(),
        np.zeros(size),
        np.zeros(size, np.int64),
        np.zeros((horizon, timeline.limits.capacity.size)),
        np.zeros(horizon),
        np.zeros(TOTALS),
        new_marks(size),
        visited.copy(),
        np.zeros(size),
        np.zeros(size, np.int64),
        np.zeros(TOTALS),
        new_marks(size),
        visited.copy(),
        np.zeros(TOTALS),
        np.zeros(timeline.limits.stock.available.size),
    )
    recount(timeline, ledger)
    ledger.best_totals[:] = ledger.totals
    return ledger


def totals_of(timeline: Timeline, visited: BoolArray, promised: BoolArray) -> FloatArray:
    """A plan's totals, with no km."""
    deprivation, lateness = timeline.outcome(visited)
    mu, gini, _ = inequity.score(deprivation, timeline.problem.share)
    kept, visits = np.count_nonzero(visited & promised), np.count_nonzero(visited)
    money = timeline.spend(visited).sum()
    return np.array([mu, 2.0 * mu * gini, lateness.sum(), kept, 0.0, money, visits, 0.0])


def recount(timeline: Timeline, ledger: Ledger) -> None:
    """Work everything out afresh from the visits, so that rounding never builds up."""
    visited = ledger.visited
    ledger.deprivation[:], ledger.late[:] = timeline.waits(visited)[0], timeline.cubes(visited)
    ledger.used[:], ledger.spend[:] = timeline.use(visited), timeline.spend(visited)
    if ledger.issued.size and (delivered := timeline.deliveries(visited)) is not None:
        ledger.issued[:] = delivered.sum(axis=0)
    ledger.totals[:] = totals_of(timeline, visited, ledger.promised)
    ledger.old_totals[:] = ledger.totals


@inlined_kernel
def mark(marks: Marks, member: int) -> bool:
    """Returns whether it is new."""
    if marks.is_marked[member]:
        return False
    marks.is_marked[member], marks.members[marks.size[0]] = True, member
    marks.size[0] += 1
    return True


@inlined_kernel
def clear(marks: Marks) -> None:
    for n in range(marks.size[0]):
        marks.is_marked[marks.members[n]] = False
    marks.size[0] = 0


@inlined_kernel
def uniform(dice: NDArray[np.uint64]) -> float:
    """The next number in [0, 1) of SplitMix64. Each search has its own dice."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (dice[0] ^ (dice[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(mixed >> np.uint64(11))) * 2.0**-53


@inlined_kernel
def below(dice: NDArray[np.uint64], count: int) -> int:
    return int(uniform(dice) * count)


@inlined_kernel
def is_reassigned(ledger: Ledger, k: int, day: int, vehicle: int) -> bool:
    """Whether this visit was promised from another vehicle."""
    return bool(ledger.owed.size > 0 and -1 != ledger.owed[k, day] != vehicle)


@inlined_kernel
def open_district(ledger: Ledger, k: int) -> bool:
    """Remember district k as it stands. Returns False if this move has opened it already."""
    if not mark(ledger.opened, k):
        return False
    for day in range(ledger.visited.shape[1]):
        ledger.old_visited[k, day] = ledger.visited[k, day]
    ledger.old_deprivation[k], ledger.old_late[k] = ledger.deprivation[k], ledger.late[k]
    return True


@inlined_kernel
def set_visit(ledger: Ledger, limits: DailyLimits, k: int, day: int, visited: bool) -> None:
    """Add a visit that is not there, or remove one that is."""
    sign = 1.0 if visited else -1.0
    ledger.visited[k, day] = visited
    ledger.spend[day] += sign * limits.visit_cost[k]
    for j in range(limits.capacity.size):
        ledger.used[day, j] += sign * limits.usage[k, j]
    ledger.totals[MONEY] += sign * limits.visit_cost[k]
    ledger.totals[VISITS] += sign
    if ledger.issued.size:
        _issue(ledger, limits, k, day, sign)


@step_kernel
def _issue(ledger: Ledger, limits: DailyLimits, k: int, day: int, sign: float) -> None:
    """A delivery takes from the warehouse, and leaves less for the next one to bring."""
    stock, after = limits.stock, visit_after(ledger.visited, k, day)
    before = visit_before(ledger.visited, stock.waited, k, day)
    ledger.issued[day] += sign * delivery(stock, k, day - before)
    if after < ledger.issued.size:
        less = delivery(stock, k, after - before) - delivery(stock, k, after - day)
        ledger.issued[after] -= sign * less


@inlined_kernel
def is_in_stock(issued: FloatArray, limits: DailyLimits, on_board: float) -> bool:
    """``on_board`` is what left the warehouse before day 0."""
    gone = -on_board
    for day in range(issued.size):
        gone += issued[day]
        if gone > limits.stock.available[day]:
            return False
    return True


@inlined_kernel
def has_room(ledger: Ledger, limits: DailyLimits, k: int, day: int) -> bool:
    """Whether the day's resources allow one more visit to k."""
    return fits_beside(ledger.used, limits, k, day)


@inlined_kernel
def fits_beside(used: FloatArray, limits: DailyLimits, k: int, day: int) -> bool:
    for j in range(limits.capacity.size):
        if used[day, j] + limits.usage[k, j] > limits.capacity[j]:
            return False
    return True


@inlined_kernel
def spare_money(ledger: Ledger, limits: DailyLimits, spare: FloatArray) -> None:
    """Fill in what can be spent on each day without running short then or later."""
    spent = 0.0
    for day in range(spare.size):
        spent += ledger.spend[day]
        spare[day] = limits.funds[day] - spent
    for day in range(spare.size - 2, -1, -1):
        spare[day] = min(spare[day], spare[day + 1])


@summing_kernel
def _spread_between(deprivation: FloatArray, share: FloatArray, low: float, high: float) -> float:
    """Σ π (|high - δ| - |low - δ|). Clipping keeps a huge δ from cancelling the rest away."""
    total = 0.0
    for k in range(share.size):
        value = deprivation[k]
        value = value if value > low else low
        value = value if value < high else high
        total += share[k] * (low + high - 2.0 * value)
    return total


@inlined_kernel
def settle(ledger: Ledger, districts: Districts, forces: Forces) -> float:
    """Rescore the opened districts, and return the rise in what the move is judged by."""
    mu = spread = late = 0.0
    kept = 0
    for n in range(ledger.opened.size[0]):
        k = ledger.opened.members[n]
        old, (new, _, cubes) = ledger.deprivation[k], hardship_of(districts, k, ledger.visited)
        late += late_share_of(districts, k) * (cubes - ledger.late[k])
        ledger.late[k] = cubes
        for day in range(ledger.visited.shape[1] if forces.keep_bonus else 0):
            if ledger.promised[k, day]:
                kept += int(ledger.visited[k, day]) - int(ledger.old_visited[k, day])
        share = ledger.share[k]
        mu += share * (new - old)
        if new != old and share > 0.0:
            others = _spread_between(ledger.deprivation, ledger.share, min(old, new), max(old, new))
            spread += 2.0 * share * ((others if new > old else -others) - share * abs(new - old))
        ledger.deprivation[k] = new
    ledger.totals[MU] += mu
    ledger.totals[SPREAD] += spread
    ledger.totals[LATE] += late
    ledger.totals[KEPT] += kept
    if ledger.totals[MU] < -1e-6 * mu:  # What is left may be rounding alone.
        ledger.totals[MU] = 0.0
        for k in range(ledger.share.size):
            ledger.totals[MU] += ledger.share[k] * ledger.deprivation[k]
        ledger.totals[SPREAD] = min(max(ledger.totals[SPREAD], 0.0), 2.0 * ledger.totals[MU])
    rise = mu + forces.inequity_aversion * spread + forces.late_weight * late
    return float(rise - forces.keep_bonus * (ledger.totals[KEPT] - ledger.old_totals[KEPT]))


@inlined_kernel
def is_accepted(rise: float, forces: Forces, dice: NDArray[np.uint64]) -> bool:
    return rise <= -forces.temperature * math.log(1.0 - uniform(dice))


@inlined_kernel
def is_kept(
    ledger: Ledger,
    districts: Districts,
    forces: Forces,
    goal: Goal,
    extra: float,
    dice: NDArray[np.uint64],
) -> bool:
    """Settle a move that takes means of this price beyond those that it freed, and judge it."""
    rise = settle(ledger, districts, forces) + forces.charge * extra
    if forces.thrift:
        if not forces.temperature:
            return is_no_worse(ledger.totals, ledger.old_totals, goal)
        order = relief_order(ledger.totals, ledger.old_totals, goal)
        if order:
            return order < 0
        rise = extra
    return is_accepted(rise, forces, dice)


@inlined_kernel
def commit(ledger: Ledger, goal: Goal) -> bool:
    """Keep the move. Returns whether the plan is now the best so far."""
    for n in range(ledger.opened.size[0]):
        mark(ledger.strayed, ledger.opened.members[n])
    clear(ledger.opened)
    for n in range(TOTALS):
        ledger.old_totals[n] = ledger.totals[n]
    if not is_no_worse(ledger.totals, ledger.best_totals, goal):
        return False
    for n in range(ledger.strayed.size[0]):
        k = ledger.strayed.members[n]
        for day in range(ledger.visited.shape[1]):
            ledger.best_visited[k, day] = ledger.visited[k, day]
    clear(ledger.strayed)
    for n in range(TOTALS):
        ledger.best_totals[n] = ledger.totals[n]
    return True


@inlined_kernel
def undo(ledger: Ledger, limits: DailyLimits) -> None:
    for n in range(ledger.opened.size[0]):
        k = ledger.opened.members[n]
        for day in range(ledger.visited.shape[1]):
            if ledger.visited[k, day] != ledger.old_visited[k, day]:
                set_visit(ledger, limits, k, day, ledger.old_visited[k, day])
        ledger.deprivation[k], ledger.late[k] = ledger.old_deprivation[k], ledger.old_late[k]
    clear(ledger.opened)
    for n in range(TOTALS):
        ledger.totals[n] = ledger.old_totals[n]
