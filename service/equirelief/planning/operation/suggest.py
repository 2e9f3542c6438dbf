"""Means for a first plan that serves everybody about weekly, or before their supply is gone."""

import math
from datetime import date, timedelta

import numpy as np

from equirelief.errors import TooLargeError
from equirelief.model.arrays import FloatArray
from equirelief.planning.case import build_case
from equirelief.planning.columns import Columns
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.question import prepare
from equirelief.planning.dispatch.rivals import MAIN
from equirelief.planning.dispatch.situation import build_timeline
from equirelief.planning.dispatch.supplies import cover_days
from equirelief.planning.notices import notice
from equirelief.planning.operation.depots import middle_of
from equirelief.planning.operation.draft import Draft
from equirelief.planning.operation.fleet_sizing import suggest_fleet
from equirelief.planning.operation.ranges import in_range
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District
from equirelief_schemas.suggest import MeansKind, Suggestion, SuggestRequest

_WEEK, _HORIZON, _LAMBDA = 7, 14, 0.3
#: Half-way through a weekly round.
_DAYS_SINCE_A_VISIT = 3
#: A supply of which a person takes so much a day is trucked for days, and a lighter one for weeks.
_HEAVY, _HEAVY_COVER, _LIGHT_COVER = 5.0, 3, 28
_PRICES = {"base": 50.0, "per_distance": 1.0, "per_beneficiary": 0.0}
_DETOUR = 1.3
#: Tours are suggested unasked only if this part of the districts, and of the people, is on the map.
_LEAST_PLACED = 0.9
_DOUBTS = "coordinates_swapped", "location_remote", "point_at_zero", "need_implausible"


@in_range
def suggest(asked: SuggestRequest, _deadline: float = math.inf) -> Suggestion:
    check(asked)
    means = asked.means or _likely_means(asked)
    try:
        return _suggestion(asked, means)
    except TooLargeError as error:
        if means != "vehicles" or asked.means or asked.fleet or asked.travel:
            raise
        suggestion = _suggestion(asked, "visits")
        cause = error.errors[0][1] if error.errors else error.detail
        message = (
            f"Visits a day are suggested, and no tours. {cause} For tours, plan one area at a time."
        )
        suggestion.warnings.insert(0, Notice(code="too_large_for_tours", message=message))
        return suggestion


@in_range
def check(asked: SuggestRequest) -> None:
    """While the districts still have the numbers that they were sent with."""
    _suggest_dates(draft := Draft(asked), asked)
    request = draft.request(fleet=None, roads=None)
    build_timeline(request, Dates(request.start_date, 1), priced=False)


def _is_placed(district: District) -> bool:
    return district.latitude is not None and district.longitude is not None


def _likely_means(asked: SuggestRequest) -> MeansKind:
    if asked.fleet or asked.travel:
        return "vehicles"
    if (asked.budget, asked.reserve) != (None, None):
        return "money"
    if asked.max_visits_per_day or asked.resources:
        return "visits"
    in_need = [district for district in asked.districts if district.beneficiaries]
    placed = list(filter(_is_placed, in_need))
    people, on_the_map = (sum(d.beneficiaries for d in own) for own in (in_need, placed))
    if placed and min(len(placed) / len(in_need), on_the_map / people) >= _LEAST_PLACED:
        return "vehicles"
    return "money" if all(district.cost for district in asked.districts) else "visits"


def _suggestion(asked: SuggestRequest, means: MeansKind) -> Suggestion:
    draft = Draft(asked)
    _suggest_dates(draft, asked)
    if means == "vehicles" or asked.fleet:
        draft.keep(lambda d: bool(asked.travel) or _is_placed(d), "coordinates")
        if not (asked.travel or asked.roads):
            draft.guess("/cost_model/detour", _DETOUR)
        suggest_fleet(draft, asked, _periods(draft.request(fleet=None)))
    elif means == "money":
        _suggest_money(draft, asked)
    elif not asked.resources:
        request = draft.request()
        daily = (1.0 / _periods(request)).sum() / _open_part(request)
        draft.guess("/max_visits_per_day", max(1, math.ceil(daily - 1e-9)))
    request = draft.request()
    operation = prepare(request)[MAIN]
    planned = operation.request.districts
    unserved = ~operation.division.any_of(operation.served) & (
        Columns(planned).read("beneficiaries") > 0.0
    )
    warnings = [*draft.warnings, *(own for own in operation.warnings if own.code in _DOUBTS)]
    if unserved.any():
        message = "These means cannot serve {}. The plan will say why, and what would help."
        warnings.append(notice("out_of_reach", message, planned, unserved))
    return Suggestion(request=request, suggested=draft.suggested, means=means, warnings=warnings)


def _suggest_dates(draft: Draft, asked: SuggestRequest) -> None:
    districts = asked.districts
    latest = max(filter(None, [asked.last_visit, *(d.last_visit for d in districts)]), default=None)
    start = date.today()
    start = draft.guess("/start_date", start + timedelta(latest == start))
    cover = asked.cover_days
    if asked.supplies and any(
        d.beneficiaries and d.cover_days is None and d.tank is None for d in districts
    ):
        is_heavy = sum(s.per_person_day * s.load_per_unit for s in asked.supplies) >= _HEAVY
        in_hand = max(d.stock_days or 0 for d in districts)
        cover = draft.guess("/cover_days", max(in_hand, _HEAVY_COVER if is_heavy else _LIGHT_COVER))
    draft.guess("/horizon", min(max(_HORIZON, cover or 0), 2 * _LIGHT_COVER))
    if any(d.last_visit is None and d.stock_days is None for d in districts):
        draft.guess("/last_visit", start - timedelta(cover or _DAYS_SINCE_A_VISIT))
    shortest = max(asked.min_interval or 0.0, *(d.min_interval or 0.0 for d in districts))
    if not (asked.supplies or cover) and shortest <= _HORIZON:
        draft.guess("/max_interval", float(_HORIZON))
    if not asked.equity.has_target:
        draft.guess("/equity/lambda", _LAMBDA)


def _periods(request: DispatchRequest) -> FloatArray:
    """The days between visits that the means are made for; infinite where nobody is in need."""
    columns = Columns(request.districts)
    cover = cover_days(request, columns)
    days = np.minimum(np.where(cover > 0, cover, _WEEK), request.horizon)
    days = np.minimum(days, columns.filled("max_interval", request.max_interval or np.inf))
    days = np.maximum(
        days, columns.filled("min_interval", request.min_interval or 0.0).clip(1.0, request.horizon)
    )
    return np.where(columns.read("beneficiaries") > 0.0, days, np.inf)


def _open_part(request: DispatchRequest) -> float:
    dates = Dates(request.start_date, request.horizon)
    closed = dates.marks([request.closed]) | dates.on_weekdays([request.closed_weekdays])
    return max(float((~closed).mean()), 1.0 / request.horizon)


def _suggest_money(draft: Draft, asked: SuggestRequest) -> None:
    def is_priced(district: District) -> bool:
        return bool(district.cost) or district.distance is not None or _is_placed(district)

    if any(map(is_priced, asked.districts)):
        draft.keep(is_priced, "cost, distance or coordinates")
    else:  # A visit then costs the same wherever it goes.
        for k in range(len(asked.districts)):
            draft.guess(f"/districts/{k}/distance", 0.0)
    if unpriced := [d for d in draft.districts if not d.cost]:
        for name, price in _PRICES.items():
            draft.guess(f"/cost_model/{name}", price)
    if located := [d for d in unpriced if d.distance is None]:
        draft.guess("/cost_model/depots", [middle_of(located)])
        if not asked.roads:
            draft.guess("/cost_model/detour", _DETOUR)
    if asked.reserve is None:
        request = draft.request()
        costs = build_case(request, math.inf, dated=True).problem.visit_cost
        draft.guess("/budget", _rounded_up(float((costs / _periods(request)).sum())))


def _rounded_up(amount: float) -> float:
    """To two digits, as a person would say it."""
    step = 10.0 ** (math.floor(math.log10(amount)) - 1)
    return float(f"{math.ceil(amount / step - 1e-9) * step:.2g}")
