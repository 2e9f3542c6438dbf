"""A calendar of whole visits. Time is in days."""

from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from equirelief_schemas.base import Flag, Integer, Output
from equirelief_schemas.plan import Notice, Scored
from equirelief_schemas.problem import SolveRequest

MAX_HORIZON = 366


def _written_date(value: object) -> object:
    return value if isinstance(value, date) else date.fromisoformat(str(value))


def _no_certificate(wanted: bool) -> bool:
    if wanted:
        raise ValueError("a calendar has no certificate; only frequencies have one")
    return wanted


class ScheduleRequest(SolveRequest):
    """A problem in days, and the length of a calendar that then repeats."""

    horizon: Annotated[Integer, Field(ge=1, le=MAX_HORIZON)] = Field(
        description="Days in the calendar."
    )
    max_visits_per_day: Annotated[Integer, Field(ge=1, le=10**9)] | None = Field(
        None, description="The most visits on one day, over all districts (count)."
    )
    start_date: (
        Annotated[date, Field(le=date(9997, 12, 31)), BeforeValidator(_written_date)] | None
    ) = Field(None, description="The date of day 0 (YYYY-MM-DD), for the files.")
    include_certificate: Annotated[Flag, AfterValidator(_no_certificate)] = Field(
        False, description="Must be false: a calendar has no certificate."
    )


class Visits(Output):
    """When one district is visited."""

    id: str = Field(description="The district's id, as given.")
    name: str | None = Field(description="The district's name, as given.")
    days: list[int] = Field(description="Days from 0, ascending.")


class CalendarTarget(Output):
    """How a calendar stands against its fairness target."""

    name: Literal["max_gini", "max_price_of_fairness"] = Field(description="The target given.")
    limit: float = Field(description="Its value, as given (no unit).")
    reached: float = Field(
        description="The calendar's Gini index, or the fraction by which its mean deprivation "
        "exceeds that of the best calendar found at λ = 0 (no unit)."
    )
    met: bool = Field(
        description="Whether it keeps the limit. If not, it is the nearest found. A price is not "
        "called met if time ran out at λ = 0 and the bound there leaves it in doubt."
    )
    bound: float = Field(
        description="No calendar that meets the target has a lower `mu` (under `max_gini`) or a "
        "lower `gini` (under `max_price_of_fairness`), in that figure's unit."
    )


class Schedule(Scored):
    """Who is visited on which day. μ, G and f come from the real gaps, the last wrapping round."""

    status: Literal["optimal", "feasible"] = Field(
        description="`optimal` where `gap` is at most 1e-6 and, under a fairness target, the "
        "calendar is also proven to be the best that meets it."
    )
    stop_reason: Literal["completed", "time_limit"] | None = Field(
        None,
        description="`time_limit` if any step was cut short, so that more time may give another "
        "answer. Null only in a result stored before this was recorded.",
    )
    lambda_: Annotated[
        float,
        Field(
            alias="lambda",
            description="λ of the objective (no unit). Under a fairness target, the least λ at "
            "which this calendar comes nearest to the best of those found.",
        ),
    ]
    lower_bound: float = Field(
        description="No calendar has a lower objective at this λ, whether or not it meets a "
        "target (the objective's unit)."
    )
    gap: float | None = Field(description="objective / lower_bound - 1; null if that bound is 0.")
    target: CalendarTarget | None = Field(None, description="Null without a fairness target.")
    better_horizon: int | None = Field(
        None,
        description="A nearby horizon that has a much better calendar (days), if one is known.",
    )
    budget_used: float = Field(description="Money per day, on average.")
    visits_per_day: list[int] = Field(description="The load on each day (count).")
    spend_per_day: list[float] = Field(
        default_factory=list, description="What each day's visits cost (money)."
    )
    resources_per_day: dict[str, list[float]] = Field(
        default_factory=dict, description="What each day's visits take of each resource (its unit)."
    )
    visits: list[Visits] = Field(description="One for each district, in input order.")
    warnings: list[Notice] = Field(description="What to know before acting on the calendar.")
