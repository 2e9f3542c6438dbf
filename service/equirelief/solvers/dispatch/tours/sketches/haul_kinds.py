"""The kinds of small move for loads that last only a few stops.

Few of them fit the loads and also pay, so each is weighed first, and only then sketched. It may
leave a route over its hours, which ``trading.repack`` mends.
"""

import math

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.ledger import below, uniform
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import LOADING, NOWHERE, PACE, ROW, STOP
from equirelief.solvers.dispatch.tours.sketches.hauls import (
    append,
    capacity_of,
    haul_at,
    hauls_in,
    moved,
    room_in,
    run_of,
    seat,
    seat_for,
)
from equirelief.solvers.dispatch.tours.sketches.kinds import other_day, some
from equirelief.solvers.dispatch.tours.sketches.placing import (
    close_up,
    position_of,
    saved_without,
    take,
)
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    CARGO,
    DURATION,
    FULL,
    SPARE,
    STOPS,
    Sketch,
    signed,
    stops_in,
)
from equirelief.solvers.dispatch.tours.sketches.trading import (
    HOPE,
    Trade,
    better_trade,
    is_alike,
    make_trade,
)
from equirelief.solvers.dispatch.tours.sketches.visits import (
    flip,
    gain,
    has_visit,
    is_full,
    load_on,
    loss,
    shifted,
)
from equirelief.solvers.dispatch.tours.sketches.ways import may

#: Routes trade hauls, or all that they have. A stop joins a neighbour's haul, or changes places
#: with a stop of it. A haul takes in a neighbour, beside its stops or in place of one. A stop or a
#: haul is given up. A haul is begun, or copied.
TRADE, TRADE_ALL, JOIN, SWAP, ADD, REPLACE, DROP, DROP_ALL, BEGIN, COPY = range(10)
#: Hauls are traded over up to so many days, and this often within one.
_TRADING_DAYS, _SAME_DAY = 5, 0.05
#: A new haul goes to the most needed of so many districts, on the idlest of so many routes.
_RIVALS, _RIVALS_FOR_A_GAP, _ROUTES = 4, 16, 4
#: How often the time of a stop that is given up goes to another district at once.
_FILLING = 0.7


@inlined_kernel
def _partner(guide: Guide, sketch: Sketch, k: int) -> int:
    return int(sketch.partners[k, some(guide, sketch.partners.shape[1]) - 1])


@step_kernel
def _most_needed(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, rivals: int, spare: float
) -> tuple[float, int]:
    """Of so many districts, the most that one gains from a haul of its own within these minutes."""
    roads, vehicle, day = plan.roads, sketch.vehicle_of[route], signed(sketch.day_of[route])
    home, row = roads.depot[vehicle], roads.units[vehicle, ROW]
    best, most = 0, -math.inf
    for _ in range(rivals):
        k = below(guide.dice, roads.service.size)
        way = roads.time[row + home, k] + roads.time_to[row + home, k]
        minutes = roads.vehicles[vehicle, LOADING] + roads.vehicles[vehicle, PACE] * way
        if minutes + roads.service[k] <= spare and may(plan, sketch, route, k, STOP):
            worth = gain(plan, guide, sketch, k, day)
            worth -= sketch.minute_charge * (minutes + roads.service[k])
            if worth > most and load_on(plan, sketch, k, day) <= capacity_of(plan, sketch, route):
                best, most = (best, most) if is_full(plan, sketch, k, day) else (k, worth)
    return most, best


@step_kernel
def _fill(plan: Plan, guide: Guide, sketch: Sketch, route: int, spare: float) -> None:
    worth, sketch.held[0, 0] = _most_needed(plan, guide, sketch, route, _RIVALS_FOR_A_GAP, spare)
    if worth > 0.0:
        append(plan, guide, sketch, route, 0, 1, NOWHERE)


@step_kernel
def _begin(plan: Plan, guide: Guide, sketch: Sketch, move: int, source: int, haul: int) -> None:
    """A new haul on any day: for one district, or for those of a haul who gain by it."""
    route = sketch.working[below(guide.dice, sketch.working.size)]
    day, vehicles, count = signed(sketch.day_of[route]), plan.roads.depot.size, 0
    if move == BEGIN:
        worth, sketch.held[0, 0] = _most_needed(plan, guide, sketch, route, _RIVALS, math.inf)
        depot, count = NOWHERE, 1
    else:
        first, stops = run_of(sketch, source, haul, haul)
        worth = -sketch.minute_charge * sketch.hauls[source, haul, DURATION]
        depot = signed(sketch.places[source, first - 1])
        for position in range(first, first + stops if stops > 1 else 0):
            k = signed(sketch.places[source, position])
            own = gain(plan, guide, sketch, k, day)
            if own > sketch.minute_charge * plan.roads.service[k]:
                sketch.held[0, count], count, worth = k, count + 1, worth + own
    if count and -worth < sketch.threshold[0]:
        for _ in range(_ROUTES - 1):
            rival = day * vehicles + below(guide.dice, vehicles)
            is_idler = sketch.takes[rival, SPARE] > sketch.takes[route, SPARE]
            is_as_large = capacity_of(plan, sketch, rival) >= capacity_of(plan, sketch, route)
            route = rival if is_idler and is_as_large and plan.roads.works[rival] else route
        append(plan, guide, sketch, route, 0, count, depot)


@step_kernel
def _drop(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, run: tuple[int, int], saved: float
) -> None:
    rise, spare = -sketch.minute_charge * saved, sketch.takes[route, SPARE] + saved
    for position in range(run[0], run[0] + run[1]):
        k = signed(sketch.places[route, position])
        rise += loss(plan, guide, sketch, k, signed(sketch.day_of[route]))
    fills = uniform(guide.dice) < _FILLING
    if rise < sketch.threshold[0] + fills * sketch.minute * spare:
        take(plan, guide, sketch, route, run, 0)
        if fills:
            _fill(plan, guide, sketch, route, spare)


@step_kernel
def _add(plan: Plan, guide: Guide, sketch: Sketch, move: int, spot: tuple[int, int, int]) -> None:
    (route, haul, position), day = spot, signed(sketch.day_of[spot[0]])
    k, vacated = signed(sketch.places[route, position]), position * (move == REPLACE)
    near, room = _partner(guide, sketch, k), room_in(plan, sketch, route, haul)
    if load_on(plan, sketch, near, day) > room + (load_on(plan, sketch, k, day) if vacated else 0):
        return
    rise = -gain(plan, guide, sketch, near, day)
    rise += loss(plan, guide, sketch, k, day) if vacated else 0.0
    if rise < sketch.threshold[0] + HOPE * sketch.temperature:
        minutes, leg = seat_for(plan, sketch, route, haul, near, vacated)
        if rise + sketch.minute_charge * minutes < sketch.threshold[0]:
            if vacated:
                flip(plan, guide, sketch, k, route, -1)
            seat(plan, guide, sketch, route, near, leg, vacated)


@step_kernel
def _join(plan: Plan, guide: Guide, sketch: Sketch, move: int, spot: tuple[int, int, int]) -> None:
    """A stop goes to a neighbour's haul, which gives one back if it must or if this is a SWAP."""
    (route, haul, position), day = spot, signed(sketch.day_of[spot[0]])
    k, threshold = signed(sketch.places[route, position]), sketch.threshold[0]
    near = _partner(guide, sketch, k)
    when = day if has_visit(sketch, near, day) else other_day(plan, guide, sketch, near, day)
    if when < 0:
        return
    rise, load = shifted(plan, guide, sketch, k, day, when)
    if not rise < math.inf:
        return
    other = plan.routes.route_of[near, when]
    theirs = haul_at(plan, sketch, other, position_of(sketch, other, near))
    if theirs == NOWHERE or (other == route and theirs == haul):
        return
    room = room_in(plan, sketch, other, theirs) - load
    if room >= 0.0 and move == JOIN:
        minutes, leg = seat_for(plan, sketch, other, theirs, k, 0)
        saved = saved_without(plan, sketch, route, position)
        rise += sketch.minute_charge * (minutes - saved)
        if rise < threshold + sketch.minute * saved * (sketch.hauls[route, haul, STOPS] == 1):
            flip(plan, guide, sketch, k, route, -1)
            seat(plan, guide, sketch, other, k, leg, 0)
            if sketch.rise[0] < math.inf:
                close_up(plan, sketch, route, (position + (other == route and position > leg), 1))
                if rise >= threshold:
                    _fill(plan, guide, sketch, route, sketch.takes[route, SPARE] + saved)
        return
    first, count = run_of(sketch, other, theirs, theirs)
    at = first + below(guide.dice, count)
    near = signed(sketch.places[other, at])
    if room + load_on(plan, sketch, near, when) < 0.0:
        return
    back, load = shifted(plan, guide, sketch, near, when, day)
    room = room_in(plan, sketch, route, haul) + load_on(plan, sketch, k, day)
    if load > room or not rise + back < math.inf:
        return
    there, leg = seat_for(plan, sketch, other, theirs, k, at)
    here, own_leg = seat_for(plan, sketch, route, haul, near, position)
    rise += back + sketch.minute_charge * (there + here)
    if rise < threshold and not is_alike(sketch, rise):
        flip(plan, guide, sketch, k, route, -1)
        flip(plan, guide, sketch, near, other, -1)
        seat(plan, guide, sketch, other, k, leg, at)
        if sketch.rise[0] < math.inf:
            seat(plan, guide, sketch, route, near, own_leg, position)


@step_kernel
def _trade(plan: Plan, guide: Guide, sketch: Sketch, move: int, route: int, haul: int) -> None:
    dice, vehicles, today = guide.dice, plan.roads.depot.size, signed(sketch.day_of[route])
    day = today + some(guide, _TRADING_DAYS) * (2 * below(dice, 2) - 1)
    trade = Trade(sketch.threshold[0], (1, 0), NOWHERE, (1, 0))
    if move == TRADE:
        day = today if uniform(dice) < _SAME_DAY else day
        trade = better_trade(plan, guide, sketch, route, haul, day, trade)
    elif 0 <= day < plan.ledger.visited.shape[1]:
        other = day * vehicles + below(dice, vehicles)
        ours, theirs = (1, stops_in(sketch, route)), (1, stops_in(sketch, other))
        rise, load = moved(plan, guide, sketch, route, ours, day)
        if plan.roads.works[other] and load <= capacity_of(plan, sketch, other):
            rise += moved(plan, guide, sketch, other, theirs, today)[0]
            if rise < trade.rise and not is_alike(sketch, rise):
                trade = Trade(rise, ours, other, theirs)
    if trade.other != NOWHERE:
        make_trade(plan, guide, sketch, route, trade)


@step_kernel
def propose_for_hauls(plan: Plan, guide: Guide, sketch: Sketch, move: int) -> None:
    route = sketch.working[below(guide.dice, sketch.working.size)]
    haul = below(guide.dice, hauls_in(sketch, route))
    first, count = run_of(sketch, route, haul, haul)
    position = first + below(guide.dice, count)
    if move >= BEGIN:
        _begin(plan, guide, sketch, move, route, haul)
    elif not count:
        return
    elif move <= TRADE_ALL:
        _trade(plan, guide, sketch, move, route, haul)
    elif move == DROP:
        saved = saved_without(plan, sketch, route, position)
        _drop(plan, guide, sketch, route, (position, 1), saved)
    elif move == DROP_ALL:
        if count > 1 and sketch.hauls[route, haul, DURATION] < math.inf:
            _drop(plan, guide, sketch, route, (first, count), sketch.hauls[route, haul, DURATION])
    elif move >= ADD:
        _add(plan, guide, sketch, move, (route, haul, position))
    elif count > 1 or sketch.hauls[route, haul, CARGO] < FULL * capacity_of(plan, sketch, route):
        _join(plan, guide, sketch, move, (route, haul, position))
