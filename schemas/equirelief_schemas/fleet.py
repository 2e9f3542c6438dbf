"""Vehicles, roads and tours."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from equirelief_schemas.base import DateList, Input, Integer, NonNegative, Output, Positive
from equirelief_schemas.problem import DistrictId

_Matrix = list[list[NonNegative | None]]
_FROM_OSRM = "Part of OSRM's answer; not used."


class Vehicle(Input):
    """One kind of vehicle or team. It leaves its depot and returns there on the same day."""

    id: DistrictId = Field(description="Unique, and kept as given.")
    count: Annotated[Integer, Field(ge=1, le=10**6)] = Field(1, description="How many there are.")
    depot: Annotated[Integer, Field(ge=0)] = Field(
        0, description="Its depot's place in `cost_model.depots`, or in `travel`, from 0."
    )
    hours: Annotated[Positive, Field(le=24)] = Field(
        description="Travel and stops in one day (hours)."
    )
    speed: Annotated[Positive, Field(ge=0.01, le=10**6)] | None = Field(
        None, description="Km per hour. Not needed, and not used, with `travel.durations`."
    )
    capacity: Positive | None = Field(
        None,
        description="The most load on one tour (the unit of `load`); it may return to reload. "
        "No limit if absent.",
    )
    cost_per_km: NonNegative = Field(0.0, description="Money per km.")
    cost_per_tour: NonNegative = Field(0.0, description="Money each time that it leaves its depot.")
    closed: DateList | None = Field(None, description="Dates on which this kind does not work.")


Fleet = Annotated[list[Vehicle], Field(min_length=1, max_length=12)]


class Travel(Input):
    """An answer of OSRM's table service. Rows are from and columns to: the depots first, then the
    districts in order. Null means that there is no road."""

    durations: _Matrix | None = Field(None, description="Seconds.")
    distances: _Matrix | None = Field(None, description="Metres.")
    code: str | None = Field(None, description=_FROM_OSRM)
    sources: list[Any] | None = Field(None, description=_FROM_OSRM)
    destinations: list[Any] | None = Field(None, description=_FROM_OSRM)
    fallback_speed_cells: list[Any] | None = Field(None, description=_FROM_OSRM)
    data_version: str | None = Field(None, description=_FROM_OSRM)

    @model_validator(mode="after")
    def _has_a_matrix(self) -> Self:
        if self.durations is None and self.distances is None:
            raise ValueError("give durations, distances or both")
        return self


class Stop(Output):
    """One visit on a tour."""

    id: str = Field(description="The district's id.")
    arrival: float = Field(description="Minutes into the vehicle's day.")


class Tour(Output):
    """From the depot and back. A vehicle that returns to reload has several on one day."""

    day: int = Field(description="From 0.")
    date: Annotated[date, Field(description="That day's date.")]
    vehicle: str = Field(description="The id of its kind in `fleet`.")
    unit: int = Field(description="Which vehicle of that kind, from 1 to its `count`.")
    departure: float = Field(description="When it leaves the depot (minutes into its day).")
    stops: list[Stop] = Field(description="In order.")
    km: float | None = Field(description="Null if `travel` has no distances.")
    hours: float = Field(description="Travel and stops (hours).")
    load: float = Field(description="What it carries as it leaves.")
    cost: float = Field(description="Money.")


class VehicleUse(Output):
    """How full one kind of vehicle is, over the whole plan."""

    vehicle: str = Field(description="The id of the kind in `fleet`.")
    tours: int = Field(description="Tours made (count).")
    km: float | None = Field(description="Null if `travel` has no distances.")
    hours: float = Field(description="Travel and stops (hours).")
    time_used: float = Field(description="Those hours over the hours that it has (a fraction).")
    capacity_used: float | None = Field(
        description="The average tour's load over the capacity (a fraction); null with no "
        "capacity or no tour."
    )
