"""A journey planned again as one long shift, so that it can go a long way round for somebody.

A remote district pays only on a trip that passes its way, and only if that trip gives up hours
elsewhere and moves all its nights. No change to a single day gets there.
"""

import math

from equirelief.model.arrays import IntArray, step_kernel
from equirelief.model.fleet import HOME
from equirelief.solvers.dispatch.ledger import below, uniform
from equirelief.solvers.dispatch.tours.journeys import can_lay, clear_journey, draft_of, lay
from equirelief.solvers.dispatch.tours.repair import Guide, Plan, gain_on, most_in_need, worth_of
from equirelief.solvers.dispatch.tours.roads import (
    KIND,
    LOADING,
    MAX_DAYS,
    MINUTES,
    NOWHERE,
    PACE,
    ROW,
    SLEEP,
    STOP,
)
from equirelief.solvers.dispatch.tours.routes import FURTHEST

#: The rows of :attr:`History.shift`, whose columns are the places of a shift from home to home:
#: the place, its day and its worth, the best value from it on, and the next place on that way.
PLACE, DAY, WORTH, VALUE, LINK = range(5)
#: The price of time starts between these multiples of the usual, and rises until the stops fit.
_CHEAPEST, _DEAREST, _RISE, _MOST_RISES = 0.3, 0.8, 1.25, 12
_LONGEST_SKIP, _DOUBLINGS_OF_RIVALS, _TRIES_PER_VEHICLE = 30, 7, 4
#: A neighbour is taken in if it gains about so many times the price of its stop.
_MOST_NEIGHBOURS, _WORTH_A_STOP = 16, 1.5
_ANOTHER_LENGTH = 0.1


@step_kernel
def _unfold(plan: Plan, draft: IntArray, route: int) -> int:
    """Make a shift of a draft that starts with this route. Returns its number of places."""
    shift, (day, vehicle) = plan.history.shift, divmod(route, plan.roads.depot.size)
    home, count = plan.roads.depot[vehicle], 1
    shift[PLACE, 0], shift[DAY, 0] = home, day
    for row in range(1, draft[0, 0] + 1):
        for column in range(2, draft[row, 0] + (row == draft[0, 0])):
            shift[PLACE, count] = home if draft[row, column] == HOME else draft[row, column]
            shift[DAY, count], count = day + row - 1, count + 1
    return count


@step_kernel
def _take_in(plan: Plan, vehicle: int, k: int, count: int) -> int:
    """Put a district where it adds least to the shift. Returns the number of places."""
    roads, shift, row = plan.roads, plan.history.shift, plan.roads.units[vehicle, ROW]
    best, least = 0, math.inf
    for n in range(1, count):
        before, after = int(shift[PLACE, n - 1]), int(shift[PLACE, n])
        if after == k:
            return count
        detour = roads.time_to[row + k, before] + roads.time[row + k, after]
        detour -= roads.time[row + before, after]
        if detour < least:
            best, least = n, detour
    is_allowed = roads.access[roads.units[vehicle, KIND], k] & STOP
    if not (best and is_allowed) or count == shift.shape[1]:
        return count
    for n in range(count, best, -1):
        shift[PLACE, n], shift[DAY, n] = shift[PLACE, n - 1], shift[DAY, n - 1]
    shift[PLACE, best] = k
    return count + 1


@step_kernel
def _choose(plan: Plan, vehicle: int, count: int, price: float) -> None:
    """Link the stops that are worth most, in their order, less this price for each minute."""
    roads, shift, row = plan.roads, plan.history.shift, plan.roads.units[vehicle, ROW]
    per_time = price * roads.vehicles[vehicle, PACE]
    shift[VALUE, count - 1] = 0.0
    for n in range(count - 2, -1, -1):
        place, best, most = int(shift[PLACE, n]), n + 1, -math.inf
        for later in range(n + 1, min(count, n + _LONGEST_SKIP)):
            time = roads.time[row + place, int(shift[PLACE, later])]
            value = shift[VALUE, later] - per_time * time
            best, most = (later, value) if value > most else (best, most)
            if shift[WORTH, later] == math.inf:
                break
        if shift[WORTH, n] < math.inf:
            most += shift[WORTH, n] - price * roads.service[place]
        shift[VALUE, n], shift[LINK, n] = most, best


@step_kernel
def _night(plan: Plan, vehicle: int, here: int, goal: int, reach: float) -> int:
    """The bed within this time of one place that is nearest to another, or NOWHERE."""
    roads, row, kind = plan.roads, plan.roads.units[vehicle, ROW], plan.roads.units[vehicle, KIND]
    best, least = NOWHERE, math.inf
    for bed in range(roads.service.size):
        there, onward = roads.time[row + here, bed], roads.time_to[row + goal, bed]
        if there <= reach and onward < least and roads.access[kind, bed] & SLEEP:
            best, least = bed, onward
    return best


@step_kernel
def _fold(plan: Plan, vehicle: int, count: int, days: int, draft: IntArray) -> bool:
    """Draft the linked stops, as many as fit on each day. Returns whether so many days do."""
    roads, shift, own = plan.roads, plan.history.shift, plan.roads.vehicles[vehicle]
    home, row, size = roads.depot[vehicle], roads.units[vehicle, ROW], roads.service.size
    n, here, day, left = int(shift[LINK, 0]), home, 1, own[MINUTES] - own[LOADING]
    draft[1, 0], draft[1, 1] = 1, HOME
    while draft[day, 0] + 2 < draft.shape[1]:
        place, is_last = int(shift[PLACE, n]), n == count - 1
        minutes = own[PACE] * roads.time[row + here, place]
        minutes += roads.service[place] if place < size else own[LOADING] * (not is_last)
        fits = minutes <= left
        if not fits:
            place = _night(plan, vehicle, here, place, left / own[PACE]) if day < days else NOWHERE
            if place == NOWHERE:
                return False
        draft[day, 0] += 1
        draft[day, draft[day, 0]], here = HOME if place == home else place, place
        if not fits:
            day, left = day + 1, own[MINUTES]
            draft[day, 0], draft[day, 1] = 1, place
        elif is_last:
            draft[0, 0] = day
            return True
        else:
            n, left = int(shift[LINK, n]), left - minutes
    return False


@step_kernel
def _refit(
    plan: Plan, guide: Guide, vehicle: int, count: int, needed: int, days: int, draft: IntArray
) -> bool:
    """Draft the best of a shift's stops that fit so many days, among them one that is needed."""
    shift = plan.history.shift
    for n in range(count):
        place, shift[WORTH, n] = int(shift[PLACE, n]), math.inf
        if place < plan.roads.service.size and place != needed:
            shift[WORTH, n] = worth_of(plan, guide, place, int(shift[DAY, n]))
    price = guide.minute_price * (_CHEAPEST + (_DEAREST - _CHEAPEST) * uniform(guide.dice))
    for _ in range(_MOST_RISES):
        _choose(plan, vehicle, count, price)
        if _fold(plan, vehicle, count, days, draft):
            return True
        price *= _RISE
    return False


@step_kernel
def _passing_nearest(plan: Plan, guide: Guide, route: int, k: int) -> int:
    """Of this route and some others of its day, the one that goes most nearly k's way."""
    takes, time, vehicles = plan.routes.takes, plan.roads.time[k], plan.roads.depot.size
    for _ in range(below(guide.dice, _TRIES_PER_VEHICLE * vehicles)):
        rival = route - route % vehicles + below(guide.dice, vehicles)
        is_nearer = time[int(takes[rival, FURTHEST])] < time[int(takes[route, FURTHEST])]
        route = rival if is_nearer and plan.roads.works[rival] else route
    return route


@step_kernel
def detour(plan: Plan, guide: Guide, route: int) -> None:
    """Have a journey of this route's day serve a district in need, and its neighbours in need."""
    roads, dice, draft = plan.roads, guide.dice, plan.history.drafts[0]
    vehicles, day = roads.depot.size, route // roads.depot.size
    k = most_in_need(plan, guide, day, 1 << below(dice, _DOUBLINGS_OF_RIVALS))
    first = draft_of(plan, _passing_nearest(plan, guide, route, k), draft)
    if first == NOWHERE:
        return
    vehicle, old_days = first % vehicles, draft[0, 0]
    count = _take_in(plan, vehicle, k, _unfold(plan, draft, first))
    clear_journey(plan, first)
    least = guide.minute_price * _WORTH_A_STOP * (0.5 + uniform(dice))
    for n in range(1, min(below(dice, _MOST_NEIGHBOURS), roads.nearest.shape[1])):
        near = roads.nearest[k, n]
        if gain_on(plan, guide, near, day) > least * roads.service[near]:
            count = _take_in(plan, vehicle, near, count)
    days = old_days
    if uniform(dice) < _ANOTHER_LENGTH:
        days = 1 + below(dice, roads.units[vehicle, MAX_DAYS])
    if _refit(plan, guide, vehicle, count, k, days, draft):
        sooner = first - (draft[0, 0] - old_days) * vehicles
        for start in (first, sooner) if uniform(dice) < 0.5 else (sooner, first):
            if can_lay(plan, draft, start):
                lay(plan, draft, start)
                return
