"""A plan's supplies as sheets: the loadings, the stock by day, and when each site runs dry."""

from collections.abc import Iterator, Sequence
from typing import Any

from equirelief.tables.writing.itineraries import Itineraries, vehicle_name
from equirelief_schemas.dispatch import DatedVisits, Dispatch, DispatchRequest
from equirelief_schemas.fleet import Tour


def visits(ways: Itineraries, plan: Dispatch) -> Iterator[Sequence[Any]]:
    """Of a plan without tours, with what each visit hands over."""
    yield "day", "date", "id", "name", *map(ways.supply, ways.units)
    order = sorted(
        (day, k, n) for k, own in enumerate(plan.visits) for n, day in enumerate(own.days)
    )
    for day, k, n in order:
        own = plan.visits[k]
        amounts = (own.delivered[name][n] if name in own.delivered else None for name in ways.units)
        yield day, own.dates[n], own.id, own.name, *amounts


def loading(ways: Itineraries) -> Iterator[Sequence[Any]]:
    """In the order in which the vehicles come to load."""
    yield "date", "time", "vehicle", "place", "supply", "amount", "signature"
    loadings = [
        (tour, goods)
        for tour, goods in zip(ways.tours, ways.on_board(), strict=True)
        if _takes_from_stock(ways, tour)
    ]
    loadings.sort(key=lambda own: (own[0].day, ways.after_midnight(own[0], own[0].departure)))
    for tour, goods in loadings:
        place = ways.start(tour).name
        who = tour.date, ways.clock(tour, tour.departure), vehicle_name(tour)
        where = place if tour.start is None else f"Already on board, at {place}"
        yield from ((*who, where, ways.supply(name), n, None) for name, n in goods.items())


def _takes_from_stock(ways: Itineraries, tour: Tour) -> bool:
    """A vehicle that is away on day 0 does so too, unless the request gives its load."""
    away = ways.kinds[tour.vehicle].away or ()
    return tour.start is None or (
        tour.day == 0 and any(own.unit == tour.unit and own.load is None for own in away)
    )


def stock(plan: Dispatch, request: DispatchRequest) -> Iterator[Sequence[Any]]:
    yield "day", "date", "supply", "measured in", "arrives", "loaded", "delivered", "stock"
    for supply in request.supplies or ():
        for day in plan.days:
            arrives = (supply.arrivals or {}).get(day.date)
            moved = (amounts.get(supply.id) for amounts in (day.loaded, day.delivered, day.stock))
            yield day.day, day.date, supply.id, supply.unit, arrives, *moved


def soonest_dry(plan: Dispatch) -> list[DatedVisits]:
    stocked = (site for site in plan.visits if site.runs_dry)
    return sorted(stocked, key=lambda site: (site.runs_dry, -(site.dry_days or 0.0)))


def dry(plan: Dispatch, ways: Itineraries) -> Iterator[Sequence[Any]]:
    yield "id", "name", "people", "runs dry", "days dry", "next due"
    for v in soonest_dry(plan):
        yield v.id, v.name, ways.districts[v.id].beneficiaries, v.runs_dry, v.dry_days, v.next_due


def shortages(plan: Dispatch, ways: Itineraries) -> Iterator[Sequence[Any]]:
    yield "supply", "measured in", "date", "more needed"
    for short in plan.shortages:
        yield short.supply, ways.units[short.supply], short.date, short.more_needed
