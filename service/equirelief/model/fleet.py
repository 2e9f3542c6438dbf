"""Vehicles, the roads between places, and what a tour takes.

Places are numbered with the K districts first and the depots after them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.timeline import ROUNDING

#: The travel time where there is no road: longer than any day, yet safe to add and subtract.
NO_ROAD = 1e9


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


class Tour(NamedTuple):
    """From the depot, through ``stops``, and back. A vehicle's tours of a day follow in order."""

    day: int
    vehicle: int
    stops: tuple[int, ...]


class Drive(NamedTuple):
    """What a tour takes. ``arrivals`` are minutes since it left."""

    arrivals: FloatArray
    minutes: float
    km: float
    load: float
    cost: float


@dataclass(frozen=True, eq=False)
class Fleet:
    """``time`` and ``km`` are from row to column. Where there is no road, ``km`` is 0."""

    kinds: tuple[VehicleKind, ...]
    time: FloatArray
    km: FloatArray
    service: FloatArray  # Minutes at each district.
    load: FloatArray
    #: Whether no way round is ever quicker than the direct one, as with straight lines.
    is_metric: bool

    @cached_property
    def kind_of(self) -> IntArray:
        """The index of each vehicle's kind."""
        return np.repeat(np.arange(len(self.kinds)), [kind.count for kind in self.kinds])

    @cached_property
    def vehicles(self) -> list[VehicleKind]:
        return [self.kinds[index] for index in self.kind_of]

    def drive(self, vehicle: VehicleKind, stops: Sequence[int]) -> Drive:
        places = np.array([vehicle.depot, *stops, vehicle.depot])
        legs = places[:-1], places[1:]
        served = np.append(0.0, self.service[places[1:-1]])
        clock = (vehicle.pace * self.time[legs] + served).cumsum()
        km = float(self.km[legs].sum())
        cost = vehicle.cost_per_tour + vehicle.cost_per_km * km
        return Drive(clock[:-1], float(clock[-1]), km, float(self.load[places[1:-1]].sum()), cost)

    def drives(self, tours: Iterable[Tour]) -> list[Drive]:
        return [self.drive(self.vehicles[tour.vehicle], tour.stops) for tour in tours]

    def spend(self, tours: Sequence[Tour], horizon: int) -> FloatArray:
        """What these tours cost on each day."""
        spend = np.zeros(horizon)
        for tour, drive in zip(tours, self.drives(tours), strict=True):
            spend[tour.day] += drive.cost
        return spend

    @cached_property
    def quickest_visit(self) -> FloatArray:
        """Minutes for each kind to visit each district and return, (kinds, K).

        The quickest way may lead through other districts, which a tour passes only by stopping.
        """
        return np.array(
            [
                self._there_and_back(kind.depot, self.time, kind.pace, self.service)
                for kind in self.kinds
            ]
        )

    @cached_property
    def can_visit(self) -> BoolArray:
        """Whether each kind can reach each district in a day with its load, (kinds, K)."""
        most = np.array([(kind.minutes, kind.capacity) for kind in self.kinds]) * (1.0 + ROUNDING)
        return np.asarray((self.quickest_visit <= most[:, :1]) & (self.load <= most[:, 1:]))

    @cached_property
    def can_visit_on(self) -> BoolArray:
        """Whether some kind that can visit each district works on each day, (K, T)."""
        return np.asarray(self.can_visit.T @ np.array([kind.works for kind in self.kinds]))

    @cached_property
    def cheapest_visit(self) -> FloatArray:
        """No tour to a district costs less than this; infinite where no kind can go."""
        km = self.km if self.is_metric else np.where(self.time < NO_ROAD, self.km, NO_ROAD)
        free = np.zeros_like(self.service)
        costs = [
            kind.cost_per_tour + kind.cost_per_km * self._there_and_back(kind.depot, km, 1.0, free)
            for kind in self.kinds
        ]
        return np.asarray(np.where(self.can_visit, costs, np.inf).min(axis=0))

    def _there_and_back(
        self, depot: int, legs: FloatArray, per_leg: float, stops: FloatArray
    ) -> FloatArray:
        """The least sum of ``per_leg`` × legs and of stops, to each district and back."""
        size = stops.size
        if self.is_metric:
            return np.asarray(per_leg * (legs[depot, :size] + legs[:size, depot]) + stops)
        places = np.append(np.arange(size), depot)
        lengths = per_leg * legs[np.ix_(places, places)] + np.append(stops, 0.0)
        graph = csgraph.csgraph_from_dense(lengths, null_value=np.inf)
        there, back = (
            csgraph.dijkstra(roads, indices=[size])[0, :size] for roads in (graph, graph.T)
        )
        return np.asarray(there + back)

    def reordered(self, order: IntArray) -> "Fleet":
        places = np.append(order, np.arange(order.size, len(self.time)))
        time = self.time[np.ix_(places, places)]
        km = time if self.km is self.time else self.km[np.ix_(places, places)]
        return replace(self, time=time, km=km, service=self.service[order], load=self.load[order])


def visits_of(tours: Iterable[Tour], shape: tuple[int, ...]) -> BoolArray:
    """The plan (K, T) that these tours carry out."""
    visited = np.zeros(shape, dtype=bool)
    for tour in tours:
        visited[list(tour.stops), tour.day] = True
    return visited
