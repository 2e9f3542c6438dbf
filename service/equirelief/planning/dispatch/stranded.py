"""Vehicles that an operation has left somewhere from which no plan can bring them home.

A breakdown, a closed road or a closed day must not stop everybody else's plan. The vehicle stays
``away`` in the request until it sets off, so that a later plan can still take it up from there.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from equirelief.errors import InfeasibleError, InvalidRequestError, TooLargeError
from equirelief.model import driving
from equirelief.model import fleet as model
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.idle import without_idle
from equirelief.planning.dispatch.situation import Operation, build_operation
from equirelief.planning.dispatch.vehicles import build_fleet, with_detours
from equirelief.planning.editing import with_fields
from equirelief.planning.notices import label
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.fleet import DaysOff
from equirelief_schemas.plan import Notice

_RUNS_OVER = (
    "and cannot be home within the days that it may be away. It is planned home by the quickest "
    "way."
)


class Stranded(NamedTuple):
    vehicle: str
    unit: int
    #: The days on which it drives home outside the plan. With none, it waits where it is.
    driving: list[date]


def operation_despite_them(request: DispatchRequest) -> Operation:
    """With no history, such a vehicle is more likely a slip in the request, which is refused."""
    try:
        return build_operation(request)
    except (InfeasibleError, InvalidRequestError):
        if request.history is None or not any(kind.away for kind in request.fleet or ()):
            raise
    request, stranded, warnings = with_ways_home(request)
    operation = build_operation(without(request, stranded))
    return replace(operation, warnings=(*warnings, *operation.warnings))


def with_ways_home(
    request: DispatchRequest,
) -> tuple[DispatchRequest, list[Stranded], list[Notice]]:
    """The request with trips let run over where that is enough, and the vehicles that need more."""
    try:
        fleet = _at_home(planned := request)
    except TooLargeError:
        fleet = _at_home(planned := without_idle(request))
    dates = Dates(request.start_date, request.horizon)
    rows = {district.id: k for k, district in enumerate(planned.districts)}
    money = (request.reserve or 0.0) + (request.budget or 0.0) * np.arange(1, request.horizon + 1)
    money += np.inf if (request.budget, request.reserve) == (None, None) else 0.0
    kinds, stranded, warnings = [], [], []
    for index, kind in enumerate(request.fleet or ()):
        away = list(kind.away or ())
        for n, own in enumerate(away):
            if own.at not in rows or own.unit > kind.count:  # The plan's own checks refuse it.
                continue
            alone = _alone(fleet, index, k := rows[own.at])
            days = len(way := driving.ways_home(alone))
            works = fleet.works[fleet.kind_of.searchsorted(index) + own.unit - 1]
            if not days:
                why = "no way home fits its hours, the roads and the overnight places"
            elif days >= kind.max_days or not fleet.sleeps_at[index, k]:
                why = "no trip of its kind may spend the night there"
            elif not works[:days].all():
                why = f"{dates.all[int(works.argmin())]} is closed or one of its days off"
            elif days > request.horizon:
                why = f"its way home takes {days} days, which is beyond the plan's end"
            elif ((left := money - alone.spend(way, request.horizon).cumsum()) < 0.0).any():
                why = "the money does not cover its way home"
            else:
                money, why = left, ""
                away[n] = with_fields(own, days_out=min(own.days_out, kind.max_days - days))
            if why:
                stranded.append(Stranded(kind.id, own.unit, dates.of(works)[:days]))
            if why or away[n] != own:
                outcome = _outcome(why, stranded[-1].driving) if why else _RUNS_OVER
                message = f"{kind.id} {own.unit} is at {label(planned.districts[k])}, {outcome}"
                warnings.append(Notice(code="vehicle_overdue", message=message, districts=[own.at]))
        kinds.append(with_fields(kind, away=away or None))
    return with_fields(request, fleet=kinds), stranded, warnings


def _outcome(why: str, driving_home: list[date]) -> str:
    if driving_home:
        then = f"It is left to drive home outside the plan, and is back after {driving_home[-1]}."
    else:
        then = "It waits there with its load, and has no part in the plan."
    return f"and {why}. {then}"


def _at_home(request: DispatchRequest) -> model.Fleet:
    kinds = [with_fields(kind, away=None) for kind in request.fleet or ()]
    dates = Dates(request.start_date, request.horizon)
    fleet = build_fleet(with_fields(request, fleet=kinds), dates)[0]
    assert fleet is not None
    return with_detours(request, fleet)[0] if request.pass_through and request.travel else fleet


def _alone(fleet: model.Fleet, index: int, place: int) -> model.Fleet:
    kind = replace(fleet.kinds[index], count=1, away={0: model.Away(place, 1, None)})
    access = None if fleet.access is None else fleet.access[index : index + 1]
    return replace(fleet, kinds=(kind,), access=access)


def without(request: DispatchRequest, stranded: Sequence[Stranded]) -> DispatchRequest:
    """With these vehicles at their depots, and off until they would really be there."""
    dates, kinds = Dates(request.start_date, request.horizon), []
    for kind in request.fleet or ():
        off = {own.unit: own.driving or dates.all for own in stranded if own.vehicle == kind.id}
        away = [own for own in kind.away or () if own.unit not in off]
        days_off = [*(kind.off or ()), *(DaysOff(unit=n, dates=days) for n, days in off.items())]
        kinds.append(with_fields(kind, away=away or None, off=days_off or None))
    return with_fields(request, fleet=kinds)
