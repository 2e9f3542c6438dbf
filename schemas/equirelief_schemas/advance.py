"""Closing the days that were driven, and the request for the day after."""

from typing import Annotated, Any

from pydantic import Field, PlainSerializer

from equirelief_schemas.base import Date, Input, NonNegative, Output
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.history import Amount, Amounts, Count, Unit, Why
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District, DistrictId
from equirelief_schemas.roads import Roads


def _as_given(request: DispatchRequest) -> Any:
    given = request.model_dump(exclude_unset=True)
    return {name: value for name, value in given.items() if value != {} or name == "previous"}


#: A request in an answer. Its defaults stay out, since a warning names those that were assumed.
NextRequest = Annotated[DispatchRequest, PlainSerializer(_as_given)]


class NamedVisit(Input):
    """A district's stops on one date: all of them, unless a further field picks some."""

    id: DistrictId = Field(description="The district's id.")
    date: Annotated[Date, Field(description="The visit's date.")]
    share: Count | None = Field(None, description="Its place in the plan's `shares`, from 0.")
    vehicle: DistrictId | None = Field(None, description="The id of its kind in `fleet`.")
    unit: Unit | None = Field(None, description="Which vehicle of that kind, from 1.")
    reason: Why | None = Field(None, description="Why, in your words. The report counts them.")
    delivery: Unit | None = Field(
        None,
        description="Which of a vehicle's deliveries there that day, from 1, as its sheet numbers "
        "them. Shares that it serves in a row from one load are one delivery.",
    )


class MadeVisit(NamedVisit):
    """A visit, and what it really brought."""

    delivered: Amounts | None = Field(
        None, description="What was handed over, by supply. A supply that is left out came in full."
    )
    people: Amount | None = Field(
        None, description="How many were served, if not all: those who had waited longest."
    )


class VehicleDay(Input):
    """One vehicle on one date."""

    vehicle: DistrictId = Field(description="The id of its kind in `fleet`.")
    unit: Unit = Field(1, description="Which vehicle of that kind, from 1.")
    date: Annotated[Date, Field(description="The date.")]
    reason: Why | None = Field(None, description="Why, in your words. The report counts them.")


class Whereabouts(Input):
    """Where a vehicle spends the night after `through`."""

    vehicle: DistrictId = Field(description="The id of its kind in `fleet`.")
    unit: Unit = Field(1, description="Which vehicle of that kind, from 1.")
    at: DistrictId | None = Field(description="A district's id, or null for its depot.")


class Deliveries(Output):
    """What a filled-in drivers' workbook says. Stops that went as planned are only counted."""

    through: Date | None = Field(description="The last date on which anything is filled in.")
    done: int = Field(description="Stops that are marked as made in full (count).")
    missed: list[NamedVisit] = Field(description="Stops that were not made.")
    partial: list[MadeVisit] = Field(description="Stops with another amount than was planned.")
    extra: list[MadeVisit] = Field(description="Rows that were added by hand.")
    warnings: list[Notice] = Field(description="What was assumed.")


class AdvanceRequest(Input):
    """A plan, and how its first days really went. Planned visits count as done unless named."""

    request: DispatchRequest = Field(description="The body that was sent to `/v1/dispatch`.")
    result: Dispatch | None = Field(
        None, description="The answer that it got. Without it, no day is closed."
    )
    through: Date | None = Field(
        None,
        description="The last day to close. By default that of `sheets`, or else the plan's "
        "first. With `districts` it may be the day before that, to close none.",
    )
    missed: list[NamedVisit] | None = Field(
        None, description="Planned visits that were not made. Their tours were still driven."
    )
    partial: list[MadeVisit] | None = Field(
        None, description="Planned visits that brought another amount, or served fewer people."
    )
    extra: list[MadeVisit] | None = Field(
        None, description="Visits that were not planned. By default one tops everybody up."
    )
    breakdowns: list[VehicleDay] | None = Field(
        None,
        description="Days on which a vehicle did not move: no stop, no km and no cost. Later dates "
        "become its days off.",
    )
    whereabouts: list[Whereabouts] | None = Field(
        None, description="Vehicles that are not where the plan would have them."
    )
    spent: dict[Date, NonNegative] | None = Field(
        None, description="What a day really cost, in place of the planned figure (money)."
    )
    sheets: Deliveries | None = Field(
        None, description="The answer of `/v1/import/deliveries`. Only the closed days count."
    )
    districts: list[District] | None = Field(
        None, min_length=1, description="A new round of the site list, from the next day on."
    )
    same: dict[DistrictId, DistrictId | None] | None = Field(
        None,
        description="Settles doubtful matches: for an id of the new round, the old id of the same "
        "district, or null if it is new.",
    )

    @property
    def roads(self) -> Roads | None:
        return self.request.roads


class Listed(Output):
    """A district that is new, or gone."""

    id: str = Field(description="Its id.")
    name: str | None = Field(description="Its name.")
    people: float = Field(description="People in need (persons).")


class Difference(Output):
    """One field that a new round changed."""

    field: str = Field(description="Its name, such as `beneficiaries` or `id`.")
    was: Any = Field(description="The old value.")
    now: Any = Field(description="The new value.")


class Changed(Listed):
    """A district that a new round describes otherwise."""

    differences: list[Difference] = Field(description="One for each field.")


class Doubt(Output):
    """Two rows that may or may not be one district. `same` settles it."""

    id: str = Field(description="The id in the new round.")
    old_id: str = Field(description="The id in the old list.")
    matched: bool = Field(description="Whether they were taken to be the same.")
    message: str = Field(description="The evidence, in plain words.")


class Carried(Output):
    """What the closed days came to, and what a new round changed."""

    days: int = Field(description="Days closed (count).")
    done: int = Field(description="Stops made as planned (count).")
    partial: int = Field(description="Stops made in part (count).")
    missed: int = Field(description="Stops missed (count).")
    extra: int = Field(description="Visits that were not planned (count).")
    delivered: dict[str, float] = Field(description="Handed over, by supply.")
    spend: float | None = Field(description="Money; null where costs are not known.")
    new: list[Listed] = Field(description="Districts that only the new round has.")
    gone: list[Listed] = Field(description="Districts that it lacks. The history keeps them.")
    changed: list[Changed] = Field(description="Districts that it describes otherwise.")
    doubtful: list[Doubt] = Field(description="Matches to check.")
    ids: dict[str, str] = Field(description="The new id for each old one that changed.")


class Advance(Output):
    """The operation on the morning after."""

    request: NextRequest = Field(description="Ready for `/v1/dispatch`, `advance` and `report`.")
    changes: Carried = Field(description="What was recorded and merged.")
    warnings: list[Notice] = Field(description="What to check before planning again.")
