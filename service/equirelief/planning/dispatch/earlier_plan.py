"""What an earlier plan promised, and its tours in this request's places and vehicles."""

from collections import defaultdict
from datetime import date

import numpy as np

from equirelief.model.arrays import BoolArray
from equirelief.model.fleet import HOME, Fleet, Tour, visits_of
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.shares import Shares, spread_promises
from equirelief_schemas.dispatch import DispatchRequest


def with_promises(request: DispatchRequest) -> DispatchRequest:
    """With ``previous`` from the earlier tours, where only those are given."""
    if request.previous is not None or request.previous_tours is None:
        return request
    previous: dict[str, list[date]] = defaultdict(list)
    for tour in request.previous_tours:
        for stop in tour.stops:
            previous[stop.id].append(tour.date)
    return request.model_copy(update={"previous": dict(previous)})


def tours_before(
    request: DispatchRequest, dates: Dates, fleet: Fleet, shares: Shares
) -> list[Tour]:
    """Without whatever names a date, a vehicle or a district that the request no longer has."""
    first = dict(zip((d.id for d in request.districts), shares.first.tolist(), strict=True))
    counts, size = np.bincount(shares.district)[shares.district], shares.district.size
    kinds = {kind.id: index for index, kind in enumerate(request.fleet or ())}
    tours = []
    for tour in request.previous_tours or ():
        index = kinds.get(tour.vehicle)
        if index is None or tour.unit > fleet.kinds[index].count or tour.date not in dates:
            continue
        refills = {place - size: place for place in fleet.kinds[index].refills}
        ends = [
            first.get(night, HOME) if night else HOME if depot is None else refills.get(depot, HOME)
            for night, depot in ((tour.start, tour.start_depot), (tour.end, tour.end_depot))
        ]
        known = ((first[s.id], s.share or 0) for s in tour.stops if s.id in first)
        stops = dict.fromkeys(k + share for k, share in known if share < counts[k])
        vehicle = int(fleet.kind_of.searchsorted(index)) + tour.unit - 1
        tours.append(Tour((tour.date - dates.start).days, vehicle, tuple(stops), *ends))
    return tours


def promised_shares(promised: BoolArray, shares: Shares, tours: list[Tour]) -> BoolArray:
    """A district's promise goes to the shares that the earlier tours served, and else in turn."""
    served = visits_of(tours, (shares.district.size, promised.shape[1])) & promised[shares.district]
    return np.asarray(served | spread_promises(promised & ~shares.any_of(served), shares))
