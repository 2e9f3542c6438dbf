"""What a planner should know before acting on a dated plan."""

from collections.abc import Iterator

import numpy as np

from equirelief.model.arrays import BoolArray, IntArray
from equirelief.model.timeline import ROUNDING
from equirelief.planning.dispatch.situation import Operation
from equirelief.planning.dispatch.summary import waits_by_day
from equirelief.planning.notices import above_half, notice
from equirelief.solvers.dispatch.found import Found, score_of
from equirelief_schemas.dispatch import Dispatch
from equirelief_schemas.plan import Notice

_COSTLY_FAIRNESS = 0.25
#: A supply that ends within so many days of the horizon is about to.
_SOON = 3
#: A kind of vehicle is idle below the first of these parts of its hours, and busy above the second.
_IDLE, _BUSY = 0.5, 0.8


def warnings_about(operation: Operation, found: Found, plan: Dispatch) -> Iterator[Notice]:
    if found.log.cut_short:
        yield Notice(
            code="time_limit",
            message="Time ran out, so this is the best plan so far, and the same request may give "
            "another. Allow more time, or submit it as a job.",
        )
    yield from _about_fairness(operation, found)
    yield from _about_districts(operation, found, plan)
    yield from _about_supplies(operation, found, plan)
    yield from _about_vehicles(operation, found, plan)


def _about_fairness(operation: Operation, found: Found) -> Iterator[Notice]:
    score, target = score_of(found.totals, found.inequity_aversion), found.target
    cut_off = operation.division.any_of(
        ~operation.served & (operation.timeline.problem.share > 0.0)
    )
    among = " among those who can be served" if cut_off.any() else ""
    if found.missed and target.fairest:
        message = (
            f"Mean deprivation{among} is {score.mu:.6g}, above the {target.max_mu:.6g} allowed."
        )
        yield Notice(code="target_not_met", message=message)
    elif found.missed:
        message = (
            f"No plan with a Gini index of at most {target.max_gini:g}{among} was found, though "
            f"one may exist. This is the nearest: {score.gini:.4g}, with a mean deprivation of "
            f"{score.mu:.6g} against {found.least_mu:.6g} without the target. Last visits, closed "
            "days and whole visits all keep sites apart."
        )
        yield Notice(code="target_not_met", message=message)
    elif cut_off.any() and found.score.gini > target.max_gini + 1e-12:
        message = (
            f"The Gini index of {target.max_gini:g} is met{among}, at {score.gini:.4g}. Over "
            f"everybody it is {found.score.gini:.4g}, because nothing can reach {{}}. Only leaving "
            "the others to suffer too would lower that."
        )
        yield notice("target_not_met", message, operation.request.districts, cut_off)
    if (
        not found.missed
        and found.least_mu
        and (cost := score.mu / found.least_mu - 1.0) > _COSTLY_FAIRNESS
    ):
        message = (
            f"Meeting the fairness target raises mean deprivation{among} by {cost:.0%}, from "
            f"{found.least_mu:.6g} to {score.mu:.6g}. Consider a looser one."
        )
        yield Notice(code="target_costly", message=message)
    if found.inequity_aversion > 0.5:
        yield above_half(found.inequity_aversion)


def _marked(plan: Dispatch, ids: set[str]) -> BoolArray:
    return np.array([district.id in ids for district in plan.visits])


def _about_districts(operation: Operation, found: Found, plan: Dispatch) -> Iterator[Notice]:
    districts, visited = operation.request.districts, found.plan.visited
    needless = ("no_beneficiaries", "no_need")
    if unserved := {district.id for district in plan.unserved if district.reason not in needless}:
        lead = "No visit is planned" if visited.any() else "The plan is empty: no visit is planned"
        message = f"{lead} for {{}}. The list of the unserved gives each cause."
        yield notice("districts_unserved", message, districts, _marked(plan, unserved))
    left_out = ~visited.any(axis=1) & (operation.timeline.waits(visited)[0] > 0.0)
    if (partly := operation.division.any_of(left_out) & operation.division.any_of(~left_out)).any():
        people = operation.timeline.problem.beneficiaries[
            left_out & partly[operation.division.district]
        ]
        message = f"No delivery is planned for {people.sum():,.0f} of the people of {{}}" + (
            ". The warehouse has too little for everybody, so add stock."
            if plan.shortages
            else ", where one load cannot serve everybody. The means do more good elsewhere, so "
            "add some."
        )
        yield notice("shares_unserved", message, districts, partly)
    if plan.late:
        message = "The max_interval is passed for {}. The list of the late gives each cause."
        yield notice("districts_late", message, districts, _marked(plan, {d.id for d in plan.late}))


def _about_supplies(operation: Operation, found: Found, plan: Dispatch) -> Iterator[Notice]:
    districts, last = operation.request.districts, operation.dates.all[-1]
    for shortage in plan.shortages:
        yield Notice(code="stock_short", message=shortage.message)
    if dry := {district.id for district in plan.visits if district.dry_days}:
        message = "The supply runs out for some days at {}."
        yield notice("districts_dry", message, districts, _marked(plan, dry))
    if (soon := operation.division.any_of(_overlooked(operation, found.plan.visited))).any():
        message = (
            f"The supply ends just after {last} at {{}}. The plan does not look past that day, "
            "and the next could come too late for them. Plan more days, or plan again well before."
        )
        yield notice("dry_after_horizon", message, districts, soon)


def _about_vehicles(operation: Operation, found: Found, plan: Dispatch) -> Iterator[Notice]:
    """Shares are cut for the largest vehicle, which can leave a smaller kind nothing to carry."""
    fleet, timeline = operation.fleet, operation.timeline
    if fleet is None or all(use.time_used < _BUSY for use in plan.fleet_use):
        return
    need = timeline.problem.share * timeline.waits(found.plan.visited)[0]
    needs = need * fleet.gets_there_on.any(axis=2)
    for use, kind, own in zip(plan.fleet_use, fleet.kinds, needs, strict=True):
        too_heavy = (own > 0.0) & (fleet.load > kind.capacity * (1.0 + ROUNDING))
        if use.time_used < _IDLE and own[too_heavy].sum() > 0.5 * need.sum():
            message = (
                "“{name}” works only {used:.0%} of its hours, because it cannot carry "
                "the loads for {}. More of these vehicles would not help. Allow only this kind at "
                "a few of those sites, and their loads are cut to its size."
            )
            concerned = operation.division.any_of(too_heavy)
            yield notice(
                "vehicle_too_small",
                message,
                operation.request.districts,
                concerned,
                name=use.vehicle,
                used=use.time_used,
            )


def _overlooked(operation: Operation, visited: BoolArray) -> BoolArray:
    """The shares whose next delivery takes this plan's reader by surprise.

    Those that the plan supplies are on its rounds, and fall due after it as they did within it.
    That is news only if they are dry before a vehicle that leaves the next morning is there.
    """
    timeline, fleet = operation.timeline, operation.fleet
    in_hand = timeline.covered - 1 - waits_by_day(timeline, visited)[0][:, -1]
    on_the_way: IntArray | int = 0
    if fleet is not None:
        trips = np.array([reach.least_days for reach in fleet.reach])
        on_the_way = (np.where(trips > 0, trips, trips.max(axis=0)).min(axis=0) - 1) // 2
    needed = np.where(visited.any(axis=1), on_the_way, np.maximum(on_the_way, _SOON))
    return np.asarray((in_hand >= 0) & (in_hand < needed) & (timeline.problem.share > 0.0))
