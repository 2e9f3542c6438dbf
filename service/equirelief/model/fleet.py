"""Vehicles, the roads between places, and what a tour takes.

Places are numbered with the K districts first. The depots come after them, and then any districts
that are never served but may be slept at.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import NO_FLOATS, BoolArray, FloatArray, IntArray
from equirelief.model.reach import NO_ROAD as NO_ROAD
from equirelief.model.reach import Reach, Terrain, there_and_back
from equirelief.model.timeline import ROUNDING

#: As an end of a tour, the vehicle's own depot.
HOME = -1
#: A fleet remembers what so many tours take, because each is driven many times over.
_REMEMBERED = 2**15


class Away(NamedTuple):
    """Where a vehicle wakes on day 0, after so many days of its trip, and what it has on board."""

    place: int
    days_out: int
    load: float | None


@dataclass(frozen=True, eq=False)
class VehicleKind:
    """``count`` alike vehicles. ``pace`` turns :attr:`Fleet.time` into their minutes."""

    count: int
    depot: int  # A place's number.
    minutes: float  # Of work in a day.
    pace: float
    capacity: float
    cost_per_km: float
    cost_per_tour: float
    works: BoolArray  # By day.
    max_days: int = 1
    cost_per_night: float = 0.0
    leaves: float = 420.0  # Minutes after midnight.
    loading: float = 0.0  # Minutes.
    refills: tuple[int, ...] = ()  # Other depots where it may load.
    #: These two are by unit, from 0.
    off: Mapping[int, BoolArray] = field(default_factory=dict)
    away: Mapping[int, Away] = field(default_factory=dict)
    #: Which of the fleet's roads it drives on: 0 for its own, and then :attr:`Fleet.other_roads`.
    profile: int = 0


class Tour(NamedTuple):
    """From ``start``, through ``stops``, to ``end``. A vehicle's tours of a day follow in order.

    Each end is HOME, another depot where the vehicle refills, or the place of a night.
    """

    day: int
    vehicle: int
    stops: tuple[int, ...]
    start: int = HOME
    end: int = HOME


class Drive(NamedTuple):
    """What a tour takes. ``arrivals`` are when its stops begin, in minutes since its departure."""

    arrivals: FloatArray
    minutes: float
    km: float
    load: float  # Of its own stops.
    cost: float
    departure: float = 0.0  # Minutes into the vehicle's day.
    waits: FloatArray = NO_FLOATS
    #: Whether every stop is open to this vehicle for as long as it lasts.
    is_admitted: bool = True


@dataclass(frozen=True, eq=False)
class Fleet:
    """``time`` and ``km`` are from row to column. Where there is no road, ``km`` is 0."""

    kinds: tuple[VehicleKind, ...]
    time: FloatArray
    km: FloatArray
    service: FloatArray  # Minutes at each district.
    load: FloatArray  # With supplies, of a full delivery.
    #: Whether no way round is ever quicker than the direct one, as with straight lines.
    is_metric: bool
    #: (kinds, places): where each kind can get to. None is everywhere.
    access: BoolArray | None = None
    #: By place, where a night may be spent. None is at every district.
    overnight: BoolArray | None = None
    #: (K, 2): when each district opens and closes, in minutes after midnight. None is always.
    opening: FloatArray | None = None
    #: With supplies, the smallest delivery.
    least_load: FloatArray | None = None
    #: Times and km for the kinds whose ``profile`` is not 0.
    other_roads: tuple[tuple[FloatArray, FloatArray], ...] = ()

    @cached_property
    def kind_of(self) -> IntArray:
        """The index of each vehicle's kind."""
        return np.repeat(np.arange(len(self.kinds)), [kind.count for kind in self.kinds])

    @cached_property
    def vehicles(self) -> list[VehicleKind]:
        return [self.kinds[index] for index in self.kind_of]

    @cached_property
    def unit_of(self) -> IntArray:
        """Each vehicle's place among those of its kind, from 0."""
        return np.arange(self.kind_of.size) - self.kind_of.searchsorted(self.kind_of)

    @cached_property
    def works(self) -> BoolArray:
        """(vehicles, T)."""
        units = zip(self.vehicles, self.unit_of.tolist(), strict=True)
        return np.array([kind.works & ~kind.off.get(unit, np.False_) for kind, unit in units])

    @cached_property
    def away(self) -> dict[int, Away]:
        """By vehicle."""
        units = enumerate(zip(self.vehicles, self.unit_of.tolist(), strict=True))
        return {vehicle: kind.away[unit] for vehicle, (kind, unit) in units if unit in kind.away}

    @property
    def on_board(self) -> float:
        """The load that has left the warehouse before day 0."""
        return float(sum(away.load or 0.0 for away in self.away.values()))

    @cached_property
    def has_trips(self) -> bool:
        return any(kind.max_days > 1 for kind in self.kinds)

    @cached_property
    def gets_to(self) -> BoolArray:
        """:attr:`access`, never None."""
        everywhere = np.ones((len(self.kinds), len(self.time)), dtype=bool)
        return everywhere if self.access is None else self.access

    @cached_property
    def sleeps_at(self) -> BoolArray:
        """(kinds, places)."""
        districts = np.arange(len(self.time)) < self.service.size
        return self.gets_to & (districts if self.overnight is None else self.overnight)

    @cached_property
    def at_depot(self) -> BoolArray:
        """(kinds, places): those that are no time away from a kind's own depot, either way."""
        times = [(self.roads_of(kind)[0], kind.depot) for kind in self.kinds]
        return np.array([time[depot] + time[:, depot] == 0.0 for time, depot in times])

    def roads_of(self, kind: VehicleKind) -> tuple[FloatArray, FloatArray]:
        """Its times and its km."""
        return self.other_roads[kind.profile - 1] if kind.profile else (self.time, self.km)

    def drive(
        self,
        vehicle: VehicleKind,
        stops: Sequence[int],
        ends: tuple[int, int] = (HOME, HOME),
        departure: float = 0.0,
        loads: FloatArray | None = None,
    ) -> Drive:
        """``loads`` are those of this day's deliveries, by district, where they are not fixed."""
        key = vehicle, tuple(stops), ends, 0.0 if self.opening is None else departure
        if (drive := self._driven.get(key)) is None:
            if len(self._driven) >= _REMEMBERED:
                self._driven.clear()
            drive = self._driven[key] = self._drive(*key)
        if loads is None and drive.departure == departure:
            return drive
        load = drive.load if loads is None else sum(map(loads.item, stops), 0.0)
        return Drive(*drive[:3], load, drive.cost, departure, drive.waits, drive.is_admitted)

    @cached_property
    def _driven(self) -> dict[tuple[VehicleKind, tuple[int, ...], tuple[int, int], float], Drive]:
        return {}

    def _drive(
        self, vehicle: VehicleKind, stops: Sequence[int], ends: tuple[int, int], departure: float
    ) -> Drive:
        (time, lengths), (start, end), loads = self.roads_of(vehicle), ends, self.load
        at = vehicle.depot if start == HOME else start
        clock = 0.0 if is_night(vehicle, start) else vehicle.loading
        arrivals, waits, km, load, is_admitted = [], [], 0.0, 0.0, True
        for k in stops:
            clock, wait = clock + vehicle.pace * time.item(at, k), 0.0
            if self.opening is not None:
                opens, closes = (self.opening[k] - vehicle.leaves - departure).tolist()
                wait = max(0.0, opens - clock)
                is_admitted &= clock + wait + self.service[k] <= closes + ROUNDING * vehicle.minutes
            arrivals.append(clock + wait)
            waits.append(wait)
            clock += wait + self.service.item(k)
            km, load, at = km + lengths.item(at, k), load + loads.item(k), k
        last = vehicle.depot if end == HOME else end
        clock, km = clock + vehicle.pace * time.item(at, last), km + lengths.item(at, last)
        cost = vehicle.cost_per_tour * (start == HOME) + vehicle.cost_per_km * km
        cost += vehicle.cost_per_night * is_night(vehicle, end)
        return Drive(
            np.array(arrivals), clock, km, load, cost, departure, np.array(waits), bool(is_admitted)
        )

    def drives(self, tours: Iterable[Tour], loads: FloatArray | None = None) -> list[Drive]:
        """Each tour starts when its vehicle's last one of that day ends. ``loads`` is (K, T)."""
        clocks: dict[tuple[int, int], float] = {}
        drives = []
        for day, vehicle, stops, start, end in tours:
            departure, todays = clocks.get((day, vehicle), 0.0), None
            if loads is not None:
                todays = loads[:, day]
            drive = self.drive(self.vehicles[vehicle], stops, (start, end), departure, todays)
            clocks[day, vehicle] = drive.departure + drive.minutes
            drives.append(drive)
        return drives

    def spend(self, tours: Sequence[Tour], horizon: int) -> FloatArray:
        """What these tours cost on each day."""
        spend = np.zeros(horizon)
        for tour, drive in zip(tours, self.drives(tours), strict=True):
            spend[tour.day] += drive.cost
        return spend

    def terrain(self, index: int) -> Terrain:
        """What decides where one kind can go."""
        kind, size = self.kinds[index], self.service.size
        hours = np.tile([0.0, np.inf], (size, 1)) if self.opening is None else self.opening
        passing = np.full(len(self.time), np.inf)
        if not self.is_metric:
            passing[:size] = np.where(self.gets_to[index, :size], self.service, np.inf)
            passing[[kind.depot, *kind.refills]] = kind.loading
        return Terrain(
            self.roads_of(kind)[0],
            kind.pace,
            kind.minutes * (1.0 + ROUNDING),
            kind.depot,
            kind.loading,
            np.where(self.gets_to[index, :size], self.service, np.inf),
            hours - kind.leaves,
            self.sleeps_at[index],
            passing,
            self.is_metric,
        )

    @cached_property
    def reach(self) -> list[Reach]:
        """For each kind, whatever the loads."""
        return [Reach(self.terrain(n), kind.max_days) for n, kind in enumerate(self.kinds)]

    @cached_property
    def gets_there_on(self) -> BoolArray:
        """(kinds, K, T): whether some vehicle of a kind could stop there then, with no load."""
        possible = []
        for index, (kind, reach) in enumerate(zip(self.kinds, self.reach, strict=True)):
            works = self.works[self.kind_of == index]
            days = reach.on_days(works)
            for unit, away in kind.away.items():
                onward = Reach(reach.terrain, kind.max_days - away.days_out, away.place)
                days |= onward.on_days(works[unit][None])
            possible.append(days)
        return np.array(possible)

    @cached_property
    def carries(self) -> BoolArray:
        """(kinds, K): whether a delivery fits."""
        capacity = np.array([[kind.capacity] for kind in self.kinds]) * (1.0 + ROUNDING)
        return np.asarray((self.load if self.least_load is None else self.least_load) <= capacity)

    @cached_property
    def quickest_visit(self) -> FloatArray:
        """Minutes for each kind to load, visit each district and return, (kinds, K).

        The quickest way may lead through other districts, which a tour passes only by stopping.
        """
        terrains = (reach.terrain for reach in self.reach)
        return np.array(
            [
                there_and_back(t.time, t.pace, t.depot, t.passing)[: self.service.size]
                + (t.loading + self.service)
                for t in terrains
            ]
        )

    @cached_property
    def can_visit(self) -> BoolArray:
        """Whether each kind can reach each district within its days, with its load, (kinds, K)."""
        return np.array([reach.least_days > 0 for reach in self.reach]) & self.carries

    @cached_property
    def can_visit_on(self) -> BoolArray:
        """Whether some vehicle could serve each district on each day, (K, T)."""
        return np.asarray((self.gets_there_on & self.carries[:, :, None]).any(axis=0))

    @cached_property
    def cheapest_visit(self) -> FloatArray:
        """No tour to a district costs less than this; infinite where no kind can go."""
        is_able = (self.can_visit | self.gets_there_on.any(axis=2)) & self.carries
        return np.asarray(np.where(is_able, self.trip_costs, np.inf).min(axis=0))

    @cached_property
    def trip_costs(self) -> FloatArray:
        """(kinds, K): no trip that serves a district costs less, where there is one."""
        costs = []
        for index, (kind, reach) in enumerate(zip(self.kinds, self.reach, strict=True)):
            cost = kind.cost_per_tour + kind.cost_per_night * (reach.least_days - 1.0)
            if kind.cost_per_km:
                time, km = self.roads_of(kind)
                km = km if self.is_metric else np.where(time < NO_ROAD, km, NO_ROAD)
                passing = np.full(len(km), np.inf if self.is_metric else 0.0)
                cost += kind.cost_per_km * there_and_back(km, 1.0, kind.depot, passing)[: cost.size]
            is_passing = self.gets_there_on[index].any(axis=1) & bool(kind.away)
            costs.append(np.where(is_passing, 0.0, cost))
        return np.array(costs)

    def places_for(self, order: IntArray) -> IntArray:
        """The place here of each place in ``reordered(order)``."""
        size = self.service.size
        is_slept_at = self.sleeps_at[:, :size] & [[kind.max_days > 1] for kind in self.kinds]
        for index, reach in enumerate(self.reach if self.has_trips else ()):
            is_slept_at[index] &= reach.nights[:size]
        spare = np.zeros(len(self.time), dtype=bool)
        spare[:size] = is_slept_at.any(axis=0)
        spare[[away.place for away in self.away.values()]] = True
        spare[size:] = spare[order] = False
        return np.concatenate([order, np.arange(size, len(self.time)), np.flatnonzero(spare)])

    def reordered(self, order: IntArray) -> "Fleet":
        """With these districts, of which some may be left out or repeated."""
        places = self.places_for(order)
        now = np.zeros(len(self.time), dtype=np.int64)
        now[places[::-1]] = np.arange(places.size)[::-1]

        def taken(time: FloatArray, km: FloatArray) -> tuple[FloatArray, FloatArray]:
            between = time[np.ix_(places, places)]
            return between, between if km is time else km[np.ix_(places, places)]

        kinds = (
            replace(
                kind,
                depot=int(now[kind.depot]),
                refills=tuple(now[list(kind.refills)].tolist()),
                away={
                    n: away._replace(place=int(now[away.place])) for n, away in kind.away.items()
                },
            )
            for kind in self.kinds
        )
        return Fleet(
            tuple(kinds),
            *taken(self.time, self.km),
            self.service[order],
            self.load[order],
            self.is_metric,
            None if self.access is None else self.access[:, places],
            np.asarray(self.sleeps_at[:, places].any(axis=0)),
            None if self.opening is None else self.opening[order],
            None if self.least_load is None else self.least_load[order],
            tuple(taken(*roads) for roads in self.other_roads),
        )


def is_night(kind: VehicleKind, end: int) -> bool:
    """Whether an end of a tour is the place of a night, and not a depot."""
    return end != HOME and end not in kind.refills


def in_order(tours: Iterable[Tour]) -> list[Tour]:
    """By day and vehicle. A vehicle's tours of one day keep their order."""
    return sorted(tours, key=itemgetter(0, 1))


def renumbered(tours: Iterable[Tour], places: Sequence[int] | Mapping[int, int]) -> list[Tour]:
    """The same tours, where place p is now ``places[p]``."""
    now = places.__getitem__
    return [
        Tour(
            day,
            vehicle,
            tuple(map(now, stops)),
            HOME if start == HOME else now(start),
            HOME if end == HOME else now(end),
        )
        for day, vehicle, stops, start, end in tours
    ]


def vehicles_of(tours: Iterable[Tour], shape: tuple[int, ...]) -> IntArray:
    """(K, T): the vehicle that makes each visit, or -1."""
    vehicles = np.full(shape, -1)
    for tour in tours:
        for k in tour.stops:
            vehicles[k, tour.day] = tour.vehicle
    return vehicles


def visits_of(tours: Iterable[Tour], shape: tuple[int, ...]) -> BoolArray:
    """The plan (K, T) that these tours carry out."""
    visited = np.zeros(shape, dtype=bool)
    for day, _, stops, _, _ in tours:
        for k in stops:
            visited[k, day] = True
    return visited
