"""What a team would do without a search: fixed rounds, the most urgent stops, or a trip for each.

All keep the pinned tours and every limit, and each day serve whoever gains most from a visit.
"""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from equirelief.model import compiling, driving
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.fleet import HOME, Fleet, Tour, in_order, visits_of
from equirelief.model.problem import Resource
from equirelief.model.timeline import Timeline
from equirelief.solvers.clock import is_past
from equirelief.solvers.dispatch import urgency
from equirelief.solvers.dispatch.tours import errands
from equirelief.solvers.dispatch.tours.errands import Errand
from equirelief.solvers.dispatch.tours.roster import Roster, moved
from equirelief.solvers.dispatch.tours.rounds import Round, find_rounds

#: A morning has this many moves, however little effort there is.
_FEWEST_MOVES = 30
#: A district that another trip is about to reach counts for little, yet a round still stops there.
_SOON_VISITED = 0.05
#: A long round is more overdue in all, and a short one often more so for each of its days. So its
#: worth is divided by each of these powers of its days in turn, and the best plan is taken.
_POWERS = 0.0, 0.4, 0.7, 1.0
#: Rounds of the same length can serve people very differently as trips. So the moves are shared
#: among several tries, of at least so many for each district.
_MOVES_FOR_A_TRY, _MOST_TRIES = 50, 6
#: Putting some districts first can push others out, so it is tried so many times.
_SECOND_TRIES = 3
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
        if timeline.available is not None:  # Nobody needs less on a later day of a trip.
            is_due = ~roster.visited[:, day:].any(axis=1)
            worth[is_due & (_loads(roster, day, 1, ()) > roster.spare(day)[1])] = 0.0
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


class FixedRounds:
    """Rounds that cover every district once. Each vehicle that is at home runs the most overdue."""

    def __init__(
        self, timeline: Timeline, fleet: Fleet, pinned: Sequence[Tour], errand: Errand
    ) -> None:
        self._given, self._deadline = (timeline, fleet, pinned), errand.deadline
        tries = errand.moves // (_MOVES_FOR_A_TRY * timeline.problem.size) * fleet.has_trips
        tries, errand, pools = min(max(tries, 1), _MOST_TRIES), errand.within(0.7), list[_Pool]()
        for left in range(tries, 0, -1):
            if not (pools and is_past(errand.deadline)):
                own = errand.within(1.0 / left)._replace(moves=errand.moves // tries)
                pools += [_Pool(fleet, rounds) for rounds in find_rounds(timeline, fleet, own)]
        runs = (
            (pool, power, pool.run(Roster(*self._given), power, self._deadline))
            for pool in pools
            for power in (_POWERS if fleet.has_trips else _POWERS[:1])
        )
        aversion = min(timeline.problem.inequity_aversion, 0.5)
        _, self._power, self._roster = min(
            runs, key=lambda run: timeline.score(run[2].visited, aversion).objective
        )
        self._pool, self.tours = pools[0], in_order(self._roster.tours)

    def leaving_nobody_out(self) -> list[Tour]:
        """The same, but those who were late for want of any visit go first.

        It is no rule of thumb. A short search that starts here does not miss remote districts.
        """
        timeline, roster = self._given[0], self._roster
        first = np.zeros(timeline.problem.size, dtype=bool)
        can_help = (timeline.outcome(timeline.pinned)[1] > 0.0) & (
            self._pool.covers.sum(axis=0) > 0
        )
        for _ in range(_SECOND_TRIES):
            left_out = can_help & ~roster.visited.any(axis=1)
            if not (left_out & ~first).any() or is_past(self._deadline):
                break
            first |= left_out
            again = self._pool.run(Roster(*self._given), self._power, self._deadline, first)
            if again.visited.any(axis=1).sum() <= roster.visited.any(axis=1).sum():
                break
            roster = again
        return in_order(roster.tours)


class _Pool:
    """Rounds, with the districts that each covers, its days, and the kinds that it suits."""

    def __init__(self, fleet: Fleet, rounds: list[Round]) -> None:
        self.rounds = rounds
        self.stops = [sorted({k for tour in tours for k in tour.stops}) for tours in rounds]
        firsts, columns = (
            np.cumsum([0, *map(len, self.stops)]),
            np.fromiter(chain(*self.stops), int),
        )
        self.covers = sparse.csr_array(
            (np.ones(columns.size), columns, firsts), (len(rounds), fleet.service.size)
        )
        self.days = np.array([own[-1].day - own[0].day + 1 for own in rounds])
        self.suits = np.array(
            [[_suits(fleet, n, r) for r in rounds] for n in range(len(fleet.kinds))]
        )

    def run(
        self, roster: Roster, power: float, deadline: float, first: BoolArray | None = None
    ) -> Roster:
        """Until they have a visit, those who come ``first`` count for more than all the others."""
        fleet, days, by_days = roster.fleet, self.days, self.days**power
        for day in range(roster.timeline.horizon if self.rounds else 0):
            if is_past(deadline):
                break
            worth = roster.urgency(day)
            if fleet.has_trips:  # Those whom a trip is about to reach wait for it.
                worth[roster.visited[:, day : day + days.max()].any(axis=1)] *= _SOON_VISITED
            usual = worth.copy()
            if first is not None:
                worth[first & (worth > 0.0) & ~roster.visited.any(axis=1)] = worth.sum()
            for vehicle, kind in enumerate(fleet.kind_of.tolist()):
                if not (free := roster.free_days(day, vehicle)):
                    continue
                overdue = (self.suits[kind] & (days <= free)) * (self.covers @ worth) / by_days
                best = int(overdue.argmax())
                if overdue[best] and roster.lay(moved(self.rounds[best], day, vehicle), worth):
                    usual[stops := self.stops[best]] *= _SOON_VISITED * fleet.has_trips
                    worth[stops] = usual[stops]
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
            today = errand.within(share)._replace(roads=roads, moves=moves)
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
