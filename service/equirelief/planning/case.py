"""From a request to the arrays of a problem, with the checks that span several fields."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from equirelief.errors import InvalidRequestError, json_pointer
from equirelief.model import costs, curves
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.problem import Problem, Resource
from equirelief.planning.columns import Columns, depot_points, refuse_where
from equirelief.planning.district_rows import column
from equirelief.planning.notices import label, notice
from equirelief.planning.plausibility import doubts
from equirelief.roads import library
from equirelief_schemas.deprivation import Deprivation
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import CostModel, District, Situation
from equirelief_schemas.roads import Roads

__all__ = ["Case", "build_case", "label", "notice"]


@dataclass(frozen=True, eq=False)
class Case:
    """A problem, the districts as the user gave them, and what was assumed on the way."""

    problem: Problem
    districts: Sequence[District]
    warnings: tuple[Notice, ...]


def build_case(
    request: Situation, budget: float, *, priced: bool = True, dated: bool = False
) -> Case:
    """The problem that a request describes. λ is 0 where the request gives a target instead.

    Unless ``priced``, districts need no cost and every visit is free. Unless ``dated``, a visit
    clears all need.
    """
    districts = request.districts
    check_ids(districts)
    columns = Columns(districts)
    beneficiaries = columns.filled("beneficiaries", 0.0)
    if not beneficiaries.any():
        raise InvalidRequestError.at("/districts", "No district has any beneficiaries.")
    visit_cost, warnings = (
        _visit_costs(columns, beneficiaries, request.cost_model, request.roads)
        if priced
        else (np.zeros_like(beneficiaries), [])
    )
    if request.roads and not getattr(request, "fleet", None):
        library.describe(request.roads.network)
        if all(warning.code != "road_distances" for warning in warnings):
            message = "The roads were not used: no visit's cost is worked out from coordinates."
            warnings.append(Notice(code="roads_unused", message=message))
    min_interval, max_interval = _bounds(columns, request, beneficiaries > 0.0)
    problem = Problem(
        beneficiaries=beneficiaries,
        visit_cost=visit_cost,
        budget=budget,
        curve=_curve(request.deprivation),
        inequity_aversion=request.equity.lambda_ or 0.0,
        severity=columns.unless_neutral("severity", 1.0, 1.0),
        min_interval=min_interval,
        max_interval=max_interval,
        resources=_resources(request),
    )
    if not beneficiaries.all():
        message = (
            "No beneficiaries in {}. Such a site is visited only as often as its own "
            "max_interval demands."
        )
        warnings.append(notice("no_beneficiaries", message, districts, beneficiaries == 0.0))
    if not dated:
        warnings += _about_stocks(columns)
    return Case(problem, districts, (*doubts(request, columns), *warnings))


def _about_stocks(columns: Columns) -> list[Notice]:
    fields = columns.given & {"cover_days", "stock_days", "tank"}
    stocked = np.any([columns.read(field) > 0.0 for field in fields], axis=0)
    if not stocked.any():
        return []
    message = (
        "This question leaves out tanks and days of supply, which are given for {}: it counts "
        "deprivation from the day of a visit. To plan deliveries that last, ask dispatch."
    )
    return [notice("supplies_unused", message, columns.districts, np.asarray(stocked))]


def check_ids(districts: Sequence[District]) -> None:
    ids = column(districts, "id")
    if len(set(ids)) == len(ids):
        return
    first: dict[str, int] = {}
    raise InvalidRequestError.of(
        [
            (f"/districts/{k}/id", f"The id '{id_}' is already that of /districts/{first[id_]}.")
            for k, id_ in enumerate(ids)
            if first.setdefault(id_, k) != k
        ]
    )


def _visit_costs(
    columns: Columns, beneficiaries: FloatArray, model: CostModel, roads: Roads | None
) -> tuple[FloatArray, list[Notice]]:
    cost = columns.read("cost")
    derived = np.isnan(cost)
    if not derived.any():
        return cost, []
    slope = columns.filled("slope", 0.0)[derived]
    distance, warnings = _distances(columns, derived, model, roads)
    with np.errstate(all="ignore"):
        cost[derived] = costs.visit_cost(
            beneficiaries[derived],
            distance[derived],
            slope,
            **model.model_dump(exclude={"depots", "detour"}),
        )
    refuse_where(
        ~(np.isfinite(cost) & (cost > 0.0)),
        "cost",
        "The cost model gives this district a visit cost of 0, or one too large to represent.",
    )
    used = ["base", "per_distance", "per_beneficiary"]
    if slope.any() and model.terrain_weight and model.per_beneficiary:
        used += ["terrain_weight", "terrain_exponent"]
    assumed = [f"{n} = {getattr(model, n):g}" for n in used if n not in model.model_fields_set]
    if not assumed:
        return cost, warnings
    message = (
        f"Visit costs were worked out with values from Nepal in 2015: {', '.join(assumed)}. "
        "Set your own in cost_model."
    )
    return cost, [notice("cost_model_assumed", message, columns.districts, derived), *warnings]


def _distances(
    columns: Columns, needed: BoolArray, model: CostModel, roads: Roads | None
) -> tuple[FloatArray, list[Notice]]:
    distance = columns.read("distance")
    located = needed & np.isnan(distance)
    if not located.any():
        return distance, []
    sites = columns.points
    no_latitude, no_longitude = np.isnan(sites).T
    refuse_where(
        located & no_latitude & no_longitude,
        "cost",
        "Give a cost, or a distance, or a latitude and a longitude.",
    )
    refuse_where(located & no_latitude, "latitude", "A longitude needs a latitude.")
    refuse_where(located & no_longitude, "longitude", "A latitude needs a longitude.")
    if not model.depots:
        raise InvalidRequestError.at(
            "/cost_model/depots", "Costs from coordinates need at least one depot."
        )
    if roads:
        from equirelief.planning.road_travel import km_from_depots  # Few requests need its imports.

        distance[located], warnings = km_from_depots(roads, model, columns, located)
        return distance, warnings
    depots = depot_points(model)
    distance[located] = model.detour * costs.distance_to_nearest(sites[located], depots)
    return distance, []


def _bounds(
    columns: Columns, request: Situation, populated: BoolArray
) -> tuple[FloatArray | None, FloatArray | None]:
    default_longest = request.max_interval
    if default_longest is not None and (request.min_interval or 0.0) > default_longest:
        raise InvalidRequestError.at("/min_interval", "It is longer than max_interval.")
    shortest = columns.unless_neutral("min_interval", 0.0, request.min_interval or 0.0)
    longest = columns.unless_neutral(
        "max_interval",
        np.inf,
        np.inf if default_longest is None else np.where(populated, default_longest, np.inf),
    )
    if shortest is not None and longest is not None and (crossed := shortest > longest).any():
        own = ~np.isnan(columns.read("min_interval"))
        refuse_where(crossed & own, "min_interval", "It is longer than the max_interval.")
        refuse_where(crossed, "max_interval", "It is shorter than the default min_interval.")
    return shortest, longest


def _resources(request: Situation) -> tuple[Resource, ...]:
    capacities, uses = request.resources or {}, column(request.districts, "uses")
    InvalidRequestError.raise_any(
        (json_pointer("districts", k, "uses", name), "No such resource is listed in /resources.")
        for k, used in enumerate(uses)
        if used
        for name in used
        if name not in capacities
    )
    return tuple(
        Resource(name, np.array([used.get(name, 0.0) if used else 0.0 for used in uses]), capacity)
        for name, capacity in capacities.items()
    )


def _curve(curve: Deprivation) -> curves.Curve:
    match curve.kind:
        case "power":
            return curves.Power(curve.scale, curve.exponent)
        case "exponential":
            return curves.Exponential(curve.scale, curve.rate)
        case "logistic":
            return curves.Logistic(curve.ceiling, curve.shape, curve.rate)
        case "table":
            return curves.Table(tuple((time, intensity) for time, intensity in curve.points))
        case _:
            assert_never(curve)
