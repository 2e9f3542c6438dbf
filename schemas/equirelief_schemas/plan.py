"""A plan: how often to visit each district, and how good that is."""

import operator
from typing import Annotated, Literal

from pydantic import Field

from equirelief_schemas.base import Output
from equirelief_schemas.certificate import OptionalCertificate
from equirelief_schemas.problem import Method

Status = Literal["optimal", "step_below_tolerance", "iteration_limit", "time_limit"]

_DEPRIVATION = "deprivation cost per person per time unit"
Mu = Annotated[float, Field(description=f"Mean deprivation μ ({_DEPRIVATION}).")]
Gini = Annotated[float, Field(description="Gini index G of deprivation (0 is equal, 1 unequal).")]
Objective = Annotated[float, Field(description=f"f = μ(1 + 2λG) ({_DEPRIVATION}).")]
Partial = Annotated[
    bool,
    Field(
        exclude_if=operator.not_,
        description="Present, and true, if this is only what a job had finished when it stopped.",
    ),
]


class Notice(Output):
    """Something that a planner should know before acting on a result."""

    code: str = Field(description="Stable name of the warning.")
    message: str = Field(description="What happened and what to do, in plain words.")
    districts: list[str] = Field(default_factory=list, description="Ids of those concerned.")


class Allocation(Output):
    """What one district gets."""

    id: str = Field(description="The district's id, as given.")
    name: str | None = Field(description="The district's name, as given.")
    beneficiaries: float = Field(description="People in need (persons).")
    cost: float = Field(description="Cost of one visit (money).")
    frequency: float = Field(description="Visits per time unit.")
    interval: float | None = Field(description="Time units between visits; null with no visits.")
    spend: float = Field(description="Money per time unit.")
    budget_share: float = Field(description="Spend over the budget (a fraction).")
    deprivation: float | None = Field(
        description=f"δ, with severity ({_DEPRIVATION}); null where nobody is in need."
    )
    relative_deprivation: float | None = Field(
        description="δ / μ (no unit; 1 is average); null where nobody is in need."
    )
    binding: Literal["min_interval", "max_interval"] | None = Field(
        description="The bound that the interval rests on, if any."
    )


class ResourceUse(Output):
    """How a plan uses one resource."""

    used: float = Field(description="The resource's unit per time unit.")
    price: float = Field(
        description="Fall in the optimal objective per extra unit; 0 if some is left over."
    )


class Scored(Output):
    """μ, G and f of one plan."""

    mu: Mu
    gini: Gini
    objective: Objective


class TracePoint(Scored):
    """One iterate."""

    iteration: int = Field(description="Iterations taken so far (count); 0 is the start.")
    step: float = Field(description="Length of the step that led here (no unit).")


class Start(Scored):
    """How one run of a multistart ended."""

    start: int = Field(description="Number of the run, from 0.")
    iterations: int = Field(description="Iterations taken (count).")
    stop_reason: Status = Field(description="The rule that ended the run.")


class PlanSummary(Scored):
    """A plan without its districts."""

    status: Status = Field(
        description="`optimal` where `gap` is at most 1e-9 and every search got to its end; "
        "otherwise why the method stopped. With `time_limit`, the warnings say what is not shown."
    )
    stop_reason: Status = Field(description="Why the method stopped, even if at the optimum.")
    method: Method = Field(description="The method that ran.")
    lambda_: Annotated[
        float,
        Field(
            alias="lambda",
            description="λ, as given or as found for a target (no unit); 0 for a plan with the "
            "warning `levels_down`, which no λ gives.",
        ),
    ]
    iterations: int = Field(description="Iterations of the best run; for `exact`, prices tried.")
    seconds: float = Field(description="Time spent solving (seconds).")
    lower_bound: float = Field(
        description=f"No plan has a lower objective ({_DEPRIVATION}). With the warning "
        "`levels_down`, no plan that is at least as fair has."
    )
    gap: float = Field(description="objective / lower_bound - 1 (a fraction).")
    frequency_gini: float = Field(description="Gini index of visit frequency over people (0 to 1).")
    price_of_fairness: float = Field(
        description="μ over the least possible μ, minus 1 (a fraction: 0.03 is 3%). "
        "If time ran out before the least μ was found, the most that it can be."
    )
    worst_off: float = Field(description="The highest δ / μ of any district (no unit).")
    best_off: float = Field(description="The lowest δ / μ of any district (no unit).")
    budget_used: float = Field(description="Money per time unit.")
    budget_unspent: float = Field(
        description="Money per time unit that is left. In an optimal plan it would not help."
    )
    budget_price: float = Field(
        description="Fall in the optimal objective per extra unit of money per time unit. "
        "With the status `time_limit`, prices may be estimates."
    )
    resources: dict[str, ResourceUse] = Field(description="Use and price of each resource.")
    warnings: list[Notice] = Field(description="What to know before acting on the plan.")


class Plan(PlanSummary):
    """How often to visit each district, with the proof of how good that is."""

    allocations: list[Allocation] = Field(description="One for each district, in input order.")
    trace: list[TracePoint] = Field(
        description="Real iterates of the best run, evenly thinned, with the first and the last."
    )
    starts: list[Start] = Field(description="Each run of a multistart; otherwise empty.")
    certificate: OptionalCertificate = None
    partial: Partial = False
