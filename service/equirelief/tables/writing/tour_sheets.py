"""A plan's tours as sheets: the drivers' form, a list of the visits, and one of the trips."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import zip_longest
from typing import Any

from equirelief.tables.writing.itineraries import Itineraries, Step, ends_at, vehicle_name
from equirelief_schemas.fleet import Tour

_TICK_BOX = "\u2610"
_AT_A_STEP = "order", "arrival", "id", "name", "latitude", "longitude", "people", "load", "done"


def visits(ways: Itineraries) -> Iterator[Sequence[Any]]:
    more = "time", "people", "load", "part", *map(ways.supply, ways.units)
    yield "day", "date", "id", "name", "vehicle", "unit", "arrival", *more
    for t in ways.tours:
        for stop in t.stops:
            yield (
                *(t.day, t.date, stop.id, ways.districts[stop.id].name, t.vehicle, t.unit),
                *(stop.arrival, ways.clock(t, stop.arrival), ways.people(stop), ways.load(stop)),
                ways.part(t, stop),
                *map(stop.delivered.get, ways.units),
            )


def trips(ways: Itineraries) -> Iterator[Sequence[Any]]:
    yield "trip", "date", "vehicle", "from", "starts", "to", "ends", "night", "stops", "km", "hours"
    for t in sorted(ways.tours, key=lambda tour: tour.trip or 0):
        yield (
            *(t.trip, t.date, vehicle_name(t), ways.start(t).name, ways.clock(t, t.departure)),
            *(ways.end(t).name, ways.clock(t, ends_at(t)), None if t.end is None else "yes"),
            *(len(t.stops), t.km, t.hours),
        )


def drivers(ways: Itineraries) -> Iterator[Sequence[Any]]:
    """A row for each step, and one more for each further supply. A tour's first has its load."""
    receipt = ("supply", "amount", "handed over", "signature") if ways.units else ()
    yield "date", "vehicle", *_AT_A_STEP, "time", "sheet", "note", *receipt
    on_board = ways.on_board()
    for sheet, numbers in enumerate(_printed_together(ways.tours), 1):
        for number in numbers:
            tour = ways.tours[number]
            for n, (step, cells) in enumerate(_cells(ways, tour)):
                goods = step.stop.delivered if step.stop else {} if n else on_board[number]
                time = None if step.minutes is None else ways.clock(tour, step.minutes)
                row = *cells, time, sheet, (step.stop and step.words) or None
                order, _, site, *rest = cells
                further = order, None, site, *[None] * len(rest), None, sheet, None
                for own, name in zip_longest([row], goods):
                    handed = (None, None) if name is None else (ways.supply(name), goods[name])
                    blanks = (*handed, None, None) if receipt else ()
                    yield tour.date, vehicle_name(tour), *(own or further), *blanks


def _cells(ways: Itineraries, tour: Tour) -> Iterator[tuple[Step, tuple[Any, ...]]]:
    order = 0
    for n, step in enumerate(ways.steps(tour)):
        arrival = None if step.minutes is None else timedelta(minutes=round(step.minutes))
        _, *point = step.place
        if stop := step.stop:
            order += 1
            site = stop.id, ways.districts[stop.id].name, *point
            yield step, (order, arrival, *site, ways.people(stop), ways.load(stop), _TICK_BOX)
        else:
            load = None if n else tour.load
            yield step, (None, arrival, None, step.words, *point, None, load, None)


def _printed_together(tours: Sequence[Tour]) -> list[list[int]]:
    """The tours' places in the list, by sheet: a trip with its nights, or else a vehicle's day."""
    with_nights = {tour.trip for tour in tours if (tour.start, tour.end) != (None, None)}
    sheets: dict[tuple[Any, ...], list[int]] = {}
    for n, tour in enumerate(tours):
        when = ("trip", tour.trip) if tour.trip in with_nights else ("day", tour.day)
        sheets.setdefault((tour.vehicle, tour.unit, *when), []).append(n)
    return list(sheets.values())
