"""What one visit more or fewer is worth in a sketch, in a time that does not grow with the plan.

While the others stay as they are, f is a convex function of one district's δ. That function is
drawn once for many moves.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.model.timeline import CLOSED, PINNED, delivery, relief
from equirelief.solvers.dispatch.ledger import Ledger, fits_beside, mark
from equirelief.solvers.dispatch.paths import timeliness
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    DEPRIVATION,
    EXCESS,
    FELT,
    OLD_FELT,
    RANKED,
    SPANS,
    Sketch,
    edit,
    signed,
)

#: The leading bits of a float number its span, of which there are 16 to each doubling.
_SPAN_SHIFT = 48
#: More than any move can gain, in multiples of the temperature.
_FORBIDDEN = 1e9


def draw_curve(sketch: Sketch, ledger: Ledger, aversion: float) -> Sketch:
    """δ + 2λ Σ π |δ - δⱼ|, by its chords."""
    deprivation, share = ledger.deprivation, ledger.share
    order = deprivation.argsort(kind="stable")
    ranked, people = deprivation[order], np.append(0.0, share[order].cumsum())
    suffered = np.append(0.0, (share[order] * ranked).cumsum())
    highest = np.clip(ranked[-1], 1e-250, 1e300).view(np.int64) >> _SPAN_SHIFT
    first = int(highest) + 3 - SPANS
    edges = (np.arange(first, first + SPANS + 1) << _SPAN_SHIFT).view(np.float64)
    edges[0] = 0.0
    below = ranked.searchsorted(edges)
    apart = edges * (2.0 * people[below] - people[-1]) + suffered[-1] - 2.0 * suffered[below]
    felt = edges + 2.0 * aversion * (apart - apart[0])
    sketch.curve[:, 1] = np.diff(felt) / np.diff(edges)
    sketch.curve[:, 0] = felt[:-1] - sketch.curve[:, 1] * edges[:-1]
    sketch.needs[:, RANKED] = deprivation
    return sketch._replace(first_span=first, inequity_aversion=aversion)


@inlined_kernel
def _felt(plan: Plan, sketch: Sketch, k: int, deprivation: float) -> float:
    span = signed(np.float64(deprivation).view(np.int64) >> _SPAN_SHIFT) - sketch.first_span
    span, share = min(max(span, 0), SPANS - 1), plan.ledger.share[k]
    own = 2.0 * sketch.inequity_aversion * share * abs(deprivation - sketch.needs[k, RANKED])
    return float(share * (sketch.curve[span, 0] + sketch.curve[span, 1] * deprivation - own))


@inlined_kernel
def has_visit(sketch: Sketch, k: int, day: int) -> bool:
    return bool(sketch.days[k, (day + 1) >> 6] >> ((day + 1) & 63) & 1)


@inlined_kernel
def _toggle(sketch: Sketch, k: int, day: int) -> None:
    sketch.days[k, (day + 1) >> 6] ^= 1 << ((day + 1) & 63)


@inlined_kernel
def day_before(plan: Plan, sketch: Sketch, k: int, day: int) -> int:
    """The day of k's last visit before this one, which may be one from before the plan."""
    word = (day + 1) >> 6
    bits = sketch.days[k, word] & ~(-1 << ((day + 1) & 63))
    while not bits:
        word -= 1
        bits = sketch.days[k, word]
    before = 64 * word + 62 - leading_zeros(bits)
    return int(before + (before < 0) * (1 - plan.districts.waited[k]))


@inlined_kernel
def day_after(sketch: Sketch, k: int, day: int) -> int:
    """The day of k's next visit after this one, or T."""
    word = (day + 1) >> 6
    bits = sketch.days[k, word] & (-2 << ((day + 1) & 63))
    while not bits:
        word += 1
        bits = sketch.days[k, word]
    return int(64 * word - 1 + trailing_zeros(bits))


@inlined_kernel
def load_on(plan: Plan, sketch: Sketch, k: int, day: int) -> float:
    if not plan.routes.load_of.size:
        return float(plan.roads.load[k])
    return delivery(plan.limits.stock, k, day - day_before(plan, sketch, k, day))


@inlined_kernel
def is_full(plan: Plan, sketch: Sketch, k: int, day: int) -> bool:
    """Whether the day's limits leave no room for a visit to k."""
    return not fits_beside(sketch.used, plan.limits, k, day)


@step_kernel
def _other_worth(
    plan: Plan, guide: Guide, sketch: Sketch, k: int, days: tuple[int, int, int]
) -> float:
    """A visit's worth apart from δ: for lateness, a promise or a pin, less what it uses up."""
    (before, day, after), districts, stock = days, plan.districts, plan.limits.stock
    is_last = after == districts.days.shape[1]
    gap = day - before if is_last else min(day - before, after - day)
    if districts.days[k, day] == CLOSED or gap < districts.min_gap[k]:
        return -math.inf
    worth = sketch.keep_bonus * plan.ledger.promised[k, day] - sketch.charge * guide.visit_price[k]
    worth += _FORBIDDEN * sketch.temperature * (districts.days[k, day] == PINNED)
    worth += guide.late_weight * timeliness(districts, k, before, day, after)
    if plan.ledger.issued.size:
        load = delivery(stock, k, day - before)
        if not is_last:
            load += delivery(stock, k, after - day) - delivery(stock, k, after - before)
        worth -= sketch.charge * guide.stock_price * load
    return float(worth)


@inlined_kernel
def _outcome(
    plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int, sign: float
) -> tuple[float, float, float]:
    """The rise, and k's δ and its part in f, with this visit added (1) or removed (-1)."""
    before, after = day_before(plan, sketch, k, day), day_after(sketch, k, day)
    relieved = plan.districts.scale[k] * relief(plan.districts, k, before, day, after)
    deprivation = sketch.needs[k, DEPRIVATION] - sign * relieved
    felt = _felt(plan, sketch, k, deprivation)
    rise = felt - sketch.needs[k, FELT]
    if not sketch.has_plain_visits:
        rise -= sign * _other_worth(plan, guide, sketch, k, (before, day, after))
    return float(rise), float(deprivation), felt


@step_kernel
def gain(plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int) -> float:
    """From one more visit; minus infinity if it cannot be made."""
    if has_visit(sketch, k, day) or plan.districts.days[k, day] == CLOSED:
        return -math.inf
    return -_outcome(plan, guide, sketch, k, day, 1.0)[0]


@step_kernel
def loss(plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int) -> float:
    """From doing without a visit."""
    return _outcome(plan, guide, sketch, k, day, -1.0)[0]


@inlined_kernel
def shifted(
    plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int, other: int
) -> tuple[float, float]:
    """The rise from making a visit on another day of the same gap instead, and its load then."""
    before, after = day_before(plan, sketch, k, day), day_after(sketch, k, day)
    districts, needs = plan.districts, sketch.needs
    if not before < other < after or districts.days[k, other] == CLOSED:
        return math.inf, 0.0
    lost = relief(districts, k, before, day, after) - relief(districts, k, before, other, after)
    rise = (
        _felt(plan, sketch, k, needs[k, DEPRIVATION] + districts.scale[k] * lost) - needs[k, FELT]
    )
    if not sketch.has_plain_visits:
        rise += _other_worth(plan, guide, sketch, k, (before, day, after))
        rise -= _other_worth(plan, guide, sketch, k, (before, other, after))
    if not plan.routes.load_of.size:
        return float(rise), float(plan.roads.load[k])
    return float(rise), delivery(plan.limits.stock, k, other - before)


@inlined_kernel
def suppose(plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int, sign: int) -> float:
    """The rise from one visit more (1) or fewer (-1), on no route yet. Restore k afterwards."""
    if sign > 0 and (has_visit(sketch, k, day) or plan.districts.days[k, day] == CLOSED):
        return math.inf
    rise, deprivation, felt = _outcome(plan, guide, sketch, k, day, float(sign))
    if sign < 0 or rise < math.inf:
        _toggle(sketch, k, day)
        sketch.needs[k, DEPRIVATION], sketch.needs[k, FELT] = deprivation, felt
    return rise


@step_kernel
def flip(plan: Plan, guide: Guide, sketch: Sketch, k: int, route: int, sign: int) -> bool:
    """Count a visit on this route in (1) or out (-1), unless it cannot be made."""
    day = signed(sketch.day_of[route])
    rise = suppose(plan, guide, sketch, k, day, sign)
    if sign > 0 and not rise < math.inf:
        return False
    mark(sketch.changed, k)
    sketch.rise[0] += rise
    sketch.lost[k] -= sign
    for j in range(plan.limits.capacity.size):
        sketch.used[day, j] += sign * plan.limits.usage[k, j]
    if sign < 0:
        sketch.left[k] = route
    elif not plan.ledger.visited[k, day]:  # The plan has no use for this entry.
        plan.routes.route_of[k, day] = route
    if plan.routes.load_of.size and sketch.has_loads:
        after = day_after(sketch, k, day)
        if after < plan.routes.load_of.shape[1] and after - day < plan.limits.stock.cover[k]:
            following = plan.routes.route_of[k, after]
            if sign < 0 or sketch.takes[following, EXCESS]:
                edit(sketch, following)
    return True


@inlined_kernel
def restore_district(plan: Plan, sketch: Sketch, k: int) -> None:
    for word in range(sketch.days.shape[1]):
        sketch.days[k, word] = sketch.old_days[k, word]
    sketch.needs[k, DEPRIVATION] = plan.ledger.deprivation[k]
    sketch.needs[k, FELT], sketch.lost[k] = sketch.needs[k, OLD_FELT], 0


@inlined_kernel
def keep_district(plan: Plan, sketch: Sketch, k: int) -> None:
    """The plan now has k's days as they are here."""
    for word in range(sketch.days.shape[1]):
        sketch.old_days[k, word] = sketch.days[k, word]
    sketch.needs[k, OLD_FELT] = _felt(plan, sketch, k, plan.ledger.deprivation[k])


@step_kernel
def copy_district(plan: Plan, sketch: Sketch, k: int) -> None:
    visited = plan.ledger.visited
    for word in range(sketch.days.shape[1]):
        sketch.days[k, word] = word == 0
    _toggle(sketch, k, visited.shape[1])
    for day in range(visited.shape[1]):
        sketch.days[k, (day + 1) >> 6] |= int(visited[k, day]) << ((day + 1) & 63)
    keep_district(plan, sketch, k)
    restore_district(plan, sketch, k)
