"""What a move on tours takes of the means, whether it keeps every limit, and how it is undone."""

import math

from equirelief.model.arrays import step_kernel
from equirelief.model.timeline import delivery, hardship_of, late_share_of
from equirelief.solvers.dispatch.goals import KM, MONEY, NIGHTS
from equirelief.solvers.dispatch.ledger import is_in_stock, spare_money, undo
from equirelief.solvers.dispatch.paths import Path
from equirelief.solvers.dispatch.tours.reordering import review_loadings
from equirelief.solvers.dispatch.tours.repair import Guide, Plan, keeps_pins, reload
from equirelief.solvers.dispatch.tours.roads import DRAWS
from equirelief.solvers.dispatch.tours.routes import BUSY, fits, load_at, undo_routes, wakes_away

#: About this part of what a district loses stays lost once it has been put back, and this part of
#: the means that are set free finds another use.
_LASTING, _REUSED = 0.5, 0.7


@step_kernel
def is_hopeless(plan: Plan, guide: Guide) -> bool:
    """Whether routes have changed so much for the worse that a repair is not worth its time."""
    ledger, history = plan.ledger, plan.history
    extra = guide.money_price * (ledger.totals[MONEY] - ledger.old_totals[MONEY])
    for n in range(history.touched.size[0]):
        route = history.touched.members[n]
        minutes = plan.routes.takes[route, BUSY] - history.old_takes[route, BUSY]
        extra += guide.minute_price * minutes
    rise = _REUSED * extra
    for n in range(ledger.opened.size[0]):
        k = ledger.opened.members[n]
        deprivation, _, cubes = hardship_of(plan.districts, k, ledger.visited)
        own = guide.weights[k] * (deprivation - ledger.deprivation[k])
        own += guide.late_weight * late_share_of(plan.districts, k) * (cubes - ledger.late[k])
        rise += min(own, _LASTING * own)
    return bool(rise > guide.most_rise)


@step_kernel
def _is_loaded_in_time(plan: Plan, path: Path) -> bool:
    """Whether the warehouse has each load on the day of its loading, before a trip."""
    routes, roads, issued = plan.routes, plan.roads, path.price
    vehicles = roads.depot.size
    for day in range(issued.size):
        issued[day] = 0.0
    for vehicle in range(vehicles):
        loaded = 0 if roads.units[vehicle, DRAWS] else -1
        for day in range(issued.size):
            route = day * vehicles + vehicle
            loaded = loaded if wakes_away(routes, roads, route) else day
            for position in range(1, routes.length[route] - 1):
                place = routes.places[route, position]
                if place >= roads.service.size:
                    loaded = day
                elif loaded >= 0:
                    issued[loaded] += load_at(routes, roads, place, day)
    return is_in_stock(issued, plan.limits, 0.0)


@step_kernel
def extra_use(plan: Plan, guide: Guide, path: Path) -> float:
    """The price of what the move takes beyond what it freed; infinite if it breaks a limit."""
    ledger, routes, history, extra = plan.ledger, plan.routes, plan.history, 0.0
    for n in range(ledger.opened.size[0] if routes.load_of.size else 0):
        reload(plan, ledger.opened.members[n])
    prices = guide.minute_price, guide.money_price, guide.km_price
    for n in range(history.touched.size[0]):
        route = history.touched.members[n]
        if not fits(routes, plan.roads, route):
            return math.inf
        if plan.roads.reloads:
            review_loadings(routes, plan.roads, ledger, route, prices)
        extra += guide.minute_price * (routes.takes[route, BUSY] - history.old_takes[route, BUSY])
    extra += guide.money_price * (ledger.totals[MONEY] - ledger.old_totals[MONEY])
    extra += guide.km_price * (ledger.totals[KM] - ledger.old_totals[KM])
    extra += guide.night_price * (ledger.totals[NIGHTS] - ledger.old_totals[NIGHTS])
    if plan.limits.funds[0] < math.inf:
        spare_money(ledger, plan.limits, guide.spare)
        if guide.spare[0] < 0.0:
            return math.inf
    if ledger.issued.size and not (
        _is_loaded_in_time(plan, path)
        if plan.roads.has_trips
        else is_in_stock(ledger.issued, plan.limits, 0.0)
    ):
        return math.inf
    for n in range(ledger.opened.size[0]):
        k, added = ledger.opened.members[n], 0
        for day in range(ledger.visited.shape[1] if guide.visit_price[k] else 0):
            added += int(ledger.visited[k, day]) - int(ledger.old_visited[k, day])
        extra += added * guide.visit_price[k]
    return math.inf if guide.has_pins and not keeps_pins(plan) else extra


@step_kernel
def undo_move(plan: Plan) -> None:
    ledger, load_of = plan.ledger, plan.routes.load_of
    for n in range(ledger.opened.size[0] if load_of.size else 0):
        k = ledger.opened.members[n]
        before = -plan.districts.waited[k]
        for day in range(load_of.shape[1]):
            if ledger.old_visited[k, day]:
                load_of[k, day], before = delivery(plan.limits.stock, k, day - before), day
    undo_routes(plan.routes, plan.history, plan.roads, ledger)
    undo(ledger, plan.limits)


@step_kernel
def stock_used(plan: Plan, guide: Guide) -> float:
    issued = 0.0
    for day in range(plan.ledger.issued.size):
        issued += plan.ledger.issued[day]
    return guide.stock_price * issued
