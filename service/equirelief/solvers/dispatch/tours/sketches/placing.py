"""Taking stops off the routes of a sketch, and putting them on where they add least."""

import math
from typing import NamedTuple

from equirelief.model.arrays import inlined_kernel, step_kernel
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
    STOP,
)
from equirelief.solvers.dispatch.tours.routes import hours_of
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    ROOM,
    SPARE,
    SPEND,
    Sketch,
    edit,
    signed,
    stops_in,
)
from equirelief.solvers.dispatch.tours.sketches.visits import flip, load_on
from equirelief.solvers.dispatch.tours.sketches.ways import carried, may, measure

#: In choosing a place, a minute of excess weighs as so many more. Where a stop must fit as it is,
#: any leg that has time for it is better than one that has not.
_CROWDING, _NO_CROWDING = 1.5, 1e6


class Place(NamedTuple):
    """A leg for some stops, with any loading before them, and what they add to the route."""

    minutes: float
    excess: float
    leg: int
    depot: int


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
    on_board = load + (carried(plan, sketch, route, -1) if roads.carries else 0.0)
    if sketch.has_loads and not may_crowd and load > sketch.takes[route, ROOM]:
        leg = legs
    has_hours, crowding = roads.opening.size > 0, _CROWDING if may_crowd else _NO_CROWDING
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
            on_board += carried(plan, sketch, route, 1) if roads.carries and leg == legs else 0.0
            round_trip = loading + 2.0 * pace * roads.time[out_of, roads.depot[vehicle]] + 1.0
            excess += round_trip * max(0.0, on_board / roads.vehicles[vehicle, CAPACITY] - 1.0)
            on_board = load
        if (may_crowd or not excess) and minutes + _CROWDING * excess < least:
            best, least = Place(minutes, excess, nearest, NOWHERE), minutes + _CROWDING * excess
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
        if (may_crowd or not excess) and minutes + _CROWDING * excess < least:
            best, least = Place(minutes, excess, legs - 1, depot), minutes + _CROWDING * excess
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
def saved_without(plan: Plan, sketch: Sketch, route: int, position: int) -> float:
    """The minutes of a stop and of the way round by it, and those of a loading for it alone."""
    roads, places, vehicle = plan.roads, sketch.places, sketch.vehicle_of[route]
    k, row = signed(places[route, position]), roads.units[vehicle, ROW]
    before, after = places[route, position - 1], places[route, position + 1]
    detour = roads.time_to[row + k, before] + roads.time[row + k, after]
    saved = roads.vehicles[vehicle, PACE] * (detour - roads.time[row + before, after])
    saved += roads.vehicles[vehicle, LOADING] * (min(before, after) >= roads.service.size)
    return float(saved + roads.service[k])


@inlined_kernel
def close_up(plan: Plan, sketch: Sketch, route: int, run: tuple[int, int]) -> None:
    """Remove a run whose stops have been counted out. An idle loading goes too."""
    (first, count), places, size = run, sketch.places, plan.roads.service.size
    edit(sketch, route)
    is_idle = places[route, first - 1] >= size and places[route, first + count] >= size
    if count and is_idle and count < stops_in(sketch, route):
        first, count = first - (first + count > stops_in(sketch, route)), count + 1
    length = stops_in(sketch, route) + 2 - count
    for later in range(first, length):
        places[route, later] = places[route, later + count]
    sketch.length[route] = length


@step_kernel
def take(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, run: tuple[int, int], hand: int
) -> None:
    """Take the places from a position on, so many, into a hand."""
    for n in range(run[1]):
        sketch.held[hand, n] = place = signed(sketch.places[route, run[0] + n])
        if place < plan.roads.service.size:
            flip(plan, guide, sketch, place, route, -1)
    close_up(plan, sketch, route, run)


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
def add_at(plan: Plan, guide: Guide, sketch: Sketch, route: int, k: int, place: Place) -> bool:
    """Count in a stop and put it at a place. Returns False, with no change, if it is barred."""
    is_made = may(plan, sketch, route, k, STOP) and flip(plan, guide, sketch, k, route, 1)
    if is_made:
        sketch.held[0, 0] = k
        put(sketch, route, place, 0, 1, False)
    return is_made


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
