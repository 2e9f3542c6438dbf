"""Visits and the days of trips as iCalendar events."""

import hashlib
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import chain, filterfalse

import icalendar

from equirelief.tables.writing.characters import one_line
from equirelief.tables.writing.itineraries import Itineraries, ends_at, is_round_trip, vehicle_name
from equirelief_schemas.fleet import Tour
from equirelief_schemas.problem import District

#: A label that any table might have: "7", "B", "row-12", "Camp A".
_STOCK_LABEL = re.compile(r"[\W\d_]*(\w{0,2}|[^\W\d]+([\W_]+[A-Z]|[\W_]*\d+))[\W\d_]*")
_END, _END_OF_EVENT = b"END:VCALENDAR\r\n", b"END:VEVENT\r\n"


def write_ics(visits: Iterable[tuple[date, int]], districts: Sequence[District]) -> bytes:
    """An all-day event for each visit, which is a date and a place among the districts."""
    now, keys = datetime.now(UTC), _keys(districts)
    # The library escapes and folds a district's text only once, since that is slow.
    opening = cache(lambda k: _opening(districts[k], now))
    return _calendar(opening(k) + _closing(when, keys[k]) for when, k in visits)


def write_tours(ways: Itineraries, districts: Sequence[District]) -> bytes:
    """The same events with the times of their stops, and then the tours to a night or a refill."""
    now, keys = datetime.now(UTC), _keys(districts)
    places = {district.id: k for k, district in enumerate(districts)}
    stops: dict[tuple[date, int], list[str]] = {}
    for tour in ways.tours:
        for step in ways.steps(tour):
            if step.stop:
                line = f"{vehicle_name(tour)}: {ways.told(tour, step)}"
                stops.setdefault((tour.date, places[step.stop.id]), []).append(line)
    visits = (
        _opening(districts[k], now, lines) + _closing(when, keys[k])
        for (when, k), lines in sorted(stops.items())
    )
    return _calendar(chain(visits, _days_of_trips(ways, now, _digest(sorted(keys)))))


def _calendar(events: Iterable[bytes]) -> bytes:
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//EquiRelief//Visit calendar//EN")
    calendar.add("version", "2.0")
    file = io.BytesIO()
    file.write(calendar.to_ical().removesuffix(_END))
    file.writelines(events)
    file.write(_END)
    return file.getvalue()


def _event(now: datetime, summary: str, lines: Iterable[str]) -> icalendar.Event:
    event = icalendar.Event()
    event.add("dtstamp", now)
    event.add("summary", one_line(summary))
    event.add("description", "\n".join(map(one_line, lines)))
    return event


def _opening(district: District, now: datetime, stops: Iterable[str] = ()) -> bytes:
    lines = f"Site id: {district.id}", *stops
    event = _event(now, f"Visit {district.name or district.id}", lines)
    return bytes(event.to_ical()).removesuffix(_END_OF_EVENT)


def _closing(when: date, key: str) -> bytes:
    day = when.isoformat()
    own = f"UID:{day}-{key}@equirelief\r\nDTSTART;VALUE=DATE:{day.replace('-', '')}\r\n"
    return own.encode() + _END_OF_EVENT


def _days_of_trips(ways: Itineraries, now: datetime, table: str) -> Iterator[bytes]:
    turns = Counter[tuple[date, str]]()
    for tour in filterfalse(is_round_trip, ways.tours):
        crew, steps = vehicle_name(tour), list(ways.steps(tour))
        turns[tour.date, crew] += 1
        summary = f"{crew}: {steps[0].words}. {steps[-1].words}"
        event = _event(now, summary, (ways.told(tour, step) for step in steps))
        event.add("uid", f"{tour.date}-{_digest((table, crew, turns[tour.date, crew]))}@equirelief")
        start, end = (_local_time(ways, tour, m) for m in (tour.departure, ends_at(tour)))
        event.add("dtstart", start)
        if end > start:
            event.add("dtend", end)
        yield event.to_ical()


def _local_time(ways: Itineraries, tour: Tour, minutes: float) -> datetime:
    """With no zone, so a calendar program shows it as it stands."""
    midnight = datetime.combine(tour.date, time())
    left = datetime.combine(date.max, time(23, 59)) - midnight
    return midnight + min(timedelta(minutes=ways.after_midnight(tour, minutes)), left)


def _keys(districts: Sequence[District]) -> list[str]:
    """What tells each district from those of other tables, and stays when its own is replanned.

    Coordinates do, whatever else changes. Without them it takes the table's whole list of
    districts, and their counts and costs too if the labels are such as any table might have.
    """
    are_stock = all(_STOCK_LABEL.fullmatch((d.name or d.id)[:40]) for d in districts)
    table = _digest(
        sorted(
            (d.id, d.name, *((d.beneficiaries, d.cost, d.distance) if are_stock else ()))
            for d in districts
        )
    )
    return [
        _digest((d.id, d.name, table if d.latitude is None else (d.latitude, d.longitude)))
        for d in districts
    ]


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]
