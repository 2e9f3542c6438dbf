"""A dated plan as sheets and as iCalendar."""

from collections.abc import Iterator, Sequence
from typing import Any

from equirelief.description import Sheets
from equirelief.tables import calendars
from equirelief_schemas.dispatch import Dispatch, DispatchRequest, Outline
from equirelief_schemas.fleet import Tour, VehicleUse

_Rows = list[Sequence[Any]]
_FIGURES = {"status", "mu", "gini", "objective", "lambda_", "lower_bound", "gap"}


def sheets(plan: Dispatch, request: DispatchRequest) -> Sheets:
    """Sheets with nothing to say are left out, but for the visits."""
    figures = plan.model_dump(include=_FIGURES)
    if plan.changes:
        figures |= {f"visits {n}": getattr(plan.changes, n) for n in ("kept", "dropped", "added")}
    figures["warnings"] = " ".join(warning.message for warning in plan.warnings)
    every: Sheets = {
        "calendar": _grid(plan),
        "visits": _visits(plan),
        "drivers": _drivers(plan, request),
        "days": [
            ("day", "date", "visits", "spend", *plan.days[0].resources),
            *((d.day, str(d.date), d.visits, d.spend, *d.resources.values()) for d in plan.days),
        ],
        "late": [
            ("id", "name", "days late", "cause"),
            *((d.id, d.name, d.days, d.message) for d in plan.late),
        ],
        "unserved": [("id", "name", "cause"), *((d.id, d.name, d.message) for d in plan.unserved)],
        "changes": [("id", "change", "date"), *_changes(plan)],
        "fleet": [
            list(VehicleUse.model_fields),
            *(list(vars(use).values()) for use in plan.fleet_use),
        ],
        "comparison": [("plan", *Outline.model_fields), *comparison(plan)],
        "summary": [("figure", "value"), *figures.items()],
    }
    return {name: rows for name, rows in every.items() if len(rows) > 1 or name == "visits"}


def comparison(plan: Dispatch) -> _Rows:
    """The plan above the rules of thumb and each ``what_if``, if there are any."""
    others = [(name.replace("_", " "), other) for name, other in plan.comparison or ()]
    others += [(other.name, other) for other in plan.what_if]
    rows = [("this plan", Outline.of(plan)), *others] if others else []
    return [(name, *(getattr(row, field) for field in Outline.model_fields)) for name, row in rows]


def ics(plan: Dispatch, request: DispatchRequest) -> bytes:
    return calendars.ics(plan, request.start_date)


def vehicle_name(tour: Tour) -> str:
    return f"{tour.vehicle} {tour.unit}"


def _grid(plan: Dispatch) -> _Rows:
    header = ["id", "name", "longest wait", *(str(day.date) for day in plan.days)]
    rows = (
        [v.id, v.name, v.longest_wait, *calendars.marks(v, len(plan.days))] for v in plan.visits
    )
    return [header, *rows]


def _visits(plan: Dispatch) -> _Rows:
    if not plan.tours:
        rows = [
            (day, str(plan.days[day].date), v.id, v.name) for v in plan.visits for day in v.days
        ]
        return [("day", "date", "id", "name"), *sorted(rows, key=lambda row: row[0])]
    names = {district.id: district.name for district in plan.visits}
    return [
        ("day", "date", "id", "name", "vehicle", "unit", "arrival"),
        *(
            (
                tour.day,
                str(tour.date),
                stop.id,
                names[stop.id],
                tour.vehicle,
                tour.unit,
                stop.arrival,
            )
            for tour in plan.tours
            for stop in tour.stops
        ),
    ]


def _drivers(plan: Dispatch, request: DispatchRequest) -> _Rows:
    """Each tour from its depot and back. The depot's row has the load to take on."""
    districts, depots = {d.id: d for d in request.districts}, request.cost_model.depots
    home = {v.id: depots[v.depot] if depots else None for v in request.fleet or ()}
    rows: _Rows = [
        (
            "date",
            "vehicle",
            "order",
            "arrival",
            "id",
            "name",
            "latitude",
            "longitude",
            "people",
            "load",
        )
    ]
    for tour in plan.tours:
        driver, depot = (str(tour.date), vehicle_name(tour)), home[tour.vehicle]
        at_depot = (depot.latitude, depot.longitude) if depot else (None, None)
        rows.append(
            (
                *driver,
                None,
                _clock(tour.departure),
                None,
                "Leave the depot",
                *at_depot,
                None,
                tour.load,
            )
        )
        for order, stop in enumerate(tour.stops, 1):
            d = districts[stop.id]
            load = d.beneficiaries if d.load is None else d.load
            place = (d.id, d.name, d.latitude, d.longitude, d.beneficiaries, load)
            rows.append((*driver, order, _clock(stop.arrival), *place))
        back = _clock(tour.departure + 60.0 * tour.hours)
        rows.append((*driver, None, back, None, "Back at the depot", *at_depot, None, None))
    return rows


def _clock(minutes: float) -> str:
    """Hours and minutes into the vehicle's day."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours}:{rest:02}"


def _changes(plan: Dispatch) -> Iterator[Sequence[Any]]:
    for district in plan.changes.districts if plan.changes else ():
        yield from ((district.id, "dropped", str(date)) for date in district.dropped)
        yield from ((district.id, "added", str(date)) for date in district.added)
