"""A plan with dates, from today. Time is in days."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from equirelief_schemas.base import (
    Date,
    DateList,
    Flag,
    Input,
    Integer,
    NonNegative,
    Output,
    Positive,
)
from equirelief_schemas.base import Weekday as Weekday
from equirelief_schemas.fleet import EarlierTour, Fleet, Tour, Travel, VehicleUse
from equirelief_schemas.history import History
from equirelief_schemas.plan import Notice, Partial, Scored
from equirelief_schemas.problem import (
    MAX_RESOURCES,
    DaysOfSupply,
    ResourceName,
    ServiceMinutes,
    Situation,
)
from equirelief_schemas.schedule import Visits
from equirelief_schemas.summary import Reachable, Summary
from equirelief_schemas.supplies import Shortage, Supplies

Reason = Literal[
    "no_beneficiaries",
    "no_need",
    "overdue",
    "closed",
    "min_interval",
    "over_limit",
    "no_road",
    "too_far",
    "too_heavy",
    "no_vehicle",
    "outranked",
    "no_access",
    "no_overnight",
    "opening_hours",
    "no_stock",
    "equality",
    "promises",
]
Rule = Literal["fixed_rounds", "trip_per_visit", "most_urgent", "emptiest_first"]


class Means(Input):
    """What there is to plan with. Money can be saved for later, but not borrowed."""

    budget: NonNegative | None = Field(
        None,
        description="Money that arrives each day. With neither this nor `reserve`, money is no "
        "limit and districts need no cost.",
    )
    reserve: NonNegative | None = Field(None, description="Money in hand before day 0.")
    resources: dict[ResourceName, Positive] | None = Field(
        None,
        max_length=MAX_RESOURCES,
        description="Limits on each day (each resource's own unit).",
        examples=[{"helicopter_hours": 12}],
    )
    max_visits_per_day: Annotated[Integer, Field(ge=1, le=10**9)] | None = Field(
        None, description="The most visits on one day, over all districts (count)."
    )
    fleet: Fleet | None = Field(
        None,
        description="With vehicles, every visit is a stop on a tour, and only tours cost money.",
    )
    supplies: Supplies | None = Field(
        None,
        description="What is delivered. A delivery then tops a district up to its `cover_days`, "
        "and its load is what that takes.",
    )


class WhatIf(Means):
    """Other means. Each field that is given replaces the request's own; null removes it."""

    name: str = Field(min_length=1, max_length=256, description="A label for people.")


class DispatchRequest(Means, Situation):
    """Districts, when each was last visited, and the means for the days ahead."""

    start_date: Date = Field(description="The date of day 0 (YYYY-MM-DD).")
    horizon: Annotated[Integer, Field(ge=1, le=366)] = Field(description="Days to plan.")
    last_visit: Date | None = Field(
        None,
        description="For districts without their own. With neither, the day before day 0 is "
        "assumed, with a warning.",
    )
    closed: DateList | None = Field(None, description="Dates with no visit anywhere.")
    closed_weekdays: list[Weekday] | None = Field(
        None, max_length=7, description="Days of the week with no visit anywhere."
    )
    previous: dict[str, DateList] | None = Field(
        None,
        description="An earlier plan: the dates promised to each district, by id. Dates outside "
        "the horizon do not count.",
    )
    stability: Annotated[NonNegative, Field(le=1e6)] = Field(
        0.02, description="How much objective may be given up to keep `previous` (a fraction)."
    )
    service_minutes: ServiceMinutes = Field(
        0.0, description="Time at a stop, for districts without their own (minutes)."
    )
    travel: Travel | None = Field(
        None,
        description="The fleet's road matrices. Without them or `roads`, "
        "great-circle km × `cost_model.detour`.",
    )
    what_if: list[WhatIf] | None = Field(
        None, max_length=8, description="Other means to plan with too, such as a fifth team."
    )
    cover_days: DaysOfSupply | None = Field(
        None,
        description="Whole days of supply that a delivery tops a district up to, for those "
        "without their own. Deprivation starts when the supply is gone.",
    )
    previous_tours: list[EarlierTour] | None = Field(
        None,
        max_length=200_000,
        description="The earlier plan's `tours`, so that stops stay with their vehicles. Without "
        "`previous`, their stops are the promises.",
    )
    keep_days: Annotated[Integer, Field(ge=0, le=366)] = Field(
        0,
        description="The first days, whose sheets are handed out. The earlier plan stands on them, "
        "but for what can no longer be driven.",
    )
    history: History | None = Field(
        None,
        description="What has been delivered so far; `advance` adds to it. A district whose last "
        "stop fell short is not made to wait for the sake of `previous`.",
    )
    pass_through: Flag = Field(
        False,
        description="Whether a vehicle may drive through a district without stopping, where "
        "`travel` has no direct road or a slower one.",
    )


class Share(Output):
    """Some of a district's people, whose delivery fits one vehicle."""

    people: float = Field(description="How many (persons).")
    days: list[int] = Field(description="The days on which they are served, from 0.")


class DatedVisits(Visits):
    """When one district is visited, and what it suffers."""

    dates: list[date] = Field(description="The same days as dates.")
    deprivation: float = Field(
        description="δ within the horizon, with severity (deprivation cost per person per day)."
    )
    longest_wait: int = Field(
        description="The longest gap, from the last visit to the end of the horizon (days)."
    )
    shares: list[Share] = Field(
        default_factory=list,
        description="Empty unless the district needs several loads. `days` is then every day on "
        "which any share is served, and `deprivation` is the mean over its people.",
    )
    delivered: dict[str, list[float]] = Field(
        default_factory=dict,
        description="By supply, what is handed over on each of `days`. Empty with a `fleet`, whose "
        "stops say it.",
    )
    dry_days: float | None = Field(
        None, description="With `cover_days`: days without supply, as a mean over its people."
    )
    runs_dry: date | None = Field(
        None,
        description="With `cover_days`: the first date on which some of its people have no "
        "supply. It is after the horizon if the plan keeps them all supplied.",
    )
    next_due: date | None = Field(
        None,
        description="With `cover_days`: the first date without supply after its last delivery; of "
        "the share that is due first.",
    )


class Day(Output):
    """What one day takes."""

    day: int = Field(description="From 0.")
    date: Annotated[date, Field(description="Its date.")]
    visits: int = Field(description="Visits on it; each share's stop counts (count).")
    spend: float | None = Field(description="Money; null where the visits' costs are not known.")
    resources: dict[str, float] = Field(description="The use of each resource.")
    delivered: dict[str, float] = Field(
        default_factory=dict, description="What is handed over on it, by supply."
    )
    loaded: dict[str, float] = Field(
        default_factory=dict,
        description="What leaves the warehouse on it, by supply. A trip loads before it delivers.",
    )
    stock: dict[str, float] = Field(
        default_factory=dict,
        description="What the warehouse has at its end, of each supply that is limited.",
    )


class Unserved(Output):
    """A district that gets no visit."""

    id: str = Field(description="The district's id, as given.")
    name: str | None = Field(description="The district's name, as given.")
    reason: Reason = Field(description="Stable name of the cause.")
    message: str = Field(description="The cause and the remedy, in plain words.")


class Late(Unserved):
    """A district that waits longer than its `max_interval`."""

    days: int = Field(description="Whole days beyond it, over all its waits; of its latest share.")


class DistrictChanges(Output):
    """How one district's dates differ from `previous`."""

    id: str = Field(description="The district's id.")
    dropped: list[date] = Field(description="Promised, and no longer planned.")
    added: list[date] = Field(description="Planned, and not promised.")
    reassigned: list[date] = Field(
        default_factory=list, description="Kept, but another vehicle makes the visit."
    )


class Changes(Output):
    """The plan against `previous`, within the horizon. A moved visit is dropped and added."""

    kept: int = Field(description="Promised visits that stand (count).")
    dropped: int = Field(description="Promised visits that do not (count).")
    added: int = Field(description="Visits that were not promised (count).")
    districts: list[DistrictChanges] = Field(description="Those with any change.")
    reassigned: int = Field(
        0,
        description="Of those kept, visits that a vehicle other than that of `previous_tours` "
        "makes (count).",
    )


class Outline(Scored):
    """Another plan, in a few figures."""

    visits: int = Field(description="Visits in all (count).")
    unserved: int = Field(description="Districts with no visit (count).")
    days_late: int = Field(description="Days beyond `max_interval`, over all districts.")
    km: float | None = Field(description="Driven in all; null without a fleet or distances.")

    @staticmethod
    def of(plan: "Dispatch") -> "Outline":
        km = [use.km for use in plan.fleet_use if use.km is not None]
        return Outline(
            mu=plan.mu,
            gini=plan.gini,
            objective=plan.objective,
            visits=sum(day.visits for day in plan.days),
            unserved=len(plan.unserved),
            days_late=sum(district.days for district in plan.late),
            km=sum(km) if km else None,
        )


class Comparison(Output):
    """What the same fleet achieves by rules of thumb, within the same limits."""

    fixed_rounds: Outline = Field(
        description="Rounds that cover every district once; each day the most overdue are run."
    )
    trip_per_visit: Outline = Field(description="Out and back for each visit, most urgent first.")
    most_urgent: Outline | None = Field(
        None,
        description="Each morning the most urgent stops, routed well; with supplies, the "
        "emptiest. Null only in plans of earlier releases.",
    )


class RuleOfThumb(Outline):
    """The best of the rules of thumb, within the same limits."""

    name: Rule = Field(description="Which rule it is.")
    gain: float = Field(
        description="How far the plan's objective is below this rule's, over those who can be "
        "served (a fraction)."
    )
    summary: Summary = Field(description="Its figures, as the plan's own.")


class WhatIfOutline(Outline):
    """The plan with other means. Its objective is at the main plan's λ."""

    name: str = Field(description="As given.")
    cut_short: bool = Field(description="Whether time ran out for this plan's search.")
    gain: float | None = Field(
        None,
        description="How far its objective is below the plan's, over those whom either can serve "
        "(a fraction). It is negative for a loss, and null for a loss from an objective of 0 or "
        "where time ran out before it was known. Under a fairness target it compares `mu`.",
    )
    keeps_pins: bool = Field(
        True, description="If false, these means cannot keep the pins, and it is planned without."
    )
    message: str | None = Field(None, description="Why it cannot keep the pins, if it cannot.")
    summary: Summary | None = Field(None, description="Its figures, as the plan's own.")


class SearchPoint(Scored):
    """The best plan after some iterations."""

    iteration: int = Field(description="Iterations taken so far (count); 0 is the first plan.")


class Dispatch(Scored):
    """Who is visited on which date. μ, G and f are of the deprivation within the horizon."""

    status: Literal["optimal", "feasible", "time_limit"] = Field(
        description="`optimal` where `gap` is at most 1e-6, no plan is less late and no fairness "
        "target binds; `time_limit` where time cut the search short; otherwise `feasible`."
    )
    lambda_: Annotated[
        float, Field(alias="lambda", description="λ, as given or as found for a target (no unit).")
    ]
    lower_bound: float | None = Field(
        description="The best plan there is has an objective of at least this. Null with a fleet, "
        "unless there are so few districts that every tour can be listed."
    )
    gap: float | None = Field(
        description="objective / lower_bound - 1; null without a bound above 0."
    )
    price_of_fairness: float | None = Field(
        description="Under a fairness target, μ over the least μ that the search found, minus 1."
    )
    iterations: int = Field(description="Moves that the search tried (count).")
    visits: list[DatedVisits] = Field(description="One for each district, in input order.")
    days: list[Day] = Field(description="One for each day.")
    late: list[Late] = Field(description="Districts whose `max_interval` is passed.")
    unserved: list[Unserved] = Field(description="Districts with no visit.")
    changes: Changes | None = Field(description="Null without `previous`.")
    tours: list[Tour] = Field(description="By day, vehicle and departure; empty without a fleet.")
    fleet_use: list[VehicleUse] = Field(description="One for each kind of vehicle.")
    comparison: Comparison | None = Field(description="Null without a fleet.")
    what_if: list[WhatIfOutline] = Field(description="One for each that was asked for.")
    trace: list[SearchPoint] = Field(description="The objective as it fell, ending at this plan.")
    warnings: list[Notice] = Field(description="What to know before acting on the plan.")
    partial: Partial = False
    summary: Summary | None = Field(
        None, description="The plan in a few figures. Null only in plans of earlier releases."
    )
    reachable: Reachable | None = Field(
        None, description="Those who can be served. Null only in plans of earlier releases."
    )
    rule_of_thumb: RuleOfThumb | None = Field(
        None,
        description="What the plan gains over. Null with neither a fleet nor supplies, or where "
        "time ran out before the rules were worked out.",
    )
    shortages: list[Shortage] = Field(
        default_factory=list, description="Supplies whose stock holds the plan back."
    )
    attribution: str | None = Field(
        None, description="With `roads`, the credit that the map's licence asks for."
    )


class DispatchExport(Input):
    """A plan that was already made, to be written as a file."""

    request: DispatchRequest = Field(description="The body that was sent to `/v1/dispatch`.")
    result: Dispatch = Field(description="The answer that it got.")
