"""Where the vehicles sleep after the closed days, and what they still have on board."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from equirelief.planning.dispatch import stranded
from equirelief.planning.editing import given, inside_request, with_fields
from equirelief.planning.operation.stops import Stop
from equirelief_schemas.advance import AdvanceRequest
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.fleet import Away, DaysOff, Tour, Vehicle


@dataclass
class _Crew:
    at: str | None = None
    nights: int = 0
    #: None until it is known: the request says "full", or the vehicle has not loaded.
    load: float | None = None


def driven(asked: AdvanceRequest, plan: Dispatch, through: date) -> dict[int, Tour]:
    """The tours that took place, by their place in the plan."""
    lost = {(day.vehicle, day.unit, day.date) for day in asked.breakdowns or ()}
    return {
        number: tour
        for number, tour in enumerate(plan.tours)
        if tour.date <= through and (tour.vehicle, tour.unit, tour.date) not in lost
    }


def fleet_after(
    asked: AdvanceRequest, tours: dict[int, Tour], stops: list[Stop], days: Sequence[date]
) -> list[Vehicle]:
    """What a stop did not take stays on board until the vehicle is next at a depot."""
    kinds, crews = asked.request.fleet or [], defaultdict[tuple[str, int], _Crew](_Crew)
    for kind in kinds:
        for away in kind.away or ():
            crews[kind.id, away.unit] = _Crew(away.at, away.days_out, away.load)
    unloaded: dict[object, float] = defaultdict(float)
    for stop in stops:
        visit = stop.visit
        unloaded[(visit.vehicle, visit.unit, visit.date) if stop.tour is None else stop.tour] += (
            stop.load
        )
    for day in days:
        for number, tour in ((n, tour) for n, tour in tours.items() if tour.date == day):
            crew = crews[tour.vehicle, tour.unit]
            if tour.start is None or crew.at is None or crew.load is None:
                crew.load = tour.load
            crew.at, crew.load = tour.end, crew.load - unloaded[number]
        for place in asked.whereabouts or () if day == days[-1] else ():
            crew = crews[place.vehicle, place.unit]
            crew.at, crew.load = place.at, crew.load if crew.at else crew.load or 0.0
        for key, crew in crews.items():
            crew.nights = 0 if crew.at is None else crew.nights + 1
            crew.load = crew.load and max(0.0, crew.load - unloaded[*key, day])
    return [
        with_fields(
            kind,
            away=_away(asked.request, kind, crews) or None,
            off=[*(kind.off or ()), *_repairs(asked, kind)] or None,
        )
        for kind in kinds
    ]


def _repairs(asked: AdvanceRequest, kind: Vehicle) -> list[DaysOff]:
    lost = [day for day in asked.breakdowns or () if day.vehicle == kind.id]
    return [DaysOff(unit=day.unit, dates=[day.date]) for day in lost]


def _away(
    request: DispatchRequest, kind: Vehicle, crews: dict[tuple[str, int], _Crew]
) -> list[Away]:
    """A team that carries nothing is not held to what its plan had it carry."""
    carries = bool(kind.capacity or request.supplies)
    return [
        Away(
            unit=unit,
            at=crew.at,
            days_out=min(crew.nights, 366),
            **given(load=crew.load and min(crew.load, kind.capacity or crew.load))
            if carries
            else {},
        )
        for (id, unit), crew in sorted(crews.items())
        if id == kind.id and crew.at is not None
    ]


def on_board(request: DispatchRequest) -> float:
    return sum(away.load or 0.0 for kind in request.fleet or () for away in kind.away or ())


def after_setting_off(asked: AdvanceRequest, plan: Dispatch, through: date) -> DispatchRequest:
    """A vehicle that the plan left to drive home is taken to do so, unless it is reported."""
    request, on_tour = asked.request, {(t.vehicle, t.unit) for t in plan.tours if not t.day}
    if all((k.id, a.unit) in on_tour for k in request.fleet or () for a in k.away or ()):
        return request
    lost = {(day.vehicle, day.unit, day.date) for day in asked.breakdowns or ()}
    placed = on_tour | {(place.vehicle, place.unit) for place in asked.whereabouts or ()}
    with inside_request():
        left = stranded.with_ways_home(request)[1]
    set_off = [
        own
        for own in left
        if own[:2] not in placed
        and any(day <= through and (*own[:2], day) not in lost for day in own.driving)
    ]
    return stranded.without(request, set_off)
