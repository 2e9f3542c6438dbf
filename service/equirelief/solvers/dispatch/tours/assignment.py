"""Which vehicle drives which journey: the cheapest kind, and level hours among its units."""

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from itertools import combinations, compress
from operator import attrgetter

import numpy as np

from equirelief.model import driving
from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.fleet import HOME, Fleet, Tour, in_order, visits_of
from equirelief.model.timeline import Timeline
from equirelief.solvers.clock import is_past
from equirelief.solvers.dispatch.tours.roster import journeys_of, moved

_LEVELLING_PASSES = 20


class _Board:
    """Each vehicle's tours by day, and their minutes."""

    def __init__(
        self, timeline: Timeline, fleet: Fleet, visits: Sequence[Tour], owed: IntArray | None = None
    ) -> None:
        self.fleet, self.minutes = fleet, np.zeros(fleet.works.shape)
        #: By vehicle and day: whether it makes a visit that was promised from it.
        self.is_bound = np.zeros(fleet.works.shape, dtype=bool)
        for day, vehicle, stops, *_ in visits:
            if owed is not None and vehicle in owed[list(stops), day]:
                self.is_bound[vehicle, day] = True
        #: By vehicle and day: whether it has a tour, and whether it sleeps away.
        self.is_out, self.sleeps_out = np.zeros((2, *fleet.works.shape), dtype=bool)
        self.loads = timeline.deliveries(visits_of(visits, timeline.days.shape))
        self.of_day: dict[tuple[int, int], list[Tour]] = defaultdict(list)
        self._working: dict[tuple[object, ...], float] = {}

    @property
    def tours(self) -> list[Tour]:
        return in_order(tour for tours in self.of_day.values() for tour in tours)

    def put(self, journey: Sequence[Tour]) -> None:
        for tour in journey:
            self.of_day[tour[:2]].append(tour)
        self._retime(journey)

    def take(self, journey: Sequence[Tour]) -> None:
        for tour in journey:
            self.of_day[tour[:2]].remove(tour)
        self._retime(journey)

    def exchange(self, one: int, other: int, days: slice) -> None:
        """Between two units of a kind."""
        for day in range(days.start, days.stop):
            ours, theirs = self.of_day[day, one], self.of_day[day, other]
            self.of_day[day, one] = [tour._replace(vehicle=one) for tour in theirs]
            self.of_day[day, other] = [tour._replace(vehicle=other) for tour in ours]
        for table in (self.minutes, self.is_out, self.sleeps_out):
            table[[one, other], days] = table[[other, one], days]

    def _retime(self, journey: Sequence[Tour]) -> None:
        for day, vehicle in {tour[:2] for tour in journey}:
            drives = self.fleet.drives(self.of_day[day, vehicle], self.loads)
            self.minutes[vehicle, day] = sum(drive.minutes for drive in drives)
            self.is_out[vehicle, day] = bool(drives)
            self.sleeps_out[vehicle, day] = any(
                t.end != HOME for t in self.of_day[day, vehicle][-1:]
            )

    def cost_in(self, journey: Sequence[Tour], vehicle: int) -> float | None:
        """What a journey would cost in this vehicle, after its other tours; None if barred."""
        day, ahead = journey[0].day, range(journey[0].day + 1, journey[-1].day + 1)
        before = self.of_day.get((day, vehicle), [])
        is_out = before and before[0].start != HOME
        if is_out or any(self.of_day.get((later, vehicle)) for later in ahead):
            return None
        tours = [*before, *moved(journey, day, vehicle)]
        drives = self.fleet.drives(tours, self.loads)
        if not driving.can_drive(self.fleet, tours, drives):
            return None
        return sum(drive.cost for drive in drives[len(before) :])

    def working_minutes(self, tour: Tour) -> float:
        """What it takes, but for any waiting."""
        if (key := (self.fleet.vehicles[tour.vehicle], tour[2:])) not in self._working:
            drive = self.fleet.drives([tour])[0]
            self._working[key] = drive.minutes - float(drive.waits.sum())
        return self._working[key]

    def is_loose(self, journey: Sequence[Tour]) -> bool:
        """Whether another vehicle could take it: it is not promised, nor begun before day 0."""
        is_bound = any(self.is_bound[tour.vehicle, tour.day] for tour in journey)
        return journey[0].start == HOME and not is_bound


def cheapest_kinds(
    timeline: Timeline,
    fleet: Fleet,
    tours: list[Tour],
    deadline: float = math.inf,
    owed: IntArray | None = None,
) -> list[Tour]:
    """Give each journey to a kind that drives it for less, where one has the time."""
    terms = attrgetter("cost_per_km", "cost_per_tour", "cost_per_night", "depot", "profile")
    if len(set(map(terms, fleet.kinds))) == 1:
        return tours
    board, journeys = _Board(timeline, fleet, tours, owed), journeys_of(tours, by_day=False)
    board.put(tours)
    changed = True
    while changed and not is_past(deadline):
        changed = False
        for n, journey in enumerate(journeys):
            cost = sum(drive.cost for drive in fleet.drives(journey))
            for vehicle in _cheaper(fleet, journey, cost) if board.is_loose(journey) else ():
                if board.cost_in(journey, vehicle) is not None:
                    board.take(journey)
                    journeys[n], changed = moved(journey, journey[0].day, vehicle), True
                    board.put(journeys[n])
                    break
    return board.tours


def _cheaper(fleet: Fleet, journey: Sequence[Tour], cost: float) -> list[int]:
    """The vehicles in which a journey would cost less, the cheapest first."""
    costs = np.array(
        [
            sum(fleet.drive(kind, t.stops, (t.start, t.end)).cost for t in journey)
            for kind in fleet.kinds
        ]
    )[fleet.kind_of]
    order = costs.argsort(kind="stable")
    return [int(vehicle) for vehicle in order[costs[order] < cost * (1.0 - 1e-9)]]


def as_promised(timeline: Timeline, fleet: Fleet, tours: list[Tour], owed: IntArray) -> list[Tour]:
    """The same journeys, in the units that most of their stops were promised from."""
    board = _Board(timeline, fleet, tours)
    board.put(tours)

    def owing(vehicle: int, days: slice) -> list[int]:
        own = (tour for day in range(days.start, days.stop) for tour in board.of_day[day, vehicle])
        return [owed.item(k, tour.day) for tour in own for k in tour.stops]

    waiting = deque(dict.fromkeys(tour[:2] for tour in tours))
    while waiting:
        day, one = waiting.popleft()
        for other in sorted(set(owing(one, slice(day, day + 1))) - {-1, one}):
            firsts, is_loose = _stretches(board, one, other)
            n = int(firsts.searchsorted(day, "right")) - 1
            days = slice(firsts[n], [*firsts, timeline.horizon][n + 1])
            ours, theirs = owing(one, days), owing(other, days)
            gain = ours.count(other) + theirs.count(one) - ours.count(one) - theirs.count(other)
            if gain > 0 and is_loose[n] and fleet.kind_of[one] == fleet.kind_of[other]:
                board.exchange(one, other, days)
                waiting += (day, one), (day, other)
    return board.tours


def level_hours(
    timeline: Timeline,
    fleet: Fleet,
    tours: list[Tour],
    deadline: float = math.inf,
    owed: IntArray | None = None,
) -> list[Tour]:
    """The same journeys, shared among the units of each kind so that their hours are near alike."""
    if all(kind.count == 1 for kind in fleet.kinds):
        return tours
    board = _Board(timeline, fleet, tours, owed)
    board.put(tours)
    for index in range(len(fleet.kinds)):
        units = np.flatnonzero(fleet.kind_of == index).tolist()
        for _ in range(_LEVELLING_PASSES):
            units.sort(key=lambda unit: -board.minutes[unit].sum())
            pairs = list(zip(units[: len(units) // 2], units[::-1], strict=False))
            pairs += combinations(units, 2) if len(units) <= 8 else ()
            if not sum(_level(board, *pair) for pair in pairs if not is_past(deadline)):
                break
    return board.tours


def _level(board: _Board, one: int, other: int) -> bool:
    """Exchange stretches of days between two units, and hand over single tours."""
    fleet, changed = board.fleet, False
    firsts, is_loose = _stretches(board, one, other)
    runs = list(compress(map(slice, firsts, [*firsts[1:], fleet.works.shape[1]]), is_loose))
    while runs:
        excess = np.add.reduceat(board.minutes[one] - board.minutes[other], firsts)[is_loose]
        apart = board.minutes[one].sum() - board.minutes[other].sum()
        if (best := _best_exchange(apart, excess)) is None:
            break
        for n in set(best):
            board.exchange(one, other, runs[n])
        changed = True
    one, other = sorted((one, other), key=lambda unit: -board.minutes[unit].sum())
    apart = board.minutes[one].sum() - board.minutes[other].sum()
    rooms = fleet.vehicles[other].minutes * (1.0 + 1e-9) - board.minutes[other]
    for day in np.flatnonzero(~board.is_bound[one] & fleet.works[other]).tolist():
        own, room = board.of_day[day, one], rooms.item(day)
        for tour in list(own) if len(own) > 1 else ():
            is_plain = tour.start == tour.end == HOME
            is_short = is_plain and board.working_minutes(tour) < min(0.99 * apart, room)
            if is_short and board.cost_in([tour], other) is not None:
                before = board.minutes[other, day]
                board.take([tour])
                board.put([tour._replace(vehicle=other)])
                room, changed = room + before - board.minutes[other, day], True
                apart = board.minutes[one].sum() - board.minutes[other].sum()
    return changed


def _best_exchange(apart: float, excess: FloatArray) -> tuple[int, int] | None:
    """The one or two stretches whose exchange brings two units nearest, if any helps."""
    both = np.where(np.eye(excess.size, dtype=bool), excess, excess[:, None] + excess)
    left = np.abs(apart - 2.0 * both)
    best = divmod(int(left.argmin()), excess.size)
    return best if left[best] < abs(apart) - 1.0 else None


def _stretches(board: _Board, one: int, other: int) -> tuple[IntArray, BoolArray]:
    """The first day of each run of days that a trip ties together, and if two units can swap it."""
    is_tied = board.sleeps_out[[one, other], :-1].any(axis=0)
    firsts = np.flatnonzero(np.append(True, ~is_tied))
    is_barred = (board.is_out[[other, one]] & ~board.fleet.works[[one, other]]).any(axis=0)
    is_barred |= board.is_bound[[one, other]].any(axis=0)
    is_barred[0] |= bool(board.fleet.away.keys() & {one, other})
    return firsts, ~np.logical_or.reduceat(is_barred, firsts)


def adopted(
    timeline: Timeline, fleet: Fleet, source: Fleet, tours: list[Tour], twins: Mapping[int, int]
) -> list[Tour] | None:
    """Another fleet's plan in this one's vehicles, if they can drive all of it within the limits.

    ``twins`` gives the vehicle here that stands for one there.
    """
    if {tour.vehicle for tour in tours} <= twins.keys():
        same = in_order(tour._replace(vehicle=twins[tour.vehicle]) for tour in tours)
        if driving.is_sound(timeline, fleet, same):
            return same
    board = _Board(timeline, fleet, tours)
    for by_day in (True, False):
        board.of_day.clear()
        journeys = journeys_of(tours, by_day=by_day)
        minutes = [sum(drive.minutes for drive in source.drives(journey)) for journey in journeys]
        order = sorted(range(len(journeys)), key=lambda n: (journeys[n][0].day, -minutes[n]))
        if all(_place(board, journeys[n]) for n in order) and driving.is_sound(
            timeline, fleet, board.tours
        ):
            return board.tours
    return None


def _place(board: _Board, journey: list[Tour]) -> bool:
    """Give a journey to the cheapest vehicle that can drive it, and of those the smallest."""
    fleet, able, failed = board.fleet, [], set()
    for vehicle, kind in enumerate(fleet.vehicles):
        is_idle = not board.of_day.get((journey[0].day, vehicle))
        if is_idle and kind in failed:
            continue
        if (cost := board.cost_in(journey, vehicle)) is not None:
            able.append((cost, not is_idle, kind.max_days, kind.capacity, kind.minutes, vehicle))
            failed |= {kind} if is_idle else set()
    if able:
        board.put(moved(journey, journey[0].day, min(able)[-1]))
    return bool(able)
