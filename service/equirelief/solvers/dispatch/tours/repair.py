"""Taking districts out of some days, and putting each back by its best path.

A day's price is that of its cheapest insertion. With supplies the price depends on the load, and so
on the gap before it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equirelief.model.arrays import (
    NO_FLOATS,
    NO_INTS,
    FloatArray,
    IntArray,
    inlined_kernel,
    step_kernel,
)
from equirelief.model.timeline import (
    CLOSED,
    PINNED,
    DailyLimits,
    Districts,
    delivery,
    relief,
    visit_after,
    visit_before,
)
from equirelief.solvers.dispatch.goals import LATE
from equirelief.solvers.dispatch.ledger import (
    Forces,
    Ledger,
    below,
    has_room,
    is_in_stock,
    is_reassigned,
    mark,
    open_district,
    set_visit,
    spare_money,
    uniform,
)
from equirelief.solvers.dispatch.paths import (
    IMPOSSIBLE,
    LOAD_PRICE,
    MOST,
    ROOM,
    SURCHARGE,
    Path,
    best_days,
    timeliness,
)
from equirelief.solvers.dispatch.tours.insertion import (
    Offer,
    Tariff,
    add_stop,
    best_offer,
    least_minutes,
)
from equirelief.solvers.dispatch.tours.roads import CAPACITY, KIND, NOWHERE, Roads
from equirelief.solvers.dispatch.tours.routes import History, Routes, refresh, tidy, touch

#: What is left is filled at a level of prices this far above the part of them that is charged.
_FILLING = 0.35
#: With more vehicles than these, a stop is offered only to those that serve so many of its
#: nearest neighbours, and to those that are idle or that this move has changed.
_FEW_VEHICLES, _NEIGHBOURS = 8, 4


class Guide(NamedTuple):
    """What steers a district back into the plan, and room to work."""

    visit_price: FloatArray  # What a visit takes of the resources, at their prices.
    minute_price: float
    money_price: float
    weights: FloatArray
    widest: int  # The most days that one move changes.
    spare: FloatArray  # The spare money by day; infinite where money is no limit.
    queue: IntArray  # Rows of a district to put back, and its window.
    offers: IntArray  # By day: the route and the place of the cheapest insertion.
    offer_money: FloatArray
    dice: NDArray[np.uint64]
    km_price: float = 0.0
    stock_price: float = 0.0
    night_price: float = 0.0
    has_pins: bool = True
    #: The kinds of move take these parts of [0, 1), in turn; empty for the usual ones.
    mix: FloatArray = NO_FLOATS
    #: Rows of a district and a day. With any, move n only tries to do without visit n.
    drops: IntArray = NO_INTS.reshape(0, 2)
    #: Of a stop that was promised from another vehicle.
    reassigning_price: float = 0.0
    late_weight: float = 0.0
    #: A move is given up half way if it is then likely to cost more than this.
    most_rise: float = math.inf


class Plan(NamedTuple):
    """Everything that a move reads or changes."""

    ledger: Ledger
    limits: DailyLimits
    districts: Districts
    routes: Routes
    history: History
    roads: Roads


@step_kernel
def enqueue(plan: Plan, guide: Guide, k: int, window: tuple[int, int]) -> None:
    """Have district k's days within the window chosen again, unless it is queued already."""
    if mark(plan.history.queued, k):
        open_district(plan.ledger, k)
        n = plan.history.queued.size[0] - 1
        guide.queue[n, 0], guide.queue[n, 1], guide.queue[n, 2] = k, window[0], window[1]


@step_kernel
def change_visit(plan: Plan, k: int, day: int, visited: bool) -> None:
    """Add or remove a visit in the ledger. The caller sees to its route."""
    open_district(plan.ledger, k)
    set_visit(plan.ledger, plan.limits, k, day, visited)
    if visited and plan.routes.load_of.size:
        plan.routes.load_of[k, day] = load_for(plan, k, day)


@inlined_kernel
def load_for(plan: Plan, k: int, day: int) -> float:
    """What a visit on this day would bring."""
    if not plan.routes.load_of.size:
        return float(plan.roads.load[k])
    before = visit_before(plan.ledger.visited, plan.districts.waited, k, day)
    return delivery(plan.limits.stock, k, day - before)


@step_kernel
def renew(plan: Plan, route: int) -> None:
    """Bring a touched route into line with the ledger."""
    tidy(plan.routes, plan.roads, plan.ledger, route)
    refresh(plan.routes, plan.roads, plan.ledger, route)


@step_kernel
def reload(plan: Plan, k: int) -> None:
    """Give each of k's deliveries the load of the gap that it now ends."""
    before, routes = -plan.districts.waited[k], plan.routes
    for day in range(routes.load_of.shape[1]):
        if plan.ledger.visited[k, day]:
            load, before = delivery(plan.limits.stock, k, day - before), day
            if load != routes.load_of[k, day]:
                touch(routes, plan.history, routes.route_of[k, day])
                routes.load_of[k, day] = load
                refresh(routes, plan.roads, plan.ledger, routes.route_of[k, day])


@step_kernel
def take_out(plan: Plan, guide: Guide) -> None:
    ledger, routes, history = plan.ledger, plan.routes, plan.history
    for n in range(history.queued.size[0]):
        k = guide.queue[n, 0]
        for day in range(guide.queue[n, 1], guide.queue[n, 2]):
            if ledger.visited[k, day]:
                touch(routes, history, routes.route_of[k, day])
                set_visit(ledger, plan.limits, k, day, False)
    for n in range(history.touched.size[0]):
        tidy(routes, plan.roads, ledger, history.touched.members[n])
    for n in range(history.touched.size[0]):
        refresh(routes, plan.roads, ledger, history.touched.members[n])


@inlined_kernel
def _passing_near(plan: Plan, k: int, day: int) -> int:
    """A bit for each vehicle that serves a neighbour of k on a day, or all if any might do."""
    roads, ledger, vehicles, bits = plan.roads, plan.ledger, plan.roads.depot.size, 0
    is_owed = plan.districts.days[k, day] == PINNED or ledger.promised[k, day]
    if vehicles > _FEW_VEHICLES and not (roads.reloads or is_owed):
        found = 0
        for n in range(1, roads.nearest.shape[1]):
            near = roads.nearest[k, n]
            if ledger.visited[near, day]:
                bits |= 1 << (plan.routes.route_of[near, day] - day * vehicles & 63)
                found += 1
                if found == _NEIGHBOURS:
                    break
    return bits or -1


@step_kernel
def offer_on(plan: Plan, guide: Guide, k: int, day: int, load: float) -> Offer:
    """The cheapest visit to k on a day. Its route and place are noted in ``guide.offers``."""
    best, vehicles = Offer(math.inf, NOWHERE, 0.0, 0.0), plan.roads.depot.size
    tariff = Tariff(guide.minute_price, guide.money_price, guide.km_price, guide.spare[day])
    idle_kind, near = NOWHERE, _passing_near(plan, k, day)
    for vehicle in range(vehicles):
        route, is_other = day * vehicles + vehicle, is_reassigned(plan.ledger, k, day, vehicle)
        if plan.routes.length[route] == 1 and plan.roads.works[route]:
            is_own = plan.ledger.owed.size > 0 and plan.ledger.owed[k, day] == vehicle
            if plan.roads.units[vehicle, KIND] == idle_kind and not is_own:  # The same offer.
                continue
            idle_kind = plan.roads.units[vehicle, KIND]
        elif not (near >> (vehicle & 63) & 1 or plan.history.touched.is_marked[route]):
            continue
        least = least_minutes(plan.routes, plan.roads, route, vehicle, k)
        if least < math.inf and not tariff.minute * least >= best.price:
            offer = best_offer(plan.routes, plan.roads, route, vehicle, k, load, tariff)
            price = offer.price + guide.reassigning_price * is_other
            if price < best.price:
                best = Offer(price, offer.place, offer.money, offer.room)
                guide.offer_money[day] = offer.money
                guide.offers[day, 0], guide.offers[day, 1] = route, offer.place
    return best


@step_kernel
def _price_loads(plan: Plan, guide: Guide, path: Path, k: int, day: int, before: int) -> float:
    """The price for a short gap, of some length by chance. Notes what a longer one adds."""
    stock, longest = plan.limits.stock, day - before
    short = min(longest, stock.cover[k]) * uniform(guide.dice) + 1.0
    light = heavy = offer_on(plan, guide, k, day, delivery(stock, k, min(int(short), longest)))
    if light.room < delivery(stock, k, longest) and light.price < math.inf:
        route = guide.offers[day, 0]
        heavy = offer_on(plan, guide, k, day, delivery(stock, k, longest))
        guide.offers[day, 0], guide.offers[day, 1], guide.offer_money[day] = (
            route,
            light.place,
            light.money,
        )
    path.loads[ROOM, day], path.loads[MOST, day] = light.room, max(light.room, heavy.room)
    path.loads[SURCHARGE, day] = heavy.price - light.price if heavy.price < math.inf else 0.0
    return light.price


@step_kernel
def _room_on(plan: Plan, k: int, day: int) -> float:
    """The most that k's delivery of this day could bring, where it is."""
    routes, leg = plan.routes, 0
    route = routes.route_of[k, day]
    while routes.places[route, leg + 1] != k:
        leg += 1
    capacity = plan.roads.vehicles[route % plan.roads.depot.size, CAPACITY]
    return float(routes.load_of[k, day] + max(0.0, capacity - routes.leg_load[route, leg]))


@step_kernel
def put_back(
    plan: Plan, guide: Guide, path: Path, forces: Forces, prices: tuple[float, float], taken: int
) -> bool:
    """Choose the days of each queued district in turn. Returns False if one has no way through.

    ``prices`` are their level and their noise. A high level leaves room for those who come after,
    so whoever has lost a visit by it is offered the room that is left, as are all but the first
    ``taken`` of the queue.
    """
    (level, noise), ledger, queue = prices, plan.ledger, guide.queue
    filling = level if forces.thrift else min(level, forces.charge + _FILLING * forces.stress)
    for n in range(plan.history.queued.size[0]):
        window, own = (queue[n, 1], queue[n, 2]), level if n < taken else filling
        if not _choose_days(plan, guide, path, forces, queue[n, 0], window, own, noise):
            return False
    for n in range(taken if filling < level else 0):
        k, lost, when = queue[n, 0], 0, 0
        for day in range(queue[n, 1], queue[n, 2]):
            change = int(ledger.old_visited[k, day]) - int(ledger.visited[k, day])
            lost, when = lost + change, day if change > 0 else when
        if lost > 0:
            first = max(
                queue[n, 1], visit_before(ledger.visited, plan.districts.waited, k, when) + 1
            )
            window = first, min(queue[n, 2], visit_after(ledger.visited, k, when))
            _choose_days(plan, guide, path, forces, k, window, filling, 0.0)
    return True


@step_kernel
def _choose_days(
    plan: Plan,
    guide: Guide,
    path: Path,
    forces: Forces,
    k: int,
    window: tuple[int, int],
    level: float,
    noise: float,
) -> bool:
    """Give k its best visits in a window where it has none. Returns False if no path is open."""
    ledger, districts, dice, loads = plan.ledger, plan.districts, guide.dice, path.loads
    if window[0] == window[1]:
        return True
    if plan.limits.funds[0] < math.inf:
        spare_money(ledger, plan.limits, guide.spare)
    before = visit_before(ledger.visited, districts.waited, k, window[0])
    after, weight = (
        visit_after(ledger.visited, k, window[1] - 1),
        guide.weights[k] * districts.scale[k],
    )
    # A day need not be priced if even the stop's own minutes cost more than a visit can gain.
    must_try = weight <= 0.0 or after - before > districts.max_gap[k] or forces.thrift
    must_try |= loads.size > 0 and after < path.price.size
    stop_alone, is_offered = (
        guide.minute_price * plan.roads.service[k] + guide.visit_price[k],
        False,
    )
    for day in range(window[0], window[1]):
        jitter, price = level * (1.0 + noise * (2.0 * uniform(dice) - 1.0)), math.inf
        bonus, is_pinned = (
            forces.keep_bonus * ledger.promised[k, day],
            districts.days[k, day] == PINNED,
        )
        gain = weight * relief(districts, k, before, day, after) + bonus
        is_idle = (
            gain < jitter * stop_alone and plan.roads.is_metric and not (must_try or is_pinned)
        )
        if is_idle or districts.days[k, day] == CLOSED or not has_room(ledger, plan.limits, k, day):
            pass
        elif loads.size:
            price = _price_loads(plan, guide, path, k, day, before)
            loads[SURCHARGE, day] *= jitter
            loads[LOAD_PRICE, day] = level * guide.stock_price
        else:
            price = offer_on(plan, guide, k, day, plan.roads.load[k]).price
        path.price[day] = jitter * (price + guide.visit_price[k]) - bonus
        is_offered |= price < math.inf or is_pinned
    if loads.size and after < path.price.size:
        loads[ROOM, after] = loads[MOST, after] = _room_on(plan, k, after)
        loads[LOAD_PRICE, after] = level * guide.stock_price
    elif not is_offered:
        return True
    count = best_days(
        districts, k, ledger.visited, window, guide.weights[k], forces.late_weight, path
    )
    if count != IMPOSSIBLE:
        _follow(plan, guide, path, k, count)
    return count != IMPOSSIBLE


@step_kernel
def _follow(plan: Plan, guide: Guide, path: Path, k: int, count: int) -> None:
    """Make the visits of the best path, as far as the money, the stock and the room go."""
    ledger, needed = plan.ledger, 0.0
    for index in range(count - 1, -1, -1):
        day = path.chosen[index]
        # The offer may be for a lighter load, or from before another day of its trip was added.
        load = load_for(plan, k, day)
        is_stale = plan.roads.carries and index < count - 1
        is_stale |= path.loads.size > 0 and load > path.loads[ROOM, day]
        if is_stale and offer_on(plan, guide, k, day, load).place == NOWHERE:
            continue
        if needed + guide.offer_money[day] > guide.spare[day]:
            continue
        change_visit(plan, k, day, True)
        if not is_in_stock(ledger.issued, plan.limits, plan.roads.on_board):
            change_visit(plan, k, day, False)
            continue
        needed, route = needed + guide.offer_money[day], guide.offers[day, 0]
        touch(plan.routes, plan.history, route)
        add_stop(plan.routes, plan.roads, ledger, route, guide.offers[day, 1], k)
    if path.loads.size:
        reload(plan, k)


@step_kernel
def keeps_pins(plan: Plan) -> bool:
    ledger = plan.ledger
    for n in range(ledger.opened.size[0]):
        k = ledger.opened.members[n]
        for day in range(ledger.visited.shape[1]):
            if plan.districts.days[k, day] == PINNED and not ledger.visited[k, day]:
                return False
    return True


@step_kernel
def gain_on(plan: Plan, guide: Guide, k: int, day: int) -> float:
    """What one more visit on this day would take off f, about."""
    return 0.0 if plan.ledger.visited[k, day] else worth_of(plan, guide, k, day)


@step_kernel
def worth_of(plan: Plan, guide: Guide, k: int, day: int) -> float:
    """What a visit on this day takes off f and the lateness beside k's others, about."""
    districts, visited = plan.districts, plan.ledger.visited
    before, after = visit_before(visited, districts.waited, k, day), visit_after(visited, k, day)
    worth = abs(guide.weights[k]) * districts.scale[k] * relief(districts, k, before, day, after)
    return float(worth + guide.late_weight * timeliness(districts, k, before, day, after))


@step_kernel
def most_in_need(plan: Plan, guide: Guide, day: int, rivals: int) -> int:
    """Of so many districts by chance, the one that gains most from a visit on this day.

    The few who are late would seldom be drawn, so one of the draws often moves on to the next.
    """
    best, most, late = 0, -1.0, plan.ledger.late
    for n in range(rivals):
        k = below(guide.dice, late.size)
        if n == 0 and plan.ledger.totals[LATE] > 0.0 and uniform(guide.dice) < 0.5:
            for _ in range(late.size):
                if late[k]:
                    break
                k = k + 1 if k + 1 < late.size else 0
        gain = gain_on(plan, guide, k, day)
        if gain > most:
            best, most = k, gain
    return best
