"""What a request took for granted, in plain words."""

from collections.abc import Collection, Iterator
from typing import assert_never

from equirelief.tables.writing.wording import Line, amount, counted, days, percent, written
from equirelief_schemas.deprivation import (
    Deprivation,
    ExponentialDeprivation,
    LogisticDeprivation,
    PowerDeprivation,
    TableDeprivation,
)
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.fleet import Vehicle
from equirelief_schemas.problem import Equity, Situation

_EQUITY = {"lambda", "max_gini", "max_price_of_fairness"}
_DATES_LISTED = 10


def of_steady_state(request: Situation, varied: Collection[str] = ()) -> list[Line]:
    """For the questions that have no dates, and so no fixed unit of time."""
    units = (
        "Money is in the currency of your costs. Time is written as days: if your budget is for "
        "a week or a month, read weeks or months."
    )
    return [("Units", units), *of_any(request, varied)]


def of_any(request: Situation, varied: Collection[str] = ()) -> Iterator[Line]:
    """``varied`` names what a sweep changes, which is then no assumption."""
    if (budget := getattr(request, "budget", None)) is not None and "budget" not in varied:
        yield "Budget", f"{amount(budget)} a day."
    for name, limit in (request.resources or {}).items():
        yield f"Limit on {name}", f"{amount(limit)} a day."
    if most := getattr(request, "max_visits_per_day", None):
        yield "Visits", f"At most {most:,} a day."
    if not _EQUITY & set(varied):
        yield "Fairness", _fairness(request.equity)
    if "exponent" not in varied:
        yield "Deprivation", deprivation_curve(request.deprivation)
    if waits := " ".join(_waits(request)):
        yield "Waits", waits
    if rated := sum(d.severity is not None for d in request.districts):
        yield "Severity", f"It multiplies the deprivation at {counted(rated, 'site')}."
    if not isinstance(request, DispatchRequest) or _pays_for_visits(request):
        yield "Cost of a visit", _costs(request)


def of_dispatch(request: DispatchRequest) -> Iterator[Line]:
    for vehicle in request.fleet or ():
        yield f"Fleet: {vehicle.id}", _vehicle(vehicle, request)
    if request.fleet:
        yield "Roads", _roads(request)
        minutes = counted(request.service_minutes, "minute")
        yield "Time at a stop", f"{minutes}, unless a site has its own."
        yield from _access(request)
    yield from _supplies(request)
    if request.reserve is not None:
        yield "Money in hand", f"{amount(request.reserve)} before the first day."
    elif request.budget is None:
        yield "Budget", "Money is no limit."
    yield from of_any(request)
    if unknown := sum((d.last_visit, d.stock_days) == (None, None) for d in request.districts):
        when = written(request.last_visit) if request.last_visit else "The day before the plan"
        yield "Last visit", f"{when}, for {counted(unknown, 'site')} with no date given."
    dates = sorted(set(request.closed or ()))
    closed = [f"{day.title()}s" for day in request.closed_weekdays or ()]
    closed += map(written, dates[:_DATES_LISTED])
    if closed:
        yield "No visits on", ", ".join(closed) + (" and more." if dates[_DATES_LISTED:] else ".")
    if own := sum(bool(d.closed or d.closed_weekdays) for d in request.districts):
        yield "Closed", f"On days of their own, at {counted(own, 'site')}."
    if pinned := sum(len(d.pinned or ()) for d in request.districts):
        yield "Promised", f"{counted(pinned, 'visit')} on a fixed date."


def _roads(request: DispatchRequest) -> str:
    if roads := request.roads:
        closures = counted(len(roads.closures or ()), "closure")
        return f"The quickest ways in your road file, with {closures}."
    detour = amount(request.cost_model.detour)
    return "As you gave them." if request.travel else f"{detour} × the straight line."


def _access(request: DispatchRequest) -> Iterator[Line]:
    sites = request.districts
    rules = {
        "Only some kinds of vehicle can get to": sum(d.vehicles is not None for d in sites),
        "Opening hours hold at": sum(bool(d.opens or d.closes) for d in sites),
        "No night may be spent at": sum(d.overnight is False for d in sites),
    }
    if said := [f"{rule} {counted(count, 'site')}." for rule, count in rules.items() if count]:
        yield "Access", " ".join(said)
    if request.pass_through:
        yield "Driving through", "A vehicle may pass through a site without stopping."


def _supplies(request: DispatchRequest) -> Iterator[Line]:
    for supply in request.supplies or ():
        text = f"{amount(supply.per_person_day)} {supply.unit} a person a day. "
        if supply.stock is None and not supply.arrivals:
            text += "The stock is no limit."
        else:
            text += f"{amount(supply.stock or 0.0)} in stock at the start"
            to_come = [n for day, n in (supply.arrivals or {}).items() if day >= request.start_date]
            text += f", and {amount(sum(to_come))} to arrive." if to_come else "."
        yield f"Supply: {supply.id}", text
    own = sum(d.cover_days is not None for d in request.districts)
    if own or request.cover_days:
        full = "its own days" if request.cover_days is None else days(request.cover_days)
        but = f", or to its own at {counted(own, 'site')}" if own and request.cover_days else ""
        yield (
            "A delivery",
            f"It tops a site up to {full} of supply{but}. Deprivation starts when that is gone.",
        )
    if stocked := sum(d.stock_days is not None for d in request.districts):
        yield "In hand", f"The days of supply that you gave for {counted(stocked, 'site')}."


def _pays_for_visits(request: DispatchRequest) -> bool:
    return not request.fleet and (request.budget, request.reserve) != (None, None)


def _fairness(equity: Equity) -> str:
    if equity.max_gini is not None:
        return f"Inequality (the Gini index) is to be at most {amount(equity.max_gini)}."
    if equity.max_price_of_fairness is not None:
        price = percent(equity.max_price_of_fairness)
        return f"As fair as can be, for at most {price} more deprivation on average."
    if equity.lambda_:
        return f"Equal deprivation counts with the weight {amount(equity.lambda_)} (lambda)."
    return "Only the average deprivation counts, and not how it is shared."


def deprivation_curve(curve: Deprivation) -> str:
    match curve:
        case PowerDeprivation():
            return (
                f"It grows with the wait to the power {amount(curve.exponent)}, and is "
                f"{amount(curve.scale)} after one day."
            )
        case ExponentialDeprivation():
            return (
                f"It grows exponentially with the wait, at the rate {amount(curve.rate)} a day "
                f"and the scale {amount(curve.scale)}."
            )
        case LogisticDeprivation():
            return (
                f"It grows along an S-curve to {amount(curve.ceiling)}, at the rate "
                f"{amount(curve.rate)} a day and with the shape {amount(curve.shape)}."
            )
        case TableDeprivation():
            wait, level = curve.points[-1]
            return (
                f"It follows your table of {len(curve.points)} points, and is {amount(level)} "
                f"after {days(wait)}."
            )
    assert_never(curve)


def _waits(request: Situation) -> Iterator[str]:
    if request.min_interval:
        yield f"At least {days(request.min_interval)}."
    if request.max_interval:
        yield f"At most {days(request.max_interval)}."
    if own := sum((d.min_interval, d.max_interval) != (None, None) for d in request.districts):
        yield f"Limits of their own hold at {counted(own, 'site')}."


def _costs(request: Situation) -> str:
    if not (unpriced := [d for d in request.districts if d.cost is None]):
        return "As you gave it for each site."
    model = request.cost_model
    text = (
        f"Estimated for {counted(len(unpriced), 'site')} as {amount(model.base)}, plus "
        f"{amount(model.per_distance)} a km, plus {amount(model.per_beneficiary)} a person"
    )
    text += ", and more on steep ground." if any(d.slope for d in unpriced) else "."
    if request.roads and any(d.distance is None for d in unpriced):
        text += " Distances are along the quickest ways in your road file."
    elif any(d.distance is None for d in unpriced):
        text += f" Roads are taken as {amount(model.detour)} × the straight line from the depot."
    return text


def _vehicle(vehicle: Vehicle, request: DispatchRequest) -> str:
    parts = [counted(vehicle.count, "vehicle"), f"for {counted(vehicle.hours, 'hour')} a day"]
    parts[-1] += f" from {vehicle.leaves}"
    if request.roads:
        parts.append(f"at the speeds of the profile '{vehicle.profile or request.roads.profile}'")
    elif vehicle.speed and not (request.travel and request.travel.durations):
        parts.append(f"at {amount(vehicle.speed)} km/h")
    if vehicle.capacity:
        parts.append(f"carrying up to {amount(vehicle.capacity)}")
    if vehicle.volume:
        parts.append(f"with a volume of {amount(vehicle.volume)}")
    if vehicle.cost_per_km or vehicle.cost_per_tour:
        per_km, per_tour = amount(vehicle.cost_per_km), amount(vehicle.cost_per_tour)
        parts.append(f"costing {per_km} a km and {per_tour} a tour")
    return " ".join([", ".join(parts) + ".", *_trips(vehicle)])


def _trips(vehicle: Vehicle) -> Iterator[str]:
    if vehicle.max_days > 1:
        cost = f", at {amount(vehicle.cost_per_night)} a night" if vehicle.cost_per_night else ""
        yield f"A trip lasts up to {days(vehicle.max_days)}{cost}."
    if vehicle.loading_minutes:
        yield f"Loading takes {counted(vehicle.loading_minutes, 'minute')}."
    if vehicle.refills_at:
        yield f"It may refill at depot {' or '.join(map(str, vehicle.refills_at))}."
    if off := len({(own.unit, day) for own in vehicle.off or () for day in own.dates}):
        yield f"Single vehicles have {days(off)} off in all."
    if vehicle.away:
        yield f"Already on a trip at the start: {counted(len(vehicle.away), 'vehicle')}."
