"""The routes of a sketch: what each takes, and where it spends its nights."""

import math

from equirelief.model.arrays import FloatArray, inlined_kernel, step_kernel
from equirelief.solvers.dispatch.ledger import clear, is_reassigned
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import (
    CAPACITY,
    COST_PER_KM,
    COST_PER_TOUR,
    KIND,
    LOADING,
    MINUTES,
    PACE,
    ROW,
    SLEEP,
    TAKEN,
)
from equirelief.solvers.dispatch.tours.routes import hours_of
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    CARGO,
    DURATION,
    EXCESS,
    FIRST,
    HAULS,
    HEAVY,
    OVERLOAD,
    PRICE,
    ROOM,
    SPARE,
    SPEND,
    STOPS,
    Sketch,
    edit,
    signed,
    stops_in,
)
from equirelief.solvers.dispatch.tours.sketches.visits import load_on

#: A minute of excess is hoped to cost only this part of a minute's worth, once a stop is shed.
_SHEDDING = 0.35
#: In choosing a night, a minute of excess weighs as so many more.
_LATE_TO_BED = 3.0
#: A night may move to the stop before it, to the stop after it, or to so many of its neighbours.
_OTHER_BEDS = 4


@inlined_kernel
def may(plan: Plan, sketch: Sketch, route: int, place: int, what: int) -> bool:
    return bool(plan.roads.access[plan.roads.units[sketch.vehicle_of[route], KIND], place] & what)


@step_kernel
def carried(plan: Plan, sketch: Sketch, route: int, step: int) -> float:
    """The load that shares a loading with this route, on earlier (-1) or later (1) days."""
    size, load, vehicle = plan.roads.service.size, 0.0, sketch.vehicle_of[route]
    while sketch.places[route, (stops_in(sketch, route) + 1) * (step > 0)] < size:
        route += step * plan.roads.depot.size
        if not 0 <= route < sketch.length.size:
            return float(load + (step < 0) * plan.roads.vehicles[vehicle, TAKEN])
        stops = stops_in(sketch, route)
        for n in range(stops):
            place = sketch.places[route, 1 + n if step > 0 else stops - n]
            if place >= size:
                return load
            load += load_on(plan, sketch, signed(place), signed(sketch.day_of[route]))
    return load


@step_kernel
def _drive(
    plan: Plan, guide: Guide, sketch: Sketch, route: int
) -> tuple[float, float, float, float]:
    """A route's minutes, those of them that are busy, any other price, and any other excess."""
    roads, takes, last = plan.roads, sketch.takes, stops_in(sketch, route) + 1
    vehicle, day = signed(sketch.vehicle_of[route]), signed(sketch.day_of[route])
    row, pace = roads.units[vehicle, ROW], roads.vehicles[vehicle, PACE]
    size, home = roads.service.size, roads.depot[vehicle]
    per_km = roads.vehicles[vehicle, COST_PER_KM] if guide.money_price else 0.0
    clock = began = waited = price = excess = spend = 0.0
    takes[route, OVERLOAD] = takes[route, ROOM] = 0.0
    load, haul, first = 0.0, 0, 1
    if roads.carries:
        load = carried(plan, sketch, route, -1)
    for leg in range(last):
        origin, place = sketch.places[route, leg], signed(sketch.places[route, leg + 1])
        if origin >= size and origin != place:
            clock += roads.vehicles[vehicle, LOADING]
            spend += roads.vehicles[vehicle, COST_PER_TOUR] * (origin == home)
        clock += pace * roads.time[row + origin, place]
        if per_km:
            spend += per_km * roads.km[row + origin, place]
        if place < size and leg + 1 < last:
            if roads.opening.size:
                opens, closes = hours_of(roads, vehicle, place)
                waited, clock = waited + max(0.0, opens - clock), max(clock, opens)
                excess += max(0.0, clock + roads.service[place] - closes)
            clock += roads.service[place]
            load += load_on(plan, sketch, place, day)
            price += guide.reassigning_price * is_reassigned(plan.ledger, place, day, vehicle)
            continue
        if roads.carries and leg + 1 == last:
            load += carried(plan, sketch, route, 1)
        overload = load - roads.vehicles[vehicle, CAPACITY]
        takes[route, ROOM] = max(takes[route, ROOM], -overload)
        if overload > 0.0:
            excess += (clock - began + 1.0) * overload / load
            if overload > takes[route, OVERLOAD]:
                takes[route, OVERLOAD], takes[route, HEAVY] = overload, leg
        if sketch.has_loads:
            is_whole = first <= leg and min(signed(sketch.places[route, first - 1]), place) >= size
            haul = min(haul, sketch.hauls.shape[1] - 1)
            sketch.hauls[route, haul, FIRST], sketch.hauls[route, haul, CARGO] = first, load
            sketch.hauls[route, haul, STOPS] = leg + 1 - first
            sketch.hauls[route, haul, DURATION] = clock - began if is_whole else math.inf
            haul, first = haul + 1, leg + 2
        load, began = 0.0, clock
    takes[route, SPEND], takes[route, HAULS] = spend, haul
    return clock, clock - waited, price + sketch.charge * guide.money_price * spend, excess


@step_kernel
def measure(plan: Plan, guide: Guide, sketch: Sketch, route: int) -> None:
    """Work out what a route takes, and carry the change into the rise."""
    roads, takes, vehicle = plan.roads, sketch.takes, sketch.vehicle_of[route]
    if sketch.has_plain_routes:
        row, last = roads.units[vehicle, ROW], stops_in(sketch, route) + 1
        origin, travel, price, excess = sketch.places[route, 0], 0.0, 0.0, 0.0
        clock = roads.vehicles[vehicle, LOADING] * (origin >= roads.service.size)
        clock *= origin != sketch.places[route, 1]
        for position in range(1, last):
            place = sketch.places[route, position]
            travel, origin = travel + roads.time[row + origin, place], place
            is_stop = place < roads.service.size
            clock += roads.service[place] if is_stop else roads.vehicles[vehicle, LOADING]
        travel += roads.time[row + origin, sketch.places[route, last]]
        busy = clock = clock + roads.vehicles[vehicle, PACE] * travel
    else:
        clock, busy, price, excess = _drive(plan, guide, sketch, route)
    spare = roads.vehicles[vehicle, MINUTES] - clock
    excess += max(0.0, -spare)
    price += sketch.charge * guide.minute_price * (busy + min(0.0, spare))
    price += _SHEDDING * sketch.minute * excess
    sketch.rise[0] += price - takes[route, PRICE]
    takes[route, PRICE], takes[route, EXCESS] = price, excess
    takes[route, SPARE] = spare + clock - busy


@step_kernel
def _settle_night(plan: Plan, guide: Guide, sketch: Sketch, route: int) -> None:
    """Sleep after this route where the two days are shortest, and both fit."""
    roads, places, morrow = plan.roads, sketch.places, route + plan.roads.depot.size
    last, size = stops_in(sketch, route) + 1, roads.service.size
    if places[route, last] >= size or morrow >= sketch.length.size:
        return
    vehicle, old = sketch.vehicle_of[route], signed(places[route, last])
    row, pace = roads.units[vehicle, ROW], roads.vehicles[vehicle, PACE]
    before, after = signed(places[route, last - 1]), signed(places[morrow, 1])
    ways = roads.time[row + before, old], roads.time_to[row + after, old]
    spare = sketch.takes[route, SPARE] / pace, sketch.takes[morrow, SPARE] / pace
    direct = roads.time[row + before, after] * (1.0 + 1e-9)
    over = max(0.0, -spare[0]) + max(0.0, -spare[1])
    best, least = old, (ways[0] + ways[1] + _LATE_TO_BED * over) * (1.0 - 1e-9)
    for n in range(2 + min(_OTHER_BEDS, roads.nearest.shape[1])):
        if least <= direct:
            break
        night = before if n == 0 else after if n == 1 else roads.nearest[old, n - 2]
        there, onward = roads.time[row + before, night], roads.time_to[row + after, night]
        over = max(0.0, there - ways[0] - spare[0]) + max(0.0, onward - ways[1] - spare[1])
        minutes = there + onward + _LATE_TO_BED * over
        if minutes < least and night < size and may(plan, sketch, route, night, SLEEP):
            best, least = night, minutes
    if best != old:
        places[route, last] = places[morrow, 0] = best
        for changed in (route, morrow):
            edit(sketch, changed)
            measure(plan, guide, sketch, changed)


@step_kernel
def update(plan: Plan, guide: Guide, sketch: Sketch) -> None:
    """Measure the routes that have changed, and move their nights to suit."""
    stale, vehicles = sketch.stale, plan.roads.depot.size
    for n in range(stale.size[0]):
        measure(plan, guide, sketch, stale.members[n])
    for n in range(stale.size[0] if plan.roads.has_trips else 0):
        _settle_night(plan, guide, sketch, stale.members[n])
        if stale.members[n] >= vehicles:
            _settle_night(plan, guide, sketch, stale.members[n] - vehicles)
    clear(stale)


@inlined_kernel
def _copy_takes(
    route: int, source: tuple[FloatArray, FloatArray], target: tuple[FloatArray, FloatArray]
) -> None:
    for column in range(HAULS + 1):
        target[0][route, column] = source[0][route, column]
    for haul in range(int(source[0][route, HAULS])):
        for column in range(CARGO + 1):
            target[1][route, haul, column] = source[1][route, haul, column]


@inlined_kernel
def restore_route(plan: Plan, sketch: Sketch, route: int) -> None:
    routes = plan.routes
    sketch.places[route, 1] = routes.places[route, 0]
    for position in range(routes.length[route]):
        sketch.places[route, position] = routes.places[route, position]
    sketch.length[route] = max(2, routes.length[route])
    _copy_takes(route, (sketch.old_takes, sketch.old_hauls), (sketch.takes, sketch.hauls))
    for j in range(plan.limits.capacity.size):
        sketch.used[sketch.day_of[route], j] = plan.ledger.used[sketch.day_of[route], j]


@step_kernel
def copy_route(plan: Plan, guide: Guide, sketch: Sketch, route: int) -> None:
    restore_route(plan, sketch, route)
    measure(plan, guide, sketch, route)
    _copy_takes(route, (sketch.takes, sketch.hauls), (sketch.old_takes, sketch.old_hauls))
