"""Whether a dated plan that a caller sends back can be the answer to the request beside it."""

from collections.abc import Iterator
from datetime import date

from equirelief.errors import InvalidRequestError
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.matrix_labels import depots_in
from equirelief.planning.dispatch.situation import MAX_DISTRICTS
from equirelief_schemas.dispatch import Dispatch, DispatchRequest

_MINUTES_IN_A_DAY = 24 * 60 + 1  # With room for rounding.
#: No count is larger, and no amount that a file adds up.
_LARGEST_COUNT, _LARGEST_AMOUNT = 10**18, 1e290
_ADDED_UP = "days", "tours", "fleet_use"


def check_belongs(plan: Dispatch, request: DispatchRequest) -> None:
    """Refuse a plan that names a place, a date, a vehicle or a supply that the request lacks."""
    faults = [
        (f"/result/{field}", f"It is not the answer to this request: {why}.")
        for field, why in _mismatches(plan, request)
    ]
    if faults:
        raise InvalidRequestError.of(faults)


def _mismatches(plan: Dispatch, request: DispatchRequest) -> Iterator[tuple[str, str]]:
    days = dict(enumerate(Dates(request.start_date, request.horizon).all))
    ids = [district.id for district in request.districts]
    in_need = sum(district.beneficiaries > 0.0 for district in request.districts)
    if [district.id for district in plan.visits] != ids or in_need > MAX_DISTRICTS:
        yield "visits", "the districts differ"
    if [(day.day, day.date) for day in plan.days] != list(days.items()):
        yield "days", "the dates differ"
    if any([days.get(day) for day in own.days] != own.dates for own in plan.visits):
        yield "visits", "a visit is on none of its dates"
    if any(day not in days for own in plan.visits for share in own.shares for day in share.days):
        yield "visits", "a share's visit is on none of its dates"
    if any(len(each) != len(own.days) for own in plan.visits for each in own.delivered.values()):
        yield "visits", "the amounts are not one for each visit"
    if any(day.resources.keys() != (request.resources or {}).keys() for day in plan.days):
        yield "days", "the resources differ"
    known = set(ids)
    for field, listed in (("late", plan.late), ("unserved", plan.unserved)):
        if any(district.id not in known for district in listed):
            yield field, "a district is unknown"
    yield from _mismatches_of_fleet(plan, request)
    yield from _mismatches_of_tours(plan, days)
    yield from _mismatches_of_supplies(plan, request)
    for field, value in plan.model_dump(exclude={"visits": {"__all__": {"days", "dates"}}}).items():
        if _is_absurd(value, field in _ADDED_UP):
            yield field, "a number is too large"


def _mismatches_of_fleet(plan: Dispatch, request: DispatchRequest) -> Iterator[tuple[str, str]]:
    fleet, travel = request.fleet or [], request.travel
    depots = depots_in(request, travel) if travel else len(request.cost_model.depots or ())
    named = [depot for kind in fleet for depot in (kind.depot, *(kind.refills_at or ()))]
    named += [d for tour in plan.tours for d in (tour.start_depot, tour.end_depot) if d is not None]
    if any(not 0 <= depot < depots for depot in named):
        yield "tours", "a depot is unknown"
    counts = {kind.id: kind.count for kind in fleet}
    if any(not 1 <= tour.unit <= counts.get(tour.vehicle, 0) for tour in plan.tours):
        yield "tours", "a vehicle is unknown"
    if any(use.vehicle not in counts for use in plan.fleet_use):
        yield "fleet_use", "a vehicle is unknown"


def _mismatches_of_tours(plan: Dispatch, days: dict[int, date]) -> Iterator[tuple[str, str]]:
    shares = {district.id: range(len(district.shares)) for district in plan.visits}
    stops = [stop for tour in plan.tours for stop in tour.stops]
    places = [place for stop in stops for place in (stop.id, *stop.via)]
    places += [p for tour in plan.tours for p in (tour.start, tour.end, *tour.via) if p is not None]
    minutes = [time for stop in stops for time in (stop.arrival, stop.wait)]
    minutes += [time for tour in plan.tours for time in (tour.departure, 60.0 * tour.hours)]
    if any(place not in shares for place in places):
        yield "tours", "a stop or a place on the way is unknown"
    elif any(stop.share is not None and stop.share not in shares[stop.id] for stop in stops):
        yield "tours", "a stop's share is unknown"
    if any(days.get(tour.day) != tour.date for tour in plan.tours):
        yield "tours", "a tour is on none of its dates"
    is_early = any(stop.wait > stop.arrival + 1e-6 for stop in stops)
    if is_early or any(not 0.0 <= time <= _MINUTES_IN_A_DAY for time in minutes):
        yield "tours", "a tour does not fit in a day"


def _mismatches_of_supplies(plan: Dispatch, request: DispatchRequest) -> Iterator[tuple[str, str]]:
    named = {
        "visits": {name for own in plan.visits for name in own.delivered},
        "tours": {name for tour in plan.tours for stop in tour.stops for name in stop.delivered},
        "days": {name for day in plan.days for name in (*day.delivered, *day.loaded, *day.stock)},
        "shortages": {shortage.supply for shortage in plan.shortages},
    }
    known = {supply.id for supply in request.supplies or ()}
    yield from ((field, "a supply is unknown") for field, own in named.items() if own - known)


def _is_absurd(value: object, is_added_up: bool) -> bool:
    if isinstance(value, dict | list):
        parts = value.values() if isinstance(value, dict) else value
        return any(_is_absurd(part, is_added_up) for part in parts)
    if isinstance(value, float):
        return is_added_up and abs(value) > _LARGEST_AMOUNT
    return isinstance(value, int) and abs(value) > _LARGEST_COUNT
