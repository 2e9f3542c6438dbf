"""Plans, sweeps and evaluations as sheets and as GeoJSON."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json

from equirelief.description import Sheets
from equirelief_schemas.evaluate import Evaluation, Violation
from equirelief_schemas.plan import Allocation, Plan, PlanSummary
from equirelief_schemas.problem import District, Situation
from equirelief_schemas.sweep import SweepResult


def _summary(plan: PlanSummary) -> dict[str, Any]:
    fields = plan.model_dump(include=PlanSummary.model_fields.keys() - {"resources", "warnings"})
    for name, use in plan.resources.items():
        fields |= {f"resource {name} used": use.used, f"resource {name} price": use.price}
    return fields | {"warnings": " ".join(warning.message for warning in plan.warnings)}


def _allocation_rows(result: Plan | Evaluation) -> list[Sequence[Any]]:
    return [list(Allocation.model_fields), *(list(vars(a).values()) for a in result.allocations)]


def plan_sheets(plan: Plan, _request: Situation) -> Sheets:
    return {
        "summary": [("figure", "value"), *_summary(plan).items()],
        "allocations": _allocation_rows(plan),
    }


def sweep_sheets(sweep: SweepResult, _request: Situation) -> Sheets:
    summaries = [_summary(point) for point in sweep.points]
    records = [p.parameters | summary for p, summary in zip(sweep.points, summaries, strict=True)]
    sheets: Sheets = {"summary": [list(records[0]), *(list(r.values()) for r in records)]}
    rows = [
        [*p.parameters.values(), *vars(a).values()]
        for p in sweep.points
        for a in p.allocations or ()
    ]
    if rows:
        sheets["allocations"] = [[*sweep.points[0].parameters, *Allocation.model_fields], *rows]
    return sheets


def comparison(evaluation: Evaluation) -> list[Sequence[Any]]:
    """The user's plan beside the others: each one's μ, G, f and number of limits broken."""
    plans = {
        "your plan": evaluation,
        "best at the same spend": evaluation.best_at_same_spend,
        "equal frequencies": evaluation.equal_frequencies,
        "money in proportion to people": evaluation.proportional_budget,
    }
    return [
        (name, plan.mu, plan.gini, plan.objective, len(getattr(plan, "violations", ())))
        for name, plan in plans.items()
        if plan is not None
    ]


def evaluation_sheets(evaluation: Evaluation, _request: Situation) -> Sheets:
    figures = evaluation.model_dump(include={"mu", "gini", "objective", "lambda_", "budget_used"})
    figures["warnings"] = " ".join(warning.message for warning in evaluation.warnings)
    violations = (list(vars(violation).values()) for violation in evaluation.violations)
    return {
        "summary": [("figure", "value"), *figures.items()],
        "comparison": [("plan", "mu", "gini", "objective", "violations"), *comparison(evaluation)],
        "violations": [list(Violation.model_fields), *violations],
        "allocations": _allocation_rows(evaluation),
    }


def point_feature(district: District, properties: BaseModel) -> dict[str, Any]:
    point = [district.longitude, district.latitude]
    geometry = None if None in point else {"type": "Point", "coordinates": point}
    return {"type": "Feature", "id": district.id, "geometry": geometry, "properties": properties}


def geojson(plan: Plan | Evaluation, request: Situation) -> bytes:
    features = list(map(point_feature, request.districts, plan.allocations))
    return to_json({"type": "FeatureCollection", "features": features})
