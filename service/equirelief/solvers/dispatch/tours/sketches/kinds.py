"""The kinds of small move. Each is weighed, and may then change and overfill a route or two."""

import math

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.ledger import below, uniform
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import NOWHERE
from equirelief.solvers.dispatch.tours.sketches.mending import NEIGHBOURS, neighbour, passer_by
from equirelief.solvers.dispatch.tours.sketches.placing import give, position_of, take
from equirelief.solvers.dispatch.tours.sketches.sketch import Sketch, edit, signed, stops_in
from equirelief.solvers.dispatch.tours.sketches.visits import (
    day_after,
    day_before,
    gain,
    has_visit,
    is_full,
    restore_district,
    suppose,
)
from equirelief.solvers.dispatch.tours.sketches.weighing import (
    allowance,
    might_exchange,
    strain,
    suppose_dropped,
    with_stop,
)

#: From SWAP on, a route takes stops from another. They exchange one each, or a run each; it fetches
#: a short run; it copies a run over one of its own; or they exchange whole tours.
ADD, SHIFT, DROP, REORDER, RESPACE, SWAP, CROSS, FETCH, COPY, TRADE = range(10)
KINDS = TRADE + 1
#: A district that is added is the most needed of so many more, and this often displaces stops.
_RIVALS, _DISPLACING = 6, 0.08
#: Tours are traded over up to so many days, and with loads this often for nothing in return.
_TRADING_DAYS, _ONE_WAY = 4, 0.3
_SHORT_RUN, _MOST_WEIGHED = 3, 10


@inlined_kernel
def other_day(plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int) -> int:
    """That of k's visit before or after this one; negative if there is none."""
    is_before = uniform(guide.dice) < 0.5
    other = day_before(plan, sketch, k, day) if is_before else day_after(sketch, k, day)
    # A full store counts as a visit on day 0, which no route makes.
    is_made = 0 <= other < plan.ledger.visited.shape[1] and has_visit(sketch, k, other)
    return other if is_made else -1


@step_kernel
def _drop(plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int) -> None:
    route = plan.routes.route_of[k, day]
    take(plan, guide, sketch, route, (position_of(sketch, route, k), 1), 0)


@step_kernel
def _run_at(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, position: int, most: int
) -> tuple[int, int]:
    """Up to so many stops of one tour, round a position: where they begin, and their number."""
    places, size, stops = sketch.places, plan.roads.service.size, stops_in(sketch, route)
    low = high = 1
    if stops:
        low = high = position + (places[route, position] >= size)
        while low > 1 and places[route, low - 1] < size:
            low -= 1
        while high <= stops and places[route, high] < size:
            high += 1
    count = min(most, high - low)
    return max(low, min(position - below(guide.dice, count), high - count)), count


@inlined_kernel
def some(guide: Guide, most: int) -> int:
    """From 1 to ``most``, and more often few."""
    return 1 + int(most * uniform(guide.dice) ** 2)


@step_kernel
def _bring(plan: Plan, guide: Guide, sketch: Sketch, route: int, shifts: bool) -> None:
    """A district joins a route, in place of another of its visits or not, and perhaps of a stop."""
    day, k, other = signed(sketch.day_of[route]), passer_by(plan, guide, sketch, route), -1
    if shifts:
        other = day if has_visit(sketch, k, day) else other_day(plan, guide, sketch, k, day)
        if other < 0 or plan.routes.route_of[k, other] == route:
            return
        rise = suppose_dropped(plan, guide, sketch, k, other)
        rise += suppose(plan, guide, sketch, k, day, 1)
        restore_district(plan, sketch, k)
    else:
        rise = -gain(plan, guide, sketch, k, day)
        for _ in range(_RIVALS):
            rival = passer_by(plan, guide, sketch, route)
            worth = gain(plan, guide, sketch, rival, day)
            k, rise = (rival, -worth) if -worth < rise else (k, rise)
    left = allowance(sketch) - rise
    if not (
        strain(sketch, route, plan.roads.service[k]) < left
        and with_stop(plan, sketch, route, k) < left
    ):
        return
    if shifts:
        _drop(plan, guide, sketch, k, other)
    if uniform(guide.dice) < _DISPLACING or is_full(plan, sketch, k, day):
        position = 1 + below(guide.dice, stops_in(sketch, route))
        count = some(guide, _SHORT_RUN) if sketch.has_loads else 1
        take(plan, guide, sketch, route, _run_at(plan, guide, sketch, route, position, count), 0)
    sketch.held[0, 0] = k
    give(plan, guide, sketch, route, 0, 1)


@step_kernel
def _reorder(plan: Plan, guide: Guide, sketch: Sketch, route: int, position: int) -> None:
    """Reverse a run of places, or put a short run where it adds least."""
    if uniform(guide.dice) < 0.5:
        run = _run_at(plan, guide, sketch, route, position, some(guide, _SHORT_RUN))
        take(plan, guide, sketch, route, run, 0)
        give(plan, guide, sketch, route, 0, run[1])
        return
    places, other = sketch.places, 1 + below(guide.dice, stops_in(sketch, route))
    low, high = min(position, other), max(position, other)
    while low < high:
        places[route, low], places[route, high] = places[route, high], places[route, low]
        low, high = low + 1, high - 1
        edit(sketch, route)


@step_kernel
def _passing(plan: Plan, sketch: Sketch, k: int, day: int) -> tuple[int, float]:
    """The route of k's nearest neighbour that is served on a day, and the rise if k joins it."""
    nearest = plan.roads.nearest
    for n in range(1, min(nearest.shape[1], NEIGHBOURS)):
        if has_visit(sketch, nearest[k, n], day):
            route = plan.routes.route_of[nearest[k, n], day]
            return route, with_stop(plan, sketch, route, k)
    return NOWHERE, math.inf


@step_kernel
def _respace(plan: Plan, guide: Guide, sketch: Sketch, route: int, k: int) -> None:
    """Two of a district's visits move together or become one, or one becomes two."""
    day, way, horizon = signed(sketch.day_of[route]), below(guide.dice, 3), plan.ledger.spend.size
    other, step = other_day(plan, guide, sketch, k, day), 2 * below(guide.dice, 2) - 1
    first, second = day + step * some(guide, 2), day - step * some(guide, 3)
    if way < 2:
        middle = (day + other + (step > 0)) // 2
        first, second = (first, other + first - day) if way else (middle, -1)
    if (way < 2 and other < 0) or not 0 <= first < horizon:
        return
    is_two = 0 <= second < horizon
    rise = suppose_dropped(plan, guide, sketch, k, day)
    rise += suppose_dropped(plan, guide, sketch, k, other) if way < 2 else 0.0
    rise += suppose(plan, guide, sketch, k, first, 1)
    rise += suppose(plan, guide, sketch, k, second, 1) if is_two else 0.0
    restore_district(plan, sketch, k)
    left = allowance(sketch) - rise
    if not sketch.minute_charge * plan.roads.service[k] * (1 + is_two) < left:
        return
    one = _passing(plan, sketch, k, first)
    two = _passing(plan, sketch, k, second) if is_two and one[1] < left else (NOWHERE, 0.0)
    if not one[1] + two[1] < left:
        return
    _drop(plan, guide, sketch, k, day)
    if way < 2:
        _drop(plan, guide, sketch, k, other)
    for n in range(1 + is_two):
        sketch.held[0, 0] = k
        give(plan, guide, sketch, two[0] if n else one[0], 0, 1)


@step_kernel
def _exchange(
    plan: Plan, guide: Guide, sketch: Sketch, move: int, route: int, position: int
) -> None:
    """A route takes a run of another's stops. It may give some back, or the other may keep them."""
    dice, vehicles, stops = guide.dice, plan.roads.depot.size, stops_in(sketch, route)
    day = signed(sketch.day_of[route])
    if move == TRADE:
        when = day + some(guide, _TRADING_DAYS) - sketch.has_loads
        other = when * vehicles + below(dice, vehicles)
        if other >= sketch.length.size or not plan.roads.works[other]:
            return
        at = 1 + below(dice, stops_in(sketch, other))
        counts = stops * (not sketch.has_loads or uniform(dice) > _ONE_WAY), stops_in(sketch, other)
    else:
        near = neighbour(plan, guide, sketch, signed(sketch.places[route, position]))
        is_today = move != COPY and has_visit(sketch, near, day) and uniform(dice) < 0.5
        when = day if is_today else other_day(plan, guide, sketch, near, day)
        if when < 0:
            return
        other = plan.routes.route_of[near, when]
        at, given = position_of(sketch, other, near), some(guide, stops)
        taken = max(1, given + below(dice, 3) - 1)
        taken = taken if uniform(dice) < 0.5 else some(guide, stops_in(sketch, other))
        counts = (1, 1) if move == SWAP else (given, taken)
        if move == FETCH:
            counts = 0, some(guide, _SHORT_RUN)
    if other == route:
        return
    ours = _run_at(plan, guide, sketch, route, position, counts[0])
    theirs = _run_at(plan, guide, sketch, other, at, counts[1])
    if not might_exchange(plan, guide, sketch, (route, other), (ours, theirs), move == COPY):
        return
    take(plan, guide, sketch, route, ours, 0)
    if move == COPY:
        for n in range(theirs[1]):
            sketch.held[1, n] = sketch.places[other, theirs[0] + n]
    else:
        take(plan, guide, sketch, other, theirs, 1)
        give(plan, guide, sketch, other, 0, ours[1])
    give(plan, guide, sketch, route, 1, theirs[1])


@step_kernel
def propose(plan: Plan, guide: Guide, sketch: Sketch, move: int) -> None:
    """Weigh a few moves of this kind for one route, and sketch the first that might pay."""
    route = sketch.working[below(guide.dice, sketch.working.size)]
    for _ in range(_MOST_WEIGHED):
        position = 1 + below(guide.dice, stops_in(sketch, route))
        k = signed(sketch.places[route, position])
        if move <= SHIFT:
            _bring(plan, guide, sketch, route, move == SHIFT)
        elif move >= SWAP:
            _exchange(plan, guide, sketch, move, route, position)
        elif k >= plan.roads.service.size or not stops_in(sketch, route):
            return
        elif move == DROP:
            run = _run_at(plan, guide, sketch, route, position, some(guide, _SHORT_RUN))
            take(plan, guide, sketch, route, run, 0)
        elif move == REORDER:
            _reorder(plan, guide, sketch, route, position)
        else:
            _respace(plan, guide, sketch, route, k)
        if sketch.touched.size[0]:
            return
