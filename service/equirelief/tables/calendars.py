"""A calendar as a list of visits, as a grid, and as iCalendar."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

import icalendar

from equirelief.description import Sheets
from equirelief.errors import InvalidRequestError
from equirelief_schemas.dispatch import Dispatch
from equirelief_schemas.schedule import Schedule, ScheduleRequest, Visits


def _by_day(schedule: Schedule | Dispatch) -> list[tuple[int, Visits]]:
    return sorted(((day, v) for v in schedule.visits for day in v.days), key=lambda visit: visit[0])


def sheets(schedule: Schedule, start: date | None) -> Sheets:
    days = range(len(schedule.visits_per_day))
    dates = [(start + timedelta(day)).isoformat() if start else None for day in days]
    grid = [[v.id, v.name, *marks(v, len(days))] for v in schedule.visits]
    return {
        "calendar": [["id", "name", *(dates[day] or f"day {day}" for day in days)], *grid],
        "visits": [
            ("day", "date", "id", "name"),
            *((day, dates[day], v.id, v.name) for day, v in _by_day(schedule)),
        ],
        "summary": [("figure", "value"), *_figures(schedule).items()],
        "days": _daily_loads(schedule, dates),
    }


def marks(district: Visits, length: int) -> list[int | None]:
    marks: list[int | None] = [None] * length
    for day in district.days:
        marks[day] = 1
    return marks


def _figures(schedule: Schedule) -> dict[str, object]:
    by_day = {"visits", "visits_per_day", "spend_per_day", "resources_per_day"}
    figures = schedule.model_dump(exclude={"warnings", "target", *by_day})
    if target := schedule.target:
        figures[target.name] = target.limit
        figures["target_reached"] = target.reached
        figures["target_met"] = "yes" if target.met else "no"
        figures["target_bound"] = target.bound
    return figures | {"warnings": " ".join(warning.message for warning in schedule.warnings)}


def _daily_loads(schedule: Schedule, dates: Sequence[str | None]) -> list[Sequence[object]]:
    """A row for each day. A result stored by an earlier release has only its visits."""
    columns: list[tuple[str, Sequence[object]]] = [
        ("day", range(len(dates))),
        ("date", dates),
        ("visits", schedule.visits_per_day),
        ("spend", schedule.spend_per_day),
        *schedule.resources_per_day.items(),
    ]
    return list(zip(*((name, *values) for name, values in columns if values), strict=True))


def needed_start(start: date | None) -> date:
    if start is None:
        raise InvalidRequestError.at("/start_date", "An iCalendar file needs a start date.")
    return start


def ics(schedule: Schedule | Dispatch, start: date | None) -> bytes:
    """An all-day event for each visit of one horizon."""
    start = needed_start(start)
    calendar, now = icalendar.Calendar(), datetime.now(UTC)
    calendar.add("prodid", "-//EquiRelief//Visit calendar//EN")
    calendar.add("version", "2.0")
    for day, district in _by_day(schedule):
        event, when = icalendar.Event(), start + timedelta(day)
        event.add(
            "uid", f"{when}-{hashlib.sha256(district.id.encode()).hexdigest()[:24]}@equirelief"
        )
        event.add("dtstamp", now)
        event.add("dtstart", when)
        event.add("summary", " ".join(f"Visit {district.name or district.id}".split()))
        event.add("description", " ".join(f"District id: {district.id}".split()))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def schedule_sheets(schedule: Schedule, request: ScheduleRequest) -> Sheets:
    return sheets(schedule, request.start_date)


def schedule_ics(schedule: Schedule, request: ScheduleRequest) -> bytes:
    return ics(schedule, request.start_date)
