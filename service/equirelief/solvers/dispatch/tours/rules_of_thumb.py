"""What a team would do without a search: fixed rounds, the most urgent stops, or a trip for each.

All keep the pinned tours and every limit, and each day serve whoever gains most from a visit.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from equirelief.model import compiling, driving
from equirelief.model.arrays import NO_INTS, BoolArray, FloatArray
from equirelief.model.fleet import HOME, Fleet, Tour, in_order, visits_of
from equirelief.model.problem import Resource
from equirelief.model.timeline import Timeline
from equirelief.solvers.clock import after, is_past
from equirelief.solvers.dispatch import urgency
from equirelief.solvers.dispatch.tours import errands
from equirelief.solvers.dispatch.tours.errands import Errand
from equirelief.solvers.dispatch.tours.roster import Roster, moved
from equirelief.solvers.dispatch.tours.rounds import find_rounds

#: A morning has this many moves, however little effort there is.
_FEWEST_MOVES = 30
#: A district that another trip is about to reach counts for little, yet a round still stops there.
_SOON_VISITED = 0.05
#: Single trips get this long even after the deadline, so that there is always some plan.
_LAST_RESORT_SECONDS = 0.3


def single_trips(
    timeline: Timeline, fleet: Fleet, pinned: Sequence[Tour], deadline: float = math.inf
) -> list[Tour]:
    """Out and back for each visit, the most urgent for its time first."""
    roster, days = Roster(timeline, fleet, pinned), np.array([r.least_days for r in fleet.reach])
    hours = np.array([[kind.minutes] for kind in fleet.kinds])
    minutes = np.where(days > 1, days * hours, fleet.quickest_visit)
    minutes = np.where(fleet.can_visit, minutes, np.inf)[fleet.kind_of].T.copy()
    first_day, quickest = np.minimum(minutes, hours[fleet.kind_of].T), minutes.min(axis=1)
    first_day[np.isinf(minutes)] = np.inf
    soonest = first_day.min(axis=1).tolist()
    deadline = max(deadline, compiling.now() + _LAST_RESORT_SECONDS)
    for day in range(timeline.horizon):
        if is_past(deadline):
            break
        worth, left = roster.urgency(day) / quickest.clip(1e-9), roster.minutes_left[day]
        free = np.array([roster.free_days(day, vehicle) for vehicle in range(left.size)])
        order, most = np.argsort(-worth, kind="stable"), (left * (free > 0)).max()
        for k in order[worth[order] > 0.0].tolist():
            if soonest[k] > most:
                continue
            able = np.flatnonzero((first_day[k] <= left) & (days[fleet.kind_of, k] <= free))
            if able.size:
                vehicle = int(able[minutes[k, able].argmin()])
                if (way := driving.way_to(fleet, vehicle, k, day)) and roster.lay(way):
                    free[vehicle] = roster.free_days(day, vehicle)
                    most = (left * (free > 0)).max()
    return in_order(roster.tours)


def rounds_in_turn(
    timeline: Timeline, fleet: Fleet, pinned: Sequence[Tour], errand: Errand
) -> list[Tour]:
    """Rounds that cover every district once. Each vehicle that is at home runs the most overdue."""
    rounds = find_rounds(timeline, fleet, errand._replace(deadline=after(0.7, errand.deadline)))
    suits = np.array([[_suits(fleet, n, r) for r in rounds] for n in range(len(fleet.kinds))])
    # A long round is more overdue in all, and a short one often more so for each of its days.
    rosters = [
        _run(Roster(timeline, fleet, pinned), rounds, suits, power, errand.deadline)
        for power in ((0.0, 0.4, 0.7, 1.0) if fleet.has_trips else (0.0,))
    ]
    aversion = min(timeline.problem.inequity_aversion, 0.5)
    return in_order(min(rosters, key=lambda r: timeline.score(r.visited, aversion).objective).tours)


def _run(
    roster: Roster, rounds: list[list[Tour]], suits: BoolArray, power: float, deadline: float
) -> Roster:
    timeline, fleet = roster.timeline, roster.fleet
    stops = [np.unique([k for tour in tours for k in tour.stops]).astype(int) for tours in rounds]
    firsts = np.cumsum([0, *map(len, stops)])
    covers = sparse.csr_array(
        (np.ones(firsts[-1]), np.concatenate([NO_INTS, *stops]), firsts),
        (len(rounds), timeline.problem.size),
    )
    days = np.array([own[-1].day - own[0].day + 1 for own in rounds])
    by_days = days**power
    for day in range(timeline.horizon if rounds else 0):
        if is_past(deadline):
            break
        worth = roster.urgency(day)
        if fleet.has_trips:  # Those whom a trip is about to reach wait for it.
            worth[roster.visited[:, day : day + days.max()].any(axis=1)] *= _SOON_VISITED
        for vehicle in np.flatnonzero(fleet.works[:, day]).tolist():
            if not (free := roster.free_days(day, vehicle)):
                continue
            is_open = suits[fleet.kind_of[vehicle]] & (days <= free)
            overdue = is_open * (covers @ worth) / by_days
            best = int(overdue.argmax())
            if overdue[best] and roster.lay(moved(rounds[best], day, vehicle), worth):
                worth[stops[best]] *= _SOON_VISITED * fleet.has_trips
    return roster


def _suits(fleet: Fleet, index: int, tours: list[Tour]) -> bool:
    """Whether a kind can run a round in full, on days when it works."""
    own, kind = int(fleet.kind_of[tours[0].vehicle]), fleet.kinds[index]
    if own == index or any((tour.start, tour.end) != (HOME, HOME) for tour in tours):
        return own == index
    drives = [fleet.drive(kind, tour.stops) for tour in tours]
    stops = [k for tour in tours for k in tour.stops]
    return bool(
        fleet.opening is None
        and fleet.gets_to[index, stops].all()
        and sum(drive.minutes for drive in drives) <= kind.minutes
        and max(drive.load for drive in drives) <= kind.capacity
    )


def most_urgent(
    timeline: Timeline, fleet: Fleet, pinned: Sequence[Tour], errand: Errand
) -> list[Tour]:
    """Each morning the vehicles that are at home take the most urgent stops, routed well."""
    roster, horizon, vehicles = (
        Roster(timeline, fleet, pinned),
        timeline.horizon,
        fleet.kind_of.size,
    )
    for day in range(horizon):
        free = np.array([roster.free_days(day, vehicle) for vehicle in range(vehicles)])
        if not free.any() or is_past(errand.deadline):
            continue
        own = [tour for v in np.flatnonzero(free).tolist() for tour in roster.withdraw(day, v)]
        days, prizes = int(free.max()), roster.urgency(day)
        prizes[roster.visited[:, day : day + days].any(axis=1)] = 0.0
        if prizes.any():
            share = free.sum() / max(fleet.works[:, day:].sum(), 1)
            roads = errand.roads._replace(
                works=(np.arange(days)[:, None] < free).ravel(), load=_loads(roster, day, days, own)
            )
            moves = int(errand.moves * free.sum() / fleet.works.sum()) + _FEWEST_MOVES
            today = errand._replace(
                roads=roads, moves=moves, deadline=after(share, errand.deadline)
            )
            start = [tour._replace(day=0) for tour in own]
            kept = [k for tour in own for k in tour.stops]
            morning = _morning(roster, day, prizes, roads.load, days, kept)
            found = errands.collect(morning, today, start)
            own = [tour._replace(day=tour.day + day) for tour in found]
        roster.commit(own)
    return in_order(roster.tours)


def _loads(roster: Roster, day: int, days: int, kept: Sequence[Tour]) -> FloatArray:
    """The most that a delivery could bring in the days from this one, on which ``kept`` stay."""
    timeline = roster.timeline
    if timeline.daily_need is None:
        return roster.fleet.load
    is_free = ~visits_of(kept, timeline.days.shape)[:, day]
    waits = urgency.waits_on(timeline, roster.visited, day) + (days - 1) * is_free
    return timeline.daily_need * np.minimum(waits, timeline.covered)


def _morning(
    roster: Roster, day: int, prizes: FloatArray, loads: FloatArray, days: int, kept: list[int]
) -> Timeline:
    """The days ahead as a problem whose every plan fits the roster. The money is spent evenly."""
    timeline, (money, stock) = roster.timeline, roster.spare(day)
    ahead = slice(day, day + days)
    is_open = roster.is_open[:, ahead] & ~roster.visited[:, ahead].any(axis=1, keepdims=True)
    limits = errands.daily_limits(
        timeline, timeline.limits.capacity - roster.used[ahead].max(axis=0)
    )
    if math.isfinite(stock):
        stock -= loads[kept].sum() * (days > 1)  # They may be more than their day's part.
        limits.append(Resource("", loads, max(0.0, stock * (1.0 - 1e-10)) / days))
    if math.isfinite(money):
        evenly = timeline.limits.funds[-1] * (day + days) / timeline.horizon
        money = max(0.0, min(money, evenly - roster.spend[: day + days].sum()) * (1.0 - 1e-10))
    return errands.once(prizes, is_open, limits, money, timeline.districts.min_gap.astype(float))
