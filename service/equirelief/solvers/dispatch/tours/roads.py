"""A fleet in the form that kernels take."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import NO_FLOATS, NO_INTS, BoolArray, FloatArray, IntArray
from equirelief.model.fleet import HOME, Fleet
from equirelief.model.reach import Journey
from equirelief.model.timeline import ROUNDING

#: The columns of :attr:`Roads.vehicles`. TAKEN is the room that a vehicle which is away lacks
#: until it next loads. Only a search for the fewest rounds has a COST_PER_DAY.
PACE, MINUTES, CAPACITY, COST_PER_KM, COST_PER_TOUR = range(5)
COST_PER_NIGHT, COST_PER_DAY, LOADING, LEAVES, TAKEN = range(5, 10)
#: The columns of :attr:`Roads.units`. ROW is where its roads begin in the matrices, and DRAWS
#: whether what it has on board on day 0 comes from the warehouse.
KIND, ROW, MAX_DAYS, DAYS_OUT, DRAWS = range(5)
#: The bits of :attr:`Roads.access`: what a kind may do at a place.
STOP, SLEEP, LOAD = 1, 2, 4
NOWHERE = -1
_NEIGHBOURS = 64


class Roads(NamedTuple):
    """Only :func:`compile_roads` makes a whole one."""

    time: FloatArray
    time_to: FloatArray  # Transposed, so that the ways into a place lie side by side too.
    km: FloatArray
    service: FloatArray
    load: FloatArray
    nearest: IntArray  # For each place the districts round it; a district itself first.
    depot: IntArray
    vehicles: FloatArray
    works: BoolArray  # By route.
    units: IntArray = NO_INTS.reshape(0, 5)
    access: IntArray = NO_INTS.reshape(0, 0)  # (kinds, places).
    depots: IntArray = NO_INTS.reshape(0, 0)  # By kind: where it may load, and then NOWHERE.
    opening: FloatArray = NO_FLOATS.reshape(0, 2)  # Empty where all are always open.
    #: Journeys end to end. Each is its number of days, and for each day a count and the places.
    pool: IntArray = NO_INTS
    #: (kinds, K): where in the pool the shortest trip to a district is; NOWHERE if it is plain.
    way_to: IntArray = NO_INTS.reshape(0, 0)
    reloads: bool = False  # Whether going by way of a depot can be of any use.
    carries: bool = False  # Whether a limited load can be carried overnight.
    has_trips: bool = False
    is_metric: bool = False
    on_board: float = 0.0  # Of the vehicles that are away on day 0.


def compile_roads(fleet: Fleet) -> Roads:
    size, kinds = fleet.service.size, fleet.kinds
    times, kms = zip((fleet.time, fleet.km), *fleet.other_roads, strict=True)
    time = _stacked(times)
    access = STOP * fleet.gets_to + SLEEP * fleet.sleeps_at
    depots = np.full((len(kinds), 2 + max(len(kind.refills) for kind in kinds)), NOWHERE)
    for index, kind in enumerate(kinds):
        depots[index, : 1 + len(kind.refills)] = own = [kind.depot, *kind.refills]
        access[index, own] |= LOAD
        access[index, fleet.at_depot[index]] &= ~SLEEP
    vehicles, units = _vehicles(fleet)
    is_limited = bool(np.isfinite(vehicles[:, CAPACITY]).any())
    return Roads(
        time,
        time if fleet.is_metric else _stacked([np.ascontiguousarray(own.T) for own in times]),
        _stacked(kms),
        fleet.service,
        fleet.load,
        _nearest(
            fleet.time if len(times) == 1 else np.minimum.reduce(times), size, fleet.is_metric
        ),
        np.array([kind.depot for kind in fleet.vehicles]),
        vehicles,
        fleet.works.T.flatten(),
        units,
        np.ascontiguousarray(access),
        depots,
        NO_FLOATS.reshape(0, 2) if fleet.opening is None else fleet.opening,
        *_shortest_trips(fleet),
        reloads=is_limited or not fleet.is_metric,
        carries=is_limited and fleet.has_trips,
        has_trips=fleet.has_trips,
        is_metric=fleet.is_metric,
        on_board=fleet.on_board,
    )


def _stacked(matrices: Sequence[FloatArray]) -> FloatArray:
    return matrices[0] if len(matrices) == 1 else np.vstack(matrices)


def _vehicles(fleet: Fleet) -> tuple[FloatArray, IntArray]:
    slack, vehicles, units = 1.0 + ROUNDING, [], []
    for vehicle, kind in enumerate(fleet.vehicles):
        away, capacity, taken = fleet.away.get(vehicle), kind.capacity * slack, 0.0
        if away is not None and away.load is not None:
            if math.isinf(capacity):  # Enough for anything, and yet a number to subtract from.
                capacity = away.load + float(fleet.load.sum()) * kind.max_days
            taken = max(0.0, capacity - away.load * slack)
        costs = kind.cost_per_km, kind.cost_per_tour, kind.cost_per_night, 0.0
        day = kind.pace, kind.minutes * slack, capacity
        vehicles.append((*day, *costs, kind.loading, kind.leaves, taken))
        on_trip = (away.days_out, away.load is None) if away else (0, False)
        row = kind.profile * len(fleet.time)
        units.append((fleet.kind_of[vehicle], row, kind.max_days, *on_trip))
    return np.array(vehicles), np.array(units, dtype=np.int64)


def _nearest(time: FloatArray, size: int, is_symmetric: bool) -> IntArray:
    rows = (
        np.minimum(time[place, :size], np.inf if is_symmetric else time[:size, place])
        for place in range(len(time))
    )
    return nearest_to(rows, _NEIGHBOURS)


def nearest_to(rows: Iterable[FloatArray], most: int) -> IntArray:
    """The nearest districts, from how far off they are from each place. Each is its own nearest."""
    nearest = []
    for place, apart in enumerate(rows):
        apart[place : place + 1], count = -1.0, min(most, apart.size)
        near = np.flatnonzero(apart <= np.partition(apart, count - 1)[count - 1])
        nearest.append(near[apart[near].argsort(kind="stable")[:count]])
    return np.array(nearest, dtype=np.int64)


def _shortest_trips(fleet: Fleet) -> tuple[IntArray, IntArray]:
    """The pool, and where in it the trip is for each district that takes more than out and back."""
    pool, way_to = list[int](), np.full((len(fleet.kinds), fleet.service.size), NOWHERE)
    for index, (kind, reach) in enumerate(zip(fleet.kinds, fleet.reach, strict=True)):
        for k in np.flatnonzero(fleet.can_visit[index] & ~reach.is_plain).tolist():
            if journey := reach.journey(k):
                way_to[index, k] = len(pool)
                pool += _packed(journey, kind.depot)
    return np.array(pool, dtype=np.int64), way_to


def _packed(journey: Journey, home: int) -> list[int]:
    packed = [len(journey)]
    for places in journey:
        packed += [len(places), *(HOME if place == home else place for place in places)]
    return packed
