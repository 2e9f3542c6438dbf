"""An earlier plan's tours, less what can no longer be driven."""

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np

from equirelief.model import driving
from equirelief.model.fleet import HOME, Fleet, Tour, in_order
from equirelief.model.timeline import CLOSED, Timeline
from equirelief.solvers.dispatch.tours.roster import Roster, journeys_of, moved, with_stops

#: A journey that no longer fits is tried without each of up to so many stops in turn.
_FEW_STOPS = 60


def driven_again(timeline: Timeline, fleet: Fleet, earlier: Sequence[Tour]) -> list[Tour]:
    """As much of an earlier plan as can still be driven, for a timeline with no pins."""
    if driving.is_sound(timeline, fleet, in_order(earlier)):
        return in_order(earlier)
    base, journeys = driving.ways_home(fleet), journeys_of(earlier, by_day=True)
    for journey in journeys:
        if journey[0].day == 0 and journey[0].vehicle in fleet.away:
            base = _onward(timeline, fleet, base, journey)
    roster = Roster(timeline, fleet, base)
    for journey in journeys:
        if journey[0].day or journey[0].vehicle not in fleet.away:
            _fit(timeline, fleet, journey, roster.lay)
    return in_order(roster.tours)


def _onward(timeline: Timeline, fleet: Fleet, base: list[Tour], journey: list[Tour]) -> list[Tour]:
    """A vehicle that is away goes on with its trip, in place of its way home."""
    vehicle, onward = journey[0].vehicle, [base]
    others = [tour for tour in base if tour.vehicle != vehicle]

    def lay(own: Sequence[Tour]) -> bool:
        tours = in_order([*others, own[0]._replace(start=fleet.away[vehicle].place), *own[1:]])
        if is_sound := driving.is_sound(timeline, fleet, tours):
            onward.append(tours)
        return is_sound

    _fit(timeline, fleet, journey, lay)
    return onward[-1]


def _fit(
    timeline: Timeline, fleet: Fleet, journey: list[Tour], lay: Callable[[Sequence[Tour]], bool]
) -> None:
    """Lay a journey whole, or without one stop, or else without the least worth their time."""
    kind, worth = fleet.vehicles[journey[0].vehicle], dict[tuple[int, int], float]()
    time = fleet.roads_of(kind)[0]
    for tour in journey if fleet.works[journey[0].vehicle, journey[0].day] else ():
        way = [kind.depot if p == HOME else p for p in (tour.start, *tour.stops, tour.end)]
        for before, k, after in zip(way, tour.stops, way[2:], strict=False):
            detour = max(0.0, time[before, k] + time[k, after] - time[before, after])
            if timeline.days[k, tour.day] != CLOSED:
                minutes = 1.0 + fleet.service[k] + kind.pace * detour
                worth[k, tour.day] = timeline.problem.share[k] / minutes
    stops = sorted(worth, key=worth.__getitem__)
    but_one = (stops[:n] + stops[n + 1 :] for n in range(min(len(stops), _FEW_STOPS)))
    for kept in chain([stops], but_one, (stops[n:] for n in range(2, len(stops)))):
        if kept and lay(with_stops(fleet, journey, set(kept))):
            break


def fallen_behind(fleet: Fleet, tours: list[Tour], earlier: Sequence[Tour]) -> set[int]:
    """The vehicles that wake elsewhere than ``earlier`` had them, unless they lose no stop."""
    stops, behind = {(*tour[:2], k) for tour in tours for k in tour.stops}, set(fleet.away)
    for journey in (own for own in journeys_of(earlier, by_day=True) if own[0].day == 0):
        vehicle = journey[0].vehicle
        place = fleet.away[vehicle].place if vehicle in fleet.away else HOME
        is_whole = all((*tour[:2], k) in stops for tour in journey for k in tour.stops)
        behind = behind - {vehicle} if journey[0].start == place or is_whole else behind | {vehicle}
    return behind


def taken_over(
    timeline: Timeline, fleet: Fleet, tours: list[Tour], earlier: Sequence[Tour]
) -> list[Tour]:
    """With the stops that ``earlier`` has lost, in vehicles that had nothing to do then."""
    roster, busy = Roster(timeline, fleet, tours), {tour[:2] for tour in earlier}
    for journey in journeys_of(earlier, by_day=True):
        day, own = journey[0][:2]
        for vehicle in np.argsort(fleet.kind_of != fleet.kind_of[own], kind="stable").tolist():
            if all(roster.visited[list(tour.stops), tour.day].all() for tour in journey):
                break
            if all((tour.day, vehicle) not in busy for tour in journey):
                roster.lay(moved(journey, day, vehicle), timeline.problem.share + 1e-300)
    return in_order(roster.tours)


def with_visit(
    timeline: Timeline, fleet: Fleet, tours: list[Tour], k: int, day: int
) -> list[Tour] | None:
    """With one more visit: by an idle vehicle, by the least detour, or after a day's tours."""
    busy = {tour.vehicle for tour in tours if tour.day == day}
    tried: list[tuple[float, list[Tour]]] = []
    for vehicle in np.flatnonzero(fleet.works[:, day]).tolist():
        way = driving.way_to(fleet, vehicle, k, day)
        if way and way[-1].day < timeline.horizon:
            tried.append((np.inf if vehicle in busy else -np.inf, in_order([*tours, *way])))
    for n, tour in enumerate(tours):
        if tour.day != day:
            continue
        kind, ends = fleet.vehicles[tour.vehicle], (tour.start, tour.end)
        before = fleet.drive(kind, tour.stops, ends).minutes
        for place in range(len(tour.stops) + 1):
            stops = (*tour.stops[:place], k, *tour.stops[place:])
            if (minutes := fleet.drive(kind, stops, ends).minutes) <= kind.minutes:
                changed = [*tours[:n], tour._replace(stops=stops), *tours[n + 1 :]]
                tried.append((minutes - before, changed))
    tried.sort(key=lambda pair: pair[0])
    return next((own for _, own in tried if driving.is_sound(timeline, fleet, own)), None)
