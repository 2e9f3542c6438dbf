"""The problem that every solving route takes.

Time and money have no fixed units: pick one of each (say days and dollars) and keep to it.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from equirelief_schemas.base import (
    Date,
    DateList,
    Flag,
    Input,
    Integer,
    NonNegative,
    Number,
    Positive,
    TimeOfDay,
    Weekday,
)
from equirelief_schemas.deprivation import Deprivation, PowerDeprivation
from equirelief_schemas.roads import Roads

MAX_LAMBDA = 1e6
MAX_RESOURCES = 12
MAX_LABELS, LONGEST_LABEL = 20, 200


def _digits_of_integer(value: Any) -> Any:
    return str(value) if type(value) is int else value


DistrictId = Annotated[
    str,
    Field(min_length=1, max_length=256),
    BeforeValidator(
        _digits_of_integer,
        json_schema_input_type=Annotated[str, Field(min_length=1, max_length=256)] | int,
    ),
]
ResourceName = Annotated[str, Field(min_length=1, max_length=64)]
Label = Annotated[str, Field(max_length=LONGEST_LABEL)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Lambda = Annotated[Number, Field(ge=0, le=MAX_LAMBDA)]
Method = Literal["exact", "gs-hsd", "gs-b", "gradient-descent", "pso"]
ServiceMinutes = Annotated[NonNegative, Field(le=1440)]
DaysOfSupply = Annotated[Integer, Field(ge=0, le=3660)]
IterationLimit = Annotated[Integer, Field(ge=1, le=10**9)]
IncludeCertificate = Annotated[
    Flag, Field(description="Add the `certificate` that proves each plan's `lower_bound`.")
]


class ShareState(Input):
    """Some of a district's people, who were last served together."""

    people: Annotated[Positive, Field(le=1e18)] = Field(description="How many (persons).")
    last_visit: Date | None = Field(None, description="Theirs; the district's if absent.")
    stock_days: DaysOfSupply | None = Field(None, description="Theirs, in place of `last_visit`.")


class District(Input):
    """A place that is visited again and again. A visit clears its need."""

    id: DistrictId = Field(description="Unique, and kept as given. An integer becomes its digits.")
    name: str | None = Field(None, max_length=512, description="A label for people.")
    beneficiaries: NonNegative = Field(
        description="People in need (persons). With 0 the district gets no visits, "
        "unless it has its own `max_interval`."
    )
    cost: Positive | None = Field(
        None,
        description="Cost of one visit (money). If absent, `cost_model` works it out from "
        "`distance`, or else from `latitude` and `longitude`.",
    )
    distance: NonNegative | None = Field(None, description="Distance from the depot (km).")
    latitude: Latitude | None = Field(None, description="Degrees north.")
    longitude: Longitude | None = Field(None, description="Degrees east.")
    slope: Annotated[NonNegative, Field(lt=90)] | None = Field(
        None, description="Mean slope of the terrain (degrees); 0 if absent."
    )
    severity: Positive | None = Field(
        None, description="Multiplies the district's deprivation (no unit); 1 if absent."
    )
    min_interval: NonNegative | None = Field(
        None, description="Shortest time between visits (time units). Replaces the default."
    )
    max_interval: Positive | None = Field(
        None, description="Longest time between visits (time units). Replaces the default."
    )
    uses: dict[ResourceName, NonNegative] | None = Field(
        None,
        max_length=MAX_RESOURCES,
        description="What one visit takes of each of the `resources` (that resource's unit); "
        "0 if absent.",
    )
    last_visit: Date | None = Field(None, description="For a dated plan: a date before day 0.")
    closed: DateList | None = Field(None, description="For a dated plan: dates with no visit here.")
    pinned: DateList | None = Field(
        None, description="For a dated plan: dates on which a visit is promised."
    )
    service_minutes: ServiceMinutes | None = Field(
        None, description="For tours: time at this stop (minutes). Replaces the default."
    )
    load: NonNegative | None = Field(
        None,
        description="For tours: what a visit takes of a vehicle's capacity; its beneficiaries if "
        "absent. A load that fits no vehicle is divided into shares.",
    )
    vehicles: list[DistrictId] | None = Field(
        None,
        max_length=100,
        description="For tours: the ids of the kinds of vehicle that can get here; all if absent.",
    )
    overnight: Flag | None = Field(
        None, description="For trips: whether a vehicle may spend the night here; true if absent."
    )
    opens: TimeOfDay | None = Field(None, description="For tours: no stop starts earlier (HH:MM).")
    closes: TimeOfDay | None = Field(None, description="For tours: no stop ends later (HH:MM).")
    closed_weekdays: list[Weekday] | None = Field(
        None, max_length=7, description="For a dated plan: days of the week with no visit here."
    )
    cover_days: DaysOfSupply | None = Field(
        None,
        description="For a dated plan: whole days of supply that a delivery tops it up to. "
        "Replaces the default.",
    )
    stock_days: DaysOfSupply | None = Field(
        None,
        description="For a dated plan: whole days of supply in hand on day 0, in place of "
        "`last_visit`.",
    )
    tank: NonNegative | None = Field(
        None,
        description="For a dated plan: what it can store of the first of the `supplies` (that "
        "one's `unit`). The whole days that this lasts are its `cover_days`, unless its own are "
        "fewer.",
    )
    shares: Annotated[list[ShareState], Field(min_length=1, max_length=10_000)] | None = Field(
        None,
        description="For a dated plan, where its people were not all served together; `advance` "
        "writes it. The district's own `last_visit` or `stock_days` is that of the worst off. If "
        "you change that, it holds for all.",
    )
    labels: dict[Label, Label] | None = Field(
        None,
        max_length=MAX_LABELS,
        description="Its areas and categories, by the header of each. They change no plan.",
        examples=[{"Province": "Bagmati"}],
    )


class Depot(Input):
    """Where deliveries start."""

    latitude: Latitude = Field(description="Degrees north.")
    longitude: Longitude = Field(description="Degrees east.")
    name: str | None = Field(None, max_length=512, description="What the drivers' sheets call it.")


class CostModel(Input):
    """cost = base + per_distance · distance + per_beneficiary · terrain · beneficiaries,
    where terrain = 1 + terrain_weight · tan(slope)^terrain_exponent.

    The defaults are those of the Nepal 2015 case; a warning says when they were assumed.
    """

    base: NonNegative = Field(10.0, description="Fixed cost of a visit (money).")
    per_distance: NonNegative = Field(1.0, description="Money per km of distance.")
    per_beneficiary: NonNegative = Field(2.0, description="Money per person served on flat land.")
    terrain_weight: NonNegative = Field(200.0, description="How much slope adds (no unit).")
    terrain_exponent: Positive = Field(3.0, description="How fast steep slopes add (no unit).")
    depots: list[Depot] | None = Field(
        None,
        max_length=10_000,
        description="A district given by coordinates is served from the nearest of these, "
        "by great-circle km.",
    )
    detour: Positive = Field(1.0, description="Km travelled per great-circle km (no unit).")


def check_one_kind_of_equity(verb: str, *values: object) -> None:
    if sum(value is not None for value in values) > 1:
        raise ValueError(f"{verb} only one of lambda, max_gini and max_price_of_fairness")


class Equity(Input):
    """How much fairness counts. Give one of the three; with none, λ is 0."""

    lambda_: Annotated[
        Lambda | None,
        Field(
            alias="lambda",
            description="λ in the objective μ(1 + 2λG) (no unit): 0 for the least mean "
            "deprivation, 0.5 for the most fairness that never harms anyone for its own sake.",
        ),
    ] = None
    max_gini: Annotated[NonNegative, Field(le=1)] | None = Field(
        None, description="Find the least λ whose Gini index is at most this (0 to 1)."
    )
    max_price_of_fairness: NonNegative | None = Field(
        None,
        description="Find the fairest plan whose mean deprivation is at most this far above the "
        "least possible (a fraction: 0.03 is 3%).",
    )

    @property
    def has_target(self) -> bool:
        """Whether λ is to be found, not given."""
        return self.max_gini is not None or self.max_price_of_fairness is not None

    @model_validator(mode="after")
    def _at_most_one(self) -> Self:
        check_one_kind_of_equity("give", self.lambda_, self.max_gini, self.max_price_of_fairness)
        return self


class Solver(Input):
    """The method and its options. A method refuses an option that it cannot honour."""

    method: Method = Field(
        "exact",
        description="`exact` returns the proven optimum. The others are the published iterative "
        "methods, which take a power curve, λ and a budget only.",
    )
    tolerance: Annotated[Positive, Field(lt=1)] | None = Field(
        None,
        description="An iterative method stops when its step (`gradient-descent`: its gradient) "
        "is shorter than this (no unit); 1e-8 if absent. Also the line search of `gs-b`.",
    )
    max_iterations: IterationLimit | None = Field(
        None, description="Iterations per start (count); 10,000 if absent."
    )
    patience: Annotated[Integer, Field(ge=0, le=10**9)] | None = Field(
        None,
        description="Iterations in a row below `tolerance` before stopping (count); "
        "0 never stops early, 1 if absent.",
    )
    eta: Positive | None = Field(
        None, description="`gs-hsd` steps η / (k + 2) at iteration k (no unit); 2 if absent."
    )
    step: Literal["line-search", "barzilai-borwein"] | None = Field(
        None, description="The step rule of `gradient-descent`; `line-search` if absent."
    )
    initial: list[Positive] | None = Field(
        None,
        description="Where the first start begins: each district's share of the budget, in input "
        "order (any unit; scaled to sum to 1). Equal shares if absent.",
    )
    starts: Annotated[Integer, Field(ge=1, le=10_000)] = Field(
        1, description="Runs to make (count). After the first, each begins at a random point."
    )
    seed: Annotated[Integer, Field(ge=0, le=2**53)] = Field(
        0, description="The same seed gives the same random starts and the same swarm."
    )
    trace_points: Annotated[Integer, Field(ge=2, le=10_000)] = Field(
        100, description="The most iterates to return in `trace` (count)."
    )
    time_limit: Positive | None = Field(
        None,
        description="Return the best plan found after this long (seconds). "
        "The server's own deadline applies as well.",
    )


class Situation(Input):
    """Everything about a problem but its budget."""

    districts: list[District] = Field(min_length=1, description="The places to serve.")
    cost_model: CostModel = Field(
        default_factory=CostModel, description="Prices the districts that have no `cost`."
    )
    deprivation: Deprivation = Field(
        default_factory=PowerDeprivation,
        description="How suffering grows with the time since a visit; 2t² if absent.",
    )
    equity: Equity = Field(default_factory=Equity, description="How much fairness counts.")
    min_interval: NonNegative | None = Field(
        None, description="Default shortest time between visits (time units)."
    )
    max_interval: Positive | None = Field(
        None, description="Default longest time between visits (time units)."
    )
    resources: dict[ResourceName, Positive] | None = Field(
        None,
        max_length=MAX_RESOURCES,
        description="Limits beside the budget (each resource's unit per time unit).",
        examples=[{"helicopter_hours": 12}],
    )
    solver: Solver = Field(default_factory=Solver, description="The method and its options.")
    roads: Roads | None = Field(
        None,
        description="A road network, in place of straight lines: for a fleet's tours, or else for "
        "the distance from the depots of each district that has no `cost` or `distance`.",
    )


class SolveRequest(Situation):
    """Districts, a budget, and how much fairness counts. Keep to one unit of time and of money."""

    budget: Positive = Field(description="What can be spent (money per time unit).")
    include_certificate: IncludeCertificate = False
