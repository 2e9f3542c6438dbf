"""A plan made of the best trips of several others.

Where trips leave from a crowded hub, a search settles early on where they lead, and mostly by
chance. Each of a few short searches finds some good ones. Choosing among those, and among their
days, takes a microsecond a move, so it can be done thoroughly.
"""

from collections.abc import Sequence

import numpy as np

from equirelief.model import driving
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.fleet import Fleet, Tour, in_order
from equirelief.model.timeline import NO_GUARANTEE, Timeline
from equirelief.solvers.dispatch import bound
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.tours.roads import NOWHERE
from equirelief.solvers.dispatch.tours.roster import Roster, journeys_of, moved
from equirelief.solvers.dispatch.tours.sketches.trip_moves import (
    START,
    TRIP,
    Pool,
    Queue,
    hardship_in,
)

#: A district is near home within this part of a day's drive. A hub has this part of the districts,
#: and at least this part of them is remote.
_NEAR, _HUB, _REMOTE = 1 / 6, 1 / 3, 1 / 5
#: A stop near home takes about these multiples of its own minutes, with the way to it.
_WITH_THE_WAY = 1.35
_SHORTEST_STOP = 10.0

Journey = list[Tour]


def near_home(fleet: Fleet) -> BoolArray:
    size = fleet.service.size
    ways = [k.pace * fleet.roads_of(k)[0][k.depot, :size] / k.minutes for k in fleet.kinds]
    return np.asarray(np.min(ways, axis=0) <= _NEAR)


def can_recombine(timeline: Timeline, fleet: Fleet) -> bool:
    """Whether there is a hub, and only the vehicles' time binds one trip to another."""
    districts, limits = timeline.districts, timeline.limits
    has_rules = districts.min_gap.max() > 1 or districts.max_gap.min() < NO_GUARANTEE
    has_rules |= timeline.pinned.any() or timeline.covered.any() or districts.waited.min() < 1
    has_limits = timeline.has_money_limit or limits.capacity.size or timeline.daily_need is not None
    has_loads = any(np.isfinite(kind.capacity) for kind in fleet.kinds)
    if not fleet.has_trips or fleet.away or has_rules or has_limits or has_loads:
        return False
    return bool(_HUB <= near_home(fleet).mean() <= 1.0 - _REMOTE)


class Trips:
    """The journeys of some plans that serve anybody remote. The best plan comes first."""

    def __init__(
        self, timeline: Timeline, fleet: Fleet, plans: Sequence[DatedPlan], aversion: float
    ) -> None:
        self._timeline, self._fleet, self._is_near = timeline, fleet, near_home(fleet)
        service = fleet.service[self._is_near].sum() / max(self._is_near.sum(), 1)
        self._minutes_a_stop = max(_WITH_THE_WAY * service, _SHORTEST_STOP)
        by_plan = [
            [own for own in journeys_of(plan.tours, by_day=True) if self._remote_stops(own)]
            for plan in plans
        ]
        self._journeys = [journey for own in by_plan for journey in own]
        backwards = [_reversed(journey) for journey in self._journeys]
        self._journeys += [j for j in backwards if driving.can_drive(fleet, j, fleet.drives(j))]
        self.pool = self._pooled(self._weight(plans[0], by_plan[0], aversion))

    def _remote_stops(self, journey: Journey) -> list[tuple[int, int]]:
        first = journey[0].day
        return [(k, t.day - first) for t in journey for k in t.stops if not self._is_near[k]]

    def _near(self, journey: Journey) -> FloatArray:
        """By day: its stops near home, and those that it has time for, less an idle day's."""
        kind, first = self._fleet.vehicles[journey[0].vehicle], journey[0].day
        stops, spent = np.zeros((2, journey[-1].day + 1 - first))
        for tour, drive in zip(journey, self._fleet.drives(journey), strict=True):
            stops[tour.day - first] += self._is_near[list(tour.stops)].sum()
            spent[tour.day - first] += drive.minutes
        spent[1:-1] = kind.minutes
        return np.asarray(stops - np.minimum(spent, kind.minutes) / self._minutes_a_stop)

    def _queue(self) -> Queue:
        """With every vehicle at home."""
        waits, counts = np.unique(-self._timeline.waited[self._is_near], return_counts=True)
        days = np.append(waits, np.arange(self._timeline.horizon)).astype(np.int64)
        minutes = np.array([kind.minutes for kind in self._fleet.vehicles]) @ self._fleet.works
        return Queue(
            days, counts.astype(float), minutes / self._minutes_a_stop, np.zeros(days.size)
        )

    def _weight(self, plan: DatedPlan, journeys: list[Journey], aversion: float) -> float:
        """Such that the queue suffers as much with this plan's trips as its districts do."""
        timeline, queue = self._timeline, self._queue()
        for journey in journeys:
            queue.served[journey[0].day : journey[-1].day + 1] += self._near(journey)
        weights = bound.weights_by_rank(timeline, plan.visited, aversion)
        felt = (weights * timeline.waits(plan.visited)[0])[self._is_near].sum()
        return float(felt / max(hardship_in(queue, timeline.districts.cumulated), 1e-300))

    def _pooled(self, weight: float) -> Pool:
        fleet, longest = self._fleet, max(kind.max_days for kind in self._fleet.kinds)
        trips, stops = [], list[tuple[int, int]]()
        near = np.zeros((len(self._journeys), longest))
        for row, journey in zip(near, self._journeys, strict=True):
            own, first = self._near(journey), len(stops)
            row[: own.size] = own
            stops += self._remote_stops(journey)
            trips.append((first, len(stops), own.size, fleet.kind_of[journey[0].vehicle]))
        return Pool(
            np.array(trips, dtype=np.int64).reshape(-1, 4),
            np.array(stops, dtype=np.int64).reshape(-1, 2),
            near,
            self._queue(),
            weight,
            np.full((fleet.works.size, 2), NOWHERE, dtype=np.int64),
            np.zeros(self._timeline.days.shape, dtype=np.int64),
            np.zeros((2 * longest + 2, 3), dtype=np.int64),
        )

    def laid(self) -> list[Tour]:
        """The trips that the pool has laid, less any stop that its new day does not allow."""
        roster, laid = Roster(self._timeline, self._fleet, []), self.pool.laid
        worth = np.where(self._is_near, 1.0, 2.0)
        for route in np.flatnonzero(laid[:, TRIP] != NOWHERE).tolist():
            if laid[route, START] == route:
                day, vehicle = divmod(route, len(self._fleet.vehicles))
                roster.lay(moved(self._journeys[laid[route, TRIP]], day, vehicle), worth)
        return in_order(roster.tours)


def _reversed(journey: Journey) -> Journey:
    days = journey[0].day + journey[-1].day
    return [Tour(days - t.day, t.vehicle, t.stops[::-1], t.end, t.start) for t in journey[::-1]]
