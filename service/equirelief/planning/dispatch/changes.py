"""How a plan differs from the earlier one: in dates, in vehicles, and in sheets handed out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import BoolArray
from equirelief.planning.dispatch.situation import Operation
from equirelief.solvers.dispatch import goals
from equirelief.solvers.dispatch.found import Found
from equirelief_schemas.dispatch import Changes, Dispatch, DispatchRequest, DistrictChanges
from equirelief_schemas.fleet import EarlierTour, Tour
from equirelief_schemas.plan import Notice

_NAMED_SHEETS = 5


class _Way(NamedTuple):
    """What a sheet says of one tour: each stop with its share, and where it begins and ends."""

    stops: list[tuple[str, int]]
    nights: tuple[str | None, str | None]
    depots: tuple[int | None, int | None]


def changes_in(operation: Operation, visited: BoolArray, tours: Sequence[Tour]) -> Changes | None:
    request, dates = operation.request, operation.dates
    if request.previous is None:
        return None
    promised = dates.marks([request.previous.get(district.id) for district in request.districts])
    visited = operation.division.any_of(visited)
    before, now, moved = (
        _vehicles(request.previous_tours or ()),
        _vehicles(tours),
        defaultdict(list),
    )
    for (name, day), vehicles in now.items():
        earlier = before.get((name, day), vehicles)
        if earlier - vehicles and vehicles - earlier:
            moved[name].append(day)
    reassigned = promised & dates.marks([moved.get(district.id) for district in request.districts])
    changed = [
        DistrictChanges(
            id=request.districts[k].id,
            dropped=dates.of(promised[k] & ~visited[k]),
            added=dates.of(visited[k] & ~promised[k]),
            reassigned=dates.of(reassigned[k]),
        )
        for k in np.flatnonzero(((promised != visited) | reassigned).any(axis=1)).tolist()
    ]
    known = {district.id for district in request.districts}
    for name, days in request.previous.items():
        if name not in known and (dropped := sorted({day for day in days if day in dates})):
            changed.append(DistrictChanges(id=name, dropped=dropped, added=[]))
    return Changes(
        kept=np.count_nonzero(promised & visited),
        dropped=sum(len(district.dropped) for district in changed),
        added=sum(len(district.added) for district in changed),
        districts=changed,
        reassigned=np.count_nonzero(reassigned),
    )


def _vehicles(tours: Iterable[Tour | EarlierTour]) -> dict[tuple[str, date], set[tuple[str, int]]]:
    """Those that stop at each district on each date. A divided district may have several."""
    vehicles = defaultdict(set)
    for tour in tours:
        for stop in tour.stops:
            vehicles[stop.id, tour.date].add((tour.vehicle, tour.unit))
    return vehicles


def sheets_changed(request: DispatchRequest, plan: Dispatch) -> Iterator[Notice]:
    """Which of the sheets within ``keep_days`` have to be handed out again."""
    last = max((tour.date for tour in request.previous_tours or ()), default=date.min)
    kept = {day.date for day in plan.days[: request.keep_days] if day.date <= last}
    before, now = (_sheets(tours, kept) for tours in (request.previous_tours or (), plan.tours))
    if changed := sorted(key for key in before.keys() | now.keys() if before[key] != now[key]):
        named = [f"{kind} {unit} on {day}" for day, kind, unit in changed[:_NAMED_SHEETS]]
        more = f" and {len(changed) - len(named):,} more" if len(changed) > len(named) else ""
        old, new = (
            {(key, *stop) for key in changed for way in sheets[key] for stop in way.stops}
            for sheets in (before, now)
        )
        yield Notice(
            code="sheets_changed",
            message="Some sheets that were handed out cannot stand as they were. Hand out new ones "
            f"for {', '.join(named)}{more}.",
            districts=sorted({name for _, name, _ in old ^ new}),
        )


def _sheets(
    tours: Iterable[Tour | EarlierTour], dates: set[date]
) -> dict[tuple[date, str, int], list[_Way]]:
    sheets = defaultdict(list)
    for tour in tours:
        if tour.date in dates:
            stops = [(stop.id, stop.share or 0) for stop in tour.stops]
            way = _Way(stops, (tour.start, tour.end), (tour.start_depot, tour.end_depot))
            sheets[tour.date, tour.vehicle, tour.unit].append(way)
    return sheets


def stability_exceeded(operation: Operation, found: Found) -> Iterator[Notice]:
    allowed, fresh = operation.request.stability, found.fresh_objective
    objective = goals.objective(found.totals, found.inequity_aversion)
    if operation.promised is not None and objective > fresh * (1.0 + allowed + 1e-9) > 0.0:
        yield Notice(
            code="stability_exceeded",
            message=f"To keep its promises, this plan scores {objective / fresh - 1.0:.1%} worse "
            f"than the best one found without them, where {allowed:.1%} was allowed. Those found "
            "within that break far more promises, or leave sites later.",
        )
