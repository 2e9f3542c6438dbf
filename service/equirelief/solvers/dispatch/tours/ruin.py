"""The kinds of large move. Each changes some routes, and queues districts to be put back.

A far cluster pays only as a whole, so some first give a vehicle a new destination, have it repeat
another journey, or exchange two. Others move a night, or make a journey longer or shorter.
"""

import math

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.model.timeline import PINNED
from equirelief.solvers.dispatch.ledger import below, uniform
from equirelief.solvers.dispatch.tours.detours import detour
from equirelief.solvers.dispatch.tours.insertion import insert
from equirelief.solvers.dispatch.tours.journeys import (
    can_lay,
    clear_journey,
    draft_of,
    draft_to,
    lay,
    may_visit,
    reverse,
    set_night,
    shrink,
    stretch,
    trade_tours,
    trim,
)
from equirelief.solvers.dispatch.tours.judging import is_hopeless
from equirelief.solvers.dispatch.tours.reordering import reorder
from equirelief.solvers.dispatch.tours.repair import (
    Guide,
    Plan,
    change_visit,
    enqueue,
    most_in_need,
    reload,
    take_out,
)
from equirelief.solvers.dispatch.tours.roads import KIND, MAX_DAYS, MINUTES, NOWHERE, STOP
from equirelief.solvers.dispatch.tours.routes import BUSY, tidy, touch

REDIRECT, EXCHANGE, TRADE, REPEAT, FORCE, RESHAPE, DETOUR, NIGHT = range(8)
REORDER, STRINGS, NEIGHBOURHOOD = range(8, 11)
HOPELESS = -1
_MOST_NEIGHBOURS, _TAKEN = 16, 0.8
_MOST_STRINGS, _LONGEST_STRING = 4, 4
_MORE_THAN_THE_ROUTE, _ROUND_A_NIGHT, _ROUND_A_FORCED_STOP = 6, 6, 3
_FURTHEST_EXCHANGE = 4  # Journeys.
_PASSERS_BY, _NEAR_THE_ROUTE, _PASSERS_BY_AN_IDLE_DAY, _MOST_PASSERS_BY = 3, 0.95, 12, 40
#: A forced stop is the most needed of so many, and the queue is this often the furthest first.
_RIVALS, _FAR_FIRST = 4, 0.9


@inlined_kernel
def _window(guide: Guide, first: int, last: int, horizon: int) -> tuple[int, int]:
    """Some days that include these."""
    more = below(guide.dice, guide.widest)
    before = below(guide.dice, more + 1)
    return max(0, first - before), min(horizon, last + 1 + more - before)


@step_kernel
def _queue_around(
    plan: Plan, guide: Guide, place: int, count: int, window: tuple[int, int]
) -> None:
    """Queue so many of the districts nearest to a place, passing over a few."""
    nearest, wanted = plan.roads.nearest, plan.history.queued.size[0] + count
    for n in range(nearest.shape[1]):
        if plan.history.queued.size[0] >= wanted:
            break
        if n == 0 or uniform(guide.dice) < _TAKEN:
            enqueue(plan, guide, nearest[place, n], window)


@step_kernel
def _ruin_strings(plan: Plan, guide: Guide, day: int) -> None:
    """Queue runs of consecutive stops, from a few routes that pass near one district."""
    ledger, routes, nearest = plan.ledger, plan.routes, plan.roads.nearest
    size, horizon = ledger.visited.shape
    seed, window = below(guide.dice, size), _window(guide, day, day, horizon)
    strings = 1 + below(guide.dice, _MOST_STRINGS)
    for n in range(nearest.shape[1]):
        k = nearest[seed, n]
        route = routes.route_of[k, day]
        if not ledger.visited[k, day] or plan.history.touched.is_marked[route]:
            continue
        touch(routes, plan.history, route)
        position, length = 1, 1 + below(guide.dice, _LONGEST_STRING)
        while routes.places[route, position] != k:
            position += 1
        first = max(1, position - below(guide.dice, length))
        for position in range(first, min(first + length, routes.length[route] - 1)):
            if routes.places[route, position] < size:
                enqueue(plan, guide, routes.places[route, position], window)
        if plan.history.touched.size[0] == strings:
            break


@step_kernel
def _lay_near(plan: Plan, slot: int, route: int) -> int:
    """Lay a draft so that it covers this route. Returns its first route, or NOWHERE."""
    draft = plan.history.drafts[slot]
    for earlier in range(draft[0, 0]):
        first = route - earlier * plan.roads.depot.size
        if can_lay(plan, draft, first):
            lay(plan, draft, first)
            return int(first)
    return NOWHERE


@step_kernel
def _redirect(plan: Plan, guide: Guide, route: int) -> None:
    """Send a vehicle to a district in need, and queue that district's neighbours."""
    roads, dice, draft = plan.roads, guide.dice, plan.history.drafts[0]
    horizon, (day, vehicle) = plan.ledger.visited.shape[1], divmod(route, roads.depot.size)
    # A district that only a trip reaches can be forgotten for long, so look harder for those.
    rivals = 2 << below(dice, 5) if roads.has_trips else 2
    kind, seed = roads.units[vehicle, KIND], most_in_need(plan, guide, day, rivals)
    if not (roads.has_trips or may_visit(plan, seed, day)):
        return
    stops = _MORE_THAN_THE_ROUTE + plan.routes.length[route]
    draft_to(plan, kind, seed, draft)
    for _ in range(below(dice, roads.units[vehicle, MAX_DAYS] - draft[0, 0] + 1)):
        stretch(plan, guide, kind, draft, (draft[0, 0] + 1 + below(dice, 2)) // 2)
    first = _lay_near(plan, 0, route)
    if first != NOWHERE:
        day = first // roads.depot.size
        enqueue(plan, guide, seed, (day, day))
        window = _window(guide, day, day + draft[0, 0] - 1, horizon)
        _queue_around(plan, guide, seed, below(dice, stops * draft[0, 0]), window)


@step_kernel
def _exchange(plan: Plan, guide: Guide, route: int, one_tour: bool) -> None:
    """Exchange two journeys, or only a tour of each."""
    vehicles, drafts, dice = plan.roads.depot.size, plan.history.drafts, guide.dice
    one = draft_of(plan, route, drafts[0])
    days = drafts[0, 0, 0] + below(dice, _FURTHEST_EXCHANGE * drafts[0, 0, 0])
    later = (one // vehicles + days * (uniform(dice) < 0.9 - 0.2 * one_tour)) * vehicles + below(
        dice, vehicles
    )
    if one == NOWHERE or later >= plan.roads.works.size:
        return
    other = draft_of(plan, later, drafts[1])
    # The two end where the other ended, so that neighbours change places.
    shift = (drafts[1, 0, 0] - drafts[0, 0, 0]) * vehicles * (uniform(dice) < 0.7)
    if other in (one, NOWHERE):
        return
    if one_tour and drafts[0, 0, 0] == drafts[1, 0, 0] == 1:
        trade_tours(plan, guide, drafts)
        one, other = other, one
    if can_lay(plan, drafts[1], one) and can_lay(plan, drafts[0], other + shift):
        clear_journey(plan, one)
        clear_journey(plan, other)
        lay(plan, drafts[1], one)
        lay(plan, drafts[0], other + shift)


@step_kernel
def _repeat(plan: Plan, guide: Guide, route: int) -> None:
    """Drive another journey here too. If that is a day at home, so is this."""
    draft, vehicles = plan.history.drafts[0], plan.roads.depot.size
    source = draft_of(plan, below(guide.dice, plan.roads.works.size), draft)
    if source in (NOWHERE, route):
        return
    if source // vehicles == route // vehicles:  # Another vehicle takes it over.
        if can_lay(plan, draft, route):
            clear_journey(plan, source)
            lay(plan, draft, route)
        return
    if draft[0, 0] > 1 and uniform(guide.dice) < 0.3:
        reverse(draft)
    _lay_near(plan, 0, route)


@step_kernel
def _reshape(plan: Plan, guide: Guide, route: int) -> None:
    """Reverse a journey, add a day to it or take one out, or start it a day sooner or later."""
    roads, dice, draft = plan.roads, guide.dice, plan.history.drafts[0]
    vehicles, first = roads.depot.size, draft_of(plan, route, draft)
    if first == NOWHERE:
        return
    way, row, start = below(dice, 4), 1 + (route - first) // vehicles, first
    if way == 0 or not roads.has_trips:
        reverse(draft)
    elif way == 1:
        if stretch(plan, guide, roads.units[route % vehicles, KIND], draft, row) == NOWHERE:
            return
        start -= vehicles * below(dice, 2)
    elif way == 2 and row < draft[0, 0]:
        shrink(draft, row)
        start += vehicles * below(dice, 2)
    else:
        start += vehicles * (2 * below(dice, 2) - 1)
    if can_lay(plan, draft, start):
        clear_journey(plan, first)
        lay(plan, draft, start)


@step_kernel
def _move_night(plan: Plan, guide: Guide, route: int) -> None:
    """To a stop on either side of it, to a neighbour or to the depot; then ruin round it."""
    routes, roads, dice = plan.routes, plan.roads, guide.dice
    (day, vehicle), morrow = divmod(route, roads.depot.size), route + roads.depot.size
    if morrow >= roads.works.size:
        return
    last, way = routes.length[route] - 1, uniform(dice)
    old = night = routes.places[route, last]
    steps = 1 + int(3.0 * uniform(dice) ** 3)
    if way < 0.35:
        night = routes.places[route, max(0, last - steps)]
    elif way < 0.7:
        night = routes.places[morrow, min(steps, routes.length[morrow] - 1)]
    elif way < 0.76:
        night = roads.depot[vehicle]
    if night == old:
        night = roads.nearest[old, int(roads.nearest.shape[1] * uniform(dice) ** 3)]
    if night != old and set_night(plan, route, night):
        window = _window(guide, day, day + 1, plan.ledger.visited.shape[1])
        centre = night if uniform(dice) < 0.5 else old
        _queue_around(plan, guide, centre, below(dice, _ROUND_A_NIGHT), window)


@step_kernel
def _mend(plan: Plan, guide: Guide) -> None:
    """Make the changed routes fit, and queue the districts that have lost a visit or a pin."""
    ledger, touched, horizon = plan.ledger, plan.history.touched, plan.ledger.visited.shape[1]
    for n in range(touched.size[0]):
        tidy(plan.routes, plan.roads, ledger, touched.members[n])
    for n in range(ledger.opened.size[0]):
        reload(plan, ledger.opened.members[n])
    for n in range(touched.size[0]):
        trim(plan, guide, touched.members[n])
    more = below(guide.dice, guide.widest)
    sooner = below(guide.dice, more + 1)
    for n in range(ledger.opened.size[0]):
        k, first, last, lost = ledger.opened.members[n], horizon, 0, 0
        for day in range(horizon):
            lost += int(ledger.old_visited[k, day]) - int(ledger.visited[k, day])
            if ledger.old_visited[k, day] and not ledger.visited[k, day]:
                first, last = min(first, day), day
                lost += horizon * (plan.districts.days[k, day] == PINNED)
        if lost > 0:
            enqueue(
                plan, guide, k, (max(0, first - sooner), min(horizon, last + 1 + more - sooner))
            )


@step_kernel
def _queue_passers_by(plan: Plan, guide: Guide, is_reshaped: bool) -> None:
    """Queue a few districts near the changed routes, which may take up the time that is left."""
    routes, roads, touched, dice = plan.routes, plan.roads, plan.history.touched, guide.dice
    size, count = roads.service.size, _PASSERS_BY if touched.size[0] else 0
    for n in range(touched.size[0] if is_reshaped and roads.has_trips else 0):
        route = touched.members[n]
        idle = 1.0 - routes.takes[route, BUSY] / roads.vehicles[route % roads.depot.size, MINUTES]
        count += int(_PASSERS_BY_AN_IDLE_DAY * max(0.0, idle) * uniform(dice))
    for _ in range(min(count, _MOST_PASSERS_BY)):
        route = touched.members[below(dice, touched.size[0])]
        day, k = route // roads.depot.size, routes.places[route, below(dice, routes.length[route])]
        if k != roads.depot[route % roads.depot.size] and uniform(dice) < _NEAR_THE_ROUTE:
            k = roads.nearest[k, int(roads.nearest.shape[1] * uniform(dice) ** 2)]
        else:
            k = below(dice, size)
        if not plan.ledger.visited[k, day]:
            enqueue(plan, guide, k, (day, day + 1))


@step_kernel
def _force(plan: Plan, guide: Guide, day: int) -> None:
    """Put a district in need beside a neighbour's stop, whatever then has to give way."""
    ledger, routes, roads, dice = plan.ledger, plan.routes, plan.roads, guide.dice
    horizon, k = ledger.visited.shape[1], most_in_need(plan, guide, day, _RIVALS)
    if not may_visit(plan, k, day):
        return
    for n in range(1, roads.nearest.shape[1]):
        near = roads.nearest[k, n]
        if ledger.visited[near, day]:
            route, position = routes.route_of[near, day], 1
            if not roads.access[roads.units[route % roads.depot.size, KIND], k] & STOP:
                return
            while routes.places[route, position] != near:
                position += 1
            way = routes.places[route, position - 1], routes.places[route, position + 1]
            before = (
                roads.time[way[0], k] - roads.time[way[0], near]
                < roads.time[k, way[1]] - roads.time[near, way[1]]
            )
            if routes.length[route] + 1 < routes.places.shape[1]:
                touch(routes, plan.history, route)
                change_visit(plan, k, day, True)
                insert(routes, route, position - before, k)
                routes.route_of[k, day] = route
                enqueue(plan, guide, k, (day, day))
                _queue_around(
                    plan,
                    guide,
                    k,
                    below(dice, _ROUND_A_FORCED_STOP),
                    _window(guide, day, day, horizon),
                )
            return


@step_kernel
def _order_queue(plan: Plan, guide: Guide, start: int, home: int) -> None:
    """By chance, or the furthest first: they shape the routes, and the near fit in on the way."""
    queue, apart, is_by_chance = (
        guide.queue,
        plan.roads.time[home],
        uniform(guide.dice) > _FAR_FIRST,
    )
    for n in range(start + 1, plan.history.queued.size[0]):
        row, place = (queue[n, 0], queue[n, 1], queue[n, 2]), n
        drawn = start + below(guide.dice, n - start + 1)
        while place > start:
            ours, theirs = apart[row[0]], apart[queue[place - 1, 0]]
            if (place <= drawn) if is_by_chance or ours == theirs else ours < theirs:
                break
            for column in range(3):
                queue[place, column] = queue[place - 1, column]
            place -= 1
        queue[place, 0], queue[place, 1], queue[place, 2] = row


@step_kernel
def ruin(plan: Plan, guide: Guide, move: int) -> int:
    """Make one move of this kind, up to where its queue is to be put back.

    Returns how many of the queue were taken out, while the rest only pass by; or HOPELESS.
    """
    dice, works, queued = guide.dice, plan.roads.works, plan.history.queued
    route, (size, horizon) = below(dice, works.size), plan.ledger.visited.shape
    for _ in range(4):
        route = route if works[route] else below(dice, works.size)
    day, vehicle = divmod(route, plan.roads.depot.size)
    if move == REDIRECT:
        _redirect(plan, guide, route)
    elif move <= TRADE:
        _exchange(plan, guide, route, move == TRADE)
    elif move == REPEAT:
        _repeat(plan, guide, route)
    elif move == FORCE:
        _force(plan, guide, day)
    elif move == RESHAPE:
        _reshape(plan, guide, route)
    elif move == DETOUR:
        detour(plan, guide, route)
    elif move == NIGHT:
        _move_night(plan, guide, route)
    elif move == REORDER:
        touch(plan.routes, plan.history, route)
        reorder(plan.routes, plan.roads, plan.ledger, route, False)
    elif move == STRINGS:
        _ruin_strings(plan, guide, day)
    else:
        count, window = 1 + below(dice, _MOST_NEIGHBOURS), _window(guide, day, day, horizon)
        _queue_around(plan, guide, below(dice, size), count, window)
    ahead = queued.size[0] if move == REDIRECT else 0
    if move <= NIGHT:
        _mend(plan, guide)
        if move != REDIRECT and guide.most_rise < math.inf and is_hopeless(plan, guide):
            return HOPELESS
    take_out(plan, guide)
    _order_queue(plan, guide, ahead, plan.roads.depot[vehicle])
    taken = int(queued.size[0])
    _queue_passers_by(plan, guide, move <= NIGHT)
    return taken
