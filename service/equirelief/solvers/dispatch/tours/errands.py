"""Smaller problems that the search for tours also solves, each as a timeline of its own.

They are to keep some given visits, to cover every district once, and to collect the most prizes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.curves import Power
from equirelief.model.fleet import Tour, visits_of
from equirelief.model.problem import Problem, Resource
from equirelief.model.timeline import CLOSED, OPEN, PINNED, ROUNDING, Timeline
from equirelief.solvers.clock import after
from equirelief.solvers.dispatch.annealing import DatedPlan, Log, anneal, economise
from equirelief.solvers.dispatch.goals import MU
from equirelief.solvers.dispatch.tours.roads import Roads
from equirelief.solvers.dispatch.tours.tour_searcher import TourSearcher
from equirelief.solvers.goal import Goal

_HEAT = 0.3
#: The steps of cooling that a day's prizes take, and the part of them that its means are worth.
_PRIZE_STEPS, _PRIZE_WORTH = range(19, 100, 10), 0.7


class Errand(NamedTuple):
    """The roads, and the chance, effort and time that a smaller problem may take."""

    roads: Roads
    dice: NDArray[np.uint64]
    moves: int
    deadline: float
    log: Log
    #: For :func:`keep`, the vehicle that each visit was promised from.
    owed: IntArray | None = None
    #: The part of the time that the whole search is not expected to need.
    spare: float = 0.0

    def within(self, part: float) -> "Errand":
        """For a step that has this part of the work. It may use all the spare time besides."""
        return self._replace(deadline=after(self.spare + part * (1.0 - self.spare), self.deadline))


class _Collector(TourSearcher):
    def _worth(self) -> float:
        """A part of what has been collected, or of what is left where that is less."""
        districts, share = self._timeline.districts, self._timeline.problem.share
        prizes, left = share * districts.scale * districts.cumulated[1], self.ledger.totals[MU]
        collected = max(prizes.sum() - left, prizes.max())
        return _PRIZE_WORTH * float(min(collected, 2.0 * left) or collected)


def _searcher(
    kind: type[TourSearcher], timeline: Timeline, errand: Errand, start: list[Tour], widest: int
) -> TourSearcher:
    def plan_of(tours: list[Tour]) -> DatedPlan:
        return DatedPlan(visits_of(tours, timeline.days.shape), np.zeros(0), tours)

    none = np.zeros_like(timeline.pinned)
    given = timeline, errand.roads, plan_of(start), none, errand.dice, plan_of
    return kind(*given, widest, owed=errand.owed)


def keep(
    timeline: Timeline, errand: Errand, start: list[Tour], wanted: BoolArray, is_metric: bool
) -> list[Tour]:
    """``start``, with as many of the wanted visits as can be found, and few others."""
    needless = is_metric & ~wanted & ~visits_of(start, wanted.shape)
    indifferent = replace(timeline.problem, severity=np.zeros(len(wanted)), max_interval=None)
    days = np.where(needless, CLOSED, timeline.days).astype(np.int8)
    searcher = _searcher(
        TourSearcher, replace(timeline, problem=indifferent, days=days), errand, start, 2
    )
    searcher.ledger.promised[:] = wanted
    return _economised(searcher, Goal(keeps_promises=True), errand)


def once(
    prizes: FloatArray,
    is_open: BoolArray,
    limits: list[Resource],
    money: float = np.inf,
    min_gap: FloatArray | None = None,
) -> Timeline:
    """A timeline in which a district forfeits its prize unless it is visited on one of its days."""
    (size, days), has_money = is_open.shape, np.isfinite(money)
    problem = Problem(
        prizes,
        np.zeros(size),
        0.0 if has_money else np.inf,
        Power(1.0, 1.0),
        min_interval=None if min_gap is None else min_gap.clip(None, days),
        resources=tuple(limits),
    )
    opened = np.where(is_open, OPEN, CLOSED).astype(np.int8)
    waited, cover = np.full(size, days), np.full(size, 2 * days - 1)
    return Timeline(problem, waited, opened, money if has_money else 0.0, None, cover)


def daily_limits(timeline: Timeline, capacity: FloatArray) -> list[Resource]:
    """A timeline's limits on each day, of these sizes, for :func:`once`."""
    limits = zip(timeline.limits.usage.T, capacity.tolist(), strict=True)
    return [Resource("", usage, max(0.0, most / (1.0 + ROUNDING))) for usage, most in limits]


def cover(timeline: Timeline, errand: Errand, start: list[Tour]) -> list[Tour]:
    """For a timeline of :func:`once`: as many prizes as can be had, and then the least cost."""
    searcher = _searcher(TourSearcher, timeline, errand, start, 4 * timeline.horizon)
    return _economised(searcher, Goal(), errand)


def collect(timeline: Timeline, errand: Errand, start: list[Tour]) -> list[Tour]:
    """For a timeline of :func:`once`: the most prizes. The stops of ``start`` are kept."""
    days = np.where(visits_of(start, timeline.days.shape), PINNED, timeline.days).astype(np.int8)
    searcher = _searcher(_Collector, replace(timeline, days=days), errand, start, timeline.horizon)
    log = Log()
    anneal(searcher, Goal(), 0.0, 0.0, errand.moves, errand.deadline, log, 0.0, _PRIZE_STEPS)
    errand.log.cut_short |= log.cut_short
    if left := errand.moves - log.moves:
        return _economised(searcher, Goal(), errand._replace(moves=left // 2))
    return searcher.best().tours


def _economised(searcher: TourSearcher, goal: Goal, errand: Errand) -> list[Tour]:
    log = Log()
    economise(searcher, goal, _HEAT, errand.moves, errand.deadline, log)
    errand.log.cut_short |= log.cut_short
    return searcher.best().tours
