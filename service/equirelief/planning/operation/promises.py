"""What is still to come once some days are closed: promises, pins and closed days."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from equirelief.planning.editing import given, with_fields
from equirelief.planning.operation.standing import Standing
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.fleet import EarlierStop, EarlierTour
from equirelief_schemas.history import PastVisit
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

_ENDS = {"start", "end", "start_depot", "end_depot"}


def with_promises_left(
    request: DispatchRequest,
    plan: Dispatch,
    visits: list[PastVisit],
    standings: dict[str, Standing],
) -> DispatchRequest:
    """The later dates of those who were missed assumed a visit that never came, so they go, but
    for those on sheets that are already handed out."""
    owed = {
        (visit.id, visit.share)
        for visit in visits
        if visit.status in ("missed", "partial")
        and any(
            full < visit.date.toordinal() for *_, full in standings[visit.id].within(visit.among)
        )
    }
    start, unsettled = request.start_date, request.start_date + timedelta(request.keep_days)

    def stands(id: str, share: int | None, day: date) -> bool:
        return start <= day and (day < unsettled or (id, share) not in owed)

    previous = {}
    for own in plan.visits:
        by_share = [(n, share.days) for n, share in enumerate(own.shares)] or [(None, own.days)]  # type: ignore[list-item]
        days = ((n, plan.days[day].date) for n, days in by_share for day in days)
        if dates := sorted({day for n, day in days if stands(own.id, n, day)}):
            previous[own.id] = dates
    tours = [
        EarlierTour(
            date=tour.date,
            vehicle=tour.vehicle,
            unit=tour.unit,
            stops=[
                EarlierStop(id=stop.id, **given(share=stop.share))
                for stop in tour.stops
                if stands(stop.id, stop.share, tour.date)
            ],
            **tour.model_dump(include=_ENDS, exclude_none=True),
        )
        for tour in plan.tours
        if tour.date >= start
    ]
    return with_fields(request, previous=previous or None, previous_tours=tours or None)


def without_past_dates(
    request: DispatchRequest, visits: list[PastVisit], warnings: list[Notice]
) -> DispatchRequest:
    def to_come(dates: Iterable[date] | None) -> list[date] | None:
        return [day for day in dates or () if day >= request.start_date] or None

    fleet = []
    for kind in request.fleet or ():
        off = [
            with_fields(own, dates=days) for own in kind.off or () if (days := to_come(own.dates))
        ]
        fleet.append(with_fields(kind, closed=to_come(kind.closed), off=off or None))
    districts = [
        with_fields(d, closed=to_come(d.closed), pinned=to_come(d.pinned))
        if d.closed or d.pinned
        else d
        for d in request.districts
    ]
    request = with_fields(
        request, closed=to_come(request.closed), fleet=fleet or None, districts=districts
    )
    return with_fields(request, districts=list(_without_needless_pins(request, visits, warnings)))


def _without_needless_pins(
    request: DispatchRequest, visits: list[PastVisit], warnings: list[Notice]
) -> Iterator[District]:
    """A pin too soon after an unplanned visit would have the next plan refused."""
    unplanned, freed = {v.id: v.date for v in visits if v.status == "extra"}, []
    for district in request.districts:
        if district.pinned and district.id in unplanned:
            own = district.min_interval
            gap = (request.min_interval if own is None else own) or 0.0
            pinned = [day for day in district.pinned if (day - unplanned[district.id]).days >= gap]
            if pinned != district.pinned:
                freed.append(district := with_fields(district, pinned=pinned or None))
        yield district
    if freed:
        names = ", ".join(district.name or district.id for district in freed[:5])
        message = f"A pinned visit to {names} was dropped, as too soon after an unplanned one."
        warnings.append(
            Notice(code="pins_dropped", message=message, districts=[d.id for d in freed])
        )
