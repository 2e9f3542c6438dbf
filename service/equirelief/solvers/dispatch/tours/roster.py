"""A plan that is put together a journey at a time, as far as the limits allow."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from equirelief.model import driving
from equirelief.model.arrays import FloatArray
from equirelief.model.fleet import HOME, Fleet, Tour, in_order, is_night
from equirelief.model.timeline import Timeline
from equirelief.solvers.dispatch import urgency


class Roster:
    def __init__(self, timeline: Timeline, fleet: Fleet, pinned: Sequence[Tour]) -> None:
        self.timeline, self.fleet, self.tours = timeline, fleet, list[Tour]()
        self.visited = np.zeros(timeline.days.shape, dtype=bool)
        self.used = timeline.use(self.visited)
        self.spend, self.issued = np.zeros((2, timeline.horizon))
        self.minutes_left = (fleet.works * [[kind.minutes] for kind in fleet.vehicles]).T
        #: Each vehicle's tours, by day and vehicle.
        self.of_day: dict[tuple[int, int], list[Tour]] = defaultdict(list)
        #: With supplies, the most that each delivery may bring. Later additions only lessen it.
        self.loads = None if timeline.daily_need is None else np.zeros(timeline.days.shape)
        self.commit(in_order(pinned))

    def urgency(self, day: int) -> FloatArray:
        """What a visit saves, for those whom a journey that begins on this day may visit."""
        timeline, days = self.timeline, max(kind.max_days for kind in self.fleet.kinds)
        ahead = range(day, min(day + days, timeline.horizon))
        is_open = np.any([urgency.may_visit(timeline, self.visited, d) for d in ahead], axis=0)
        return np.asarray(is_open * urgency.urgency(timeline, self.visited, day))

    def spare(self, day: int) -> tuple[float, float]:
        """The money and the stock that can go out on this day, with none short later."""
        limits = self.timeline.limits
        stock = limits.stock.available if limits.stock.available.size else np.inf
        money = (limits.funds - self.spend.cumsum())[day:].min()
        return float(money), float((stock - self.issued.cumsum())[day:].min())

    def is_home(self, day: int, vehicle: int) -> bool:
        """Whether it works on this day, and any tours that it has then are from home and back."""
        own = self.of_day.get((day, vehicle))
        is_out = own and (own[0].start, own[-1].end) != (HOME, HOME)
        return bool(self.fleet.works[vehicle, day] and not is_out)

    def free_days(self, day: int, vehicle: int) -> int:
        """The days that a journey could last if it began now."""
        days, most = int(self.is_home(day, vehicle)), self.fleet.vehicles[vehicle].max_days
        while 0 < days < min(most, self.timeline.horizon - day):
            if not self.fleet.works[vehicle, day + days] or self.of_day.get((day + days, vehicle)):
                break
            days += 1
        return days

    def commit(self, tours: Sequence[Tour]) -> None:
        """Add tours that are known to fit."""
        self._count(tours, 1)
        self.tours += tours
        for tour in tours:
            self.of_day[tour.day, tour.vehicle].append(tour)

    def withdraw(self, day: int, vehicle: int) -> list[Tour]:
        """Take back a vehicle's tours of one day, which it spends at home."""
        if tours := self.of_day.pop((day, vehicle), []):
            self._count(tours, -1)
            self.tours = [tour for tour in self.tours if tour[:2] != (day, vehicle)]
        return tours

    def _count(self, tours: Sequence[Tour], sign: int) -> None:
        for tour in tours:
            if sign > 0:
                self._weigh(tour)
            self.visited[list(tour.stops), tour.day] = sign > 0
            self.used[tour.day] += sign * self.timeline.limits.usage[list(tour.stops)].sum(axis=0)
        drives = self.fleet.drives(
            [*self._before(tours), *tours] if sign > 0 else tours, self.loads
        )
        drives = drives[len(drives) - len(tours) :]
        for tour, drive in zip(tours, drives, strict=True):
            self.spend[tour.day] += sign * drive.cost
            self.minutes_left[tour.day, tour.vehicle] -= sign * drive.minutes
        if self.loads is not None:
            self.issued += sign * driving.issued(self.fleet, tours, drives, self.timeline.horizon)

    def _before(self, tours: Sequence[Tour]) -> list[Tour]:
        days = dict.fromkeys(tour[:2] for tour in tours)
        return [tour for day in days for tour in self.of_day.get(day, ())]

    def _weigh(self, tour: Tour) -> None:
        if self.loads is not None and self.timeline.daily_need is not None:
            stops, timeline = list(tour.stops), self.timeline
            recent = self.visited[stops, : tour.day][:, ::-1]
            waits = tour.day + timeline.waited[stops]
            if recent.size:
                waits = np.where(recent.any(axis=1), 1 + recent.argmax(axis=1), waits)
            used_up = np.minimum(waits, timeline.covered[stops])
            self.loads[stops, tour.day] = self.timeline.daily_need[stops] * used_up

    def add(self, day: int, vehicle: int, stops: Sequence[int]) -> bool:
        """Add a tour of as many of these stops, in order, as fit. Returns whether any did."""
        first_first = np.zeros(self.timeline.problem.size)
        first_first[list(stops)] = np.arange(len(stops), 0, -1)
        return self.lay([Tour(day, vehicle, tuple(stops))], first_first)

    def lay(self, journey: Sequence[Tour], worth: FloatArray | None = None) -> bool:
        """Add one vehicle's journey, after any tours that it has on the first day.

        With the ``worth`` of each district, it leaves out the least worthy until the rest fit.
        Without, it is added whole or not at all. Returns whether it was added.
        """
        day, vehicle = journey[0][:2]
        if journey[-1].day - day >= self.free_days(day, vehicle):
            return False
        stops = [(k, tour.day) for tour in journey for k in tour.stops]
        if worth is not None:
            stops = sorted((stop for stop in stops if worth[stop[0]]), key=lambda s: -worth[s[0]])
        kept = self._admitted(stops)
        before, (money, stock) = self._before(journey[:1]), self.spare(day)
        while kept and (worth is not None or len(kept) == len(stops)):
            tours = with_stops(self.fleet, journey, set(kept))
            for tour in tours:
                self._weigh(tour)
            drives = self.fleet.drives([*before, *tours], self.loads)
            cost, load = np.sum([(d.cost, d.load) for d in drives[len(before) :]], axis=0)
            in_the_end = self.timeline.limits.funds[-1] - self.spend.sum()
            is_covered = cost <= in_the_end and load <= stock
            if is_covered and driving.can_drive(self.fleet, [*before, *tours], drives):
                if cost <= money:  # Or else save up for it, which does far more than a part of it.
                    self.commit(tours)
                return bool(cost <= money)
            kept.pop()
        return False

    def _admitted(self, stops: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        """Those of these visits that their days and the daily limits allow, in turn."""
        timeline, kept = self.timeline, list[tuple[int, int]]()
        limits, min_gap, used = timeline.limits, timeline.districts.min_gap, self.used.copy()
        days_of: dict[int, list[int]] = defaultdict(list)
        for k, day in stops:
            near = slice(max(0, day - min_gap[k] + 1), day + min_gap[k])
            is_spaced = day + timeline.waited[k] >= min_gap[k] and not self.visited[k, near].any()
            is_spaced &= all(abs(day - when) >= min_gap[k] for when in days_of[k])
            has_room = not used.size or (used[day] + limits.usage[k] <= limits.capacity).all()
            if timeline.days[k, day] and is_spaced and has_room:
                used[day] += limits.usage[k]
                kept.append((k, day))
                days_of[k].append(day)
        return kept


def with_stops(fleet: Fleet, journey: Sequence[Tour], kept: set[tuple[int, int]]) -> list[Tour]:
    """The journey with these stops alone, and with no tour from one depot to another."""
    tours: list[Tour] = []
    kind = fleet.vehicles[journey[0].vehicle]
    for tour in journey:
        tour = tour._replace(stops=tuple(k for k in tour.stops if (k, tour.day) in kept))
        if tour.stops or is_night(kind, tour.start) or is_night(kind, tour.end):
            tours.append(tour._replace(start=tours[-1].end if tours else HOME))
    if tours and not is_night(kind, tours[-1].end):
        tours[-1] = tours[-1]._replace(end=HOME)
    return tours


def journeys_of(tours: Iterable[Tour], *, by_day: bool) -> list[list[Tour]]:
    """Each vehicle's tours from home and back. ``by_day`` keeps those that share a day together."""
    journeys: list[list[Tour]] = []
    latest: dict[int, list[Tour]] = {}
    for tour in in_order(tours):
        own = latest.get(tour.vehicle)
        if not own or (tour.start == HOME and not (by_day and own[-1].day == tour.day)):
            own = latest[tour.vehicle] = []
            journeys.append(own)
        own.append(tour)
    return journeys


def moved(journey: Sequence[Tour], day: int, vehicle: int) -> list[Tour]:
    """The same journey, starting on this day and in this vehicle."""
    later = day - journey[0].day
    return [tour._replace(day=tour.day + later, vehicle=vehicle) for tour in journey]
