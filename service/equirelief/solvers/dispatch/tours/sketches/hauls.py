"""Hauls: the stops of a route that share one loading. What they hold, and how stops join them."""

import math

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import CAPACITY, LOAD, NOWHERE, PACE, ROW, STOP
from equirelief.solvers.dispatch.tours.sketches.placing import (
    Place,
    add_at,
    close_up,
    put,
    saved_without,
)
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    CARGO,
    FIRST,
    HAULS,
    STOPS,
    Sketch,
    edit,
    signed,
    stops_in,
)
from equirelief.solvers.dispatch.tours.sketches.visits import flip, shifted
from equirelief.solvers.dispatch.tours.sketches.ways import may


@inlined_kernel
def hauls_in(sketch: Sketch, route: int) -> int:
    return int(sketch.takes[route, HAULS])


@inlined_kernel
def haul_at(plan: Plan, sketch: Sketch, route: int, position: int) -> int:
    """NOWHERE if it is too far into the day to be sure of a row."""
    haul = 0
    for earlier in range(1, position):
        haul += sketch.places[route, earlier] >= plan.roads.service.size
    return haul if haul + 1 < sketch.hauls.shape[1] else NOWHERE


@inlined_kernel
def run_of(sketch: Sketch, route: int, first: int, last: int) -> tuple[int, int]:
    """Where some hauls in a row begin, and their number of places."""
    position, hauls = int(sketch.hauls[route, first, FIRST]), sketch.hauls
    return position, int(hauls[route, last, FIRST] + hauls[route, last, STOPS]) - position


@inlined_kernel
def capacity_of(plan: Plan, sketch: Sketch, route: int) -> float:
    return float(plan.roads.vehicles[sketch.vehicle_of[route], CAPACITY])


@inlined_kernel
def room_in(plan: Plan, sketch: Sketch, route: int, haul: int) -> float:
    return float(capacity_of(plan, sketch, route) - sketch.hauls[route, haul, CARGO])


@step_kernel
def moved(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, run: tuple[int, int], day: int
) -> tuple[float, float]:
    """The rise from making a run's stops on this day instead, and its heaviest load then."""
    rise = load = heaviest = 0.0
    today = signed(sketch.day_of[route])
    for position in range(run[0], run[0] + run[1]):
        k = signed(sketch.places[route, position])
        if k < plan.roads.service.size:
            own, brought = shifted(plan, guide, sketch, k, today, day)
            rise, load = rise + own, load + brought
        else:
            load = 0.0
        heaviest = max(heaviest, load)
    return rise, heaviest


@step_kernel
def admits(plan: Plan, sketch: Sketch, target: int, route: int, run: tuple[int, int]) -> bool:
    """Whether the target's vehicle may stop at every district of a route's run."""
    for position in range(run[0], run[0] + run[1]):
        k = signed(sketch.places[route, position])
        if k < plan.roads.service.size and not may(plan, sketch, target, k, STOP):
            return False
    return True


@step_kernel
def append(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, hand: int, count: int, depot: int
) -> None:
    """End a route with a hand's places, loaded at this depot, or else at the route's own."""
    held, size = sketch.held, plan.roads.service.size
    home, stops = plan.roads.depot[sketch.vehicle_of[route]], stops_in(sketch, route)
    for n in range(count):
        place = signed(held[hand, n])
        if place >= size:
            held[hand, n] = place if may(plan, sketch, route, place, LOAD) else home
        elif not (
            may(plan, sketch, route, place, STOP) and flip(plan, guide, sketch, place, route, 1)
        ):
            sketch.rise[0] = math.inf
    if not stops and sketch.places[route, 0] >= size:
        depot = NOWHERE
    elif depot < size or not may(plan, sketch, route, depot, LOAD):
        depot = home
    if count:
        put(sketch, route, Place(0.0, 0.0, stops, depot), hand, count, False)


@step_kernel
def seat_for(
    plan: Plan, sketch: Sketch, route: int, haul: int, k: int, vacated: int
) -> tuple[float, int]:
    """The least minutes that k adds to a haul, less those of any stop that leaves, and its leg."""
    roads, places, vehicle = plan.roads, sketch.places, sketch.vehicle_of[route]
    (first, count), row = run_of(sketch, route, haul, haul), roads.units[vehicle, ROW]
    best, least, origin = first - 1, math.inf, places[route, first - 1]
    for position in range(first, first + count + 1):
        if position != vacated:
            place = places[route, position]
            detour = roads.time_to[row + k, origin] + roads.time[row + k, place]
            detour -= roads.time[row + origin, place]
            best, least = (position - 1, detour) if detour < least else (best, least)
            origin = place
    minutes = roads.vehicles[vehicle, PACE] * least + roads.service[k]
    return minutes - (saved_without(plan, sketch, route, vacated) if vacated else 0.0), best


@step_kernel
def seat(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, k: int, leg: int, vacated: int
) -> None:
    """Put k on a leg. A stop at any ``vacated`` position has been counted out, and now goes."""
    if not add_at(plan, guide, sketch, route, k, Place(0.0, 0.0, leg, NOWHERE)):
        sketch.rise[0] = math.inf
        edit(sketch, route)
    if vacated and sketch.rise[0] < math.inf:
        close_up(plan, sketch, route, (vacated + (vacated > leg), 1))
