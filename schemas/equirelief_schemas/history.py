"""What an operation has done so far. The request carries it, so the service keeps no state."""

from typing import Annotated, Literal

from pydantic import Field

from equirelief_schemas.base import Date, Input, Integer, NonNegative, Positive
from equirelief_schemas.problem import DaysOfSupply, District, DistrictId

Status = Literal["done", "partial", "missed", "extra"]
Amount = Annotated[NonNegative, Field(le=1e18)]
Amounts = Annotated[dict[DistrictId, Amount], Field(max_length=12)]
Count = Annotated[Integer, Field(ge=0, le=10**6)]
Unit = Annotated[Integer, Field(ge=1, le=10**6)]
Why = Annotated[str, Field(max_length=512)]


class PastVisit(Input):
    """A stop that was planned, or made without a plan. A date and an id are a whole visit."""

    date: Annotated[Date, Field(description="Its date.")]
    id: DistrictId = Field(description="The district's id.")
    status: Status = Field("done", description="`extra` is a visit that was not planned.")
    reason: Why | None = Field(None, description="Why it did not go as planned.")
    vehicle: DistrictId | None = Field(None, description="The id of the kind that was to make it.")
    unit: Unit | None = Field(None, description="Which vehicle of that kind, from 1.")
    share: Count | None = Field(None, description="The share's place in that day's plan, from 0.")
    joined: bool | None = Field(
        None,
        description="Whether it is a further share at the stop before it. The two count as one.",
    )
    people: Amount | None = Field(
        None, description="Whom it served, the longest waiting first; all it was for if absent."
    )
    delivered: Amounts | None = Field(None, description="What was handed over, by supply.")
    among: Annotated[list[Amount], Field(min_length=2, max_length=2)] | None = Field(
        None,
        description="Whom it was for, counting the district's people from 0: [400, 800] are the "
        "second 400. All of them if absent.",
    )
    days: Amount | None = Field(
        None, description="Where it did not top its people up: the days of supply that it brought."
    )


class PastDay(Input):
    """A day that was closed."""

    date: Annotated[Date, Field(description="Its date.")]
    spend: NonNegative | None = Field(None, description="Money, where it is known.")
    km: NonNegative | None = Field(None, description="Driven, where it is known.")


class Waiting(Input):
    """Some of a district's people, who were last served together."""

    people: Amount = Field(description="How many (persons).")
    waited: Count = Field(description="Days since their last visit, or since their stock was full.")


class PastState(Input):
    """A district on a morning when it was first seen, or was not as the visits had left it."""

    date: Annotated[Date, Field(description="It holds from this date.")]
    id: DistrictId = Field(description="The district's id.")
    groups: list[Waiting] = Field(max_length=10_000, description="Empty where nobody is in need.")
    cover_days: DaysOfSupply = Field(0, description="The days that a full stock lasts.")
    severity: Positive = Field(1.0, description="Multiplies its deprivation (no unit).")


class History(Input):
    """What has been delivered so far. `advance` adds to it, and `report` reads it."""

    days: list[PastDay] = Field(default_factory=list, description="The closed days.")
    visits: list[PastVisit] = Field(default_factory=list, description="By date.")
    states: list[PastState] = Field(
        default_factory=list,
        description="With none, each district is taken as the request has it, but for a last visit "
        "that lies within the history.",
    )
    gone: list[District] = Field(
        default_factory=list, description="Districts that a new round of the list no longer had."
    )
