"""Moves of whole trips, drawn from a pool, in a sketch that has no routes.

Only the visits to remote districts are counted one by one. The districts near home are a queue,
which any vehicle with time to spare serves in turn. So a trip is judged by where it leads, and not
by how well its stops near home happened to fit the plan that it came from.
"""

from typing import NamedTuple

from equirelief.model.arrays import FloatArray, IntArray, inlined_kernel, inner_kernel, step_kernel
from equirelief.model.references import by_reference
from equirelief.model.timeline import CLOSED
from equirelief.solvers.dispatch.ledger import Forces, below, is_accepted, uniform
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import KIND, NOWHERE
from equirelief.solvers.dispatch.tours.sketches.sketch import Sketch
from equirelief.solvers.dispatch.tours.sketches.visits import copy_district, suppose

#: The columns of :attr:`Pool.trips`. Its stops are the rows of :attr:`Pool.stops` between two.
FIRST_STOP, END_OF_STOPS, DAYS, OF_KIND = range(4)
#: The columns of :attr:`Pool.laid`: the trip that a route is part of, and its first route.
TRIP, START = range(2)
#: How often a trip is given up, and how often that or an exchange is the move.
_DROPPING, _EXCHANGING = 0.04, 0.35


class Queue(NamedTuple):
    """The districts near home, in groups by their last visit: before the plan, and on each day."""

    days: IntArray
    waiting: FloatArray  # How many each group from before the plan has.
    served: FloatArray  # How many can be served on each day.
    left: FloatArray  # Room to work, for each group.


class Pool(NamedTuple):
    trips: IntArray
    stops: IntArray  # Rows of a remote district and a day of its trip.
    #: (trips, days): how many more are served near home than by a vehicle with no trip.
    near: FloatArray
    queue: Queue
    weight: float  # Of the queue's hardship, in f.
    laid: IntArray
    visits: IntArray  # (K, T): the trips that are there.
    #: This move's changes, as rows of a trip, its first route, and 1 if it was laid or else -1.
    changes: IntArray


@inner_kernel
def hardship_in(queue: Queue, cumulated: FloatArray) -> float:
    """The sum of Γ over all waits, if those who have waited longest are always served first."""
    earlier, left, head, total = queue.waiting.size, queue.left, 0, 0.0
    for group in range(earlier):
        left[group] = queue.waiting[group]
        total -= left[group] * cumulated[-queue.days[group]]
    for day in range(queue.served.size):
        room = queue.served[day]
        while room > 0.0 and head < earlier + day:
            served = min(room, left[head])
            total += served * cumulated[day - queue.days[head]]
            left[head], room = left[head] - served, room - served
            head += left[head] <= 0.0
        left[earlier + day] = queue.served[day] - room
    for group in range(head, left.size):
        total += left[group] * cumulated[queue.served.size - queue.days[group]]
    return total


@step_kernel
def _count(
    plan: Plan, guide: Guide, sketch: Sketch, pool: Pool, trip: int, start: int, sign: int
) -> float:
    """Lay a trip (1) or lift it (-1). Returns the rise for the remote districts."""
    vehicles, first, rise = plan.roads.depot.size, int(sketch.day_of[start]), 0.0
    for n in range(pool.trips[trip, DAYS]):
        pool.queue.served[first + n] += sign * pool.near[trip, n]
        pool.laid[start + n * vehicles, TRIP] = trip if sign > 0 else NOWHERE
        pool.laid[start + n * vehicles, START] = start
    for n in range(pool.trips[trip, FIRST_STOP], pool.trips[trip, END_OF_STOPS]):
        k, day = pool.stops[n, 0], first + pool.stops[n, 1]
        pool.visits[k, day] += sign
        if pool.visits[k, day] == (sign > 0) and plan.districts.days[k, day] != CLOSED:
            rise += suppose(plan, guide, sketch, k, day, sign)
    return rise


@inlined_kernel
def _note(pool: Pool, count: int, trip: int, start: int, sign: int) -> int:
    pool.changes[count, 0], pool.changes[count, 1], pool.changes[count, 2] = trip, start, sign
    return count + 1


@step_kernel
def _change(
    plan: Plan, guide: Guide, sketch: Sketch, pool: Pool, trip: int, start: int, count: int
) -> tuple[float, int]:
    """Lay a trip, if it can be driven, in place of those that it overlaps; NOWHERE frees one day.

    Returns the rise, and the number of this move's changes so far.
    """
    roads, vehicles, rise = plan.roads, plan.roads.depot.size, 0.0
    end = start + vehicles * (1 if trip == NOWHERE else pool.trips[trip, DAYS])
    if start < 0 or end - vehicles >= roads.works.size:
        return rise, count
    kind = roads.units[sketch.vehicle_of[start], KIND]
    for route in range(start, start if trip == NOWHERE else end, vehicles):
        if not roads.works[route] or pool.trips[trip, OF_KIND] != kind:
            return rise, count
    for route in range(start, end, vehicles):
        old, began = pool.laid[route, TRIP], pool.laid[route, START]
        if old != NOWHERE:
            rise += _count(plan, guide, sketch, pool, old, began, -1)
            count = _note(pool, count, old, began, -1)
    if trip != NOWHERE:
        rise += _count(plan, guide, sketch, pool, trip, start, 1)
        count = _note(pool, count, trip, start, 1)
    return rise, count


@inlined_kernel
def _drawn(guide: Guide, sketch: Sketch, pool: Pool) -> tuple[int, int]:
    """Any trip that is laid and its first route, or else NOWHERE and a free route."""
    route = sketch.working[below(guide.dice, sketch.working.size)]
    trip = pool.laid[route, TRIP]
    return trip, route if trip == NOWHERE else pool.laid[route, START]


@step_kernel
def _move(plan: Plan, guide: Guide, sketch: Sketch, pool: Pool) -> tuple[float, int]:
    dice, vehicles = guide.dice, plan.roads.depot.size
    (old, start), way = _drawn(guide, sketch, pool), uniform(dice)
    shift = vehicles * (below(dice, 3) - 1) * below(dice, 2)
    if way < _DROPPING:
        return _change(plan, guide, sketch, pool, NOWHERE, start, 0)
    if way >= _EXCHANGING:
        return _change(plan, guide, sketch, pool, below(dice, len(pool.trips)), start + shift, 0)
    other, began = _drawn(guide, sketch, pool)
    rise, count = _change(plan, guide, sketch, pool, other, start, 0)
    more, count = _change(plan, guide, sketch, pool, old, began + shift, count)
    return rise + more, count


@step_kernel
def _search(
    plan: Plan, guide: Guide, sketch: Sketch, pool: Pool, queue: Queue, forces: Forces, moves: int
) -> None:
    for k in range(plan.roads.service.size):
        copy_district(plan, sketch, k)
        for day in range(pool.visits.shape[1]):
            if pool.visits[k, day]:
                suppose(plan, guide, sketch, k, day, 1)
    hardship = hardship_in(queue, plan.districts.cumulated)
    for _ in range(moves):
        rise, count = _move(plan, guide, sketch, pool)
        new = hardship_in(queue, plan.districts.cumulated) if count else hardship
        if is_accepted(rise + pool.weight * (new - hardship), forces, guide.dice):
            hardship = new
            continue
        for n in range(count - 1, -1, -1):
            trip, start, sign = pool.changes[n, 0], pool.changes[n, 1], pool.changes[n, 2]
            _count(plan, guide, sketch, pool, trip, start, -sign)


@inner_kernel
def search(
    plan: Plan, guide: Guide, sketch: Sketch, pool: Pool, forces: Forces, moves: int
) -> None:
    """Make so many. The plan must be empty, and stays so."""
    held = by_reference(plan), by_reference(guide), by_reference(sketch), by_reference(pool)
    _search(held[0], held[1], held[2], held[3], pool.queue, forces, moves)
