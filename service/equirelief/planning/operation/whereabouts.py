"""Where the vehicles sleep after the closed days, and what they still have on board."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from equirelief.errors import TooLargeError
from equirelief.model import driving
from equirelief.model import fleet as model
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.idle import without_idle
from equirelief.planning.dispatch.vehicles import build_fleet
from equirelief.planning.operation.editing import given, with_fields
from equirelief.planning.operation.stops import Stop
from equirelief_schemas.advance import AdvanceRequest
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.fleet import Away, DaysOff, Tour, Vehicle
from equirelief_schemas.plan import Notice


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


def with_ways_home(request: DispatchRequest) -> tuple[DispatchRequest, list[Notice]]:
    """A vehicle that has fallen behind may be unable to keep its own rules, and a plan would be
    refused. Its trip is let run over, or else it is left to drive home outside the plan."""
    kinds, dates = request.fleet or [], Dates(request.start_date, request.horizon)
    at_home = [with_fields(kind, away=None) for kind in kinds]
    try:
        fleet = build_fleet(with_fields(planned := request, fleet=at_home), dates)[0]
    except TooLargeError:
        fleet = build_fleet(with_fields(planned := without_idle(request), fleet=at_home), dates)[0]
    rows = {district.id: k for k, district in enumerate(planned.districts)}
    assert fleet is not None
    mended, warnings = [], []
    for index, kind in enumerate(kinds):
        kept, off = [], list(kind.off or ())
        for away in kind.away or ():
            alone = replace(
                fleet.kinds[index], count=1, away={0: model.Away(rows[away.at], 1, None)}
            )
            access = None if fleet.access is None else fleet.access[index : index + 1]
            days = len(driving.ways_home(replace(fleet, kinds=(alone,), access=access)))
            works = fleet.works[fleet.kind_of.searchsorted(index) + away.unit - 1]
            can_stay = 0 < days < kind.max_days and works[:days].sum() == days
            if can_stay and fleet.sleeps_at[index, rows[away.at]]:
                kept.append(with_fields(away, days_out=min(away.days_out, kind.max_days - days)))
                if kept[-1].days_out == away.days_out:
                    continue
                outcome = "It is planned home by the quickest way."
            else:
                driving_home = dates.of(works)[: max(days, 1)] or dates.all
                off.append(DaysOff(unit=away.unit, dates=driving_home))
                outcome = (
                    "It is left to drive home outside the plan, and is taken to be back, with its "
                    f"load in the warehouse, after {off[-1].dates[-1]}."
                )
            message = (
                f"{kind.id} {away.unit} is at '{away.at}', and cannot be home within the days that "
                f"it may be away. {outcome}"
            )
            warnings.append(Notice(code="vehicle_overdue", message=message, districts=[away.at]))
        mended.append(with_fields(kind, away=kept or None, off=off or None))
    return with_fields(request, fleet=mended), warnings
