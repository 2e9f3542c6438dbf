"""The routes of a sketch: what each takes, and taking stops off it or putting them on."""

import math
from typing import NamedTuple

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.ledger import clear, is_reassigned
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import (
    CAPACITY,
    COST_PER_KM,
    COST_PER_TOUR,
    KIND,
    LOADING,
    MINUTES,
    NOWHERE,
    PACE,
    ROW,
    SLEEP,
    STOP,
    TAKEN,
)
from equirelief.solvers.dispatch.tours.routes import hours_of
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    EXCESS,
    HEAVY,
    OVERLOAD,
    PRICE,
    ROOM,
    SPARE,
    SPEND,
    Sketch,
    edit,
    signed,
    stops_in,
)
from equirelief.solvers.dispatch.tours.sketches.visits import flip, load_on

#: A minute of excess is hoped to cost only this part of a minute's worth, once a stop is shed.
_SHEDDING = 0.35
#: In choosing a place or a night, a minute of excess weighs as so many more.
CROWDING, _LATE_TO_BED = 1.5, 3.0
#: Where a stop must fit as it is, any leg that has time for it is better than one that has not.
_NO_CROWDING = 1e6
#: A night may move to the stop before it, to the stop after it, or to so many of its neighbours.
_OTHER_BEDS = 4


class Place(NamedTuple):
    """A leg for some stops, with any loading before them, and what they add to the route."""

    minutes: float
    excess: float
    leg: int
    depot: int


@inlined_kernel
def may(plan: Plan, sketch: Sketch, route: int, place: int, what: int) -> bool:
    return bool(plan.roads.access[plan.roads.units[sketch.vehicle_of[route], KIND], place] & what)


@step_kernel
def _carried(plan: Plan, sketch: Sketch, route: int, step: int) -> float:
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
    load = 0.0
    if roads.carries:
        load = _carried(plan, sketch, route, -1)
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
            load += _carried(plan, sketch, route, 1)
        overload = load - roads.vehicles[vehicle, CAPACITY]
        takes[route, ROOM] = max(takes[route, ROOM], -overload)
        if overload > 0.0:
            excess += (clock - began + 1.0) * overload / load
            if overload > takes[route, OVERLOAD]:
                takes[route, OVERLOAD], takes[route, HEAVY] = overload, leg
        load, began = 0.0, clock
    takes[route, SPEND] = spend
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


@step_kernel
def _time_legs(plan: Plan, sketch: Sketch, route: int, ends: tuple[int, int]) -> float:
    """Fill in :attr:`Sketch.late` for a run of stops with these ends, by the first one's hours.

    Returns when the route ends without them.
    """
    roads, places, late = plan.roads, sketch.places, sketch.late
    vehicle, legs = signed(sketch.vehicle_of[route]), stops_in(sketch, route) + 1
    row, pace, size = roads.units[vehicle, ROW], roads.vehicles[vehicle, PACE], roads.service.size
    loading, latest = roads.vehicles[vehicle, LOADING], roads.vehicles[vehicle, MINUTES]
    for leg in range(legs - 1, -1, -1):  # At first, by when each leg must end.
        late[leg], origin = latest, signed(places[route, leg])
        latest -= pace * roads.time[row + origin, places[route, leg + 1]]
        if origin < size:
            latest = min(latest, hours_of(roads, vehicle, origin)[1]) - roads.service[origin]
        else:
            latest -= loading
    (opens, closes), clock = hours_of(roads, vehicle, ends[0]), 0.0
    for leg in range(legs):
        origin, place = signed(places[route, leg]), places[route, leg + 1]
        if origin >= size:
            clock += loading
        elif leg:
            clock = max(clock, hours_of(roads, vehicle, origin)[0]) + roads.service[origin]
        leaves = max(opens, clock + pace * roads.time[row + origin, ends[0]])
        leaves += roads.service[ends[0]]
        arrives = leaves + pace * roads.time[row + ends[1], place]
        late[leg] = max(0.0, leaves - closes, arrives - late[leg])
        clock += pace * roads.time[row + origin, place]
    return clock


@step_kernel
def best_place(
    plan: Plan, sketch: Sketch, route: int, ends: tuple[int, int], load: float, may_crowd: bool
) -> Place:
    """For a run of stops with these ends, without its own minutes. They are infinite if none."""
    roads, places, vehicle = plan.roads, sketch.places, sketch.vehicle_of[route]
    row, pace = roads.units[vehicle, ROW], roads.vehicles[vehicle, PACE]
    into, out_of, legs = row + ends[0], row + ends[1], stops_in(sketch, route) + 1
    size, loading = roads.service.size, roads.vehicles[vehicle, LOADING]
    spare = max(0.0, sketch.takes[route, SPARE]) - roads.service[ends[0]]
    best, least = Place(math.inf, math.inf, 0, NOWHERE), math.inf
    leg, origin, day = 0, places[route, 0], signed(sketch.day_of[route])
    on_board = load + (_carried(plan, sketch, route, -1) if roads.carries else 0.0)
    if sketch.has_loads and not may_crowd and load > sketch.takes[route, ROOM]:
        leg = legs
    has_hours, crowding = roads.opening.size > 0, CROWDING if may_crowd else _NO_CROWDING
    ended = _time_legs(plan, sketch, route, ends) if has_hours else 0.0
    while leg < legs:
        nearest, shortest, is_open = leg, math.inf, True
        while is_open:  # Through the legs of one loading.
            place = places[route, leg + 1]
            detour = roads.time_to[into, origin] + roads.time[out_of, place]
            detour -= roads.time[row + origin, place]
            if has_hours:
                detour += crowding / pace * sketch.late[leg]
            nearest, shortest = (leg, detour) if detour < shortest else (nearest, shortest)
            leg, origin = leg + 1, place
            is_open = leg < legs and place < size
            if sketch.has_loads and is_open:
                on_board += load_on(plan, sketch, signed(place), day)
        minutes = pace * shortest + loading * (legs == 1 and places[route, 0] == origin >= size)
        excess = max(0.0, minutes - spare)
        if has_hours:
            excess = sketch.late[nearest]
            minutes -= crowding * excess
        if sketch.has_loads:
            on_board += _carried(plan, sketch, route, 1) if roads.carries and leg == legs else 0.0
            round_trip = loading + 2.0 * pace * roads.time[out_of, roads.depot[vehicle]] + 1.0
            excess += round_trip * max(0.0, on_board / roads.vehicles[vehicle, CAPACITY] - 1.0)
            on_board = load
        if (may_crowd or not excess) and minutes + CROWDING * excess < least:
            best, least = Place(minutes, excess, nearest, NOWHERE), minutes + CROWDING * excess
    for depot in roads.depots[roads.units[vehicle, KIND]]:
        if depot == NOWHERE or legs == 1 or not sketch.has_loads:
            break
        origin, place = places[route, legs - 1], places[route, legs]
        detour = roads.time[row + origin, depot] + roads.time_to[into, depot]
        detour += roads.time[out_of, place] - roads.time[row + origin, place]
        minutes = pace * detour + loading
        excess = max(0.0, minutes - spare)
        if has_hours:
            arrives = ended + minutes + roads.service[ends[0]]
            late = arrives - pace * roads.time[out_of, place] - hours_of(roads, vehicle, ends[0])[1]
            excess = max(0.0, late, arrives - roads.vehicles[vehicle, MINUTES])
        if (may_crowd or not excess) and minutes + CROWDING * excess < least:
            best, least = Place(minutes, excess, legs - 1, depot), minutes + CROWDING * excess
    return best


@step_kernel
def money_charge(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, k: int, place: Place
) -> float:
    """For what a stop at k there would cost; infinite if this move has left too little money."""
    roads, vehicle = plan.roads, sketch.vehicle_of[route]
    row, home = roads.units[vehicle, ROW], roads.depot[vehicle]
    before = signed(sketch.places[route, place.leg])
    after, by = signed(sketch.places[route, place.leg + 1]), place.depot
    by = before if by == NOWHERE else by
    km = roads.km[row + before, by] + roads.km[row + by, k] + roads.km[row + k, after]
    cost = roads.vehicles[vehicle, COST_PER_KM] * (km - roads.km[row + before, after])
    cost += roads.vehicles[vehicle, COST_PER_TOUR] * (
        home == place.depot or home == before == after
    )
    left = guide.spare[sketch.day_of[route]]
    for n in range(sketch.touched.size[0]):
        changed = sketch.touched.members[n]
        left -= sketch.takes[changed, SPEND] - sketch.old_takes[changed, SPEND]
    return float(sketch.charge * guide.money_price * cost) if cost <= left else math.inf


@inlined_kernel
def _close_up(sketch: Sketch, route: int, position: int, count: int) -> None:
    length = stops_in(sketch, route) + 2 - count
    for later in range(position, length):
        sketch.places[route, later] = sketch.places[route, later + count]
    sketch.length[route] = length


@step_kernel
def take(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, run: tuple[int, int], hand: int
) -> None:
    """Take the stops from a position on, so many, into a hand. An idle loading goes too."""
    (first, count), places, size = run, sketch.places, plan.roads.service.size
    edit(sketch, route)
    for n in range(count):
        sketch.held[hand, n] = places[route, first + n]
        flip(plan, guide, sketch, signed(places[route, first + n]), route, -1)
    is_idle = places[route, first - 1] >= size and places[route, first + count] >= size
    if count and is_idle and count < stops_in(sketch, route):
        first, count = first - (first + count > stops_in(sketch, route)), count + 1
    _close_up(sketch, route, first, count)


@step_kernel
def put(sketch: Sketch, route: int, place: Place, hand: int, count: int, backwards: bool) -> None:
    """Put stops that have been counted in at a place."""
    added, length = count + (place.depot != NOWHERE), stops_in(sketch, route) + 2
    edit(sketch, route)
    if length + added + 2 > sketch.places.shape[1]:
        sketch.rise[0] = math.inf
        return
    for later in range(length - 1, place.leg, -1):
        sketch.places[route, later + added] = sketch.places[route, later]
    sketch.places[route, place.leg + 1], sketch.length[route] = place.depot, length + added
    for n in range(count):
        stop = sketch.held[hand, count - 1 - n if backwards else n]
        sketch.places[route, place.leg + 1 + added - count + n] = stop


@step_kernel
def give(plan: Plan, guide: Guide, sketch: Sketch, route: int, hand: int, count: int) -> None:
    """Put those of a hand's stops that it can make on a route, together, where they add least."""
    held, kept, load = sketch.held, 0, 0.0
    for n in range(count):
        k = signed(held[hand, n])
        if may(plan, sketch, route, k, STOP) and flip(plan, guide, sketch, k, route, 1):
            held[hand, kept], kept = k, kept + 1
            if sketch.has_loads:
                load += load_on(plan, sketch, k, signed(sketch.day_of[route]))
    if not kept:
        return
    if sketch.has_loads and sketch.stale.is_marked[route]:
        measure(plan, guide, sketch, route)
    first, last = signed(held[hand, 0]), signed(held[hand, kept - 1])
    place = best_place(plan, sketch, route, (first, last), load, True)
    other = place
    if kept > 1:
        other = best_place(plan, sketch, route, (last, first), load, True)
    backwards = other.minutes + other.excess < place.minutes + place.excess
    put(sketch, route, other if backwards else place, hand, kept, backwards)


@inlined_kernel
def position_of(sketch: Sketch, route: int, k: int) -> int:
    position = 1
    while sketch.places[route, position] != k:
        position += 1
    return position


@inlined_kernel
def restore_route(plan: Plan, sketch: Sketch, route: int) -> None:
    routes = plan.routes
    sketch.places[route, 1] = routes.places[route, 0]
    for position in range(routes.length[route]):
        sketch.places[route, position] = routes.places[route, position]
    sketch.length[route] = max(2, routes.length[route])
    for column in range(HEAVY + 1):
        sketch.takes[route, column] = sketch.old_takes[route, column]
    for j in range(plan.limits.capacity.size):
        sketch.used[sketch.day_of[route], j] = plan.ledger.used[sketch.day_of[route], j]


@step_kernel
def copy_route(plan: Plan, guide: Guide, sketch: Sketch, route: int) -> None:
    restore_route(plan, sketch, route)
    measure(plan, guide, sketch, route)
    for column in range(HEAVY + 1):
        sketch.old_takes[route, column] = sketch.takes[route, column]
