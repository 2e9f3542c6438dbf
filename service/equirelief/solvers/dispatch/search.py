"""The entry point for dated plans. It leaves out those who cannot be served, and puts them back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from equirelief.model import driving
from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.fleet import HOME, Fleet, Tour, renumbered
from equirelief.model.timeline import NO_GUARANTEE, Timeline
from equirelief.solvers.dispatch import goals, kept_days, reachable
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.days.day_means import DayMeans
from equirelief.solvers.dispatch.days.programme import OPTIMALITY_GAP
from equirelief.solvers.dispatch.found import Effort, Found, Promises
from equirelief.solvers.dispatch.goals import KM
from equirelief.solvers.dispatch.ledger import totals_of
from equirelief.solvers.dispatch.paths import least_lateness
from equirelief.solvers.dispatch.stages import Stages
from equirelief.solvers.dispatch.tours.fleet_means import FleetMeans
from equirelief.solvers.targets.fairness import FairnessTarget
from equirelief.solvers.types import OutOfRangeError, checked_bound

#: The times between more districts than these no longer fit a processor's cache.
_CACHED_DISTRICTS, _TIMES_IN_A_LINE = 400, 8


def find_plan(
    timeline: Timeline,
    fleet: Fleet | None,
    target: FairnessTarget,
    promises: Promises | None,
    effort: Effort,
    start: DatedPlan | None = None,
) -> Found:
    """The best plan found, for a timeline whose pins keep its limits, from any ``start``.

    The same problem and effort give the same plan, unless the deadline cuts the search short.
    """
    order = np.arange(timeline.problem.size)
    return find_plan_in_order(order, timeline, fleet, target, promises, effort, start)


def find_plan_in_order(
    order: IntArray,
    timeline: Timeline,
    fleet: Fleet | None,
    target: FairnessTarget,
    promises: Promises | None,
    effort: Effort,
    start: DatedPlan | None = None,
) -> Found:
    """:func:`find_plan` with the districts taken in this order, and then put back in theirs."""
    if not np.isfinite(timeline.districts.cumulated[-1] * timeline.districts.scale.max()):
        raise OutOfRangeError
    part = _Part(order, timeline, fleet, promises)
    rescore = None if part.served[timeline.problem.share > 0.0].all() else part.whole_totals
    given = part.timeline, part.fleet
    found = part.promises and kept_days.search(*given, target, part.promises, effort, rescore)
    if found is None:
        search = Stages(*given, part.promises, effort)
        search.log.rescore = rescore
        found = search.run(target, start and part.inward(start, search.means))
    plan = part.outward(found.plan)
    is_sound = fleet is None or driving.is_sound(timeline, fleet, plan.tours)
    if not is_sound:
        raise RuntimeError("The search made tours that cannot be driven.")
    if not np.isfinite(plan.totals).all():
        raise OutOfRangeError
    return replace(
        found,
        plan=plan,
        lower_bound=part.whole_bound(found, plan),
        late_anyway=least_lateness(part.whole),
        rules_of_thumb={name: part.outward(plan) for name, plan in found.rules_of_thumb.items()},
        served=part.served,
        served_totals=found.plan.totals,
        given_up=None if found.given_up is None else part.whole_rows(found.given_up),
    )


def _neighbours_together(time: FloatArray, rows: IntArray) -> IntArray:
    """Halved across their longest way, again and again, so that a route's times lie together."""
    if rows.size <= _TIMES_IN_A_LINE:
        return rows
    one = rows[time[rows[0], rows].argmax()]
    other = rows[time[one, rows].argmax()]
    along = rows[(time[one, rows] - time[other, rows]).argsort(kind="stable")]
    return np.concatenate([_neighbours_together(time, half) for half in np.array_split(along, 2)])


class _Part:
    """The districts that a search concerns, in their order, as a problem of their own."""

    def __init__(
        self, order: IntArray, timeline: Timeline, fleet: Fleet | None, promises: Promises | None
    ) -> None:
        self.whole, people = reachable.within_reach(timeline, fleet), timeline.problem.share > 0.0
        self.served = reachable.can_be_served(timeline, fleet)
        self._promised = np.zeros_like(timeline.pinned) if promises is None else promises.visited
        matters = people | (timeline.pinned | self._promised).any(axis=1)
        matters |= timeline.districts.max_gap < NO_GUARANTEE
        matters |= fleet is not None and not fleet.is_metric  # A stop may be the way to another.
        searched = self.served & matters if (self.served & people).any() else np.ones_like(people)
        self._order, self._rows = order, order[searched[order]]
        if fleet is not None and self._rows.size > _CACHED_DISTRICTS:
            self._rows = _neighbours_together(fleet.time, self._rows)
        self._ordered = timeline.reordered(order)
        self._places = [] if fleet is None else fleet.places_for(self._rows).tolist()
        self.timeline, self.fleet = (
            self.whole.reordered(self._rows),
            fleet and fleet.reordered(self._rows),
        )
        self._now = {place: n for n, place in enumerate(self._places)}
        self.promises = promises and promises._replace(
            visited=promises.visited[self._rows], tours=self._inward_tours(promises.tours)
        )

    def _inward_tours(self, tours: Sequence[Tour]) -> list[Tour]:
        """Without the stops that the search leaves out, or any vehicle that sleeps at one."""
        now, size = self._now, self._rows.size
        lost = {t.vehicle for t in tours if not {t.start, t.end} - {HOME} <= now.keys()}
        kept = (
            tour._replace(stops=tuple(k for k in tour.stops if now.get(k, size) < size))
            for tour in tours
            if tour.vehicle not in lost
        )
        return renumbered(kept, now)

    def whole_rows(self, visited: BoolArray) -> BoolArray:
        whole = np.zeros((self._order.size, *visited.shape[1:]), dtype=bool)
        whole[self._rows] = visited
        return whole

    def whole_totals(self, visited: BoolArray) -> FloatArray:
        ordered = self.whole_rows(visited)[self._order]
        return totals_of(self._ordered, ordered, self._promised[self._order])

    def outward(self, plan: DatedPlan) -> DatedPlan:
        totals = self.whole_totals(plan.visited)
        totals[KM:] = plan.totals[KM:]
        tours = renumbered(plan.tours, self._places)
        return DatedPlan(self.whole_rows(plan.visited), totals, tours)

    def inward(self, plan: DatedPlan, means: DayMeans | FleetMeans) -> DatedPlan | None:
        """None if it goes anywhere that the search leaves out."""
        if plan.visited[self._rows].sum() < plan.visited.sum():
            return None
        if isinstance(means, DayMeans):
            return means.plan_of(plan.visited[self._rows])
        tours = self._inward_tours(plan.tours)
        return means.plan_of(tours) if len(tours) == len(plan.tours) else None

    def whole_bound(self, found: Found, plan: DatedPlan) -> float | None:
        share, aversion = self.whole.problem.share, found.inequity_aversion
        objective = goals.objective(plan.totals, aversion)
        if found.lower_bound is None:
            return None
        if found.gap is not None and found.gap <= OPTIMALITY_GAP:  # It is the best plan there is.
            return objective / (1.0 + found.gap)
        proven = found.lower_bound
        if not self.served[share > 0.0].all():
            deprivation = self.whole.waits(plan.visited)[0]
            proven = reachable.whole_bound(proven, share, deprivation, self.served, aversion)
        return checked_bound(proven, objective, OPTIMALITY_GAP)
