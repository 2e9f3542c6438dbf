"""From a request to the arrays of a problem, with the checks that span several fields."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import assert_never

import numpy as np

from equirelief.errors import MAX_REPORTED, InvalidRequestError, json_pointer
from equirelief.model import costs, curves
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.problem import Problem, Resource
from equirelief_schemas.deprivation import Deprivation
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import CostModel, District, Situation

_NAMED_IN_A_MESSAGE = 5


@dataclass(frozen=True, eq=False)
class Case:
    """A problem, the districts as the user gave them, and what was assumed on the way."""

    problem: Problem
    districts: Sequence[District]
    warnings: tuple[Notice, ...]


def build_case(request: Situation, budget: float) -> Case:
    """The problem that a request describes. λ is 0 where the request gives a target instead."""
    districts = request.districts
    _check_ids(districts)
    columns = _Columns(districts)
    beneficiaries = columns.filled("beneficiaries", 0.0)
    if not beneficiaries.any():
        raise InvalidRequestError.at("/districts", "No district has any beneficiaries.")
    visit_cost, warnings = _visit_costs(columns, beneficiaries, request.cost_model)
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
            "No beneficiaries in {}. Such a district is visited only as often as its own "
            "max_interval demands."
        )
        warnings.append(notice("no_beneficiaries", message, districts, beneficiaries == 0.0))
    return Case(problem, districts, tuple(warnings))


def label(district: District) -> str:
    """What to call a district in a message."""
    return district.name or district.id


def notice(code: str, template: str, districts: Sequence[District], concerned: BoolArray) -> Notice:
    """A warning about some districts, the first few of which fill the ``{}`` of ``template``."""
    chosen = [districts[k] for k in np.flatnonzero(concerned).tolist()]
    names = ", ".join(map(label, chosen[:_NAMED_IN_A_MESSAGE]))
    if len(chosen) > _NAMED_IN_A_MESSAGE:
        names += f" and {len(chosen) - _NAMED_IN_A_MESSAGE:,} more"
    return Notice(code=code, message=template.format(names), districts=[d.id for d in chosen])


class _Columns:
    """The districts' numeric fields as arrays, read only if some district has them."""

    def __init__(self, districts: Sequence[District]) -> None:
        self.districts = districts
        self.given: set[str] = set().union(*(d.__pydantic_fields_set__ for d in districts))

    def read(self, field: str) -> FloatArray:
        """NaN where absent."""
        if field not in self.given:
            return np.full(len(self.districts), np.nan)
        return np.array(list(map(attrgetter(field), self.districts)), dtype=float)

    def filled(self, field: str, default: float | FloatArray) -> FloatArray:
        values = self.read(field)
        return np.where(np.isnan(values), default, values)

    def unless_neutral(
        self, field: str, neutral: float, default: float | FloatArray
    ) -> FloatArray | None:
        """None if the field changes nothing, which keeps the problem on the fast path."""
        if field not in self.given and default is neutral:
            return None
        values = self.filled(field, default)
        return None if (values == neutral).all() else values


def _refuse_where(faulty: BoolArray, field: str, detail: str) -> None:
    if faulty.any():
        rows = np.flatnonzero(faulty)
        errors = [(f"/districts/{k}/{field}", detail) for k in rows[:MAX_REPORTED]]
        raise InvalidRequestError.of(errors, rows.size)


def _check_ids(districts: Sequence[District]) -> None:
    if len({district.id for district in districts}) == len(districts):
        return
    first: dict[str, int] = {}
    raise InvalidRequestError.of(
        [
            (f"/districts/{k}/id", f"The id '{d.id}' is already that of /districts/{first[d.id]}.")
            for k, d in enumerate(districts)
            if first.setdefault(d.id, k) != k
        ]
    )


def _visit_costs(
    columns: _Columns, beneficiaries: FloatArray, model: CostModel
) -> tuple[FloatArray, list[Notice]]:
    cost = columns.read("cost")
    derived = np.isnan(cost)
    if not derived.any():
        return cost, []
    slope = columns.filled("slope", 0.0)[derived]
    with np.errstate(all="ignore"):
        cost[derived] = costs.visit_cost(
            beneficiaries[derived],
            _distances(columns, derived, model)[derived],
            slope,
            **model.model_dump(exclude={"depots", "detour"}),
        )
    _refuse_where(
        ~(np.isfinite(cost) & (cost > 0.0)),
        "cost",
        "The cost model gives this district a visit cost of 0, or one too large to represent.",
    )
    used = ["base", "per_distance", "per_beneficiary"]
    if slope.any() and model.terrain_weight and model.per_beneficiary:
        used += ["terrain_weight", "terrain_exponent"]
    assumed = [f"{n} = {getattr(model, n):g}" for n in used if n not in model.model_fields_set]
    if not assumed:
        return cost, []
    message = (
        f"Visit costs were worked out with values from Nepal in 2015: {', '.join(assumed)}. "
        "Set your own in cost_model."
    )
    return cost, [notice("cost_model_assumed", message, columns.districts, derived)]


def _distances(columns: _Columns, needed: BoolArray, model: CostModel) -> FloatArray:
    distance = columns.read("distance")
    located = needed & np.isnan(distance)
    if not located.any():
        return distance
    sites = np.column_stack([columns.read("latitude"), columns.read("longitude")])
    no_latitude, no_longitude = np.isnan(sites).T
    _refuse_where(
        located & no_latitude & no_longitude,
        "cost",
        "Give a cost, or a distance, or a latitude and a longitude.",
    )
    _refuse_where(located & no_latitude, "latitude", "A longitude needs a latitude.")
    _refuse_where(located & no_longitude, "longitude", "A latitude needs a longitude.")
    if not model.depots:
        raise InvalidRequestError.at(
            "/cost_model/depots", "Costs from coordinates need at least one depot."
        )
    depots = np.array([(depot.latitude, depot.longitude) for depot in model.depots])
    distance[located] = model.detour * costs.distance_to_nearest(sites[located], depots)
    return distance


def _bounds(
    columns: _Columns, request: Situation, populated: BoolArray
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
        _refuse_where(crossed & own, "min_interval", "It is longer than the max_interval.")
        _refuse_where(crossed, "max_interval", "It is shorter than the default min_interval.")
    return shortest, longest


def _resources(request: Situation) -> tuple[Resource, ...]:
    capacities = request.resources or {}
    unknown = [
        (json_pointer("districts", k, "uses", name), "No such resource is listed in /resources.")
        for k, district in enumerate(request.districts)
        if district.uses
        for name in district.uses
        if name not in capacities
    ]
    if unknown:
        raise InvalidRequestError.of(unknown)
    return tuple(
        Resource(
            name,
            np.array([d.uses.get(name, 0.0) if d.uses else 0.0 for d in request.districts]),
            capacity,
        )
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
