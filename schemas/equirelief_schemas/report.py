"""What was really delivered in a period."""

from datetime import date
from typing import Annotated

from pydantic import Field

from equirelief_schemas.base import Date, Input, Output
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.plan import Notice, Scored


class ReportRequest(Input):
    """An operation, and a period of its history."""

    request: DispatchRequest = Field(description="As `advance` last gave it, with its `history`.")
    since: Date | None = Field(None, description="The first day; by default the history's.")
    until: Date | None = Field(None, description="The last day; by default the last one closed.")
    by: list[str] | None = Field(
        None,
        max_length=20,
        description="The `labels` to add up by. By default, all of them.",
    )


class Achieved(Output):
    """What some people got in the period."""

    people: float = Field(description="People in need: at each district, the most on any day.")
    people_reached: float = Field(description="Those served at least once, each counted once.")
    visits: int = Field(description="Stops made, in full, in part or unplanned (count).")
    partial: int = Field(description="Of those, the stops made in part (count).")
    extra: int = Field(description="Of those, the visits that were not planned (count).")
    missed: int = Field(description="Planned stops that were not made (count).")
    delivered: dict[str, float] = Field(description="Handed over, by supply.")
    dry_person_days: float | None = Field(
        description="People × days without supply; null with no `cover_days`."
    )
    dry_days: float | None = Field(description="The same, as days for the average person.")
    longest_wait: int = Field(description="Of anyone in need, to the end of the period (days).")
    deprivation: float = Field(description="On average (deprivation cost per person per day).")


class DistrictAchieved(Achieved):
    """One district."""

    id: str = Field(description="Its id.")
    name: str | None = Field(description="Its name.")
    labels: dict[str, str] = Field(description="Its areas and categories.")
    dates: list[date] = Field(description="The dates on which it was served.")
    gone: bool = Field(description="Whether it has since left the list.")


class AreaAchieved(Achieved):
    """The districts that share a label."""

    label: str = Field(description="The label's header, such as Province.")
    name: str | None = Field(description="Its value; null for the districts that lack it.")
    districts: int = Field(description="Those with people in need or a visit (count).")
    districts_reached: int = Field(description="Those served at least once (count).")
    gini: float = Field(description="The Gini index of deprivation within it (0 to 1).")


class TotalAchieved(Achieved):
    """The whole operation."""

    districts: int = Field(description="Those with people in need or a visit (count).")
    districts_reached: int = Field(description="Those served at least once (count).")
    spend: float | None = Field(description="Money; null where it is not known.")
    km: float | None = Field(description="Driven; null where it is not known.")


class DayAchieved(Output):
    """One day."""

    date: Annotated[date, Field(description="Its date.")]
    visits: int = Field(description="Stops made (count).")
    missed: int = Field(description="Planned stops that were not made (count).")
    people_served: float = Field(description="At those stops (persons).")
    delivered: dict[str, float] = Field(description="Handed over, by supply.")
    spend: float | None = Field(description="Money; null where it is not known.")
    km: float | None = Field(description="Driven; null where it is not known.")


class Setback(Output):
    """One reason, and the stops that it cost."""

    reason: str | None = Field(description="As it was given; null where none was.")
    missed: int = Field(description="Stops missed (count).")
    partial: int = Field(description="Stops made in part (count).")


class Report(Scored):
    """μ, G and f are those achieved, counted as a dated plan counts them."""

    since: date = Field(description="The first day.")
    until: date = Field(description="The last day.")
    summary: TotalAchieved = Field(description="Over all districts.")
    districts: list[DistrictAchieved] = Field(description="In the request's order; then the gone.")
    areas: list[AreaAchieved] = Field(description="By label, and then by name.")
    days: list[DayAchieved] = Field(description="One for each day.")
    reasons: list[Setback] = Field(description="Why stops fell short, the most frequent first.")
    warnings: list[Notice] = Field(description="What to know before sending it on.")
