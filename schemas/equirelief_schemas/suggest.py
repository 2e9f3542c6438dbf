"""Means for a first plan, worked out from the sites."""

from typing import Annotated, Literal

from pydantic import Field

from equirelief_schemas.advance import NextRequest
from equirelief_schemas.base import Date, Integer, Output, Positive
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.fleet import Vehicle
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import DistrictId

MeansKind = Literal["vehicles", "visits", "money"]


class VehicleSketch(Vehicle):
    """A kind of vehicle, as far as it is known."""

    id: DistrictId = Field("truck", description="Unique, and kept as given.")
    hours: Annotated[Positive, Field(le=24)] = Field(10.0, description="Work in one day (hours).")


class SuggestRequest(DispatchRequest):
    """A dated plan's request that lacks its means. Whatever it does give is kept."""

    means: MeansKind | None = Field(
        None,
        description="Which to suggest: a fleet, visits a day, or a budget. By default vehicles "
        "where tours can be planned, money where every district has a cost, and else visits.",
    )
    start_date: Date | None = Field(  # type: ignore[assignment]
        None, description="By default today, or the day after the latest last visit."
    )
    horizon: Annotated[Integer, Field(ge=1, le=366)] | None = Field(  # type: ignore[assignment]
        None, description="By default 14 days."
    )
    fleet: Annotated[list[VehicleSketch], Field(min_length=1, max_length=12)] | None = Field(  # type: ignore[assignment]
        None, description="One kind with no `count` or `depot` describes those of every depot."
    )


class Suggestion(Output):
    """A whole request."""

    request: NextRequest = Field(description="Ready for `/v1/dispatch`.")
    suggested: list[str] = Field(description="The JSON Pointers, into it, of what was guessed.")
    means: MeansKind = Field(description="What limits its visits.")
    warnings: list[Notice] = Field(description="Who cannot be served so, and what looks wrong.")
