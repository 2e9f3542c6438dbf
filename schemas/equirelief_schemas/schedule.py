"""A calendar of whole visits. Time is in days."""

from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from equirelief_schemas.base import Flag, Integer, Output
from equirelief_schemas.plan import Notice, Scored
from equirelief_schemas.problem import SolveRequest


def _written_date(value: object) -> object:
    return value if isinstance(value, date) else date.fromisoformat(str(value))


def _no_certificate(wanted: bool) -> bool:
    if wanted:
        raise ValueError("a calendar has no certificate; only frequencies have one")
    return wanted


class ScheduleRequest(SolveRequest):
    """A problem in days, and the length of a calendar that then repeats."""

    horizon: Annotated[Integer, Field(ge=1, le=366)] = Field(description="Days in the calendar.")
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


class Schedule(Scored):
    """Who is visited on which day. μ, G and f come from the real gaps, the last wrapping round."""

    status: Literal["optimal", "feasible"] = Field(
        description="`optimal` where `gap` is at most 1e-6."
    )
    lambda_: Annotated[float, Field(alias="lambda", description="λ of the objective (no unit).")]
    lower_bound: float = Field(description="No calendar has a lower objective (its unit).")
    gap: float | None = Field(description="objective / lower_bound - 1; null if that bound is 0.")
    budget_used: float = Field(description="Money per day, on average.")
    visits_per_day: list[int] = Field(description="The load on each day (count).")
    visits: list[Visits] = Field(description="One for each district, in input order.")
    warnings: list[Notice] = Field(description="What to know before acting on the calendar.")
