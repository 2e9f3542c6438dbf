"""A dated plan as sheets and as iCalendar."""

from collections.abc import Iterator, Sequence
from typing import Any

from equirelief.planning.dispatch.summary import summary_of
from equirelief.questions.question_types import Sheets
from equirelief.tables.writing import calendars, supply_sheets, tour_sheets
from equirelief.tables.writing.events import write_tours
from equirelief.tables.writing.itineraries import Itineraries, is_round_trip, visits_by_day
from equirelief.tables.writing.styles import Night
from equirelief_schemas.dispatch import Dispatch, DispatchRequest, Outline, WhatIfOutline
from equirelief_schemas.fleet import VehicleUse
from equirelief_schemas.summary import Summary

_Rows = list[Sequence[Any]]
_FIGURES = {"status", "mu", "gini", "objective", "lambda_", "lower_bound", "gap"}
_COMPARED = "people_reached", "average_wait", "dry_person_days", "spend"


def sheets(plan: Dispatch, request: DispatchRequest) -> Sheets:
    """Sheets with nothing to say are left out, but for the visits."""
    ways, summary = Itineraries(plan, request), summary_of(plan, request)
    long = {
        "calendar": _grid(plan),
        "visits": calendars.visit_rows(plan, [day.date for day in plan.days]),
    }
    if plan.tours:
        long |= {"visits": tour_sheets.visits(ways), "drivers": tour_sheets.drivers(ways)}
    elif request.supplies:
        long["visits"] = supply_sheets.visits(ways, plan)
    if not all(map(is_round_trip, plan.tours)):
        long["trips"] = tour_sheets.trips(ways)
    if plan.tours and request.supplies:
        long["loading"] = supply_sheets.loading(ways)
    short: dict[str, _Rows] = {
        "stock": list(supply_sheets.stock(plan, request)),
        "shortages": list(supply_sheets.shortages(plan, ways)),
        "dry": list(supply_sheets.dry(plan, ways)),
        "days": [
            ("day", "date", "visits", "spend", *plan.days[0].resources),
            *(
                (d.day, d.date, visits, d.spend, *d.resources.values())
                for d, visits in zip(plan.days, visits_by_day(plan), strict=True)
            ),
        ],
        "late": [
            ("id", "name", "days late", "cause"),
            *((d.id, d.name, d.days, d.message) for d in plan.late),
        ],
        "unserved": [
            ("id", "name", "people", "cause"),
            *((d.id, d.name, ways.districts[d.id].beneficiaries, d.message) for d in plan.unserved),
        ],
        "changes": [("id", "name", "change", "date"), *_changes(plan)],
        "fleet": [
            list(VehicleUse.model_fields),
            *(list(vars(use).values()) for use in plan.fleet_use),
        ],
        "comparison": list(_side_by_side(plan, summary)),
        "summary": [("figure", "value"), *_figures(plan, summary).items()],
    }
    return {**long, **{name: rows for name, rows in short.items() if len(rows) > 1}}


def _figures(plan: Dispatch, summary: Summary) -> dict[str, Any]:
    figures = plan.model_dump(include=_FIGURES)
    if plan.changes:
        counts = plan.changes.model_dump(exclude={"districts"})
        figures |= {f"visits {name}": count for name, count in counts.items()}
    figures["warnings"] = " ".join(warning.message for warning in plan.warnings)
    figures |= summary.model_dump(exclude_none=True)
    figures |= {f"reachable {name}": value for name, value in plan.reachable or ()}
    if rule := plan.rule_of_thumb:
        figures |= {"rule of thumb": rule.name.replace("_", " "), "gain over it": rule.gain}
    return figures


def _others(plan: Dispatch) -> list[tuple[str, Outline]]:
    rules = {name: rule for name, rule in plan.comparison or () if rule}
    if best := plan.rule_of_thumb:
        if best.name == "emptiest_first":
            rules.pop("most_urgent", None)  # It is the same rule.
        rules[best.name] = best
    named: list[tuple[str, Outline]] = [(n.replace("_", " "), rule) for n, rule in rules.items()]
    return named + [(other.name, other) for other in plan.what_if]


def comparison(plan: Dispatch) -> _Rows:
    """The plan above the rules of thumb and each ``what_if``, if there are any."""
    rows = [("this plan", Outline.of(plan)), *others] if (others := _others(plan)) else []
    return [(name, *(getattr(row, field) for field in Outline.model_fields)) for name, row in rows]


def _side_by_side(plan: Dispatch, summary: Summary) -> Iterator[Sequence[Any]]:
    yield "plan", *Outline.model_fields, *_COMPARED, "gain", "keeps_pins"
    others = [None, *(other for _, other in _others(plan))]
    for row, other in zip(comparison(plan), others, strict=False):
        own = getattr(other, "summary", None) if other else summary
        asked: Sequence[Any] = (None, None)
        if isinstance(other, WhatIfOutline):
            asked = other.gain, "yes" if other.keeps_pins else "no"
        yield *row, *(getattr(own, name, None) for name in _COMPARED), *asked


def ics(plan: Dispatch, request: DispatchRequest) -> bytes:
    if plan.tours:
        return write_tours(Itineraries(plan, request), request.districts)
    return calendars.ics(plan, request.start_date, request.districts)


def _grid(plan: Dispatch) -> Iterator[Sequence[Any]]:
    yield ["id", "name", "longest wait", *(str(day.date) for day in plan.days)]
    nights: dict[str | None, set[int]] = {}
    for tour in plan.tours:
        nights.setdefault(tour.end, set()).add(tour.day)
    for v in plan.visits:
        marks = calendars.marks(v, len(plan.days))
        for day in nights.get(v.id, ()):
            marks[day] = Night(marks[day] or 0)
        yield [v.id, v.name, v.longest_wait, *marks]


def _changes(plan: Dispatch) -> Iterator[Sequence[Any]]:
    names = {district.id: district.name for district in plan.visits}
    for d in plan.changes.districts if plan.changes else ():
        yield from ((d.id, names.get(d.id), "dropped", date) for date in d.dropped)
        yield from ((d.id, names.get(d.id), "added", date) for date in d.added)
        yield from ((d.id, names.get(d.id), "reassigned", date) for date in d.reassigned)
