"""The proof that comes with a plan, and the result of checking it."""

from typing import Annotated

from pydantic import Field

from equirelief_schemas.base import Output


def _is_none(value: object) -> bool:
    return value is None


class Prices(Output):
    """A price on each limit, in units of the objective."""

    budget_price: float = Field(description="Per unit of money per time unit.")
    resource_prices: dict[str, float] = Field(description="Per unit of each resource, by name.")


class Certificate(Prices):
    """Weights and prices from which anyone can work out the plan's `lower_bound`."""

    weights: list[float] = Field(description="One for each district, in input order (no unit).")
    gini_price: float | None = Field(
        default=None,
        exclude_if=_is_none,
        description="Only for a plan that levels down: the price θ on Δ - 2Gμ, where G is the "
        "plan's own Gini index (no unit). The weights then sum to 1 - 2Gθ.",
    )
    least_mu: Prices | None = Field(
        default=None,
        exclude_if=_is_none,
        description="Only under `max_price_of_fairness`: the prices that, with the shares of "
        "people as weights, prove how low μ can be.",
    )


OptionalCertificate = Annotated[
    Certificate | None,
    Field(exclude_if=_is_none, description="Present if the request has `include_certificate`."),
]


class Verdict(Output):
    """What checking a plan showed. It is true in a condition only if the plan passed."""

    passed: bool = Field(
        description="Whether the plan keeps to its request and its claims are borne out. "
        "A plan that does not claim to be optimal can pass with any gap."
    )
    objective: float | None = Field(
        default=None, description="The plan's f, worked out afresh; null if it has none."
    )
    lower_bound: float | None = Field(
        default=None, description="What the certificate proves; null if it is not valid."
    )
    gap: float | None = Field(
        default=None, description="objective / lower_bound - 1 (a fraction); null if not finite."
    )
    reasons: list[str] = Field(description="Why the plan failed; empty if it passed.")

    def __bool__(self) -> bool:
        return self.passed
