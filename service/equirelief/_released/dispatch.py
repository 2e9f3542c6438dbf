"""Pieces of the search for dated plans, and of its report, that the product has outgrown."""

from collections.abc import Sequence

import numpy as np

from equirelief.model.arrays import BoolArray, inlined_kernel
from equirelief.model.fleet import Fleet, Tour
from equirelief.model.timeline import Districts, Timeline, hardship_of
from equirelief.planning.dispatch.causes import Causes
from equirelief.planning.dispatch.obstacles import Cause, Obstacles, Roadblocks
from equirelief.solvers.dispatch.annealing import DatedPlan, Log
from equirelief.solvers.dispatch.ledger import Ledger
from equirelief.solvers.dispatch.paths import alone
from equirelief.solvers.dispatch.reachable import within_reach
from equirelief.solvers.dispatch.tours.errands import Errand
from equirelief.solvers.dispatch.tours.insertion import Tariff, best_offer
from equirelief.solvers.dispatch.tours.roads import Roads, compile_roads
from equirelief.solvers.dispatch.tours.routes import Routes
from equirelief.solvers.dispatch.tours.rules_of_thumb import FixedRounds

_MOVES_PER_ITERATION = 50


@inlined_kernel
def waits_of(districts: Districts, k: int, visited: BoolArray) -> tuple[float, int]:
    """District k's δ, and its days late."""
    deprivation, days, _ = hardship_of(districts, k, visited)
    return deprivation, days


@inlined_kernel
def drop_unvisited(routes: Routes, ledger: Ledger, route: int, day: int) -> None:
    """Remove the stops that the ledger no longer has, and any tour that this leaves empty."""
    size, kept = len(ledger.visited), 1
    for position in range(1, routes.length[route]):
        place = routes.places[route, position]
        if ledger.visited[place, day] if place < size else routes.places[route, kept - 1] < size:
            routes.places[route, kept] = place
            kept += 1
    routes.length[route] = kept


@inlined_kernel
def cheapest_leg(
    routes: Routes,
    roads: Roads,
    route: int,
    vehicle: int,
    k: int,
    prices: tuple[float, float],
    spare_money: float,
) -> tuple[float, int, float]:
    """The price, the leg and the money of the cheapest place for k in a route that has room."""
    tariff = Tariff(prices[0], prices[1], 0.0, spare_money)
    offer = best_offer(routes, roads, route, vehicle, k, roads.load[k], tariff)
    return offer.price, offer.place, offer.money


def fixed_rounds(
    timeline: Timeline,
    fleet: Fleet,
    pinned: Sequence[Tour],
    iterations: int,
    seed: int,
    deadline: float,
) -> list[Tour]:
    """Rounds that cover every district once. Each vehicle runs the most overdue."""
    dice, moves = np.array([seed], dtype=np.uint64), _MOVES_PER_ITERATION * iterations
    errand = Errand(compile_roads(fleet), dice, moves, deadline, Log())
    return FixedRounds(timeline, fleet, pinned, errand).tours


def fleet_cause(fleet: Fleet, k: int) -> Cause | None:
    """Why no vehicle can ever visit district k, if none can."""
    return Roadblocks(fleet, ()).cause(k)


def why_unserved(timeline: Timeline, fleet: Fleet | None, k: int, levels_down: bool) -> Cause:
    """``levels_down`` is whether the plan may leave a district out for equality's sake alone."""
    empty = DatedPlan(np.zeros_like(timeline.pinned), np.zeros(0))
    return Causes(Obstacles(timeline, fleet), empty, levels_down, None).why_unserved(k)


def why_late(timeline: Timeline, fleet: Fleet | None, k: int, days: int, least: int) -> Cause:
    """``least`` is how late it would be if it had all the means to itself."""
    obstacles = Obstacles(timeline, fleet)
    if days > least:
        message = "The search found no way to keep every max_interval with these means."
        return obstacles.never_possible(k) or Cause("outranked", message)
    best = DatedPlan(alone(within_reach(timeline, fleet), 0.0, 1.0), np.zeros(0))
    return Causes(obstacles, best, False, None).why_late(k)
