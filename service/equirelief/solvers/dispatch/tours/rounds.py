"""Fixed rounds: for each length of trip, some that cover every district within its reach once.

A trip is routed as one long shift, which is then cut into days.
"""

import math
from collections.abc import Iterator

import numpy as np

from equirelief.model import driving
from equirelief.model.arrays import NO_FLOATS, BoolArray, IntArray
from equirelief.model.fleet import Fleet, Tour, visits_of
from equirelief.model.reach import Journey
from equirelief.model.timeline import CLOSED, Timeline
from equirelief.solvers.clock import is_past
from equirelief.solvers.dispatch.tours import errands
from equirelief.solvers.dispatch.tours.errands import Errand
from equirelief.solvers.dispatch.tours.roads import (
    COST_PER_DAY,
    COST_PER_KM,
    MAX_DAYS,
    MINUTES,
    NOWHERE,
)
from equirelief.solvers.dispatch.tours.roster import journeys_of

#: The moves that are enough to cover a district, however little effort there is.
_MOVES_TO_COVER = 3
#: Nights are seldom just where a day ends, so a long shift is this part of its days' hours.
_SHIFT = 0.93
#: The same for the fuller trips, and the part of its stops that such a trip may shed to fit.
_FULL_SHIFT, _SHED = 1.0, 0.15
_MOST_LENGTHS = 4

Round = list[Tour]


def find_rounds(timeline: Timeline, fleet: Fleet, errand: Errand) -> list[list[Round]]:
    """One or two sets of rounds. Each set alone covers everyone.

    Where the longest trips take a little more than whole turns of the fleet, all wait much longer
    for it. The second set is then of fuller trips, which leave a few small districts to themselves.
    """
    wanted = (timeline.days != CLOSED).any(axis=1) & (timeline.problem.share > 0.0)
    longest = np.minimum(
        errand.roads.units[:, MAX_DAYS], [_longest_run(own) for own in fleet.works]
    )
    least = np.array([reach.least_days for reach in fleet.reach])
    least = np.where(fleet.can_visit, least, np.inf)[fleet.kind_of[longest > 0]].min(
        axis=0, initial=np.inf
    )
    lengths = np.unique(np.geomspace(longest.max() or 1, 1, _MOST_LENGTHS + 1).round()).astype(int)
    errand, sets = errand._replace(moves=errand.moves // lengths.size), [list[Round]()]
    for n, days in enumerate(lengths.tolist()):
        if not (is_covered := wanted & (least <= days)).any():
            continue
        given = is_covered, days * (longest >= days)
        shifts = _shifts(timeline, fleet, errand.within(1.0 / (lengths.size - n)), *given, _SHIFT)
        if days == 1:
            sets[0] += shifts
            continue
        trips = [trip for shift in shifts for trip in _trips(timeline, fleet, shift, days, 0.0)]
        sets[0] += trips
        if days == lengths[-1] and _spills_over(fleet, shifts, len(trips), given[1]):
            full = _shifts(timeline, fleet, errand, *given, _FULL_SHIFT)
            sets.append([t for own in full for t in _trips(timeline, fleet, own, days, _SHED)])
    for rounds in [] if is_past(errand.deadline) else sets:
        left_out = wanted & (least < np.inf)
        left_out[[k for tours in rounds for tour in tours for k in tour.stops]] = False
        for k in np.flatnonzero(left_out).tolist():
            vehicle = int(fleet.kind_of.searchsorted(fleet.can_visit[:, k].argmax()))
            rounds += filter(None, [driving.way_to(fleet, vehicle, k, 0)])
    return sets


def _spills_over(fleet: Fleet, shifts: list[Round], trips: int, days: IntArray) -> bool:
    """Whether the hours of the shifts would fit into fewer turns of the fleet than their trips."""
    minutes = sum(drive.minutes for shift in shifts for drive in fleet.drives(shift))
    in_a_turn = days @ [kind.minutes for kind in fleet.vehicles]
    return math.ceil(minutes / in_a_turn) < math.ceil(trips / np.count_nonzero(days))


def _longest_run(works: BoolArray) -> int:
    return int(np.diff(np.flatnonzero(np.r_[True, ~works, True])).max()) - 1


def _shifts(
    timeline: Timeline, fleet: Fleet, errand: Errand, wanted: BoolArray, days: IntArray, part: float
) -> list[Round]:
    """As few as were found, and then as short. A vehicle's shift is a ``part`` of its ``days``.

    The shifts that the whole fleet works at once keep the daily limits together.
    """
    roads, longest = errand.roads, int(days.max())
    units, vehicles = roads.units.copy(), roads.vehicles.copy()
    units[:, MAX_DAYS], vehicles[:, COST_PER_KM : COST_PER_DAY + 1] = 1, 0.0
    typical_km = roads.km[roads.depot[0], : wanted.size][wanted].mean() or 1.0
    vehicles[:, COST_PER_KM], vehicles[:, COST_PER_DAY] = 1.0, 2.0 * typical_km
    roads = roads._replace(units=units, vehicles=vehicles, has_trips=False, carries=False)
    if longest > 1:
        vehicles[:, MINUTES] *= part * longest
        roads = roads._replace(opening=NO_FLOATS.reshape(0, 2))
    if fleet.has_trips:
        is_trip = roads.pool[roads.way_to] > 1 if roads.pool.size else False
        roads = roads._replace(way_to=np.where(is_trip, NOWHERE, roads.way_to))
    is_open = wanted if fleet.is_metric else (timeline.days != CLOSED).any(axis=1)
    prizes = np.where(wanted, timeline.problem.share, 0.0)
    limits = errands.daily_limits(timeline, longest * timeline.limits.capacity)
    turns = math.ceil(_days_to_cover(timeline, fleet, wanted) / longest) + 1
    tours, few = list[Tour](), _MOVES_TO_COVER * wanted.size + errand.moves // 10
    while True:
        own = errand._replace(roads=roads._replace(works=np.tile(days > 0, turns)))
        each_once = errands.once(prizes, np.tile(is_open[:, None], turns), limits)
        brief = own.within(0.3)._replace(moves=few)
        tours = errands.cover(each_once, brief, tours)
        is_spare = len({tour[:2] for tour in tours}) < 0.8 * turns * np.count_nonzero(days)
        is_whole = visits_of(tours, (wanted.size, turns))[wanted].any(axis=1).all()
        if is_whole or (is_spare and not limits) or turns * longest >= 2 * timeline.horizon:
            return journeys_of(errands.cover(each_once, own, tours), by_day=True)
        turns *= 2


def _days_to_cover(timeline: Timeline, fleet: Fleet, wanted: BoolArray) -> int:
    """A generous guess at the days in which the whole fleet could visit everyone."""
    minutes = np.array([[kind.minutes] for kind in fleet.kinds])
    alone = np.minimum(fleet.quickest_visit, 0.9 * minutes)
    full = fleet.load / [[kind.capacity] for kind in fleet.kinds]
    part = np.maximum(fleet.service / (minutes - alone + fleet.service), alone * full / minutes)
    days = 1.5 * part.min(axis=0).clip(0.02, 1.0)[wanted].sum() / len(fleet.vehicles)
    by_limits = (timeline.limits.usage[wanted].sum(axis=0) / timeline.limits.capacity).max(
        initial=0
    )
    return math.ceil(float(min(max(days, 1.1 * by_limits), 2 * timeline.horizon)))


def _trips(
    timeline: Timeline, fleet: Fleet, shift: Round, days: int, sheds: float
) -> Iterator[Round]:
    """A long shift as trips of at most so many days, in the direction that reaches people sooner.

    One that runs over ``sheds`` up to that part of its stops, the smallest first, or is halved.
    """
    vehicle, kind = shift[0].vehicle, fleet.vehicles[shift[0].vehicle]
    people = dict(
        zip(
            stops := [k for tour in shift for k in tour.stops],
            timeline.problem.share[stops].tolist(),
            strict=True,
        )
    )
    ends = [kind.depot if tour.end < 0 else tour.end for tour in shift]
    waiting = [[p for tour, end in zip(shift, ends, strict=True) for p in (*tour.stops, end)][:-1]]
    smallest = sorted(people, key=people.__getitem__)[: int(sheds * len(people))][::-1]

    def delay(journey: Journey) -> tuple[int, float]:
        days = enumerate(journey)
        return len(journey), sum(day * people.get(k, 0.0) for day, way in days for k in way[1:-1])

    while waiting:
        places = waiting.pop()
        ways = filter(None, (_cut(fleet, vehicle, way, days) for way in (places, places[::-1])))
        if journey := min(ways, key=delay, default=None):
            yield from filter(None, [driving.tours_of(fleet, journey, 0, vehicle)])
        elif smallest:
            places.remove(smallest.pop())
            waiting.append(places)
        elif len(places) > 1:
            waiting += places[: len(places) // 2], places[len(places) // 2 :]


def _cut(fleet: Fleet, vehicle: int, places: list[int], days: int) -> Journey | None:
    """When the next stop does not fit, sleep at the place still in reach that is nearest to it."""
    reach = fleet.reach[fleet.kind_of[vehicle]]
    terrain, to_bed = reach.terrain, reach.to_nearest_bed
    journey, clock = [[terrain.depot]], terrain.loading
    for n, place in enumerate([*places, terrain.depot]):
        goes_on = n < len(places)
        while True:
            at, left = journey[-1][-1], terrain.minutes - clock
            arrives = terrain.minutes - (left - terrain.pace * terrain.time.item(at, place))
            done, is_open = arrives + terrain.loading * goes_on, True
            if place < terrain.service.size:
                done = max(arrives, terrain.opening.item(place, 0)) + terrain.service.item(place)
                is_open = done <= terrain.opening.item(place, 1)
            if is_open and done + (to_bed.item(place) if goes_on else 0.0) <= terrain.minutes:
                break
            if len(journey) == days:
                return None
            beds = (terrain.sleeps_at & (terrain.pace * terrain.time[at] <= left)).nonzero()[0]
            if not beds.size:
                return None
            journey[-1].append(night := int(beds[terrain.time[beds, place].argmin()]))
            journey.append([night])
            clock = 0.0
        journey[-1].append(place)
        clock = done
    return journey
