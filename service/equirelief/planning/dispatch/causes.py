"""Why a district gets no visit, or waits too long, and what would help."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from equirelief.model.arrays import BoolArray, IntArray
from equirelief.model.fleet import Fleet
from equirelief.model.timeline import CLOSED, NO_GUARANTEE, OPEN, Timeline
from equirelief.planning.dispatch.obstacles import NOBODY, Cause, Obstacles
from equirelief.planning.plain_numbers import counted
from equirelief.solvers.dispatch import reachable
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.paths import alone
from equirelief.solvers.dispatch.tours.roster import Roster
from equirelief_schemas.dispatch import Reason

_EQUALITY = Cause(
    "equality",
    "There is room for it, but leaving it out makes the plan more equal. Use a λ of at most 0.5, "
    "or a looser fairness target.",
)
_BY_OTHERS = Cause(
    "outranked",
    "It can be reached within a day only by stopping at other sites on the way, and the plan "
    "has no room for those stops. Set pass_through, or give the direct way in travel.",
)
_NOT_ARRIVED = Cause(
    "no_stock",
    "The warehouse has too little for its delivery when one falls due. Add stock, bring an arrival "
    "forward, or lengthen its max_interval.",
)
_PROMISES = Cause(
    "promises",
    "The means went to keeping the earlier plan. Lower the stability, or pin a visit to it.",
)
_HANDED_OUT = Cause(
    "promises",
    "The sheets for the days when it needs a visit are handed out. Lower keep_days, or pin a visit "
    "to it.",
)


class Causes:
    """Of one plan. ``levels_down`` is whether it may leave a district out for equality alone."""

    def __init__(
        self,
        obstacles: Obstacles,
        plan: DatedPlan,
        levels_down: bool,
        ignored: BoolArray | None,
        kept_days: int = 0,
    ) -> None:
        """``ignored`` marks the districts that only the keeping of promises leaves unvisited."""
        self.kept_days = kept_days
        self.obstacles, self.plan, self.levels_down = obstacles, plan, levels_down
        self.timeline, self.fleet, self.ignored = obstacles.timeline, obstacles.fleet, ignored

    def why_unserved(self, k: int) -> Cause:
        timeline = self.timeline
        if not timeline.problem.share[k]:
            return NOBODY
        if timeline.covered[k] - timeline.waited[k] >= timeline.horizon:
            return Cause("no_need", "Its supply lasts beyond the horizon.")
        if cause := self.obstacles.never_possible(k):
            return cause
        without = timeline.waited[k] + timeline.horizon - timeline.covered[k]
        if not timeline.districts.cumulated[without]:
            return Cause("no_need", "On this curve it suffers nothing within the horizon.")
        if (self._open.days[k, self.kept_days :] == CLOSED).all() and self.kept_days:
            return _HANDED_OUT
        if self.ignored is not None and self.ignored[k]:
            return _PROMISES
        if self.fleet is not None and _is_behind_others(self.fleet, k):
            return _BY_OTHERS
        has_interval = timeline.districts.max_gap[k] < NO_GUARANTEE
        other_way = "pin a visit to it" if has_interval else "give it a max_interval or a pin"
        return self._crowded_out(k, np.ones(timeline.horizon, bool), other_way)

    def why_late(self, k: int) -> Cause:
        if cause := self.obstacles.never_possible(k):
            return cause
        districts = self.timeline.districts
        overdue = max(0, int(districts.waited[k] - districts.max_gap[k]))
        already = f"It was {counted(overdue, 'day')} overdue on day 0. " if overdue else ""
        if self._cubes[k] == overdue**3:
            return Cause("overdue", f"{already}It is visited on that day.")
        if self._least_cubes[k] < self._cubes[k] <= self._least_cubes_in_stock[k]:
            reason, message = _NOT_ARRIVED
        elif self._cubes[k] > self._least_cubes[k]:
            gaps, days = self.timeline.gaps(k, self.plan.visited[k]), self.plan.visited[k]
            is_late = np.asarray((gaps > districts.max_gap[k])[days.cumsum()] & ~days)
            reason, message = (
                self._crowded_out(k, is_late, "lengthen some max_interval")
                if is_late[self.kept_days :].any() or not self.kept_days
                else _HANDED_OUT
            )
        else:
            reason, message = self._late_anyway(k)
        return Cause(reason, already + message)

    @cached_property
    def _cubes(self) -> IntArray:
        return self.timeline.cubes(self.plan.visited)

    @cached_property
    def _open(self) -> Timeline:
        return reachable.within_reach(self.timeline, self.fleet)

    @cached_property
    def _least_cubes_in_stock(self) -> IntArray:
        days, is_stocked = self._open.days, reachable.is_stocked(self.timeline, self.fleet)
        days = np.where((days == OPEN) & ~is_stocked, CLOSED, days)
        return _least_cubes(replace(self._open, days=days))

    @cached_property
    def _least_cubes(self) -> IntArray:
        return _least_cubes(self._open)

    @cached_property
    def _relaxed(self) -> list[tuple[Reason, str, IntArray]]:
        """Each rule that could make a district late by itself, and the lateness without it."""
        timeline, within = self.timeline, self._open
        unspaced = replace(within, problem=replace(within.problem, min_interval=None))
        reopened = replace(within, days=np.where(timeline.days == CLOSED, OPEN, within.days))
        rich = replace(timeline, problem=replace(timeline.problem, budget=np.inf))
        rich = reachable.within_reach(rich, self.fleet)
        rules: list[tuple[Reason, str, Timeline]] = [
            ("closed", "it is closed then. Open a day", reopened),
            ("min_interval", "its min_interval bars one then. Shorten that", unspaced),
            ("over_limit", "the money has not arrived by then. Raise the reserve", rich),
        ]
        return [(reason, words, _least_cubes(without)) for reason, words, without in rules]

    def _late_anyway(self, k: int) -> Cause:
        if self.timeline.districts.min_gap[k] > self.timeline.districts.max_gap[k]:
            message = "Visits are whole days apart, and no such gap is short enough."
            return Cause("min_interval", f"{message} Lengthen its max_interval.")
        found = (rule[:2] for rule in self._relaxed if rule[2][k] < self._cubes[k])
        is_driven = self.fleet is not None and not self.fleet.can_visit_on[k].all()
        otherwise: tuple[Reason, str] = (
            ("no_vehicle", "no vehicle can be there then. Add one, or days on which it works")
            if is_driven
            else ("closed", "its closed days, pins and min_interval together bar one. Relax them")
        )
        reason, words = next(found, otherwise)
        lead = "No visit is possible when one falls due, because"
        return Cause(reason, f"{lead} {words}, or lengthen its max_interval.")

    def _crowded_out(self, k: int, is_useful: BoolArray, other_way: str) -> Cause:
        """Why it has no visit on any of the days on which one would help."""
        timeline, visits = self.timeline, np.flatnonzero(self.plan.visited[k])
        days, short = np.arange(timeline.horizon), self._shortfalls(k)
        apart = np.abs(days[:, None] - np.append(visits, -timeline.waited[k])).min(axis=1)
        is_spaced, is_open = apart >= timeline.districts.min_gap[k], self._open.days[k] != CLOSED
        has_room = is_useful & ~np.any([lacks for lacks, _ in short.values()], axis=0)
        if (has_room & is_open & is_spaced).any() and self.levels_down:
            return _EQUALITY
        if not (has_room & is_open & is_spaced).any():
            if (idle := has_room & is_open & (apart > 0)).any():
                return Cause(
                    "min_interval",
                    f"The means are taken on the days that its min_interval allows, but free on "
                    f"{counted(int(idle.sum()), 'day')} that it bars. Shorten it to "
                    f"{apart[idle].max()} or less.",
                )
            is_closed = (timeline.days[k] == CLOSED) & (timeline.days != CLOSED).any(axis=0)
            if (idle := has_room & is_closed & is_spaced).any():
                return Cause(
                    "closed",
                    f"The means are taken on its open days, but free on "
                    f"{counted(int(idle.sum()), 'day')} when it is closed. Open one of those.",
                )
        wanted = is_useful & is_open & is_spaced
        what = max(short, key=lambda name: np.count_nonzero(short[name][0] & wanted))
        if not (short[what][0] & wanted).any():
            message = "The search found no better plan with a visit to it. Search longer, as a job"
            return Cause("outranked", f"{message}, or {other_way}.")
        return Cause(
            "no_stock" if what == "the stock" else "outranked",
            f"On the days when it could be visited, {what} can do more good elsewhere. "
            f"{short[what][1]}, or {other_way}.",
        )

    @cached_property
    def _roster(self) -> Roster | None:
        return None if self.fleet is None else Roster(self.timeline, self.fleet, self.plan.tours)

    @cached_property
    def _left(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By day, what the plan leaves of each resource, of the money and of the stock."""
        timeline, limits, visited = self.timeline, self.timeline.limits, self.plan.visited
        delivered, roster = timeline.deliveries(visited), self._roster
        spend = timeline.spend(visited) if roster is None else roster.spend
        stock = np.full(timeline.horizon, np.inf)
        if limits.stock.available.size and delivered is not None:
            issued = delivered.sum(axis=0) if roster is None else roster.issued
            stock = limits.stock.available - issued.cumsum()
        money, stock = (
            np.minimum.accumulate(x[::-1])[::-1] for x in (limits.funds - spend.cumsum(), stock)
        )
        return limits.capacity - timeline.use(visited), money, stock

    @cached_property
    def _free_days(self) -> IntArray:
        assert self._roster is not None
        days, vehicles = self._roster.minutes_left.shape
        return np.array(
            [[self._roster.free_days(d, v) for v in range(vehicles)] for d in range(days)]
        )

    def _shortfalls(self, k: int) -> dict[str, tuple[BoolArray, str]]:
        """For each of the means, the days on which it lacks room for a visit, and the remedy."""
        timeline, fleet, (resources, money, stock) = self.timeline, self.fleet, self._left
        limits, short = timeline.limits, dict[str, tuple[BoolArray, str]]()
        if timeline.daily_need is not None:
            days, own = np.arange(timeline.horizon), np.flatnonzero(self.plan.visited[k])
            last = np.append(-timeline.waited[k], own)[own.searchsorted(days)]
            needed = timeline.daily_need[k] * np.minimum(days - last, timeline.covered[k])
            short["the stock"] = stock < needed, "Add stock"
        cost = limits.visit_cost[k]
        if fleet is not None and timeline.has_money_limit:
            cost = fleet.cheapest_visit[k]
        short["the money"] = money < cost, "Raise the budget or the reserve"
        names = [*(resource.name for resource in timeline.problem.resources), "max_visits_per_day"]
        for name, left, used in zip(names, resources.T, limits.usage[k], strict=False):
            short[f"the day's {name}"] = left < used, f"Raise {name}"
        if fleet is not None:
            short["the vehicles' time"] = ~self._is_idle(fleet, k), "Add vehicles or hours"
        return short

    def _is_idle(self, fleet: Fleet, k: int) -> BoolArray:
        """By day, whether a vehicle has the time for a trip to k alone."""
        assert self._roster is not None
        days = np.array([reach.least_days[k] for reach in fleet.reach])
        minutes = np.where(
            days > 1, [kind.minutes for kind in fleet.kinds], fleet.quickest_visit[:, k]
        )
        has_time = self._roster.minutes_left >= minutes[fleet.kind_of]
        has_days = self._free_days >= days[fleet.kind_of]
        return np.asarray((has_time & has_days & fleet.can_visit[fleet.kind_of, k]).any(axis=1))


def _least_cubes(timeline: Timeline) -> IntArray:
    timeline = replace(timeline, days=timeline.days.astype(np.int8))
    return timeline.cubes(alone(timeline, 0.0, 1.0))


def _is_behind_others(fleet: Fleet, k: int) -> bool:
    """Whether every kind that serves it within a day needs a stop on the way to do so."""
    for kind, reach in zip(fleet.kinds, fleet.reach, strict=True):
        time = fleet.roads_of(kind)[0]
        direct = kind.pace * (time[kind.depot, k] + time[k, kind.depot]) + fleet.service[k]
        is_direct = direct + kind.loading <= reach.terrain.minutes
        if kind.away or (reach.least_days[k] and (is_direct or kind.max_days > 1)):
            return False
    return True
