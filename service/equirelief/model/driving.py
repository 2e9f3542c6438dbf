"""Whether tours can be driven, and what they take from the warehouse.

The tours are in order of day, and each vehicle's follow on from one another.
"""

from collections.abc import Sequence

import numpy as np

from equirelief.model.arrays import FloatArray
from equirelief.model.fleet import HOME, Drive, Fleet, Tour, in_order, is_night, visits_of
from equirelief.model.reach import Journey, Reach
from equirelief.model.timeline import ROUNDING, Timeline


def cut_into_tours(way: Sequence[int], day: int, vehicle: int, home: int, size: int) -> list[Tour]:
    """A day's places, cut wherever they pass a depot. ``size`` is the number of districts."""
    tours, first = [], 0
    for last in range(1, len(way)):
        if way[last] >= size or last == len(way) - 1:
            start = HOME if way[first] == home else way[first]
            end = HOME if way[last] == home else way[last]
            if first + 1 < last or start != HOME or end != HOME:
                tours.append(Tour(day, vehicle, tuple(way[first + 1 : last]), start, end))
            first = last
    return tours


def tours_of(fleet: Fleet, journey: Journey, day: int, vehicle: int) -> list[Tour]:
    """A journey that starts on this day."""
    home, size = fleet.vehicles[vehicle].depot, fleet.service.size
    days = enumerate(journey, day)
    return [tour for today, way in days for tour in cut_into_tours(way, today, vehicle, home, size)]


def home_for_the_night(fleet: Fleet, tours: Sequence[Tour]) -> list[Tour]:
    """A night at the district where a vehicle's own depot stands becomes a night at home."""
    kept, is_home = [], set[int]()
    for tour in in_order(tours):
        index, start = fleet.kind_of[tour.vehicle], HOME if tour.vehicle in is_home else tour.start
        is_home.discard(tour.vehicle)
        if is_night(fleet.kinds[index], tour.end) and fleet.at_depot[index, tour.end]:
            is_home.add(tour.vehicle)
        end = HOME if tour.vehicle in is_home else tour.end
        if tour.stops or (start, end) != (HOME, HOME):
            kept.append(tour._replace(start=start, end=end))
    return kept


def way_to(fleet: Fleet, vehicle: int, k: int, day: int) -> list[Tour]:
    """The shortest trip that serves one district; empty if none is known."""
    reach = fleet.reach[fleet.kind_of[vehicle]]
    if reach.is_plain[k]:
        return [Tour(day, vehicle, (k,))]
    return tours_of(fleet, reach.journey(k) or [], day, vehicle)


def ways_home(fleet: Fleet) -> list[Tour]:
    """The vehicles that are away drive straight home, if they can."""
    tours = []
    for vehicle, away in fleet.away.items():
        terrain = fleet.terrain(int(fleet.kind_of[vehicle]))
        direct = terrain._replace(passing=np.full_like(terrain.passing, np.inf))
        days = max(fleet.works.shape[1], fleet.vehicles[vehicle].max_days)
        way = Reach(direct, days).way_home(away.place)
        tours += tours_of(fleet, way or [], 0, vehicle)
    return in_order(tours)


def on_board(fleet: Fleet, tours: Sequence[Tour], drives: Sequence[Drive]) -> list[float]:
    """What each tour carries as it leaves: all that is delivered until its vehicle next loads."""
    ahead: dict[int, float] = {}
    carried = []
    for tour, drive in zip(reversed(tours), reversed(drives), strict=True):
        goes_on = is_night(fleet.vehicles[tour.vehicle], tour.end)
        ahead[tour.vehicle] = drive.load + goes_on * ahead.get(tour.vehicle, 0.0)
        carried.append(ahead[tour.vehicle])
    return carried[::-1]


def issued(fleet: Fleet, tours: Sequence[Tour], drives: Sequence[Drive], days: int) -> FloatArray:
    """The load that leaves the warehouse on each day."""
    loads = np.zeros(days)
    for tour, carried in zip(tours, on_board(fleet, tours, drives), strict=True):
        wakes = is_night(fleet.vehicles[tour.vehicle], tour.start)
        if not wakes or (tour.day == 0 and fleet.away[tour.vehicle].load is None):
            loads[tour.day] += carried
    return loads


def can_drive(fleet: Fleet, tours: Sequence[Tour], drives: Sequence[Drive]) -> bool:
    """Whether the vehicles keep their days, hours, loads and places, and end at home."""
    slack, last, nights = 1.0 + ROUNDING, dict[int, Tour](), dict[int, int]()
    for tour, drive, carried in zip(tours, drives, on_board(fleet, tours, drives), strict=True):
        vehicle, kind, before = tour.vehicle, fleet.vehicles[tour.vehicle], last.get(tour.vehicle)
        index, capacity = fleet.kind_of.item(vehicle), kind.capacity
        if before is None and tour.day == 0 and (away := fleet.away.get(vehicle)):
            before, nights[vehicle] = Tour(-1, vehicle, (), HOME, away.place), away.days_out
            capacity = capacity if away.load is None else min(capacity, away.load)
        woke = before is not None and is_night(kind, before.end)
        if before is None or before.end == HOME:
            follows = tour.start == HOME
            if before is None or before.day != tour.day:
                nights[vehicle] = 0
        else:
            follows = tour.start == before.end and tour.day == before.day + woke
        if is_night(kind, tour.end):
            nights[vehicle] += 1
            follows &= nights[vehicle] < kind.max_days and fleet.sleeps_at.item(index, tour.end)
        is_in_time = drive.is_admitted and drive.departure + drive.minutes <= kind.minutes * slack
        is_allowed = fleet.works.item(vehicle, tour.day) and (
            fleet.access is None or all(fleet.access.item(index, k) for k in tour.stops)
        )
        if not (follows and is_in_time and is_allowed and carried <= capacity * slack):
            return False
        last[vehicle] = tour
    return all(tour.end == HOME for tour in last.values())


def is_sound(timeline: Timeline, fleet: Fleet, tours: Sequence[Tour]) -> bool:
    """Whether these tours are a whole plan that keeps every rule."""
    visited = visits_of(tours, timeline.days.shape)
    drives = fleet.drives(tours, timeline.deliveries(visited))
    spend = np.bincount(
        np.array([tour.day for tour in tours], dtype=np.int64),
        [drive.cost for drive in drives],
        timeline.horizon,
    )
    return bool(
        sum(len(tour.stops) for tour in tours) == np.count_nonzero(visited)
        and fleet.away.keys() <= {tour.vehicle for tour in tours if tour.day == 0}
        and timeline.keeps_days(visited)
        and (timeline.use(visited) <= timeline.limits.capacity).all()
        and can_drive(fleet, tours, drives)
        and timeline.can_supply(spend.astype(float), issued(fleet, tours, drives, timeline.horizon))
    )
