"""The routes that a search is changing. A route is all the tours of one vehicle on one day.

Route ``day × vehicles + vehicle`` lists places from where the vehicle wakes to where it sleeps.
Between those two ends, a district is a stop and a depot is a loading. A vehicle that stays at home
has its depot alone. Routes that nights away join make a *journey*.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equirelief.model.arrays import (
    NO_FLOATS,
    NO_INTS,
    FloatArray,
    IntArray,
    inlined_kernel,
    inner_kernel,
    step_kernel,
)
from equirelief.model.driving import cut_into_tours
from equirelief.model.fleet import HOME, Tour
from equirelief.model.references import by_reference
from equirelief.model.timeline import ROUNDING
from equirelief.solvers.dispatch.goals import KEPT, KM, MONEY, NIGHTS, REASSIGNED
from equirelief.solvers.dispatch.ledger import Ledger, Marks, clear, is_reassigned, mark, new_marks
from equirelief.solvers.dispatch.tours.roads import (
    CAPACITY,
    COST_PER_DAY,
    COST_PER_KM,
    COST_PER_NIGHT,
    COST_PER_TOUR,
    LEAVES,
    LOADING,
    MAX_DAYS,
    MINUTES,
    PACE,
    ROW,
    TAKEN,
    Roads,
)

#: The columns of :attr:`Routes.takes`. BUSY is TIME without the waiting, SHUT counts the stops that
#: end too late, and ONWARD is the load that it carries into the night. TRAVEL is the sum of its
#: legs' times, and FURTHEST a place on it that is far from its start. AWAY is 1 if it sleeps out,
#: and OTHERS counts the stops that were promised from other vehicles.
TIME, DISTANCE, COST, HEAVIEST, BUSY, SHUT, ONWARD, TRAVEL, FURTHEST, AWAY, OTHERS = range(11)


class Routes(NamedTuple):
    """Only :func:`new_routes` makes a whole one."""

    places: NDArray[np.int32]
    length: IntArray
    leg_time: FloatArray  # From each place to the next.
    leg_load: FloatArray  # All that was loaded for the stretch that the leg is part of.
    takes: FloatArray
    route_of: IntArray  # (K, T); meaningful only where there is a visit.
    #: With opening hours: when each place is left, and by when it must be reached.
    earliest: FloatArray = NO_FLOATS.reshape(0, 0)
    latest: FloatArray = NO_FLOATS.reshape(0, 0)
    load_of: FloatArray = NO_FLOATS.reshape(0, 0)  # (K, T), with supplies.


class History(NamedTuple):
    """Routes as they stood before this move, and in the best plan; as in the ledger."""

    touched: Marks
    old_places: NDArray[np.int32]
    old_length: IntArray
    old_takes: FloatArray
    strayed: Marks
    best_places: NDArray[np.int32]
    best_length: IntArray
    #: Room for a move: the districts in its queue, and two journeys, each day's length first.
    queued: Marks = new_marks(0)
    drafts: IntArray = NO_INTS.reshape(0, 0, 0)
    shift: FloatArray = NO_FLOATS.reshape(0, 0)  # And one as a single long day.


def new_routes(
    roads: Roads, ledger: Ledger, tours: Iterable[Tour], loads: FloatArray | None = None
) -> tuple[Routes, History]:
    """Routes that hold ``tours``, whose visits the ledger has. It gets their cost and km."""
    count, size, vehicles = roads.works.size, roads.service.size, roads.depot.size
    quickest_first = np.sort(roads.service).cumsum()
    most_stops = int(np.searchsorted(quickest_first, roads.vehicles[:, MINUTES].max(), "right"))
    places = np.zeros((count, 2 * most_stops + 6), dtype=np.int32)
    places[:, 0] = np.tile(roads.depot, count // vehicles)
    length = np.ones(count, dtype=np.int64)
    for tour in tours:
        route, home = tour.day * vehicles + tour.vehicle, roads.depot[tour.vehicle]
        if length[route] == 1 and tour.start != HOME:
            places[route, 0] = tour.start
        added = [*tour.stops, home if tour.end == HOME else tour.end]
        places[route, length[route] : length[route] + len(added)] = added
        length[route] += len(added)
    clocks = places.shape if roads.opening.size else (0, 0)
    routes = Routes(
        places,
        length,
        np.zeros(places.shape),
        np.zeros(places.shape),
        np.zeros((count, OTHERS + 1)),
        np.zeros((size, count // vehicles), dtype=np.int64),
        np.zeros(clocks),
        np.zeros(clocks),
        np.zeros((0, 0)) if loads is None else loads.copy(),
    )
    refresh_all(routes, roads, ledger)
    old = np.zeros_like(places), length.copy(), routes.takes.copy()
    best = new_marks(count), places.copy(), length.copy()
    longest = int(roads.units[:, MAX_DAYS].max())
    drafts = np.zeros((2, longest + 2, 2 * places.shape[1] + 4), dtype=np.int64)
    shift = np.zeros((5, (longest + 1) * places.shape[1]))
    return routes, History(new_marks(count), *old, *best, new_marks(size), drafts, shift)


def best_tours(history: History, roads: Roads) -> list[Tour]:
    return tours_in(history.best_places, history.best_length, roads)


def tours_in(places: NDArray[np.int32], length: IntArray, roads: Roads) -> list[Tour]:
    tours, homes = [], roads.depot.tolist()
    for route in np.flatnonzero(length > 1).tolist():
        day, vehicle = divmod(route, len(homes))
        way = places[route, : length[route]].tolist()
        tours += cut_into_tours(way, day, vehicle, homes[vehicle], roads.service.size)
    return tours


@inlined_kernel
def wakes_away(routes: Routes, roads: Roads, route: int) -> bool:
    return bool(routes.places[route, 0] != roads.depot[route % roads.depot.size])


@inlined_kernel
def sleeps_away(routes: Routes, roads: Roads, route: int) -> bool:
    last = routes.places[route, routes.length[route] - 1]
    return bool(last != roads.depot[route % roads.depot.size])


@inlined_kernel
def journey_start(routes: Routes, roads: Roads, route: int) -> int:
    """The first route of this one's journey, within the horizon."""
    while route >= roads.depot.size and wakes_away(routes, roads, route):
        route -= roads.depot.size
    return route


@inlined_kernel
def journey_end(routes: Routes, roads: Roads, route: int) -> int:
    while route + roads.depot.size < roads.works.size and sleeps_away(routes, roads, route):
        route += roads.depot.size
    return route


@inlined_kernel
def load_at(routes: Routes, roads: Roads, k: int, day: int) -> float:
    return float(routes.load_of[k, day] if routes.load_of.size else roads.load[k])


@step_kernel
def refresh(routes: Routes, roads: Roads, ledger: Ledger, route: int) -> None:
    """Work out what a route takes from its places, and carry the change into the ledger."""
    day, vehicle = divmod(route, roads.depot.size)
    size, home, last = roads.service.size, roads.depot[vehicle], routes.length[route] - 1
    row, pace = roads.units[vehicle, ROW], roads.vehicles[vehicle, PACE]
    clock = waited = km = load = heaviest = travel = radius = 0.0
    tours = first_leg = shut = others = 0
    start = furthest = routes.places[route, 0]
    for leg in range(last):
        origin, place = routes.places[route, leg], routes.places[route, leg + 1]
        if origin >= size and (leg or origin == home):
            clock, tours = clock + roads.vehicles[vehicle, LOADING], tours + (origin == home)
        if roads.opening.size:
            routes.earliest[route, leg] = clock
        routes.leg_time[route, leg] = roads.time[row + origin, place]
        travel += routes.leg_time[route, leg]
        clock += pace * routes.leg_time[route, leg]
        if roads.time[row + start, place] > radius:
            radius, furthest = roads.time[row + start, place], place
        km += roads.km[row + origin, place]
        if place < size and leg + 1 < last:
            if roads.opening.size:
                opens, closes = hours_of(roads, vehicle, place)
                waited, clock = waited + max(0.0, opens - clock), max(clock, opens)
                shut += clock + roads.service[place] > closes
            clock += roads.service[place]
            load += load_at(routes, roads, place, day)
            others += is_reassigned(ledger, place, day, vehicle)
            routes.route_of[place, day] = route
        else:
            for earlier in range(first_leg, leg + 1):
                routes.leg_load[route, earlier] = load
            first_leg, heaviest, load = leg + 1, max(heaviest, load), 0.0
    cost = (
        roads.vehicles[vehicle, COST_PER_KM] * km + roads.vehicles[vehicle, COST_PER_TOUR] * tours
    )
    away = 1.0 if routes.places[route, last] != home else 0.0
    cost += roads.vehicles[vehicle, COST_PER_NIGHT] * away
    cost += roads.vehicles[vehicle, COST_PER_DAY] * (last > 0)
    takes = routes.takes
    ledger.spend[day] += cost - takes[route, COST]
    ledger.totals[MONEY] += cost - takes[route, COST]
    ledger.totals[KM] += km - takes[route, DISTANCE]
    ledger.totals[NIGHTS] += away - takes[route, AWAY]
    ledger.totals[KEPT] -= REASSIGNED * (others - takes[route, OTHERS])
    takes[route, AWAY], takes[route, OTHERS] = away, others
    takes[route, TIME], takes[route, BUSY], takes[route, SHUT] = clock, clock - waited, shut
    takes[route, DISTANCE], takes[route, COST], takes[route, HEAVIEST] = km, cost, heaviest
    takes[route, ONWARD], takes[route, TRAVEL], takes[route, FURTHEST] = 0.0, travel, furthest
    if roads.opening.size:
        _count_back(routes, roads, route, vehicle)
    if roads.carries and (routes.places[route, 0] != home or routes.places[route, last] != home):
        _carry(routes, roads, route)


@inlined_kernel
def hours_of(roads: Roads, vehicle: int, k: int) -> tuple[float, float]:
    """When a district opens and closes, in minutes into this vehicle's day."""
    leaves, slack = (
        roads.vehicles[vehicle, LEAVES],
        0.5 * ROUNDING * roads.vehicles[vehicle, MINUTES],
    )
    return roads.opening[k, 0] - leaves, roads.opening[k, 1] - leaves + slack


@step_kernel
def _count_back(routes: Routes, roads: Roads, route: int, vehicle: int) -> None:
    latest, last = roads.vehicles[vehicle, MINUTES], routes.length[route] - 1
    routes.latest[route, last] = latest
    for position in range(last - 1, 0, -1):
        place = routes.places[route, position]
        latest -= roads.vehicles[vehicle, PACE] * routes.leg_time[route, position]
        if place < roads.service.size:
            latest = min(latest, hours_of(roads, vehicle, place)[1]) - roads.service[place]
        else:
            latest -= roads.vehicles[vehicle, LOADING]
        routes.latest[route, position] = latest


@step_kernel
def _carry(routes: Routes, roads: Roads, route: int) -> None:
    """Add up the loads over a whole journey, from each loading to the next."""
    vehicles, first = roads.depot.size, journey_start(routes, roads, route)
    end, since, since_leg = journey_end(routes, roads, route), first, 0
    load = roads.vehicles[route % vehicles, TAKEN] if wakes_away(routes, roads, first) else 0.0
    for today in range(first, end + 1, vehicles):
        last = routes.length[today] - 1
        routes.takes[today, HEAVIEST] = routes.takes[today, ONWARD] = 0.0
        for leg in range(last):
            place, is_last = routes.places[today, leg + 1], leg + 1 == last
            if not is_last and place < roads.service.size:
                load += load_at(routes, roads, place, today // vehicles)
            elif is_last and today != end:
                routes.takes[today, ONWARD] = -load
            else:
                for earlier in range(since, today + 1, vehicles):
                    legs = leg + 1 if earlier == today else routes.length[earlier] - 1
                    for other in range(since_leg if earlier == since else 0, legs):
                        routes.leg_load[earlier, other] = load
                    routes.takes[earlier, HEAVIEST] = max(routes.takes[earlier, HEAVIEST], load)
                    routes.takes[earlier, ONWARD] += load if earlier != today else 0.0
                since, since_leg, load = today, leg + 1, 0.0


@inner_kernel
def refresh_all(routes: Routes, roads: Roads, ledger: Ledger) -> None:
    """Add every route to a ledger that has just been recounted."""
    for route in range(routes.length.size):
        for column in (DISTANCE, COST, AWAY, OTHERS):
            routes.takes[route, column] = 0.0
    held = by_reference(routes), by_reference(roads), by_reference(ledger)
    for route in range(routes.length.size):
        refresh(held[0], held[1], held[2], route)
    for n in range(ledger.totals.size):
        ledger.old_totals[n] = ledger.totals[n]


@step_kernel
def touch(routes: Routes, history: History, route: int) -> None:
    """Call before changing a route."""
    if mark(history.touched, route):
        history.old_length[route] = routes.length[route]
        for position in range(routes.length[route]):
            history.old_places[route, position] = routes.places[route, position]
        for column in range(routes.takes.shape[1]):
            history.old_takes[route, column] = routes.takes[route, column]


@step_kernel
def tidy(routes: Routes, roads: Roads, ledger: Ledger, route: int) -> None:
    """Remove the stops that the ledger no longer has, and any loading that this leaves idle."""
    day, vehicle = divmod(route, roads.depot.size)
    size, home, last = roads.service.size, roads.depot[vehicle], routes.length[route] - 1
    kept, is_loading = 1, routes.places[route, 0] == home
    for position in range(1, last):
        place = routes.places[route, position]
        if ledger.visited[place, day] if place < size else not is_loading:
            routes.places[route, kept], is_loading = place, place >= size
            kept += 1
    end = routes.places[route, last]
    kept -= is_loading and end == home
    routes.places[route, kept], routes.length[route] = end, kept + 1


@inlined_kernel
def fits(routes: Routes, roads: Roads, route: int) -> bool:
    vehicle, takes = route % roads.depot.size, routes.takes
    is_in_time = takes[route, TIME] <= roads.vehicles[vehicle, MINUTES] and not takes[route, SHUT]
    return bool(is_in_time and takes[route, HEAVIEST] <= roads.vehicles[vehicle, CAPACITY])


@step_kernel
def commit_routes(routes: Routes, history: History, is_best: bool) -> None:
    for n in range(history.touched.size[0]):
        mark(history.strayed, history.touched.members[n])
    clear(history.touched)
    if is_best:
        for n in range(history.strayed.size[0]):
            route = history.strayed.members[n]
            history.best_length[route] = routes.length[route]
            for position in range(routes.length[route]):
                history.best_places[route, position] = routes.places[route, position]
        clear(history.strayed)


@step_kernel
def undo_routes(routes: Routes, history: History, roads: Roads, ledger: Ledger) -> None:
    for n in range(history.touched.size[0]):
        route = history.touched.members[n]
        routes.length[route] = history.old_length[route]
        for position in range(routes.length[route]):
            routes.places[route, position] = history.old_places[route, position]
    for n in range(history.touched.size[0]):  # Only now, since a journey's loads span its routes.
        refresh(routes, roads, ledger, history.touched.members[n])
    clear(history.touched)
