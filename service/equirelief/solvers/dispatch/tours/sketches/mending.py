"""Saving a small move that nearly pays.

Routes are mostly full, so few moves fit as they are. A route that runs over sheds its least useful
stop, whoever lost a visit looks for room on the days around, and the time set free is filled.
"""

import math

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.ledger import below, uniform
from equirelief.solvers.dispatch.tours.insertion import least_minutes
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import NOWHERE, STOP
from equirelief.solvers.dispatch.tours.sketches.placing import (
    Place,
    add_at,
    best_place,
    money_charge,
    saved_without,
    take,
)
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    EXCESS,
    FELT,
    HEAVY,
    OLD_FELT,
    OVERLOAD,
    SPARE,
    Sketch,
    signed,
    stops_in,
)
from equirelief.solvers.dispatch.tours.sketches.visits import (
    gain,
    has_visit,
    is_full,
    load_on,
    loss,
)
from equirelief.solvers.dispatch.tours.sketches.ways import may, update

#: Neighbours are drawn from so many. Loads ask for more, since a camp's shares are the nearest.
NEIGHBOURS, _NEIGHBOURS_WITH_LOADS, _STRANGERS = 16, 40, 0.06
#: Whoever lost a visit looks so many days each way, and tries so many routes on each. With more
#: than a few vehicles and no loads to fetch, those are the routes that serve its neighbours.
_DAYS_AROUND, _MOST_TRIED, _FEW_VEHICLES = 2, 16, 6
_MOST_SHED, _SHEDDING_NOISE, _PASSERS_BY = 4, 1.2, 16
#: A move is mended if it would pay with this part of its lost visits made good, and its free
#: minutes filled at this multiple of their worth.
_REGAINED, _FILLED = 0.6, 1.25


@inlined_kernel
def neighbour(plan: Plan, guide: Guide, sketch: Sketch, place: int) -> int:
    """A district near a place, and more often a nearer one."""
    nearest = plan.roads.nearest
    count = min(_NEIGHBOURS_WITH_LOADS if sketch.has_loads else NEIGHBOURS, nearest.shape[1] - 1)
    return int(nearest[place, min(count, 1 + int(count * uniform(guide.dice) ** 2))])


@step_kernel
def passer_by(plan: Plan, guide: Guide, sketch: Sketch, route: int) -> int:
    """A district near a route, or now and then any."""
    place = signed(sketch.places[route, 1 + below(guide.dice, stops_in(sketch, route) + 1)])
    if place >= plan.roads.service.size or uniform(guide.dice) < _STRANGERS:
        return below(guide.dice, plan.roads.service.size)
    return neighbour(plan, guide, sketch, place)


@inlined_kernel
def _offer(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, k: int, worth: float
) -> tuple[float, Place]:
    """What is left of a stop's worth after the way to it, and the place where it fits for least."""
    load = load_on(plan, sketch, k, signed(sketch.day_of[route])) if sketch.has_loads else 0.0
    place = best_place(plan, sketch, route, (k, k), load, False)
    worth -= sketch.charge * guide.minute_price * place.minutes
    if guide.money_price and worth > 0.0:
        worth -= money_charge(plan, guide, sketch, route, k, place)
    return worth, place


@step_kernel
def _add(plan: Plan, guide: Guide, sketch: Sketch, k: int, route: int, place: Place) -> None:
    if add_at(plan, guide, sketch, route, k, place):
        update(plan, guide, sketch)


@inlined_kernel
def _with_time(plan: Plan, sketch: Sketch, day: int, minutes: float) -> int:
    """A bit for each vehicle that has these minutes left on a day; all, with too many to tell."""
    vehicles, bits = plan.roads.depot.size, 0
    for vehicle in range(vehicles if vehicles <= 64 else 0):
        bits |= int(sketch.takes[day * vehicles + vehicle, SPARE] >= minutes) << vehicle
    return bits if vehicles <= 64 else -1


@inlined_kernel
def _least_detour(plan: Plan, sketch: Sketch, route: int, k: int) -> float:
    """In minutes; infinite if the route has no time for k."""
    service = plan.roads.service[k]
    if sketch.takes[route, SPARE] < service:
        return math.inf
    if sketch.touched.is_marked[route]:
        return 0.0
    vehicle = signed(sketch.vehicle_of[route])
    return float(max(0.0, least_minutes(plan.routes, plan.roads, route, vehicle, k) - service))


@step_kernel
def _rehome(plan: Plan, guide: Guide, sketch: Sketch, k: int) -> None:
    """Give k its best visit on another route of the days round one that it lost, if that pays."""
    barred, lost = sketch.left[k], signed(sketch.day_of[sketch.left[k]])
    days = max(0, lost - _DAYS_AROUND), min(lost + _DAYS_AROUND + 1, plan.ledger.visited.shape[1])
    roads, vehicles, service = plan.roads, plan.roads.depot.size, plan.roads.service[k]
    per_minute = sketch.charge * guide.minute_price
    best, most, where = NOWHERE, 0.0, Place(0.0, 0.0, 0, NOWHERE)
    is_local = vehicles > _FEW_VEHICLES and not sketch.has_loads
    for day in range(days[0], days[1]):
        untried = _with_time(plan, sketch, day, service)
        worth = gain(plan, guide, sketch, k, day) - per_minute * service if untried else 0.0
        if not worth > most or is_full(plan, sketch, k, day):
            continue
        first = below(guide.dice, vehicles) if vehicles > _MOST_TRIED and not is_local else 0
        for n in range(min(roads.nearest.shape[1] if is_local else vehicles, _MOST_TRIED)):
            vehicle = first + n if first + n < vehicles else first + n - vehicles
            if is_local:
                near = roads.nearest[k, n]
                vehicle = plan.routes.route_of[near, day] - day * vehicles
                if not has_visit(sketch, near, day):
                    continue
            if not untried >> (vehicle & 63) & 1:
                continue
            route, untried = day * vehicles + vehicle, untried ^ 1 << (vehicle & 63)
            least = _least_detour(plan, sketch, route, k)
            is_open = route != barred and roads.works[route] and worth - per_minute * least > most
            if is_open and may(plan, sketch, route, k, STOP):
                net, place = _offer(plan, guide, sketch, route, k, worth)
                if net > most:
                    best, most, where = route, net, place
    if best != NOWHERE:
        _add(plan, guide, sketch, k, best, where)


@step_kernel
def least_useful(plan: Plan, guide: Guide, sketch: Sketch, route: int) -> int:
    """The position of the stop that loses least for each part of the excess that it removes."""
    places, takes = sketch.places, sketch.takes
    day, size = signed(sketch.day_of[route]), plan.roads.service.size
    overload, excess = takes[route, OVERLOAD], takes[route, EXCESS]
    best, least = 0, math.inf
    for position in range(int(takes[route, HEAVY]) if overload else stops_in(sketch, route), 0, -1):
        k = signed(places[route, position])
        if k >= size and overload:
            break
        if k >= size or not (plan.ledger.visited[k, day] and plan.routes.route_of[k, day] == route):
            continue
        saved = saved_without(plan, sketch, route, position)
        removed = min(load_on(plan, sketch, k, day), overload) if overload else min(saved, excess)
        freed = sketch.charge * guide.minute_price * (saved if overload else saved - removed)
        ratio = (loss(plan, guide, sketch, k, day) - freed) / removed
        ratio *= 1.0 + _SHEDDING_NOISE * uniform(guide.dice)
        if ratio < least and removed > 0.0:
            best, least = position, ratio
    return best


@inlined_kernel
def overfull(sketch: Sketch) -> int:
    for n in range(sketch.touched.size[0]):
        if sketch.takes[sketch.touched.members[n], EXCESS] > 0.0:
            return int(sketch.touched.members[n])
    return NOWHERE


@step_kernel
def _fill(plan: Plan, guide: Guide, sketch: Sketch, route: int) -> None:
    day = signed(sketch.day_of[route])
    per_minute = sketch.charge * guide.minute_price
    for _ in range(_PASSERS_BY):
        k = passer_by(plan, guide, sketch, route)
        if sketch.takes[route, SPARE] < plan.roads.service[k]:
            return
        worth = gain(plan, guide, sketch, k, day) - per_minute * plan.roads.service[k]
        if worth > 0.0 and may(plan, sketch, route, k, STOP) and not is_full(plan, sketch, k, day):
            worth, place = _offer(plan, guide, sketch, route, k, worth)
            if worth > 0.0:
                _add(plan, guide, sketch, k, route, place)


@step_kernel
def mend(plan: Plan, guide: Guide, sketch: Sketch) -> bool:
    """Returns whether the sketch now fits, with a rise below the threshold."""
    rise, takes, touched, changed = sketch.rise, sketch.takes, sketch.touched, sketch.changed
    threshold = sketch.threshold[0]
    if rise[0] < threshold and overfull(sketch) == NOWHERE:
        return True
    routes, districts, regained, filled = touched.size[0], changed.size[0], 0.0, 0.0
    for n in range(districts):
        k = changed.members[n]
        if sketch.lost[k] > 0:
            own = sketch.charge * guide.minute_price * plan.roads.service[k]
            regained += max(0.0, sketch.needs[k, FELT] - sketch.needs[k, OLD_FELT] - own)
    for n in range(routes):
        route = touched.members[n]
        freed = takes[route, SPARE] - sketch.old_takes[route, SPARE]
        if freed > 0.0:  # With opening hours, time that was free before is mostly of no use.
            filled += freed if plan.roads.opening.size else takes[route, SPARE]
    hope = threshold + _FILLED * sketch.minute * filled
    if not rise[0] - _REGAINED * regained < hope:
        return False
    for n in range(districts if regained else 0):
        if sketch.lost[changed.members[n]] > 0:
            _rehome(plan, guide, sketch, changed.members[n])
    for left in range(_MOST_SHED, -1, -1):
        route = overfull(sketch)
        if route == NOWHERE:
            break
        if not (left and rise[0] < hope):
            return False
        position = least_useful(plan, guide, sketch, route)
        if not position:
            return False
        k = signed(sketch.places[route, position])
        take(plan, guide, sketch, route, (position, 1), 0)
        update(plan, guide, sketch)
        _rehome(plan, guide, sketch, k)
    for n in range(routes if filled and rise[0] < hope else 0):
        _fill(plan, guide, sketch, touched.members[n])
    return bool(rise[0] < threshold and overfull(sketch) == NOWHERE)
