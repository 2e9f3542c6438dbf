"""Trading hauls between routes, to serve people sooner or to make a route fit its hours.

Where a load lasts for only a few stops, a day is a bin that hauls are packed into. Whether two
routes can trade some then follows from their minutes alone, so dozens of trades are sifted in the
time that it takes to sketch one. Between kinds of vehicle that is only a guess, which the sketch
then checks.
"""

import math
from typing import NamedTuple

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.ledger import below
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import CAPACITY, KIND, NOWHERE
from equirelief.solvers.dispatch.tours.sketches.hauls import (
    admits,
    append,
    capacity_of,
    hauls_in,
    moved,
    run_of,
)
from equirelief.solvers.dispatch.tours.sketches.mending import least_useful, overfull
from equirelief.solvers.dispatch.tours.sketches.placing import take
from equirelief.solvers.dispatch.tours.sketches.sketch import (
    DURATION,
    OVERLOAD,
    SPARE,
    Sketch,
    signed,
)
from equirelief.solvers.dispatch.tours.sketches.ways import update

#: So many routes of a day are sifted.
_MOST_SIFTED = 16
#: In multiples of the temperature: the most that hauls taken in return are likely to gain, and
#: the rest of a move; and a change so small that only shares which are alike have changed places.
_BEST_RETURN, HOPE, _ALIKE = 6.0, 1.5, 1e-7
_SAME_MINUTES = 1e-7
#: So many trades or shed stops may mend a move.
_MOST_MENDS = 2


class Trade(NamedTuple):
    """A run of a route's places, for a run of another's, which may be empty."""

    rise: float
    ours: tuple[int, int]
    other: int
    theirs: tuple[int, int]


@inlined_kernel
def is_alike(sketch: Sketch, rise: float) -> bool:
    return abs(rise) <= _ALIKE * sketch.temperature


@step_kernel
def better_trade(
    plan: Plan, guide: Guide, sketch: Sketch, route: int, haul: int, day: int, best: Trade
) -> Trade:
    """Of a haul for none, one or two of a route on this day, after which both routes fit."""
    hauls, takes, vehicles = sketch.hauls, sketch.takes, plan.roads.depot.size
    minutes, ours = hauls[route, haul, DURATION], run_of(sketch, route, haul, haul)
    most, today = minutes + takes[route, SPARE], signed(sketch.day_of[route])
    if not (0.0 <= most < math.inf and 0 <= day < plan.ledger.visited.shape[1]):
        return best
    own, load = moved(plan, guide, sketch, route, ours, day)
    if not own < best.rise + _BEST_RETURN * sketch.temperature:
        return best
    vehicle, capacity = below(guide.dice, vehicles), capacity_of(plan, sketch, route)
    kind = plan.roads.units[sketch.vehicle_of[route], KIND]
    for _ in range(min(vehicles, _MOST_SIFTED)):
        vehicle = vehicle + 1 if vehicle + 1 < vehicles else 0
        other = day * vehicles + vehicle
        least, count = minutes - takes[other, SPARE], hauls_in(sketch, other)
        is_open = plan.roads.works[other] and load <= plan.roads.vehicles[vehicle, CAPACITY]
        if other == route or least > most or not is_open:
            continue
        differs = plan.roads.units[vehicle, KIND] != kind
        if differs and not admits(plan, sketch, other, route, ours):
            continue
        if least <= 0.0 and own < best.rise:
            best = Trade(own, ours, other, (1, 0))
        for first in range(count):
            given = 0.0
            for last in range(first, min(first + 2, count)):
                given += hauls[other, last, DURATION]
                if least <= given <= most:
                    theirs = run_of(sketch, other, first, last)
                    rise, heaviest = moved(plan, guide, sketch, other, theirs, today)
                    rise += own
                    is_same = abs(given - minutes) < _SAME_MINUTES and is_alike(sketch, rise)
                    is_better = rise < best.rise and heaviest <= capacity and not is_same
                    if is_better and admits(plan, sketch, route, other, theirs):
                        best = Trade(rise, ours, other, theirs)
    return best


@step_kernel
def make_trade(plan: Plan, guide: Guide, sketch: Sketch, route: int, trade: Trade) -> None:
    ours, other, theirs = trade.ours, trade.other, trade.theirs
    depots = signed(sketch.places[route, ours[0] - 1]), signed(sketch.places[other, theirs[0] - 1])
    take(plan, guide, sketch, route, ours, 0)
    take(plan, guide, sketch, other, theirs, 1)
    append(plan, guide, sketch, other, 0, ours[1], depots[0])
    append(plan, guide, sketch, route, 1, theirs[1], depots[1])


@step_kernel
def repack(plan: Plan, guide: Guide, sketch: Sketch) -> bool:
    """A route that runs over trades a haul for a shorter one, or sheds a stop.

    Returns whether the sketch then fits, with a rise below the threshold.
    """
    for _ in range(_MOST_MENDS):
        route = overfull(sketch)
        hope = sketch.threshold[0] + HOPE * sketch.temperature - sketch.rise[0]
        if route == NOWHERE or sketch.takes[route, OVERLOAD] or not hope > 0.0:
            break
        trade, today = Trade(hope, (1, 0), NOWHERE, (1, 0)), signed(sketch.day_of[route])
        for haul in range(hauls_in(sketch, route)):
            for day in range(today - 1, today + 2):
                trade = better_trade(plan, guide, sketch, route, haul, day, trade)
        if trade.other != NOWHERE:
            make_trade(plan, guide, sketch, route, trade)
        else:
            position = least_useful(plan, guide, sketch, route)
            if not position:
                break
            take(plan, guide, sketch, route, (position, 1), 0)
        update(plan, guide, sketch)
    return bool(sketch.rise[0] < sketch.threshold[0] and overfull(sketch) == NOWHERE)
