"""Changing the shape of journeys: their nights, their days and whose they are.

A *draft* is a journey on no day and in no vehicle yet. Its row 0 holds its number of days, and each
further row a day's length and then its places, with HOME for the depot.
"""

from equirelief.model.arrays import IntArray, inlined_kernel, step_kernel
from equirelief.model.fleet import HOME
from equirelief.model.timeline import CLOSED
from equirelief.solvers.dispatch.ledger import below, has_room, uniform
from equirelief.solvers.dispatch.tours.repair import Guide, Plan, change_visit, renew, worth_of
from equirelief.solvers.dispatch.tours.roads import (
    CAPACITY,
    DAYS_OUT,
    KIND,
    LOAD,
    MAX_DAYS,
    MINUTES,
    NOWHERE,
    PACE,
    ROW,
    SLEEP,
    STOP,
)
from equirelief.solvers.dispatch.tours.routes import (
    fits,
    journey_end,
    journey_start,
    refresh,
    touch,
    wakes_away,
)

#: A stop that a move has just made on purpose is this much less likely to be dropped again.
_SPARED = 1e-3
_ONE_WAY = 0.25


@step_kernel
def may_visit(plan: Plan, k: int, day: int) -> bool:
    """Whether k could have one more visit on this day, if a vehicle had time for it."""
    visited, min_gap = plan.ledger.visited, plan.districts.min_gap[k]
    if plan.districts.days[k, day] == CLOSED or day + plan.districts.waited[k] < min_gap:
        return False
    for other in range(max(0, day - min_gap + 1), min(visited.shape[1], day + min_gap)):
        if visited[k, other]:
            return False
    return has_room(plan.ledger, plan.limits, k, day)


@step_kernel
def draft_of(plan: Plan, route: int, draft: IntArray) -> int:
    """Copy this route's journey. Returns its first route, or NOWHERE if it began before day 0."""
    routes, roads = plan.routes, plan.roads
    first, home = journey_start(routes, roads, route), roads.depot[route % roads.depot.size]
    draft[0, 0] = 0
    for today in range(first, journey_end(routes, roads, route) + 1, roads.depot.size):
        row = draft[0, 0] = draft[0, 0] + 1
        draft[row, 0] = max(2, routes.length[today])
        draft[row, 2] = HOME
        for position in range(routes.length[today]):
            place = routes.places[today, position]
            draft[row, 1 + position] = HOME if place == home else place
    return NOWHERE if wakes_away(routes, roads, first) else first


@step_kernel
def draft_to(plan: Plan, kind: int, k: int, draft: IntArray) -> None:
    """The shortest trip that serves district k."""
    pool, at = plan.roads.pool, plan.roads.way_to[kind, k]
    if at == NOWHERE:
        draft[0, 0], draft[1, 0], draft[1, 1], draft[1, 2], draft[1, 3] = 1, 3, HOME, k, HOME
        return
    draft[0, 0], at = pool[at], at + 1
    for row in range(1, draft[0, 0] + 1):
        for column in range(pool[at] + 1):
            draft[row, column] = pool[at + column]
        at += pool[at] + 1


@inlined_kernel
def _copy_row(draft: IntArray, source: int, row: int) -> None:
    for column in range(draft[source, 0] + 1):
        draft[row, column] = draft[source, column]


@step_kernel
def reverse(draft: IntArray) -> None:
    days, spare = draft[0, 0], len(draft) - 1
    for row in range(1, days + 1):
        for low in range(1, draft[row, 0] // 2 + 1):
            high = draft[row, 0] + 1 - low
            draft[row, low], draft[row, high] = draft[row, high], draft[row, low]
    for row in range(1, days // 2 + 1):
        _copy_row(draft, row, spare)
        _copy_row(draft, days + 1 - row, row)
        _copy_row(draft, spare, days + 1 - row)


@step_kernel
def stretch(plan: Plan, guide: Guide, kind: int, draft: IntArray, row: int) -> int:
    """Cut one day in two, with a night at or near one of its places. Returns that, or NOWHERE."""
    roads, length = plan.roads, draft[row, 0]
    cut = 2 + below(guide.dice, length - 2) if length > 2 else 1 + (draft[row, 1] == HOME)
    night, near = draft[row, cut], 0
    if night == HOME or draft[0, 0] + 2 >= len(draft):
        return NOWHERE
    while not roads.access[kind, night] & SLEEP:
        if near == roads.nearest.shape[1]:
            return NOWHERE
        night, near = roads.nearest[draft[row, cut], near], near + 1
    for later in range(draft[0, 0], row, -1):
        _copy_row(draft, later, later + 1)
    cut = min(cut, length - 1)
    draft[row + 1, 0], draft[row + 1, 1] = 1 + length - cut, night
    for column in range(cut + 1, length + 1):
        draft[row + 1, 1 + column - cut] = draft[row, column]
    draft[row, 0], draft[row, cut + 1] = cut + 1, night
    draft[0, 0] += 1
    return int(night)


@step_kernel
def shrink(draft: IntArray, row: int) -> None:
    """Make one day of this one and the next."""
    kept = draft[row, 0] - 1
    for column in range(2, draft[row + 1, 0] + 1):
        draft[row, kept + column - 1] = draft[row + 1, column]
    draft[row, 0] = kept + draft[row + 1, 0] - 1
    for later in range(row + 1, draft[0, 0]):
        _copy_row(draft, later + 1, later)
    draft[0, 0] -= 1


@step_kernel
def trade_tours(plan: Plan, guide: Guide, drafts: IntArray) -> None:
    """Have two drafts of one day each exchange a tour. Either may give none."""
    spare, dice = drafts.shape[1] - 1, guide.dice
    starts = (
        _tour_at(plan, drafts[0], below(dice, drafts[0, 1, 0] - 1)),
        _tour_at(plan, drafts[1], below(dice, drafts[1, 1, 0] - 1)),
    )
    gives = starts[0], (starts[1][0], starts[1][0]) if uniform(dice) < _ONE_WAY else starts[1]
    for slot in range(2):
        _copy_row(drafts[slot], 1, spare)
    for slot in range(2):
        own, other, length = drafts[slot, spare], drafts[1 - slot, spare], 0
        for column in range(1, own[0] + 1):
            if not gives[slot][0] < column <= gives[slot][1]:
                length += 1
                drafts[slot, 1, length] = own[column]
            for given in range(gives[1 - slot][0] + 1, gives[1 - slot][1] + 1):
                if column == own[0]:
                    length += 1
                    drafts[slot, 1, length] = other[given]
        drafts[slot, 1, length + 1], drafts[slot, 1, 0] = HOME, length + 1


@step_kernel
def _tour_at(plan: Plan, draft: IntArray, leg: int) -> tuple[int, int]:
    """The columns of the depots before and after a leg of a draft's one day."""
    first, last = leg + 1, leg + 2
    while 0 <= draft[1, first] < plan.roads.service.size:
        first -= 1
    while 0 <= draft[1, last] < plan.roads.service.size:
        last += 1
    return first, last


@step_kernel
def can_lay(plan: Plan, draft: IntArray, route: int) -> bool:
    """Whether a vehicle could sleep at these nights, in a journey that starts with this route."""
    roads, days = plan.roads, draft[0, 0]
    vehicles = roads.depot.size
    if route < 0 or route + (days - 1) * vehicles >= roads.works.size:
        return False
    for row in range(1, days + 1):
        night = draft[row, draft[row, 0]]
        is_barred = (
            night != HOME and not roads.access[roads.units[route % vehicles, KIND], night] & SLEEP
        )
        if is_barred or not roads.works[route + (row - 1) * vehicles]:
            return False
    is_free = not wakes_away(plan.routes, roads, journey_start(plan.routes, roads, route))
    return bool(is_free and days <= roads.units[route % vehicles, MAX_DAYS])


@step_kernel
def _clear_day(plan: Plan, route: int) -> None:
    routes, (day, vehicle) = plan.routes, divmod(route, plan.roads.depot.size)
    touch(routes, plan.history, route)
    for position in range(1, routes.length[route] - 1):
        if routes.places[route, position] < plan.roads.service.size:
            change_visit(plan, routes.places[route, position], day, False)
    routes.places[route, 0], routes.length[route] = plan.roads.depot[vehicle], 1


@step_kernel
def _cut_short(plan: Plan, route: int, step: int) -> None:
    """Have the days before (-1) or after (1) this route meet it at home, and lose the fewest."""
    routes, roads, vehicle = plan.routes, plan.roads, route % plan.roads.depot.size
    home, row = roads.depot[vehicle], roads.units[vehicle, ROW]
    while 0 <= route + step * roads.depot.size < roads.works.size:
        route += step * roads.depot.size
        last = routes.length[route] - 1
        near = last if step < 0 else 0
        if routes.places[route, near] == home:
            return
        touch(routes, plan.history, route)
        routes.places[route, near] = home
        way = roads.time[row + routes.places[route, 0], routes.places[route, last]]
        if roads.vehicles[vehicle, PACE] * way <= roads.vehicles[vehicle, MINUTES]:
            return
        _clear_day(plan, route)


@step_kernel
def clear_journey(plan: Plan, route: int) -> None:
    """Keep the vehicle at home on all the days of this route's journey."""
    routes, roads = plan.routes, plan.roads
    first, last = journey_start(routes, roads, route), journey_end(routes, roads, route)
    for today in range(first, last + 1, roads.depot.size):
        _clear_day(plan, today)


@step_kernel
def lay(plan: Plan, draft: IntArray, route: int) -> None:
    """Drive a draft in place of the days that it overlaps, with the stops that its days allow."""
    routes, roads = plan.routes, plan.roads
    vehicles, vehicle = roads.depot.size, route % roads.depot.size
    home, kind = roads.depot[vehicle], roads.units[vehicle, KIND]
    _cut_short(plan, route, -1)
    _cut_short(plan, route + (draft[0, 0] - 1) * vehicles, 1)
    for row in range(draft[0, 0]):
        _clear_day(plan, route + row * vehicles)
    for row in range(1, draft[0, 0] + 1):
        today, length = route + (row - 1) * vehicles, 0
        for column in range(1, draft[row, 0] + 1):
            place = home if draft[row, column] == HOME else draft[row, column]
            if 1 < column < draft[row, 0]:
                if length + 2 > routes.places.shape[1]:
                    continue
                if place >= roads.service.size:
                    place = place if roads.access[kind, place] & LOAD else home
                elif roads.access[kind, place] & STOP and may_visit(plan, place, today // vehicles):
                    change_visit(plan, place, today // vehicles, True)
                    routes.route_of[place, today // vehicles] = today
                else:
                    continue
            routes.places[today, length], length = place, length + 1
        routes.length[today] = length


@step_kernel
def set_night(plan: Plan, route: int, night: int) -> bool:
    """Spend the night after this route elsewhere, which may join two journeys or part one."""
    routes, roads = plan.routes, plan.roads
    vehicle, morrow = route % roads.depot.size, route + roads.depot.size
    if morrow >= roads.works.size or not (roads.works[route] and roads.works[morrow]):
        return False
    if night != roads.depot[vehicle]:
        first, last = journey_start(routes, roads, route), journey_end(routes, roads, morrow)
        days = (last - first) // roads.depot.size + 1
        days += roads.units[vehicle, DAYS_OUT] if wakes_away(routes, roads, first) else 0
        is_allowed = roads.access[roads.units[vehicle, KIND], night] & SLEEP
        if days > roads.units[vehicle, MAX_DAYS] or not is_allowed:
            return False
    for changed in (route, morrow):
        touch(routes, plan.history, changed)
        if routes.length[changed] == 1:
            routes.places[changed, 1], routes.length[changed] = routes.places[changed, 0], 2
    routes.places[route, routes.length[route] - 1] = routes.places[morrow, 0] = night
    return True


@step_kernel
def trim(plan: Plan, guide: Guide, route: int) -> None:
    """Drop stops until a route fits: those that overload it, then the least worth their time."""
    routes, roads = plan.routes, plan.roads
    day, vehicle = divmod(route, roads.depot.size)
    row, pace = roads.units[vehicle, ROW], roads.vehicles[vehicle, PACE]
    refresh(routes, roads, plan.ledger, route)
    while not fits(routes, roads, route):
        worst, most = NOWHERE, -1e18
        for position in range(1, routes.length[route] - 1):
            k = routes.places[route, position]
            if k < roads.service.size:
                way = routes.places[route, position - 1], routes.places[route, position + 1]
                detour = routes.leg_time[route, position - 1] + routes.leg_time[route, position]
                saved = pace * (detour - roads.time[row + way[0], way[1]]) + roads.service[k] + 1.0
                worth = worth_of(plan, guide, k, day) + guide.minute_price
                saved *= (0.5 + uniform(guide.dice)) * (
                    guide.minute_price / worth if guide.minute_price else 1.0
                )
                saved *= _SPARED if plan.history.queued.is_marked[k] else 1.0
                saved += 1e6 * (
                    routes.leg_load[route, position] > roads.vehicles[vehicle, CAPACITY]
                )
                if saved > most:
                    worst, most = k, saved
        if worst == NOWHERE:
            return
        change_visit(plan, worst, day, False)
        renew(plan, route)
