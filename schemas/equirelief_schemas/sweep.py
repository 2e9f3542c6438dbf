"""One problem, solved for every combination of some parameters."""

import operator
from typing import Annotated, Self, TypeVar

from pydantic import Field, model_validator

from equirelief_schemas.base import Flag, Input, NonNegative, Output, Positive
from equirelief_schemas.certificate import OptionalCertificate
from equirelief_schemas.plan import Allocation, Notice, Partial, PlanSummary
from equirelief_schemas.problem import (
    IterationLimit,
    Lambda,
    Method,
    SolveRequest,
    check_one_kind_of_equity,
)

_Value = TypeVar("_Value")
Values = Annotated[list[_Value], Field(min_length=1, max_length=10_000)]


class Vary(Input):
    """The values to try. Points come in the order of these fields, the last changing fastest."""

    method: Values[Method] | None = Field(
        None, description="Each takes the `solver` options that apply to it."
    )
    exponent: Values[Positive] | None = Field(None, description="Of a power curve (no unit).")
    budget: Values[Positive] | None = Field(None, description="Money per time unit.")
    eta: Values[Positive] | None = Field(None, description="η of `gs-hsd` (no unit).")
    max_iterations: Values[IterationLimit] | None = Field(None, description="Per start (count).")
    lambda_: Annotated[
        Values[Lambda] | None, Field(alias="lambda", description="λ (no unit); replaces `equity`.")
    ] = None
    max_gini: Values[Annotated[NonNegative, Field(le=1)]] | None = Field(
        None, description="Gini targets (0 to 1); replaces `equity`."
    )
    max_price_of_fairness: Values[NonNegative] | None = Field(
        None, description="Targets (fractions); replaces `equity`."
    )

    @model_validator(mode="after")
    def _one_kind_of_equity(self) -> Self:
        check_one_kind_of_equity("vary", self.lambda_, self.max_gini, self.max_price_of_fairness)
        return self


class SweepRequest(SolveRequest):
    """A problem, and what to vary in it."""

    vary: Vary = Field(description="Lists of values; every combination is solved.")
    include_allocations: Flag = Field(False, description="Return each point's allocations too.")

    @model_validator(mode="after")
    def _certificates_need_their_plans(self) -> Self:
        if self.include_certificate and not self.include_allocations:
            raise ValueError("include_certificate needs include_allocations, the plans it is about")
        return self


class SweepPoint(PlanSummary):
    """The plan at one combination. All its figures come from its one best run."""

    parameters: dict[str, int | float | str] = Field(description="The values of `vary` here.")
    allocations: list[Allocation] | None = Field(description="Null unless they were asked for.")
    certificate: OptionalCertificate = None


class SweepResult(Output):
    """Every point of a sweep."""

    points: list[SweepPoint] = Field(description="In the order of `vary`.")
    partial: Partial = False
    warnings: list[Notice] = Field(
        default_factory=list,
        exclude_if=operator.not_,
        description="Present if there is something to know about the sweep as a whole.",
    )
