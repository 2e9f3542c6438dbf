"""The cheapest place for one more stop in a route.

A place is a leg, and may come with a new loading just before the stop or just after it.
"""

import math
from typing import NamedTuple

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.goals import KM, MONEY
from equirelief.solvers.dispatch.ledger import Ledger, is_reassigned
from equirelief.solvers.dispatch.tours.roads import (
    CAPACITY,
    COST_PER_DAY,
    COST_PER_KM,
    COST_PER_TOUR,
    KIND,
    LOADING,
    MINUTES,
    NOWHERE,
    PACE,
    ROW,
    STOP,
    Roads,
)
from equirelief.solvers.dispatch.tours.routes import (
    BUSY,
    COST,
    DISTANCE,
    FURTHEST,
    HEAVIEST,
    ONWARD,
    TIME,
    TRAVEL,
    Routes,
    hours_of,
    load_at,
    refresh,
)

#: A place with a loading is its leg, plus this times twice the depot, plus this once if the
#: loading comes after the stop.
_LEGS = 2**16
#: A minute of waiting is priced at this part of a minute's work, since another stop may fill it.
_WAITING = 0.3


class Tariff(NamedTuple):
    """The prices of a minute, of money and of a km, and the money that is left."""

    minute: float
    money: float
    km: float
    spare_money: float


class Offer(NamedTuple):
    """``room`` is the most load that the place could take."""

    price: float
    place: int
    money: float
    room: float


@inlined_kernel
def least_minutes(routes: Routes, roads: Roads, route: int, vehicle: int, k: int) -> float:
    """No stop at k adds less to a route than this; infinite if that is more than it has left."""
    spare_time, minutes = (
        roads.vehicles[vehicle, MINUTES] - routes.takes[route, BUSY],
        roads.service[k],
    )
    if spare_time < 0.0:  # It has lost a stop which bridged a closed road.
        return -math.inf
    if spare_time < minutes or not roads.works[route]:
        return math.inf
    if not roads.is_metric:
        return -math.inf
    # It must still pass its furthest place, before k or after it.
    start, far = routes.places[route, 0], int(routes.takes[route, FURTHEST])
    end, time = routes.places[route, routes.length[route] - 1], roads.time
    way = time[k, far] + min(time[k, start] + time[end, far], time[start, far] + time[k, end])
    minutes += roads.vehicles[vehicle, PACE] * max(
        0.0, way * (1.0 - 1e-12) - routes.takes[route, TRAVEL]
    )
    return float(minutes) if minutes <= spare_time else math.inf


@step_kernel
def best_offer(
    routes: Routes, roads: Roads, route: int, vehicle: int, k: int, load: float, tariff: Tariff
) -> Offer:
    """The price is infinite if there is no place."""
    best, legs = Offer(math.inf, NOWHERE, 0.0, 0.0), routes.length[route] - 1
    capacity, row = roads.vehicles[vehicle, CAPACITY], roads.units[vehicle, ROW]
    is_allowed = roads.access[roads.units[vehicle, KIND], k] & STOP
    if not is_allowed or load > capacity or legs + 3 > routes.places.shape[1]:
        return best
    pace, service = roads.vehicles[vehicle, PACE], roads.service[k]
    longest = (roads.vehicles[vehicle, MINUTES] - routes.takes[route, BUSY] - service) / pace
    counts_km = tariff.money > 0.0 or tariff.km > 0.0 or tariff.spare_money < math.inf
    for leg in range(legs):
        origin, place = routes.places[route, leg], routes.places[route, leg + 1]
        there, onward = roads.time_to[row + k, origin], roads.time[row + k, place]
        detour = there + onward - routes.leg_time[route, leg]
        room = capacity - routes.leg_load[route, leg]
        if detour > longest or room < load:
            continue
        minutes, km = pace * detour + service, 0.0
        if roads.opening.size:
            arrival = routes.earliest[route, leg] + pace * there
            latest = routes.latest[route, leg + 1] - pace * onward
            wait = _wait(roads, vehicle, k, arrival, latest)
            if wait == math.inf:
                continue
            minutes += _WAITING * wait
        if counts_km:
            km = (
                roads.km[row + origin, k] + roads.km[row + k, place] - roads.km[row + origin, place]
            )
        money = roads.vehicles[vehicle, COST_PER_KM] * km
        price = tariff.minute * minutes + tariff.money * money + tariff.km * km
        if price < best.price and money <= tariff.spare_money:
            best = Offer(price, leg, money, room)
    if roads.reloads or not legs:
        return _with_loading(routes, roads, route, vehicle, k, load, tariff, best)
    return best


@inlined_kernel
def _wait(roads: Roads, vehicle: int, k: int, arrival: float, latest: float) -> float:
    """Until k opens; infinite if the stop would end after it closes, or after ``latest``."""
    opens, closes = hours_of(roads, vehicle, k)
    is_in_time = max(arrival, opens) + roads.service[k] <= min(closes, latest)
    return max(0.0, opens - arrival) if is_in_time else math.inf


@step_kernel
def _with_loading(
    routes: Routes,
    roads: Roads,
    route: int,
    vehicle: int,
    k: int,
    load: float,
    tariff: Tariff,
    best: Offer,
) -> Offer:
    """A new tour: after one that ends here, before one that starts here, or the day's only one."""
    size, home, legs = roads.service.size, roads.depot[vehicle], routes.length[route] - 1
    kind, row = roads.units[vehicle, KIND], roads.units[vehicle, ROW]
    pace, loading = roads.vehicles[vehicle, PACE], roads.vehicles[vehicle, LOADING]
    spare_time = roads.vehicles[vehicle, MINUTES] - routes.takes[route, BUSY]
    has_refills, is_timed = roads.depots[kind, 1] != NOWHERE, roads.opening.size > 0
    sleeps_away = routes.places[route, legs] != home
    # Tours from home can be driven in any order, so a new one need only be tried last.
    first = 0 if has_refills or is_timed or sleeps_away else max(0, legs - 1)
    for leg in range(first, max(legs, 1)):
        origin, place = routes.places[route, leg], routes.places[route, min(leg + 1, legs)]
        starts, ends = (
            origin >= size and (leg > 0 or origin == home),
            place >= size or leg + 1 == legs,
        )
        is_after = starts and legs > 0
        if starts == ends and legs:
            continue
        if not (ends or is_timed or sleeps_away or has_refills):
            continue
        room = roads.vehicles[vehicle, CAPACITY]
        room -= routes.takes[route, ONWARD] if leg + 1 == legs and not is_after else 0.0
        for n in range(roads.depots.shape[1] if legs else 1):
            depot = roads.depots[kind, n]
            if depot == NOWHERE or room < load:
                break
            one, two = (k, depot) if is_after else (depot, k)
            ways = (
                roads.time[row + origin, one],
                roads.time[row + one, two],
                roads.time[row + two, place],
            )
            detour = ways[0] + ways[1] + ways[2] - (routes.leg_time[route, leg] if legs else 0.0)
            minutes = pace * detour + loading + roads.service[k]
            if minutes > spare_time:
                continue
            if is_timed:
                arrival = (routes.earliest[route, leg] if legs else 0.0) + pace * ways[0]
                latest = routes.latest[route, min(leg + 1, legs)] - pace * ways[2]
                arrival += 0.0 if is_after else loading + pace * ways[1]
                latest -= loading + pace * ways[1] if is_after else 0.0
                wait = _wait(roads, vehicle, k, arrival, latest)
                if wait == math.inf:
                    continue
                minutes += _WAITING * wait
            km = roads.km[row + origin, one] + roads.km[row + one, two] + roads.km[row + two, place]
            km -= roads.km[row + origin, place]
            money = roads.vehicles[vehicle, COST_PER_KM] * km
            money += roads.vehicles[vehicle, COST_PER_TOUR] if depot == home else 0.0
            money += 0.0 if legs else roads.vehicles[vehicle, COST_PER_DAY]
            price = tariff.minute * minutes + tariff.money * money + tariff.km * km
            if price < best.price and money <= tariff.spare_money:
                best = Offer(
                    price, leg + _LEGS * (2 * depot + is_after) if legs else 0, money, room
                )
    return best


@step_kernel
def insert(routes: Routes, route: int, leg: int, k: int) -> None:
    """Put a stop at a place. The leg after the last is a new tour."""
    end, (loading, leg) = routes.length[route], divmod(leg, _LEGS)
    if leg == end - 1:
        routes.places[route, end], routes.places[route, end + 1] = k, routes.places[route, end - 1]
        routes.length[route] += 2
        return
    added = 2 if loading else 1
    for position in range(end - 1, leg, -1):
        routes.places[route, position + added] = routes.places[route, position]
    routes.places[route, leg + 1] = routes.places[route, leg + added] = k
    if loading:
        routes.places[route, leg + 1 + loading % 2] = loading // 2
    routes.length[route] += added


@step_kernel
def add_stop(routes: Routes, roads: Roads, ledger: Ledger, route: int, place: int, k: int) -> None:
    """Insert and refresh. Where only one leg changes, the rest is not worked out again."""
    (day, vehicle), legs, takes = (
        divmod(route, roads.depot.size),
        routes.length[route] - 1,
        routes.takes,
    )
    is_local = place < legs and not (roads.opening.size or roads.carries)
    is_local &= not is_reassigned(ledger, k, day, vehicle)
    insert(routes, route, place, k)
    if not is_local or takes[route, TIME] > roads.vehicles[vehicle, MINUTES]:
        refresh(routes, roads, ledger, route)
        return
    row, origin, onward = (
        roads.units[vehicle, ROW],
        routes.places[route, place],
        routes.places[route, place + 2],
    )
    there, back = roads.time_to[row + k, origin], roads.time[row + k, onward]
    detour = there + back - routes.leg_time[route, place]
    km = roads.km[row + origin, k] + roads.km[row + k, onward] - roads.km[row + origin, onward]
    for leg in range(legs, place, -1):
        routes.leg_time[route, leg] = routes.leg_time[route, leg - 1]
        routes.leg_load[route, leg] = routes.leg_load[route, leg - 1]
    routes.leg_time[route, place], routes.leg_time[route, place + 1] = there, back
    if roads.vehicles[vehicle, CAPACITY] < math.inf:
        load, first = routes.leg_load[route, place] + load_at(routes, roads, k, day), place
        while first and routes.places[route, first] < roads.service.size:
            first -= 1
        for leg in range(first, legs + 1):
            if leg > first and routes.places[route, leg] >= roads.service.size:
                break
            routes.leg_load[route, leg] = load
        takes[route, HEAVIEST] = max(takes[route, HEAVIEST], load)
    takes[route, BUSY] += roads.vehicles[vehicle, PACE] * detour + roads.service[k]
    takes[route, TIME], routes.route_of[k, day] = takes[route, BUSY], route
    takes[route, TRAVEL] += detour
    takes[route, DISTANCE] += km
    takes[route, COST] += roads.vehicles[vehicle, COST_PER_KM] * km
    ledger.spend[day] += roads.vehicles[vehicle, COST_PER_KM] * km
    ledger.totals[MONEY] += roads.vehicles[vehicle, COST_PER_KM] * km
    ledger.totals[KM] += km
