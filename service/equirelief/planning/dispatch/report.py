"""From the plan that was found to the one that a user reads."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from equirelief.model.arrays import BoolArray
from equirelief.model.fleet import Fleet
from equirelief.model.timeline import CLOSED
from equirelief.planning.dispatch import causes
from equirelief.planning.dispatch.situation import Operation
from equirelief.planning.dispatch.vehicles import has_km
from equirelief.planning.notices import above_half, notice
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.goals import KM, LATE
from equirelief.solvers.dispatch.search import Found, score_of
from equirelief.solvers.types import relative_excess
from equirelief_schemas import dispatch as wire
from equirelief_schemas.fleet import Stop, Tour, VehicleUse
from equirelief_schemas.plan import Notice

_COSTLY_FAIRNESS = 0.25


def build_dispatch(operation: Operation, found: Found) -> wire.Dispatch:
    """``found`` is in the order of the request's districts."""
    plan, score, fleet = found.plan, found.score, operation.fleet
    tours = [] if fleet is None else list(_tours(operation, fleet, plan))
    unserved, late = list(_unserved(operation, found)), list(_late(operation, found))
    rules = {
        name: _outline(operation, other, found.inequity_aversion)
        for name, other in found.rules_of_thumb.items()
    }
    return wire.Dispatch(
        **score._asdict(),
        status="time_limit"
        if found.log.cut_short
        else "optimal"
        if found.is_optimal
        else "feasible",
        lambda_=found.inequity_aversion,
        lower_bound=found.lower_bound,
        gap=found.gap,
        price_of_fairness=found.least_mu and max(0.0, relative_excess(score.mu, found.least_mu)),
        iterations=found.log.moves,
        visits=list(_visits(operation, plan.visited)),
        days=list(_days(operation, plan)),
        late=late,
        unserved=unserved,
        changes=_changes(operation, plan.visited),
        tours=tours,
        fleet_use=[] if fleet is None else list(_fleet_use(operation, fleet, tours)),
        comparison=wire.Comparison(**rules) if rules else None,
        what_if=[],
        trace=_trace(found, operation.request.solver.trace_points),
        warnings=[*operation.warnings, *_warnings(operation, found)],
    )


def _visits(operation: Operation, visited: BoolArray) -> Iterator[wire.DatedVisits]:
    timeline = operation.timeline
    deprivation = timeline.waits(visited)[0].tolist()
    for k, district in enumerate(operation.request.districts):
        yield wire.DatedVisits(
            id=district.id,
            name=district.name,
            days=visited[k].nonzero()[0].tolist(),
            dates=operation.dates.of(visited[k]),
            deprivation=deprivation[k],
            longest_wait=int(timeline.gaps(k, visited[k]).max()),
        )


def _days(operation: Operation, plan: DatedPlan) -> Iterator[wire.Day]:
    timeline, fleet = operation.timeline, operation.fleet
    used, counts = timeline.use(plan.visited).tolist(), plan.visited.sum(axis=0).tolist()
    spend = (
        timeline.spend(plan.visited) if fleet is None else fleet.spend(plan.tours, timeline.horizon)
    )
    for day, date in enumerate(operation.dates.all):
        yield wire.Day(
            day=day,
            date=date,
            visits=counts[day],
            spend=spend[day] if fleet or operation.has_costs else None,
            resources=dict(zip(operation.request.resources or (), used[day], strict=False)),
        )


def _unserved(operation: Operation, found: Found) -> Iterator[wire.Unserved]:
    levels_down = found.inequity_aversion > 0.5 or found.target.has_target
    for k in np.flatnonzero(~found.plan.visited.any(axis=1)).tolist():
        district = operation.request.districts[k]
        cause = causes.why_unserved(operation.timeline, operation.fleet, k, levels_down)
        yield wire.Unserved(id=district.id, name=district.name, **cause._asdict())


def _late(operation: Operation, found: Found) -> Iterator[wire.Late]:
    days = operation.timeline.waits(found.plan.visited)[1].tolist()
    for k in np.flatnonzero(days).tolist():
        district, least = operation.request.districts[k], int(found.late_anyway[k])
        cause = causes.why_late(operation.timeline, operation.fleet, k, days[k], least)
        yield wire.Late(id=district.id, name=district.name, days=days[k], **cause._asdict())


def _changes(operation: Operation, visited: BoolArray) -> wire.Changes | None:
    request, dates, promised = operation.request, operation.dates, operation.promised
    if promised is None or request.previous is None:
        return None
    changed = [
        wire.DistrictChanges(
            id=request.districts[k].id,
            dropped=dates.of(promised[k] & ~visited[k]),
            added=dates.of(visited[k] & ~promised[k]),
        )
        for k in np.flatnonzero((promised != visited).any(axis=1)).tolist()
    ]
    known = {district.id for district in request.districts}
    for name, days in request.previous.items():
        if name not in known and (dropped := sorted({day for day in days if day in dates})):
            changed.append(wire.DistrictChanges(id=name, dropped=dropped, added=[]))
    return wire.Changes(
        kept=np.count_nonzero(promised & visited),
        dropped=sum(len(district.dropped) for district in changed),
        added=sum(len(district.added) for district in changed),
        districts=changed,
    )


def _tours(operation: Operation, fleet: Fleet, plan: DatedPlan) -> Iterator[Tour]:
    request, vehicles = operation.request, operation.request.fleet or []
    for (day, vehicle), tours in groupby(plan.tours, lambda tour: tour[:2]):
        kind, clock = fleet.kind_of[vehicle], 0.0
        for tour in tours:
            drive = fleet.drive(fleet.kinds[kind], tour.stops)
            arrivals = zip(tour.stops, (clock + drive.arrivals).tolist(), strict=True)
            yield Tour(
                day=day,
                date=operation.dates.all[day],
                vehicle=vehicles[kind].id,
                unit=vehicle - int(fleet.kind_of.searchsorted(kind)) + 1,
                departure=clock,
                stops=[Stop(id=request.districts[k].id, arrival=minute) for k, minute in arrivals],
                km=drive.km if has_km(request) else None,
                hours=drive.minutes / 60.0,
                load=drive.load,
                cost=drive.cost,
            )
            clock += drive.minutes


def _fleet_use(operation: Operation, fleet: Fleet, tours: list[Tour]) -> Iterator[VehicleUse]:
    request = operation.request
    is_workday = (operation.timeline.days != CLOSED).any(axis=0)
    for vehicle, kind in zip(request.fleet or (), fleet.kinds, strict=True):
        own = [tour for tour in tours if tour.vehicle == vehicle.id]
        hours, load = sum(tour.hours for tour in own), sum(tour.load for tour in own)
        available = vehicle.count * vehicle.hours * np.count_nonzero(kind.works & is_workday)
        yield VehicleUse(
            vehicle=vehicle.id,
            tours=len(own),
            km=sum(tour.km or 0.0 for tour in own) if has_km(request) else None,
            hours=hours,
            time_used=hours / available if own else 0.0,
            capacity_used=load / len(own) / vehicle.capacity if own and vehicle.capacity else None,
        )


def _outline(operation: Operation, plan: DatedPlan, inequity_aversion: float) -> wire.Outline:
    return wire.Outline(
        **score_of(plan.totals, inequity_aversion)._asdict(),
        visits=np.count_nonzero(plan.visited),
        unserved=np.count_nonzero(~plan.visited.any(axis=1)),
        days_late=int(plan.totals[LATE]),
        km=plan.totals[KM] if has_km(operation.request) else None,
    )


def _trace(found: Found, most: int) -> list[wire.SearchPoint]:
    """Plans that scored lower and were passed over, for being later or less fair, are left out."""
    falling = [(found.log.moves, found.score)]
    for iteration, totals in reversed(found.log.trace):
        score = score_of(totals, found.inequity_aversion)
        if score.objective >= falling[-1][1].objective and iteration < falling[-1][0]:
            falling.append((iteration, score))
    kept = np.unique(np.linspace(0, len(falling) - 1, most).round().astype(int))[::-1]
    return [wire.SearchPoint(iteration=falling[n][0], **falling[n][1]._asdict()) for n in kept]


def _warnings(operation: Operation, found: Found) -> Iterator[Notice]:
    timeline, districts, visited = (
        operation.timeline,
        operation.request.districts,
        found.plan.visited,
    )
    if found.log.cut_short:
        yield Notice(
            code="time_limit",
            message="Time ran out, so this is the best plan so far, and the same request may give "
            "another. Allow more time, or submit it as a job.",
        )
    if found.missed:
        yield Notice(code="target_not_met", message=_missed_target(found))
    elif found.least_mu and (cost := found.score.mu / found.least_mu - 1.0) > _COSTLY_FAIRNESS:
        message = (
            f"Meeting the fairness target raises mean deprivation by {cost:.0%}, from "
            f"{found.least_mu:.6g} to {found.score.mu:.6g}. Consider a looser one."
        )
        yield Notice(code="target_costly", message=message)
    if found.inequity_aversion > 0.5:
        yield above_half(found.inequity_aversion)
    if (unserved := ~visited.any(axis=1) & (timeline.problem.share > 0.0)).any():
        lead = "No visit is planned" if visited.any() else "The plan is empty: no visit is planned"
        message = f"{lead} for {{}}. The list of the unserved gives each cause."
        yield notice("districts_unserved", message, districts, unserved)
    if (late := timeline.waits(visited)[1] > 0).any():
        message = "The max_interval is passed for {}. The list of the late gives each cause."
        yield notice("districts_late", message, districts, late)


def _missed_target(found: Found) -> str:
    score, target = found.score, found.target
    if target.fairest:
        return (
            f"The plan's mean deprivation is {score.mu:.6g}, above the {target.max_mu:.6g} allowed."
        )
    return (
        f"No plan with a Gini index of at most {target.max_gini:g} was found, though one may "
        f"exist. This is the nearest: {score.gini:.4g}, with a mean deprivation of {score.mu:.6g} "
        f"against {found.least_mu:.6g} without the target. Last visits, closed days and whole "
        "visits all keep districts apart."
    )
