"""From the plan that was found to the one that a user reads."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from equirelief.model import inequity
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.inequity import Score
from equirelief.model.timeline import Timeline
from equirelief.planning.dispatch import summary
from equirelief.planning.dispatch.causes import Causes
from equirelief.planning.dispatch.changes import changes_in, sheets_changed, stability_exceeded
from equirelief.planning.dispatch.obstacles import Obstacles
from equirelief.planning.dispatch.plan_warnings import warnings_about
from equirelief.planning.dispatch.shortages import issued
from equirelief.planning.dispatch.situation import Operation
from equirelief.planning.dispatch.tour_report import fleet_use, wire_tours
from equirelief.planning.dispatch.vehicles import has_km
from equirelief.roads import library
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.found import Found, score_of
from equirelief.solvers.dispatch.goals import KM, MONEY, MU
from equirelief.solvers.types import relative_excess
from equirelief_schemas import dispatch as wire
from equirelief_schemas.summary import Reachable, Summary
from equirelief_schemas.supplies import Shortage


def build_dispatch(
    operation: Operation, found: Found, shortages: Sequence[Shortage] = ()
) -> wire.Dispatch:
    """``found`` is in the order of the operation's rows."""
    plan, fleet, aversion = found.plan, operation.fleet, found.inequity_aversion
    tours = [] if fleet is None else list(wire_tours(operation, fleet, plan))
    obstacles = Obstacles(operation.timeline, fleet, [v.id for v in operation.request.fleet or ()])
    levels_down = aversion > 0.5 or found.target.has_target
    causes = Causes(obstacles, plan, levels_down, found.given_up, found.kept_days)
    rules = {
        name: outline_of(operation, rule, aversion) for name, rule in found.rules_of_thumb.items()
    }
    status = "time_limit" if found.log.cut_short else "optimal" if found.is_optimal else "feasible"
    people = operation.timeline.problem.beneficiaries[operation.served].sum()
    roads = operation.request.roads
    answer = wire.Dispatch(
        **found.score._asdict(),
        status=status,
        lambda_=aversion,
        lower_bound=found.lower_bound,
        gap=found.gap,
        price_of_fairness=found.least_mu
        and max(0.0, relative_excess(found.totals[MU], found.least_mu)),
        iterations=found.log.moves,
        visits=list(_visits(operation, plan.visited)),
        days=list(_days(operation, plan)),
        late=list(_late(operation, causes)),
        unserved=list(_unserved(operation, causes)),
        changes=changes_in(operation, plan.visited, tours),
        tours=tours,
        fleet_use=[] if fleet is None else list(fleet_use(operation, fleet, tours)),
        comparison=wire.Comparison(**rules) if fleet and rules else None,
        what_if=[],
        trace=_trace(found, operation.request.solver.trace_points),
        warnings=[],
        summary=summary_for(operation, plan),
        reachable=Reachable(**_among_served(operation, plan, aversion)._asdict(), people=people),
        rule_of_thumb=_best_rule(operation, found),
        attribution=library.describe(roads.network).attribution if roads else None,
        shortages=list(shortages),
    )
    answer.warnings = [*operation.warnings, *warnings_about(operation, found, answer)]
    answer.warnings += sheets_changed(operation.request, answer)
    answer.warnings += stability_exceeded(operation, found)
    return answer


def score_among(
    timeline: Timeline, deprivation: FloatArray, counted: BoolArray, inequity_aversion: float
) -> Score:
    people = timeline.problem.share[counted]
    if not people.any():
        return Score(0.0, 0.0, 0.0)
    return inequity.score(deprivation[counted], people / people.sum(), inequity_aversion)


def _among_served(operation: Operation, plan: DatedPlan, inequity_aversion: float) -> Score:
    if operation.served[operation.timeline.problem.share > 0.0].all():
        return score_of(plan.totals, inequity_aversion)
    deprivation = operation.timeline.waits(plan.visited)[0]
    return score_among(operation.timeline, deprivation, operation.served, inequity_aversion)


def gain(objective: float, other: float) -> float | None:
    """How far an objective is below another, as a part of that."""
    if abs(objective - other) <= 1e-12 * other:
        return 0.0
    return 1.0 - objective / other if other else None


def summary_for(operation: Operation, plan: DatedPlan) -> Summary:
    spend = plan.totals[MONEY] if operation.fleet or operation.has_costs else None
    km = plan.totals[KM] if has_km(operation.request) else None
    return summary.summarise(operation.timeline, operation.division, plan.visited, spend, km)


def outline_of(operation: Operation, plan: DatedPlan, inequity_aversion: float) -> wire.Outline:
    shares, late = operation.division, operation.timeline.waits(plan.visited)[1]
    return wire.Outline(
        **score_of(plan.totals, inequity_aversion)._asdict(),
        visits=np.count_nonzero(plan.visited),
        unserved=np.count_nonzero(~shares.any_of(plan.visited).any(axis=1)),
        days_late=np.maximum.reduceat(late, shares.first).sum(),
        km=plan.totals[KM] if has_km(operation.request) else None,
    )


def _best_rule(operation: Operation, found: Found) -> wire.RuleOfThumb | None:
    """By the objective, so that the gain over it is the least that can be claimed."""
    aversion, rules = found.inequity_aversion, found.rules_of_thumb
    if not rules or found.log.are_rules_cut_short:
        return None
    scores = {name: _among_served(operation, rule, aversion) for name, rule in rules.items()}
    name = min(scores, key=lambda name: (scores[name].objective, *rules[name].totals[[MONEY, KM]]))
    own = _among_served(operation, found.plan, aversion).objective
    return wire.RuleOfThumb(
        **dict(outline_of(operation, rules[name], aversion)),
        name="emptiest_first" if name == "most_urgent" and operation.needs else name,
        gain=gain(own, scores[name].objective) or 0.0,
        summary=summary_for(operation, rules[name]),
    )


def _visits(operation: Operation, visited: BoolArray) -> Iterator[wire.DatedVisits]:
    timeline, shares, dates = operation.timeline, operation.division, operation.dates
    first, people = shares.first, timeline.problem.beneficiaries.tolist()
    deprivation = np.add.reduceat(shares.part * timeline.waits(visited)[0], first).tolist()
    longest = np.maximum.reduceat(summary.longest_waits(timeline, visited), first).tolist()
    is_dry, since = summary.is_dry(timeline, visited), summary.waits_by_day(timeline, visited)[0]
    dry_days = np.add.reduceat(shares.part * is_dry.sum(axis=1), first).tolist()
    at_last = timeline.horizon - 1 - since[:, -1] + timeline.covered
    dry_from = np.minimum.reduceat(
        np.where(is_dry.any(axis=1), is_dry.argmax(axis=1), at_last), first
    )
    due = np.minimum.reduceat(at_last, first)
    rows = np.split(np.arange(len(visited)), first[1:]) if shares.is_divided else None
    by_district = shares.any_of(visited)
    needs = None if operation.fleet else operation.needs
    loads = timeline.deliveries(visited) if needs else None
    loads = None if loads is None else np.add.reduceat(loads, first)
    for k, district in enumerate(operation.request.districts):
        own = rows[k].tolist() if rows and rows[k].size > 1 else []
        is_stocked = timeline.covered[first[k]] and district.beneficiaries
        delivered = {}
        if needs and loads is not None:
            brought = loads[k, by_district[k]]
            delivered = {name: (brought * part).tolist() for name, part in needs.per_load.items()}
        yield wire.DatedVisits(
            id=district.id,
            name=district.name,
            days=by_district[k].nonzero()[0].tolist(),
            dates=dates.of(by_district[k]),
            deprivation=deprivation[k],
            longest_wait=longest[k],
            shares=[
                wire.Share(people=people[n], days=visited[n].nonzero()[0].tolist()) for n in own
            ],
            delivered=delivered,
            dry_days=dry_days[k] if is_stocked else None,
            runs_dry=_after(dates.start, int(dry_from[k])) if is_stocked else None,
            next_due=_after(dates.start, int(due[k])) if is_stocked else None,
        )


def _after(start: date, days: int) -> date:
    return start + timedelta(min(days, (date.max - start).days))


def _days(operation: Operation, plan: DatedPlan) -> Iterator[wire.Day]:
    timeline, fleet, needs = operation.timeline, operation.fleet, operation.needs
    used, counts = timeline.use(plan.visited).tolist(), plan.visited.sum(axis=0).tolist()
    spend = (
        timeline.spend(plan.visited) if fleet is None else fleet.spend(plan.tours, timeline.horizon)
    )
    delivered, loaded = timeline.deliveries(plan.visited), issued(operation, plan)
    for day, when in enumerate(operation.dates.all):
        supplies = {}
        if needs is not None and delivered is not None:
            gone = needs.amounts(loaded[: day + 1].sum())
            supplies = {
                "delivered": needs.amounts(delivered[:, day].sum()),
                "loaded": needs.amounts(loaded[day]),
                "stock": {
                    name: max(0.0, had[day] - gone[name]) for name, had in needs.received.items()
                },
            }
        yield wire.Day(
            day=day,
            date=when,
            visits=counts[day],
            spend=spend[day] if fleet or operation.has_costs else None,
            resources=dict(zip(operation.request.resources or (), used[day], strict=False)),
            **supplies,
        )


def _unserved(operation: Operation, causes: Causes) -> Iterator[wire.Unserved]:
    shares = operation.division
    first = shares.first.tolist()
    for k in np.flatnonzero(~shares.any_of(causes.plan.visited).any(axis=1)).tolist():
        district, cause = operation.request.districts[k], causes.why_unserved(first[k])
        yield wire.Unserved(id=district.id, name=district.name, **cause._asdict())


def _late(operation: Operation, causes: Causes) -> Iterator[wire.Late]:
    days = operation.timeline.waits(causes.plan.visited)[1]
    latest = {operation.division.district[n]: n for n in days.argsort(kind="stable") if days[n]}
    for k, n in sorted(latest.items()):
        district, cause = operation.request.districts[k], causes.why_late(int(n))
        yield wire.Late(id=district.id, name=district.name, days=days[n], **cause._asdict())


def _trace(found: Found, most: int) -> list[wire.SearchPoint]:
    """Plans that scored lower and were passed over, for being later or less fair, are left out."""
    falling = [(found.log.moves, found.score)]
    for iteration, totals in reversed(found.log.trace):
        score = score_of(totals, found.inequity_aversion)
        if score.objective >= falling[-1][1].objective and iteration < falling[-1][0]:
            falling.append((iteration, score))
    kept = np.unique(np.linspace(0, len(falling) - 1, most).round().astype(int))[::-1]
    return [wire.SearchPoint(iteration=falling[n][0], **falling[n][1]._asdict()) for n in kept]
