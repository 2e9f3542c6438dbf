"""From a request to a timeline, with every check that needs no search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from equirelief.errors import InvalidRequestError, TooLargeError, UnsupportedByMethodError
from equirelief.model.arrays import BoolArray, IntArray
from equirelief.model.fleet import Fleet
from equirelief.model.timeline import CLOSED, OPEN, PINNED, Timeline
from equirelief.planning.case import build_case
from equirelief.planning.columns import refuse_where
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.pins import check_pins
from equirelief.planning.dispatch.vehicles import build_fleet
from equirelief.planning.notices import notice
from equirelief_schemas.dispatch import DispatchRequest, Weekday
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

MAX_DISTRICTS = 20_000
MAX_DISTRICT_DAYS = 1_000_000
MAX_STARTS = 64
#: A last visit more days ago than this is surely a mistake in the year.
_LONGEST_WAIT = 20 * 366
_LONG_WAIT = 366
_OPTIONS_OF_OTHER_METHODS = ("tolerance", "patience", "eta", "step", "initial")


@dataclass(frozen=True, eq=False)
class Operation:
    """A checked request as arrays, in the order of its districts."""

    request: DispatchRequest
    dates: Dates
    timeline: Timeline
    fleet: Fleet | None
    promised: BoolArray | None
    #: Whether the timeline's visit costs are real ones, and not zeros for lack of any.
    has_costs: bool
    warnings: tuple[Notice, ...]


def build_operation(request: DispatchRequest) -> Operation:
    _check_size(request)
    _check_solver(request)
    dates, districts = Dates(request.start_date, request.horizon), request.districts
    has_money = (request.budget, request.reserve) != (None, None)
    has_costs = not request.fleet and (has_money or all(d.cost for d in districts))
    case = build_case(request, (request.budget or 0.0) if has_money else math.inf, priced=has_costs)
    waited, days = _days_waited(request), _days(request, dates)
    timeline = Timeline(
        case.problem, waited, days, request.reserve or 0.0, request.max_visits_per_day
    )
    _check_some_limit(request, timeline)
    fleet, about_fleet = build_fleet(request, dates)
    check_pins(request, dates, timeline, fleet)
    promised = None
    if request.previous is not None:
        promised = dates.marks([request.previous.get(d.id) for d in districts])
    warnings = (*case.warnings, *_doubts(request, dates, waited), *about_fleet)
    return Operation(request, dates, timeline, fleet, promised, has_costs, warnings)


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
    if not 1 <= default <= _LONGEST_WAIT:
        raise InvalidRequestError.at("/last_visit", too_late if default < 1 else too_early)
    refuse_where(waited < 1, "last_visit", too_late)
    refuse_where(waited > _LONGEST_WAIT, "last_visit", too_early)
    return waited


def _days(request: DispatchRequest, dates: Dates) -> NDArray[np.int8]:
    """A pin on a closed day is left CLOSED, for the check of the pins to find."""
    weekdays = [get_args(Weekday)[day.weekday()] for day in dates.all]
    everywhere = dates.marks([request.closed]) | np.isin(weekdays, request.closed_weekdays or [])
    closed = everywhere | dates.marks([district.closed for district in request.districts])
    pinned = dates.marks([district.pinned for district in request.districts])
    return np.where(closed, CLOSED, np.where(pinned, PINNED, OPEN)).astype(np.int8)


def _check_some_limit(request: DispatchRequest, timeline: Timeline) -> None:
    is_spaced = (timeline.districts.min_gap[timeline.problem.share > 0.0] > 1).all()
    if request.fleet or timeline.has_money_limit or timeline.limits.usage.any() or is_spaced:
        return
    unused = "No district's `uses` names any of the resources. " if request.resources else ""
    raise InvalidRequestError.at(
        "/max_visits_per_day",
        f"{unused}Nothing limits the visits, so every district would get one every day. Give "
        "max_visits_per_day, a budget, resources that the districts use, or a fleet.",
    )


def _doubts(request: DispatchRequest, dates: Dates, waited: IntArray) -> Iterator[Notice]:
    districts = request.districts
    unknown = np.array([not (d.last_visit or request.last_visit) for d in districts])
    if unknown.any():
        message = (
            f"No last visit is given for {{}}, so {dates.start - timedelta(1)} was assumed. Any "
            "that has waited longer is served too late: give last_visit."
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
