"""Close the days that were driven, and give the request for the day after."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

from equirelief.errors import EquiReliefError, InvalidRequestError
from equirelief.model.timeline import Timeline
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.export_check import check_belongs
from equirelief.planning.dispatch.joined_stops import joined_visits
from equirelief.planning.dispatch.situation import build_timeline, has_costs
from equirelief.planning.dispatch.stranded import with_ways_home
from equirelief.planning.dispatch.supplies import needs_of
from equirelief.planning.dispatch.vehicles import has_km
from equirelief.planning.editing import given, inside_request, sum_of, with_fields
from equirelief.planning.operation import ledger, whereabouts
from equirelief.planning.operation.new_round import Merge, merged
from equirelief.planning.operation.promises import with_promises_left, without_past_dates
from equirelief.planning.operation.ranges import in_range
from equirelief.planning.operation.standing import Standing
from equirelief.planning.operation.stops import Stop, Stops
from equirelief.planning.plain_numbers import plain
from equirelief_schemas.advance import Advance, AdvanceRequest, Carried
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.fleet import Tour
from equirelief_schemas.history import History, PastDay, PastVisit
from equirelief_schemas.plan import Notice

_OF_CLOSED_DAYS = "missed", "partial", "extra", "breakdowns", "whereabouts", "spent", "sheets"


@in_range
def check(asked: AdvanceRequest) -> tuple[list[date], Timeline]:
    """The days to close, and the request over those days."""
    request, days = asked.request, _closed_days(asked)
    with inside_request():
        dates = Dates(request.start_date, max(len(days), 1))
        timeline = build_timeline(request, dates, priced=has_costs(request))[0]
    if asked.result is not None:
        check_belongs(asked.result, request)
    return days, timeline


@in_range
def advance(asked: AdvanceRequest, _deadline: float = math.inf) -> Advance:
    before, plan, (days, timeline) = asked.request, asked.result, check(asked)
    standings = ledger.standings(before)
    request, visits, closed, warnings = before, list[PastVisit](), list[PastDay](), list[Notice]()
    if plan is not None:
        if days:
            asked = with_fields(asked, request=whereabouts.after_setting_off(asked, plan, days[-1]))
            request, visits, closed = _closed(asked, plan, timeline, standings, days)
        request = with_promises_left(request, plan, visits, standings)
    merge = Merge([], [], [], [], {})
    if asked.districts is not None:
        request, merge = merged(request, asked.districts, asked.same or {}, warnings)
    elif asked.same:
        raise InvalidRequestError.at(
            "/same", "It settles the matches of a new round: give districts."
        )
    request = without_past_dates(request, visits, warnings)
    delivered = sum_of(visit.delivered for visit in visits)
    spend = [day.spend for day in closed if day.spend is not None]
    if days:
        request = _with_stock_left(before, request, delivered, days, warnings)
        request = _with_money_left(request, sum(spend), len(days), warnings)
    if any(kind.away or asked.districts for kind in request.fleet or ()):
        request = _drivable(request, warnings)
    if days and request.what_if:
        message = "The what_if was left out, since its means were those of an earlier day."
        request = with_fields(request, what_if=None)
        warnings.append(Notice(code="what_if_dropped", message=message))
    counts = Counter(visit.status for visit in joined_visits(visits))
    changes = Carried(
        days=len(days),
        done=counts["done"],
        partial=counts["partial"],
        missed=counts["missed"],
        extra=counts["extra"],
        delivered=delivered,
        spend=sum(spend) if spend else None,
        **merge._asdict(),
    )
    return Advance(
        request=request, changes=changes, warnings=[*_about_sheets(asked, days), *warnings]
    )


def _closed_days(asked: AdvanceRequest) -> list[date]:
    request, start = asked.request, asked.request.start_date
    eve, last = start - timedelta(1), start + timedelta(request.horizon - 1)
    filled_in = (
        asked.sheets and asked.sheets.through and min(max(asked.sheets.through, start), last)
    )
    through = asked.through or filled_in or (start if asked.result else eve)
    if asked.result is None and (through > eve or asked.districts is None):
        raise InvalidRequestError.at("/result", "Give the plan whose days are to be closed.")
    if not (eve if asked.districts else start) <= through <= last:
        raise InvalidRequestError.at(
            "/through", f"It must be a day of the plan, from {start} to {last}."
        )
    for field in _OF_CLOSED_DAYS if through == eve else ():
        if getattr(asked, field):
            raise InvalidRequestError.at(
                f"/{field}", "No day is being closed: give result and through."
            )
    for day in asked.spent or ():
        if not start <= day <= through:
            detail = f"{day} is not among the days being closed, {start} to {through}."
            raise InvalidRequestError.at(f"/spent/{day}", detail)
    if (latest := max(ledger.dates_in(request.history or History()), default=eve)) > eve:
        raise InvalidRequestError.at(
            "/request/history",
            f"It runs to {latest}, so the days from {start} would be counted twice. Start later, "
            "or go on from the request that was saved before those days were closed.",
        )
    return [start + timedelta(day) for day in range((through - eve).days)]


def _closed(
    asked: AdvanceRequest,
    plan: Dispatch,
    timeline: Timeline,
    standings: dict[str, Standing],
    days: list[date],
) -> tuple[DispatchRequest, list[PastVisit], list[PastDay]]:
    """``standings`` is brought up to date."""
    request, start = asked.request, days[-1] + timedelta(1)
    history, states = request.history or History(), ledger.states_through_day_0(request, standings)
    stops = Stops(asked, plan, timeline, days[-1]).settled(standings)
    tours, visits = whereabouts.driven(asked, plan, days[-1]), [stop.visit for stop in stops]
    closed = list(_days(asked, timeline, tours.values(), stops, days))
    served = {visit.id: visit.date for visit in visits if visit.status != "missed"}
    default, districts = request.last_visit or days[0] - timedelta(1), []
    for district in request.districts:
        if district.id in served:
            district = with_fields(district, last_visit=served[district.id])
        standing = standings[district.id]
        if standing.people and (
            standing.cover
            or district.id in served
            or district.shares
            or district.stock_days is not None
        ):
            district = standing.described(district, start)
        districts.append(district)
    request = with_fields(
        request,
        start_date=start,
        last_visit=default,
        districts=districts,
        fleet=whereabouts.fleet_after(asked, tours, stops, days) or None,
        history=with_fields(
            history, days=history.days + closed, visits=history.visits + visits, states=states
        ),
    )
    return request, visits, closed


def _days(
    asked: AdvanceRequest,
    timeline: Timeline,
    tours: Iterable[Tour],
    stops: list[Stop],
    days: list[date],
) -> Iterator[PastDay]:
    """A tour costs the same whatever it finds. With no fleet, only a visit that is made costs."""
    request, spend, km = (
        asked.request,
        defaultdict[date, float](float),
        defaultdict[date, float](float),
    )
    for tour in tours:
        spend[tour.date] += tour.cost
        km[tour.date] += tour.km or 0.0
    costs = dict(
        zip((d.id for d in request.districts), timeline.problem.visit_cost.tolist(), strict=True)
    )
    for visit in (stop.visit for stop in stops if stop.visit.status != "missed"):
        spend[visit.date] += costs[visit.id]
    for day in days:
        planned = spend[day] if request.fleet or has_costs(request) else None
        known = given(
            spend=(asked.spent or {}).get(day, planned), km=km[day] if has_km(request) else None
        )
        yield PastDay(date=day, **known)


def _drivable(request: DispatchRequest, warnings: list[Notice]) -> DispatchRequest:
    """The record of the closed days stands, even if the new list cannot be planned as it is."""
    try:
        request, _, about = with_ways_home(request)
    except EquiReliefError as error:
        message = f"The next plan will be refused until this is mended. {error.detail}"
        about = [Notice(code="not_ready", message=message)]
    warnings += about
    return request


def _with_stock_left(
    before: DispatchRequest,
    request: DispatchRequest,
    delivered: dict[str, float],
    days: list[date],
    warnings: list[Notice],
) -> DispatchRequest:
    """All that was neither handed over nor is still on a vehicle is in the warehouse."""
    if (needs := needs_of(before, Dates(days[0], len(days)))) is None:
        return request
    out, supplies = needs.amounts(whereabouts.on_board(request) - whereabouts.on_board(before)), []
    for supply in request.supplies or ():
        fields: dict[str, Any] = {}
        if (had := needs.received.get(supply.id)) is not None:
            left = had.item(-1) - delivered.get(supply.id, 0.0) - out[supply.id]
            to_come = {day: n for day, n in (supply.arrivals or {}).items() if day > days[-1]}
            fields = {"stock": max(0.0, left), "arrivals": to_come or None}
            if left < -1e-9 * max(had.item(-1), 1.0):
                message = (
                    f"{plain(-left)} {supply.unit} more of {supply.id} went out than the warehouse "
                    "had. Its stock is now 0: count it, and correct that."
                )
                warnings.append(Notice(code="stock_overdrawn", message=message))
        supplies.append(with_fields(supply, **fields))
    return with_fields(request, supplies=supplies)


def _with_money_left(
    request: DispatchRequest, spend: float, days: int, warnings: list[Notice]
) -> DispatchRequest:
    if (request.budget, request.reserve) == (None, None):
        return request
    left = (request.reserve or 0.0) + days * (request.budget or 0.0) - spend
    if left < -1e-9 * spend:
        message = f"{plain(-left)} more was spent than had arrived. The reserve is now 0."
        warnings.append(Notice(code="money_overdrawn", message=message))
    return with_fields(request, reserve=max(0.0, left))


def _about_sheets(asked: AdvanceRequest, days: list[date]) -> Iterator[Notice]:
    if (sheets := asked.sheets) is None:
        return
    yield from sheets.warnings
    if sheets.through and sheets.through > days[-1]:
        message = f"The sheets are filled in to {sheets.through}, but count only to {days[-1]}."
        yield Notice(code="sheets_beyond_through", message=message)
    elif (sheets.through or date.min) < days[-1]:
        message = f"The sheets say nothing of {days[-1]}. Stops with no mark count as done."
        yield Notice(code="sheets_unmarked", message=message)
