"""Stops as a driver makes them.

An answer has a stop for each share. Where one load serves several shares of a site, as when tanks
are only topped up, the driver halts once and hands over one amount.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from equirelief.planning.editing import sum_of
from equirelief_schemas.fleet import Stop, Tour
from equirelief_schemas.history import PastVisit

_Served = TypeVar("_Served", Stop, PastVisit)


class Halt(NamedTuple):
    """A tour's stops in a row at one site: the vehicle's ``number``-th ``of`` so many that day."""

    stops: list[Stop]
    number: int
    of: int

    @property
    def as_one(self) -> Stop:
        return _added_up(self.stops, "people", "load")


def halts_of(tours: Sequence[Tour]) -> Iterator[list[Halt]]:
    """For each tour."""
    runs = [
        [
            ((tour.day, tour.vehicle, tour.unit, site), list(stops))
            for site, stops in groupby(tour.stops, lambda stop: stop.id)
        ]
        for tour in tours
    ]
    in_all, so_far = Counter(key for own in runs for key, _ in own), Counter[tuple[Any, ...]]()
    for own in runs:
        halts = []
        for key, stops in own:
            so_far[key] += 1
            halts.append(Halt(stops, so_far[key], in_all[key]))
        yield halts


def joined_visits(visits: Iterable[PastVisit]) -> list[PastVisit]:
    """A history's visits, with those that are ``joined`` added to the one before."""
    runs: list[list[PastVisit]] = []
    for visit in visits:
        before = runs[-1][0] if runs and visit.joined else None
        if before and (before.id, before.date, before.status) == (
            visit.id,
            visit.date,
            visit.status,
        ):
            runs[-1].append(visit)
        else:
            runs.append([visit])
    return [_added_up(run, "people") for run in runs]


def _added_up(parts: Sequence[_Served], *fields: str) -> _Served:
    if len(parts) == 1:
        return parts[0]
    known = (name for name in fields if all(getattr(part, name) is not None for part in parts))
    totals = {name: sum(getattr(part, name) for part in parts) for name in known}
    return parts[0].model_copy(update=totals | {"delivered": sum_of(p.delivered for p in parts)})
