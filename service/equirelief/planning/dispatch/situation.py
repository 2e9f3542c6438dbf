"""From a request to a timeline, with every check that needs no search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from equirelief.errors import InvalidRequestError, TooLargeError, UnsupportedByMethodError
from equirelief.model.arrays import BoolArray, IntArray
from equirelief.model.fleet import Fleet, Tour
from equirelief.model.timeline import CLOSED, OPEN, PINNED, Timeline
from equirelief.planning.case import build_case
from equirelief.planning.columns import Columns, order_by_id, refuse_where
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.earlier_plan import promised_shares, tours_before, with_promises
from equirelief.planning.dispatch.fleet_rules import check_ways_home
from equirelief.planning.dispatch.pins import check_pins
from equirelief.planning.dispatch.share_waits import LONGEST_WAIT, check_shares, waits_by_share
from equirelief.planning.dispatch.shares import (
    Shares,
    divided,
    shares_for,
)
from equirelief.planning.dispatch.supplies import Needs, cover_days, doubts_about_supplies, needs_of
from equirelief.planning.dispatch.vehicles import build_fleet, with_detours
from equirelief.planning.notices import notice
from equirelief.solvers.dispatch.reachable import can_be_served
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

MAX_DISTRICTS = 20_000
MAX_DISTRICT_DAYS = 1_000_000
MAX_STARTS = 64
_LONG_WAIT = 366
_OPTIONS_OF_OTHER_METHODS = ("tolerance", "patience", "eta", "step", "initial")


@dataclass(frozen=True, eq=False)
class Operation:
    """A checked request as arrays, in the order of its districts, with a row for each share."""

    request: DispatchRequest
    dates: Dates
    timeline: Timeline
    fleet: Fleet | None
    promised: BoolArray | None
    #: Whether the timeline's visit costs are real ones, and not zeros for lack of any.
    has_costs: bool
    warnings: tuple[Notice, ...]
    shares: Shares | None = None  # None if no district is divided.
    needs: Needs | None = None
    #: With ``pass_through``, the next place on the way between any two districts or depots.
    detours: IntArray | None = None
    undivided: "Operation | None" = None

    @cached_property
    def division(self) -> Shares:
        return self.shares or Shares.whole(len(self.request.districts))

    @cached_property
    def earlier(self) -> list[Tour]:
        """The earlier plan's tours, in these rows and vehicles."""
        fleet = self.fleet
        return [] if fleet is None else tours_before(self.request, self.dates, fleet, self.division)

    @cached_property
    def served(self) -> BoolArray:
        return can_be_served(self.timeline, self.fleet)

    @property
    def order(self) -> IntArray:
        """Of the rows, such that a search cannot depend on the order of the request's."""
        ranks = order_by_id(self.request.districts).argsort()
        return ranks[self.division.district].argsort(kind="stable")


def build_operation(request: DispatchRequest) -> Operation:
    _check_size(request)
    _check_solver(request)
    request = with_promises(request)
    dates, districts = Dates(request.start_date, request.horizon), request.districts
    priced = has_costs(request)
    timeline, warnings = build_timeline(request, dates, priced=priced)
    _check_some_limit(request, timeline)
    (fleet, about_fleet), detours = build_fleet(request, dates), None
    if fleet is not None and request.pass_through and request.travel is not None:
        fleet, detours = with_detours(request, fleet)
    promised = None
    if request.previous is not None:
        promised = dates.marks([request.previous.get(d.id) for d in districts])
    given = request, dates, timeline, fleet, promised, priced, (*warnings, *about_fleet)
    operation = Operation(*given, None, needs_of(request, dates), detours)
    if fleet is not None:
        check_ways_home(request, dates, timeline, fleet)
        operation = with_division(operation, shares_for(timeline, fleet))
    check_pins(request, dates, operation.timeline, operation.fleet, operation.division.district)
    return operation


def has_costs(request: DispatchRequest) -> bool:
    """Whether each visit has a cost of its own."""
    has_money = (request.budget, request.reserve) != (None, None)
    return not request.fleet and (has_money or all(d.cost for d in request.districts))


def with_division(operation: Operation, shares: Shares) -> Operation:
    whole = operation.undivided or operation
    if whole.fleet is None or not shares.is_divided:
        return whole
    timeline, fleet = divided(whole.timeline, whole.fleet, shares)
    if any(district.shares for district in whole.request.districts):
        cover = whole.timeline.covered
        waited = days_since_full(whole.request, Columns(whole.request.districts), cover)
        timeline = replace(timeline, waited=waits_by_share(whole.request, waited, cover, shares))
    operation = replace(whole, timeline=timeline, fleet=fleet, shares=shares, undivided=whole)
    if whole.promised is None:
        return operation
    return replace(operation, promised=promised_shares(whole.promised, shares, operation.earlier))


def build_timeline(
    request: DispatchRequest, dates: Dates, *, priced: bool
) -> tuple[Timeline, list[Notice]]:
    """With a row for each district, and what was assumed or looks wrong."""
    has_money = (request.budget, request.reserve) != (None, None)
    budget = (request.budget or 0.0) if has_money else math.inf
    case = build_case(request, budget, priced=priced, dated=True)
    columns, needs = Columns(request.districts), needs_of(request, dates)
    cover = cover_days(request, columns)
    waited = days_since_full(request, columns, cover)
    about_shares = list(check_shares(request, waited, cover))
    timeline = Timeline(
        case.problem,
        waits_by_share(request, waited, cover, Shares.whole(waited.size)),
        _days(request, dates),
        request.reserve or 0.0,
        request.max_visits_per_day,
        cover,
        None if needs is None else case.problem.beneficiaries * needs.load,
        None if needs is None else needs.available,
    )
    about_supplies = doubts_about_supplies(request, dates, columns, cover)
    doubts = _doubts(request, dates, waited - cover)
    return timeline, [*case.warnings, *doubts, *about_supplies, *about_shares]


def days_since_full(request: DispatchRequest, columns: Columns, cover: IntArray) -> IntArray:
    """By each district's own stock or last visit, whatever its shares say."""
    in_hand = np.minimum(columns.read("stock_days"), cover)
    waited = np.where(np.isnan(in_hand), _days_waited(request), cover - np.nan_to_num(in_hand))
    return waited.astype(np.int64)


def _check_size(request: DispatchRequest) -> None:
    size = len(request.districts)
    if size > MAX_DISTRICTS:
        raise TooLargeError.at(
            "/districts",
            f"{size:,} districts are more than a dated plan's limit of {MAX_DISTRICTS:,}.",
        )
    if size * request.horizon > MAX_DISTRICT_DAYS:
        raise TooLargeError.at(
            "/horizon",
            f"Districts × days is more than the limit of {MAX_DISTRICT_DAYS:,}. Plan at most "
            f"{MAX_DISTRICT_DAYS // size} days.",
        )
    if request.solver.starts > MAX_STARTS:
        raise TooLargeError.at("/solver/starts", f"A dated plan takes at most {MAX_STARTS} starts.")


def _check_solver(request: DispatchRequest) -> None:
    solver = request.solver
    refused = [name for name in _OPTIONS_OF_OTHER_METHODS if getattr(solver, name) is not None]
    if refused := ["method"] * (solver.method != "exact") + refused:
        detail = (
            "A dated plan has a search of its own, which takes only max_iterations, starts, seed, "
            "time_limit and trace_points."
        )
        raise UnsupportedByMethodError.of([(f"/solver/{name}", detail) for name in refused])


def _days_waited(request: DispatchRequest) -> IntArray:
    start = request.start_date
    default = (start - request.last_visit).days if request.last_visit else 1
    waited = np.array(
        [(start - d.last_visit).days if d.last_visit else default for d in request.districts]
    )
    too_late = (
        f"A last visit must be before the start date, {start}. Correct it, start later, or give a "
        "visit that is still to come as pinned."
    )
    too_early = "It is over 20 years before the start date. Check the year."
    if not 1 <= default <= LONGEST_WAIT:
        raise InvalidRequestError.at("/last_visit", too_late if default < 1 else too_early)
    refuse_where(waited < 1, "last_visit", too_late)
    refuse_where(waited > LONGEST_WAIT, "last_visit", too_early)
    return waited


def _days(request: DispatchRequest, dates: Dates) -> NDArray[np.int8]:
    """A pin on a closed day is left CLOSED, for the check of the pins to find."""
    closed = dates.marks([request.closed]) | dates.on_weekdays([request.closed_weekdays])
    closed = closed | dates.marks([district.closed for district in request.districts])
    closed |= dates.on_weekdays([district.closed_weekdays for district in request.districts])
    pinned = dates.marks([district.pinned for district in request.districts])
    return np.where(closed, CLOSED, np.where(pinned, PINNED, OPEN)).astype(np.int8)


def _check_some_limit(request: DispatchRequest, timeline: Timeline) -> None:
    is_spaced = (timeline.districts.min_gap[timeline.problem.share > 0.0] > 1).all()
    is_stocked = timeline.available is not None or timeline.covered.any()
    if (
        request.fleet
        or timeline.has_money_limit
        or timeline.limits.usage.any()
        or is_spaced
        or is_stocked
    ):
        return
    unused = "No district's `uses` names any of the resources. " if request.resources else ""
    raise InvalidRequestError.at(
        "/max_visits_per_day",
        f"{unused}Nothing limits the visits, so every district would get one every day. Give "
        "max_visits_per_day, a budget, resources that the districts use, or a fleet.",
    )


def _doubts(request: DispatchRequest, dates: Dates, waited: IntArray) -> Iterator[Notice]:
    districts = request.districts
    unknown = np.array(
        [not (d.last_visit or request.last_visit) and d.stock_days is None for d in districts]
    )
    if unknown.any():
        message = (
            f"No last visit is given for {{}}, so {dates.start - timedelta(1)} was assumed. Any "
            "that has waited longer is served too late: give last_visit"
            f"{' or stock_days' if request.supplies else ''}."
        )
        yield notice("last_visit_assumed", message, districts, unknown)
    if (long := waited > _LONG_WAIT).any():
        message = (
            "The last visit is over a year ago for {}, which outweighs all else. Check the year."
        )
        yield notice("last_visit_long_ago", message, districts, long)
    outside = np.array([any(day not in dates for day in d.pinned or ()) for d in districts])
    if outside.any():
        message = f"Pinned dates outside {dates} were left out of the plan, for {{}}."
        yield notice("pins_outside_horizon", message, districts, outside)
    yield from _doubts_about_previous(request, dates)


def _doubts_about_previous(request: DispatchRequest, dates: Dates) -> Iterator[Notice]:
    previous, known = request.previous or {}, {district.id for district in request.districts}
    promised = [name for name, days in previous.items() if any(day in dates for day in days)]
    if gone := [name for name in promised if name not in known]:
        message = (
            f"{len(gone):,} ids of the previous plan are no district's, first '{gone[0]}'. Their "
            "visits count as dropped."
        )
        yield Notice(code="previous_ids_unknown", message=message, districts=gone)
    since = np.array([_is_promised_since(request, district) for district in request.districts])
    if since.any():
        message = (
            "The previous plan has a visit after the last_visit and before day 0 for {}. It was "
            "taken as missed. If it was made, give it as the last_visit."
        )
        yield notice("previous_visits_missed", message, request.districts, since)
    if previous and not promised:
        message = f"The previous plan has no visit in {dates}, so there was nothing to keep."
        yield Notice(code="previous_outside_horizon", message=message)


def _is_promised_since(request: DispatchRequest, district: District) -> bool:
    last = district.last_visit or request.last_visit or request.start_date
    return any(
        last < day < request.start_date for day in (request.previous or {}).get(district.id, ())
    )
