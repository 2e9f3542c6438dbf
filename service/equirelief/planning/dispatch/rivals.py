"""Choosing among the searches' plans, and setting each ``what_if`` beside the best.

Every plan is offered to the other means too. So more means are never shown as worse, and means
that a plan does not need are never shown as a gain.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel

from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.fleet import Tour
from equirelief.planning.dispatch import report
from equirelief.planning.dispatch.situation import Operation, with_division
from equirelief.planning.dispatch.tour_report import read_back
from equirelief.planning.targets import fairness_target
from equirelief.solvers.dispatch import goals
from equirelief.solvers.dispatch.annealing import DatedPlan, Log
from equirelief.solvers.dispatch.bound import unhindered_mu
from equirelief.solvers.dispatch.days.programme import OPTIMALITY_GAP
from equirelief.solvers.dispatch.found import Found
from equirelief.solvers.dispatch.goals import LATE, MU, SPREAD
from equirelief.solvers.dispatch.ledger import totals_of
from equirelief.solvers.dispatch.stability import stretched
from equirelief.solvers.dispatch.tours import assignment
from equirelief.solvers.dispatch.tours.fleet_means import owed_by, plan_of
from equirelief.solvers.goal import Goal, for_target
from equirelief.solvers.targets.fairness import FairnessTarget
from equirelief.solvers.types import checked_bound
from equirelief_schemas.dispatch import Dispatch, DispatchRequest, WhatIfOutline

MAIN = -1


class Outcome(BaseModel):
    """A search's plan, and what is needed to set it beside the others'. Stored jobs hold it."""

    what_if: int
    least_mu: float | None
    fresh_objective: float
    plan: Dispatch
    #: For a ``what_if`` that was planned without the pins, why.
    unkept: str | None = None


class _Rival(NamedTuple):
    """A plan within some means. ``totals`` are over those whom the means can serve."""

    operation: Operation
    plan: DatedPlan
    totals: FloatArray


def choose(
    request: DispatchRequest, operations: Mapping[int, Operation], outcomes: Sequence[Outcome]
) -> Dispatch:
    """``operations`` are those that the outcomes were planned for."""
    best, aims = dict[int, tuple[Outcome, _Rival]](), dict[int, Goal]()
    for index, operation in operations.items():
        searches = [outcome for outcome in outcomes if outcome.what_if == index]
        goal = _common_goal(request, searches)
        tried = [_rival(operation, *read_back(operation, outcome.plan)) for outcome in searches]
        if operation.promised is not None:
            promises = int(np.count_nonzero(operation.promised))
            goal = stretched(goal, request.stability, promises, [own.totals for own in tried])
        aims[index] = goal
        for outcome, rival in zip(searches, tried, strict=True):
            if index not in best or _is_better(rival, best[index][1], goal):
                best[index] = outcome, rival
    outcome, found = best[MAIN]
    others = {index: rival for index, (_, rival) in best.items() if index != MAIN}
    main, fitting = found, {n: _within(found.operation, rival) for n, rival in others.items()}
    has_kept_days = request.keep_days and outcome.plan.changes  # A what-if knows nothing of those.
    for taken in filter(None, () if has_kept_days else fitting.values()):
        if taken.operation is main.operation and _is_better(taken, main, aims[MAIN]):
            main = taken
    plan = outcome.plan if main is found else _answer(main, outcome, aims[MAIN])
    for index, own in others.items():
        rival, buys = own, fitting[index] is None
        for other in others.values():
            lent = None if other is own else _within(own.operation, other)
            if lent and _is_better(lent, rival, aims[index]):
                rival, buys = lent, _carried_out(main.operation, lent) is None
        same = _within(own.operation, main)
        if same and not (buys and _is_gain(rival, same, aims[index], plan.lambda_)):
            rival = same
        name = (request.what_if or [])[index].name
        plan.what_if.append(_outline(name, best[index][0], rival, main, plan.lambda_))
    return plan


def adopted(operation: Operation, source: Operation, plan: DatedPlan) -> DatedPlan | None:
    """A plan for other means, if these can carry it out. Both divide the districts alike."""
    timeline, fleet = operation.timeline, operation.fleet
    if fleet is None:
        is_sound = timeline.keeps_days(plan.visited) and timeline.keeps_limits(plan.visited)
        return DatedPlan(plan.visited, plan.totals) if is_sound else None
    if source.fleet is None:
        return None
    here, there = (
        [(kind.id, unit) for kind in own.request.fleet or () for unit in range(kind.count)]
        for own in (operation, source)
    )
    twins = {there.index(unit): vehicle for vehicle, unit in enumerate(here) if unit in there}
    tours = assignment.adopted(timeline, fleet, source.fleet, plan.tours, twins)
    return None if tours is None else DatedPlan(plan.visited, plan.totals, tours)


def _carried_out(operation: Operation, rival: _Rival) -> tuple[Operation, DatedPlan] | None:
    """A rival's plan with these means, and with its own way of dividing the districts."""
    if not operation.division.same_as(rival.operation.division):
        if operation.fleet is None:
            return None
        operation = with_division(operation, rival.operation.division)
    plan = adopted(operation, rival.operation, rival.plan)
    return None if plan is None else (operation, plan)


def _within(operation: Operation, rival: _Rival) -> _Rival | None:
    if (carried := _carried_out(operation, rival)) is None:
        return None
    operation, tours = carried[0], carried[1].tours
    if operation.fleet is not None:
        for improve in (assignment.cheapest_kinds, assignment.level_hours):
            tours = improve(operation.timeline, operation.fleet, tours)
    return _rival(operation, carried[1].visited, tours)


def _rival(operation: Operation, visited: BoolArray, tours: list[Tour]) -> _Rival:
    timeline, fleet = operation.timeline, operation.fleet
    promised = np.zeros_like(visited) if operation.promised is None else operation.promised
    if fleet is None:
        plan = DatedPlan(visited, totals_of(timeline, visited, promised))
    else:
        plan = plan_of(timeline, fleet, tours, promised, owed_by(operation.earlier, promised))
    served, totals = operation.served, plan.totals.copy()
    deprivation, lateness = timeline.outcome(visited)
    mu, gini, _ = report.score_among(timeline, deprivation, served, 0.0)
    totals[[MU, SPREAD, LATE]] = mu, 2.0 * mu * gini, lateness[served].sum()
    return _Rival(operation, plan, totals)


def _is_better(one: _Rival, other: _Rival, goal: Goal) -> bool:
    return not goals.is_no_worse(other.totals, one.totals, goal)


def _is_gain(one: _Rival, other: _Rival, goal: Goal, inequity_aversion: float) -> bool:
    """Better for those who can be served, and not at the cost of the score over everybody."""
    ours, theirs = (goals.objective(r.plan.totals, inequity_aversion) for r in (one, other))
    is_plain = not goal.has_target and one.totals[LATE] >= other.totals[LATE]
    return _is_better(one, other, goal) and not (is_plain and ours > theirs * (1.0 + 1e-12))


def _common_goal(request: DispatchRequest, rivals: list[Outcome]) -> Goal:
    """What the searches were after, with each limit set by the best that any of them found."""
    least_mu = min(rival.least_mu or 0.0 for rival in rivals)
    goal = for_target(fairness_target(request.equity), request.equity.lambda_ or 0.0, least_mu)
    if rivals[0].plan.changes is None:
        return goal
    # Under a target each search has a λ of its own, and has kept to its own allowance.
    fresh = math.inf if goal.has_target else min(rival.fresh_objective for rival in rivals)
    return goal._replace(keeps_promises=True, max_objective=fresh * (1.0 + request.stability))


def _answer(rival: _Rival, outcome: Outcome, goal: Goal) -> Dispatch:
    """The answer of a search, with a better plan in place of its own."""
    old, operation = outcome.plan, rival.operation
    trace = [(p.iteration, np.array([p.mu, 2.0 * p.mu * p.gini])) for p in old.trace]
    objective, bound = goals.objective(rival.plan.totals, old.lambda_), old.lower_bound
    if bound and objective < bound and not _bound_holds(old, rival):
        bound = None if operation.fleet else unhindered_mu(operation.timeline)
    found = Found(
        rival.plan,
        old.lambda_,
        bound and objective and checked_bound(bound, objective, OPTIMALITY_GAP),
        rival.totals[LATE] if old.status == "optimal" else -1.0,
        np.zeros(0, dtype=np.int64),
        goal._replace(keeps_promises=False, max_objective=math.inf),
        outcome.least_mu,
        outcome.fresh_objective,
        {},
        Log(old.iterations, trace, old.status == "time_limit"),
        operation.served,
        rival.totals,
    )
    plan = report.build_dispatch(operation, found, old.shortages)
    plan.comparison, plan.rule_of_thumb = old.comparison, old.rule_of_thumb
    if plan.rule_of_thumb and plan.reachable and old.reachable and old.reachable.objective:
        left = (1.0 - plan.rule_of_thumb.gain) * plan.reachable.objective / old.reachable.objective
        plan.rule_of_thumb.gain = 1.0 - left
    return plan


def _bound_holds(old: Dispatch, rival: _Rival) -> bool:
    """A proof for those who can be served is stated as one on everybody, for that plan alone."""
    is_proven = old.gap is not None and old.gap <= OPTIMALITY_GAP
    return not is_proven or bool(
        rival.operation.served[rival.operation.timeline.problem.share > 0.0].all()
    )


def _outline(
    name: str, outcome: Outcome, rival: _Rival, main: _Rival, inequity_aversion: float
) -> WhatIfOutline:
    either = np.any(
        [r.operation.division.any_of(r.operation.served) for r in (rival, main)], axis=0
    )
    # Under a target λ is only the means by which one search met it, and says nothing of another.
    has_target = fairness_target(main.operation.request.equity) != FairnessTarget()
    ours, theirs = (
        report.score_among(
            r.operation.timeline,
            r.operation.timeline.waits(r.plan.visited)[0],
            either[r.operation.division.district],
            0.0 if has_target else inequity_aversion,
        ).objective
        for r in (rival, main)
    )
    gain, is_cut_short = report.gain(ours, theirs), outcome.plan.status == "time_limit"
    return WhatIfOutline(
        **dict(report.outline_of(rival.operation, rival.plan, inequity_aversion)),
        name=name,
        cut_short=is_cut_short,
        gain=None if is_cut_short and not gain else gain,
        keeps_pins=outcome.unkept is None,
        message=outcome.unkept,
        summary=report.summary_for(rival.operation, rival.plan),
    )
