"""A replan whose first days stand, because their sheets are handed out.

Those days are settled first. The days after them are a problem of their own, which starts with the
waits, money, stock and vehicles that they leave. Each δ there is still that of the whole plan.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from equirelief.model import driving
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.fleet import Away, Drive, Fleet, Tour, is_night, visits_of
from equirelief.model.timeline import CLOSED, Timeline
from equirelief.solvers.clock import after
from equirelief.solvers.dispatch import goals, reachable
from equirelief.solvers.dispatch.annealing import DatedPlan, Log
from equirelief.solvers.dispatch.found import Effort, Found, Promises
from equirelief.solvers.dispatch.goals import LATE, MU
from equirelief.solvers.dispatch.ledger import totals_of
from equirelief.solvers.dispatch.stages import Stages
from equirelief.solvers.dispatch.tours import earlier_tours
from equirelief.solvers.dispatch.tours.fleet_means import PinsUnroutedError, owed_by, plan_of
from equirelief.solvers.dispatch.tours.roster import journeys_of
from equirelief.solvers.dispatch.urgency import waits_on
from equirelief.solvers.goal import for_target
from equirelief.solvers.targets.fairness import FairnessTarget

#: The part of the time left that settling the first days may take.
_SETTLING = 0.3


def search(
    timeline: Timeline,
    fleet: Fleet | None,
    target: FairnessTarget,
    promises: Promises,
    effort: Effort,
    rescore: Callable[[BoolArray], FloatArray] | None,
) -> Found | None:
    """Keeps as many of the first days as the pins allow. None if that is none."""
    planned = [*np.flatnonzero(promises.visited.any(axis=0)), *(t.day for t in promises.tours)]
    for days in range(min(promises.keep_days, max(planned, default=-1) + 1), 0, -1):
        settled = _settled(timeline, fleet, target, promises, days, effort)
        cut = settled and _Cut(timeline, fleet, promises, settled, days)
        if cut and (found := cut.search(target, effort, rescore)):
            return found
    return None


def _settled(
    timeline: Timeline,
    fleet: Fleet | None,
    target: FairnessTarget,
    promises: Promises,
    days: int,
    effort: Effort,
) -> DatedPlan | None:
    """A plan with those days' visits, and the rest of any trip that begins in them."""
    if fleet is None or not promises.tours:
        first = Promises(promises.visited & (np.arange(timeline.horizon) < days), 0.0)
        means = Stages(timeline, fleet, first, effort).means
        return means.promised_plan(after(_SETTLING, effort.deadline))
    journeys, free = journeys_of(promises.tours, by_day=True), timeline.without_pins
    begun = [tour for journey in journeys if journey[0].day < days for tour in journey]
    tours = earlier_tours.driven_again(free, fleet, begun)
    if behind := earlier_tours.fallen_behind(fleet, tours, begun):
        kept = (
            own
            for own in journeys_of(tours, by_day=True)
            if own[0].day or own[0].vehicle not in behind
        )
        stand = [tour for journey in kept for tour in journey]
        if anew := _trips_anew(timeline, fleet, target, promises, stand, behind, days, effort):
            both = earlier_tours.driven_again(free, fleet, [*stand, *anew])
            tours = both if set(stand) <= set(both) else tours
    tours = earlier_tours.taken_over(free, fleet, tours, begun)
    for k, day in np.argwhere(timeline.pinned & ~visits_of(tours, timeline.days.shape)).tolist():
        if day < days and not (tours := earlier_tours.with_visit(free, fleet, tours, k, day) or []):
            return None
    is_sound = driving.is_sound(free, fleet, tours)
    return plan_of(timeline, fleet, tours, promises.visited) if is_sound else None


def _trips_anew(
    timeline: Timeline,
    fleet: Fleet,
    target: FairnessTarget,
    promises: Promises,
    stand: list[Tour],
    behind: set[int],
    days: int,
    effort: Effort,
) -> list[Tour]:
    """The first days of vehicles that have fallen behind their trips, whose sheets are of no use.

    They come from a search in which every vehicle is off while the tours that ``stand`` take it
    up, and whoever those tours serve has just been served.
    """
    served, horizon = visits_of(stand, timeline.days.shape), np.arange(timeline.horizon)
    is_served, busy = np.asarray(served.any(axis=1)), ~fleet.works
    busy[[v for v in range(len(busy)) if v not in behind], :days] = True
    for tour in stand:
        busy[tour.vehicle, tour.day] = True
    until = np.where(is_served, (served * horizon).max(axis=1), -1)
    marks = np.where(is_served[:, None], timeline.without_pins.days, timeline.days)
    left = replace(
        timeline,
        waited=np.where(is_served, 1, timeline.waited),
        days=np.where(horizon <= until[:, None], CLOSED, marks).astype(np.int8),
    )
    units = [np.flatnonzero(fleet.kind_of == n).tolist() for n in range(len(fleet.kinds))]
    kinds = (
        replace(
            kind,
            off=dict(enumerate(busy[own])),
            away={unit: at for unit, at in kind.away.items() if own[unit] in behind},
        )
        for kind, own in zip(fleet.kinds, units, strict=True)
    )
    idle = replace(fleet, kinds=tuple(kinds))
    if not driving.is_sound(left.without_pins, idle, driving.ways_home(idle)):
        return []
    later = [tour for tour in promises.tours if not busy[tour.vehicle, tour.day]]
    rest = Promises(promises.visited & (left.days != CLOSED), promises.stability, later)
    moves, ends = (
        effort.moves and math.ceil(_SETTLING * effort.moves),
        after(_SETTLING, effort.deadline),
    )
    brief = Effort(moves, _SETTLING * effort.factor, effort.seed, ends, needs_bound=False)
    try:
        plan = Stages(reachable.within_reach(left, idle), idle, rest, brief).run(target, None).plan
    except PinsUnroutedError:
        return []
    return [t for own in journeys_of(plan.tours, by_day=True) if own[0].day < days for t in own]


def _shifted(tours: list[Tour], days: int) -> list[Tour]:
    return [tour._replace(day=tour.day + days) for tour in tours if tour.day + days >= 0]


class _Cut:
    """A problem, cut after so many days of a settled plan."""

    def __init__(
        self,
        timeline: Timeline,
        fleet: Fleet | None,
        promises: Promises,
        settled: DatedPlan,
        days: int,
    ) -> None:
        self.timeline, self.fleet, self.promises = timeline, fleet, promises
        self.settled, self.days = settled, days
        self.tours = [tour for tour in settled.tours if tour.day < days]

    def search(
        self,
        target: FairnessTarget,
        effort: Effort,
        rescore: Callable[[BoolArray], FloatArray] | None,
    ) -> Found | None:
        """None if the settled days leave no way to keep the pins, or to come home."""
        if self.days == self.timeline.horizon:
            return self._as_it_stands(target)
        (timeline, fleet), promises = self._rest(), self.promises
        is_possible = timeline.keeps_days(timeline.pinned) and (
            timeline.keeps_limits(timeline.pinned)
            if fleet is None
            else driving.is_sound(timeline.without_pins, fleet, driving.ways_home(fleet))
        )
        if not is_possible:
            return None
        later = promises.visited[:, self.days :].copy()
        rest = Promises(later, promises.stability, _shifted(list(promises.tours), -self.days))
        stages = Stages(reachable.within_reach(timeline, fleet), fleet, rest, effort)
        stages.log.rescore = rescore and (lambda visited: rescore(self._joined(visited)))
        try:
            found = stages.run(target, None)
        except PinsUnroutedError:
            return None
        plan = self._whole(found.plan)
        return replace(
            found,
            plan=plan,
            least_late=found.least_late + plan.totals[LATE] - found.plan.totals[LATE],
            rules_of_thumb={name: self._whole(own) for name, own in found.rules_of_thumb.items()},
            given_up=None if found.given_up is None else found.given_up & ~plan.visited.any(axis=1),
            kept_days=self.days,
        )

    def _as_it_stands(self, target: FairnessTarget) -> Found:
        plan, aversion = self.settled, float(self.timeline.problem.inequity_aversion)
        mu, objective = float(plan.totals[MU]), goals.objective(plan.totals, aversion)
        goal = for_target(target, aversion, mu)
        given = np.zeros(0, dtype=np.int64), goal, mu if goal.has_target else None, objective
        bound = objective if self.fleet is None else None
        return Found(
            plan, aversion, bound, plan.totals[LATE], *given, {}, Log(), kept_days=self.days
        )

    def _joined(self, rest: BoolArray) -> BoolArray:
        return np.hstack([self.settled.visited[:, : self.days], rest])

    def _whole(self, rest: DatedPlan) -> DatedPlan:
        promised = self.promises.visited
        if self.fleet is None:
            visited = self._joined(rest.visited)
            return DatedPlan(visited, totals_of(self.timeline, visited, promised))
        tours = self.tours + _shifted(rest.tours, self.days)
        owed = owed_by(self.promises.tours, promised)
        return plan_of(self.timeline, self.fleet, tours, promised, owed)

    def _rest(self) -> tuple[Timeline, Fleet | None]:
        timeline, fleet, days = self.timeline, self.fleet, self.days
        visited, tours = self.settled.visited, self.settled.tours
        problem, part = timeline.problem, days / timeline.horizon
        spend, loads = timeline.spend(visited)[:days], timeline.deliveries(visited)
        issued = np.zeros(days) if loads is None else loads.sum(axis=0)
        if fleet is not None:
            drives = fleet.drives(tours, loads)
            spend = np.array([drive.cost for drive in drives[: len(self.tours)]])
            issued = driving.issued(fleet, tours, drives, timeline.horizon)
            fleet = self._later(fleet, drives)
        saved = days * problem.budget - spend.sum() if timeline.has_money_limit else 0.0
        first, stock = replace(timeline, days=timeline.days[:, :days]), timeline.available
        severity = np.ones(problem.size) if problem.severity is None else problem.severity
        rest = replace(
            timeline,
            problem=replace(problem, severity=severity * (1.0 - part)),
            waited=waits_on(timeline, visited, days - 1) + 1,
            days=timeline.days[:, days:],
            reserve=max(0.0, timeline.reserve + saved),
            available=None if stock is None else (stock[days:] - issued[:days].sum()).clip(0.0),
            suffered=part * first.waits(visited[:, :days].copy())[0],
        )
        return rest, fleet

    def _later(self, fleet: Fleet, drives: list[Drive]) -> Fleet:
        away, days = self._away(fleet, drives), self.days
        kinds = (
            replace(
                kind,
                works=kind.works[days:],
                off={unit: off[days:] for unit, off in kind.off.items()},
                away={int(fleet.unit_of[v]): at for v, at in away.items() if fleet.kind_of[v] == n},
            )
            for n, kind in enumerate(fleet.kinds)
        )
        return replace(fleet, kinds=tuple(kinds))

    def _away(self, fleet: Fleet, drives: list[Drive]) -> dict[int, Away]:
        """The vehicles that sleep out on the last settled night, with what they have left."""
        tours, away = self.settled.tours, dict(fleet.away)
        nights = {v: at.days_out for v, at in away.items()}
        latest = dict.fromkeys(away, 0)  # The day after each vehicle's last night out.
        carried = driving.on_board(fleet, tours, drives)
        for tour, drive, load in zip(self.tours, drives, carried, strict=False):
            vehicle, woke = tour.vehicle, away.pop(tour.vehicle, None)
            if is_night(fleet.vehicles[vehicle], tour.end):
                nights[vehicle] = 1 + (nights[vehicle] if latest.get(vehicle) == tour.day else 0)
                left = max(0.0, ((woke and woke.load) or load) - drive.load)
                away[vehicle], latest[vehicle] = Away(tour.end, nights[vehicle], left), tour.day + 1
        return away
