"""Scoring a plan that the user already has."""

from typing import Annotated, Literal

from pydantic import Field

from equirelief_schemas.base import NonNegative, Output
from equirelief_schemas.plan import Allocation, Notice, Plan, Scored
from equirelief_schemas.problem import SolveRequest


class EvaluateRequest(SolveRequest):
    """A problem, and a plan for it."""

    plan: dict[str, NonNegative] = Field(
        description="Visits per time unit, by district id. Weekly visits, in days, are 0.142857."
    )


class Violation(Output):
    """A limit or bound that a plan breaks."""

    limit: Literal["budget", "resource", "min_interval", "max_interval"] = Field(
        description="The kind of limit."
    )
    resource: str | None = Field(default=None, description="The resource's name, if it is one.")
    district: str | None = Field(default=None, description="The district's id, for an interval.")
    allowed: float = Field(description="The limit, in its own unit.")
    actual: float | None = Field(description="The plan's value; null if it never visits.")
    message: str = Field(description="The same in plain words.")


class Assessment(Scored):
    """A plan's score, and what it breaks."""

    violations: list[Violation] = Field(description="Empty if the plan keeps every limit.")


class Evaluation(Assessment):
    """The user's plan, beside three others that spend the same."""

    lambda_: Annotated[
        float,
        Field(
            alias="lambda",
            description="The λ of every objective here (no unit). For a target, the λ that "
            "`best_at_same_spend` found, or 0 if there is no such plan.",
        ),
    ]
    budget_used: float = Field(description="What the plan spends (money per time unit).")
    allocations: list[Allocation] = Field(description="What each district gets in the plan.")
    best_at_same_spend: Plan | None = Field(
        description="The best plan within every limit; null, with a warning, if it is proven that "
        "there is none. If its status is `time_limit`, it is the best that was found in time."
    )
    equal_frequencies: Assessment = Field(description="Every district visited equally often.")
    proportional_budget: Assessment = Field(description="Money in proportion to beneficiaries.")
    warnings: list[Notice] = Field(description="What to know before acting on the comparison.")
