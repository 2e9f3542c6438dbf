"""A plan that is put together a journey at a time, as far as the limits allow."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from equirelief.model import driving
from equirelief.model.arrays import FloatArray
from equirelief.model.fleet import HOME, Drive, Fleet, Tour, in_order, is_night
from equirelief.model.timeline import CLOSED, Timeline
from equirelief.solvers.dispatch import urgency
from equirelief.solvers.dispatch.reachable import is_rested

#: Rounding cannot make a sum smaller than this part of itself.
_NEARLY = 1.0 - 1e-9


class Roster:
    """It takes thousands of small steps, so those work on single numbers and not on arrays."""

    def __init__(self, timeline: Timeline, fleet: Fleet, pinned: Sequence[Tour]) -> None:
        self.timeline, self.fleet, self.tours = timeline, fleet, list[Tour]()
        self.visited = np.zeros(timeline.days.shape, dtype=bool)
        self._is_ever_open = is_rested(timeline) & (timeline.days != CLOSED)
        #: (K, T): where closed days and the shortest gaps allow one more visit.
        self.is_open = self._is_ever_open.copy()
        self.used = timeline.use(self.visited)
        self.spend, self.issued = np.zeros((2, timeline.horizon))
        self.minutes_left = (fleet.works * [[kind.minutes] for kind in fleet.vehicles]).T
        #: Each vehicle's tours, by day and vehicle.
        self.of_day: dict[tuple[int, int], list[Tour]] = defaultdict(list)
        #: With supplies, the most that each delivery may bring. Later additions only lessen it.
        self.loads = None if timeline.daily_need is None else np.zeros(timeline.days.shape)
        self._works, self._min_gap = fleet.works.tolist(), timeline.districts.min_gap.tolist()
        #: Each district's visits, with the last one before day 0.
        self._days_of = [[-waited] for waited in timeline.waited.tolist()]
        self.commit(in_order(pinned))

    def urgency(self, day: int) -> FloatArray:
        """What a visit saves, for those whom a journey that begins on this day may visit."""
        days = max(kind.max_days for kind in self.fleet.kinds)
        is_open = self.is_open[:, day : day + days].any(axis=1)
        return np.asarray(is_open * urgency.urgency(self.timeline, self.visited, day))

    def spare(self, day: int) -> tuple[float, float]:
        """The money and the stock that can go out on this day, with none short later."""
        limits, money, stock = self.timeline.limits, math.inf, math.inf
        if limits.funds[0] < math.inf:
            money = float((limits.funds - self.spend.cumsum())[day:].min())
        if limits.stock.available.size:
            stock = float((limits.stock.available - self.issued.cumsum())[day:].min())
        return money, stock

    def is_home(self, day: int, vehicle: int) -> bool:
        """Whether it works on this day, and any tours that it has then are from home and back."""
        own = self.of_day.get((day, vehicle))
        is_out = own and (own[0].start != HOME or own[-1].end != HOME)
        return self._works[vehicle][day] and not is_out

    def free_days(self, day: int, vehicle: int) -> int:
        """The days that a journey could last if it began now."""
        if not self.is_home(day, vehicle):
            return 0
        works = self._works[vehicle]
        end = min(day + self.fleet.vehicles[vehicle].max_days, len(works))
        for later in range(day + 1, end):
            if not works[later] or self.of_day.get((later, vehicle)):
                return later - day
        return end - day

    def commit(self, tours: Sequence[Tour]) -> None:
        """Add tours that are known to fit."""
        for tour in tours:
            for k in tour.stops:
                self._weigh(k, tour.day)
            self._visit(tour)
        self._enter(tours, self._drives(tours))

    def withdraw(self, day: int, vehicle: int) -> list[Tour]:
        """Take back a vehicle's tours of one day, which it spends at home."""
        if tours := self.of_day.pop((day, vehicle), []):
            for k in (k for tour in tours for k in tour.stops):
                self._days_of[k].remove(day)
                self.visited[k, day], self.is_open[k] = False, self._is_ever_open[k]
                for other in self._days_of[k][1:]:
                    self._close_around(k, other)
            self._count(tours, self._drives(tours), -1)
            self.tours = [tour for tour in self.tours if tour[:2] != (day, vehicle)]
        return tours

    def _drives(self, tours: Sequence[Tour]) -> list[Drive]:
        """After the tours that their vehicles have on those days."""
        days = dict.fromkeys(tour[:2] for tour in tours)
        before = [tour for day in days for tour in self.of_day.get(day, ())]
        return self.fleet.drives([*before, *tours], self.loads)[len(before) :]

    def _visit(self, tour: Tour) -> None:
        for k in tour.stops:
            self.visited[k, tour.day] = True
            self._days_of[k].append(tour.day)
            self._close_around(k, tour.day)

    def _close_around(self, k: int, day: int) -> None:
        gap = self._min_gap[k]
        self.is_open[k, day if gap == 1 else slice(max(0, day - gap + 1), day + gap)] = False

    def _enter(self, tours: Sequence[Tour], drives: Sequence[Drive]) -> None:
        self._count(tours, drives, 1)
        self.tours += tours
        for tour in tours:
            self.of_day[tour.day, tour.vehicle].append(tour)

    def _count(self, tours: Sequence[Tour], drives: Sequence[Drive], sign: int) -> None:
        limits = self.timeline.limits
        for tour, drive in zip(tours, drives, strict=True):
            self.spend[tour.day] += sign * drive.cost
            self.minutes_left[tour.day, tour.vehicle] -= sign * drive.minutes
            if limits.capacity.size:
                self.used[tour.day] += sign * limits.usage[list(tour.stops)].sum(axis=0)
        if limits.stock.available.size:
            self.issued += sign * driving.issued(self.fleet, tours, drives, self.timeline.horizon)

    def _weigh(self, k: int, day: int) -> None:
        if self.loads is not None:
            stock = self.timeline.limits.stock
            wait = day - max([last for last in self._days_of[k] if last < day], default=day)
            self.loads[k, day] = stock.daily.item(k) * min(wait, stock.cover.item(k))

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
            worth_of = {stop: own for stop in stops if (own := worth.item(stop[0]))}
            stops = sorted(worth_of, key=worth_of.__getitem__, reverse=True)
        kept = self._admitted(stops)
        before, (money, stock) = self.of_day.get((day, vehicle), []), self.spare(day)
        in_the_end = money
        if money < math.inf:
            in_the_end = self.timeline.limits.funds[-1] - self.spend.sum()
        for k, today in kept:
            self._weigh(k, today)
        del kept[self._within_means(kept, in_the_end, stock) :]
        while kept and (worth is not None or len(kept) == len(stops)):
            tours = with_stops(self.fleet, journey, set(kept))
            drives = self.fleet.drives([*before, *tours], self.loads)
            own_drives, cost, load = drives[len(before) :], 0.0, 0.0
            for drive in own_drives:
                cost, load = cost + drive.cost, load + drive.load
            is_covered = cost <= in_the_end and load <= stock
            if is_covered and driving.can_drive(self.fleet, [*before, *tours], drives):
                if cost > money:  # Save up for it, which does far more than a part of it.
                    return False
                for tour in tours:
                    self._visit(tour)
                self._enter(tours, own_drives)
                return True
            kept.pop()
        return False

    def _within_means(self, stops: list[tuple[int, int]], money: float, stock: float) -> int:
        """At most so many of the first stops can be paid for and supplied, by whichever way."""
        load = 0.0
        for n, (k, day) in enumerate(stops if min(money, stock) < math.inf else ()):
            load += 0.0 if self.loads is None else self.loads.item(k, day)
            cost = self.fleet.cheapest_visit.item(k) if money < math.inf else 0.0
            if _NEARLY * load > stock or _NEARLY * cost > money:
                return n
        return len(stops)

    def _admitted(self, stops: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        """Those of these visits that their days and the daily limits allow, in turn."""
        limits, kept = self.timeline.limits, list[tuple[int, int]]()
        used = self.used.copy() if limits.capacity.size else None
        days_of: dict[int, tuple[int, ...]] = {}
        for k, day in stops:
            others = days_of.get(k, ())
            if not self.is_open.item(k, day) or (
                others and min(abs(day - other) for other in others) < self._min_gap[k]
            ):
                continue
            if used is not None:
                if (used[day] + limits.usage[k] > limits.capacity).any():
                    continue
                used[day] += limits.usage[k]
            kept.append((k, day))
            days_of[k] = (*others, day)
        return kept


def with_stops(fleet: Fleet, journey: Sequence[Tour], kept: set[tuple[int, int]]) -> list[Tour]:
    """The journey with these stops alone, and with no tour from one depot to another."""
    tours: list[Tour] = []
    kind = fleet.vehicles[journey[0].vehicle]
    for day, vehicle, stops, start, end in journey:
        own = tuple([k for k in stops if (k, day) in kept])
        if own or is_night(kind, start) or is_night(kind, end):
            tours.append(Tour(day, vehicle, own, tours[-1].end if tours else HOME, end))
    if tours and tours[-1].end in kind.refills:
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
    return [Tour(tour.day + later, vehicle, *tour[2:]) for tour in journey]
