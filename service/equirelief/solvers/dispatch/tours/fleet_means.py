"""Dated plans with a fleet: the pinned tours, a first plan, and the last polish."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from equirelief.model import compiling, driving
from equirelief.model.arrays import BoolArray, IntArray
from equirelief.model.fleet import Fleet, Tour, in_order, is_night, vehicles_of, visits_of
from equirelief.model.timeline import CLOSED, OPEN, Timeline
from equirelief.solvers.clock import after, is_past
from equirelief.solvers.dispatch.annealing import FEWEST_IN_A_BATCH, DatedPlan, Log, best_of
from equirelief.solvers.dispatch.goals import KEPT, KM, LATE, MONEY, NIGHTS, REASSIGNED
from equirelief.solvers.dispatch.ledger import Forces, totals_of
from equirelief.solvers.dispatch.tours import assignment, errands, rules_of_thumb
from equirelief.solvers.dispatch.tours.day_routing import rerouted
from equirelief.solvers.dispatch.tours.earlier_tours import driven_again
from equirelief.solvers.dispatch.tours.errands import Errand
from equirelief.solvers.dispatch.tours.mixed_searcher import MixedSearcher
from equirelief.solvers.dispatch.tours.optimum import DEFAULT_MOVES, Optimum
from equirelief.solvers.dispatch.tours.recombining import Trips
from equirelief.solvers.dispatch.tours.roads import compile_roads
from equirelief.solvers.dispatch.urgency import needless_visits
from equirelief.solvers.goal import Goal

#: The default moves for each district and day: at first, and beyond so many in all.
_MOVES_PER_CELL, _MOVES_PER_FURTHER_CELL, _FIRST_MOVES = 2500, 450, 300_000
#: The default effort ends here: so many microseconds, by ``move_cost``. Trips and supplies gain
#: more from a longer search than day tours do.
_MOST_WORK, _MOST_WORK_IF_HARD = 11.5e6, 14e6
#: A batch of moves takes about so many, of which setting it up takes a fiftieth.
_BATCH_WORK = 3e4
#: Each rule of thumb that has routing to do gets this part of the default moves.
_RULES_PART = 0.035
#: Of the time for a first plan, once the pins are routed.
_RULES_TIME = 0.25
#: With few moves, a whole search takes about so many times as long as its last polish.
_FIRST_PLAN_WORK = 3.0
#: The deadline for a plan to start from comes after about this part of a search's time.
PREPARING = 0.5
#: No step takes all the time, however much there seems to be.
_MOST_SPARE = 0.8
#: The moves for each visit that is to be kept, at first and where that was not enough.
_KEEPING_MOVES = 100, 2000
#: PyVRP's iterations for a day that must fit, and for the polish where pins decide every visit.
_FITTING_ITERATIONS, _ROUTING_ITERATIONS, _ROUTING_ITERATIONS_PER_STOP = 4000, 10_000, 100
_FEWEST_ITERATIONS = 50
_SECONDS_PER_STOP, _MINUTES_BETWEEN_STOPS = 7e-5, 10.0
#: The temperatures at which whole trips are chosen, in visits.
_HEATS_FOR_TRIPS = np.append(np.geomspace(3.0, 0.2, 38), [0.0, 0.0])
#: The last polish gets these seconds even after the deadline.
_LEAST_POLISH = 0.15


class PinsUnroutedError(Exception):
    """No tours were found for a day's pinned visits, within the hours or else within the money."""

    def __init__(self, day: int, for_money: bool, cut_short: bool) -> None:
        super().__init__(day, for_money, cut_short)
        self.day, self.for_money, self.cut_short = day, for_money, cut_short


class FleetMeans:
    """Vehicles, beside the other limits. ``effort`` multiplies the work done by default.

    ``earlier`` are the tours of the promised visits, and ``moves`` those that a request asks for.
    """

    def __init__(
        self,
        timeline: Timeline,
        fleet: Fleet,
        promised: BoolArray,
        seed: int,
        effort: float,
        log: Log,
        earlier: Sequence[Tour] = (),
        moves: int | None = None,
    ) -> None:
        self.timeline, self.fleet, self.promised = timeline, fleet, promised
        self.seed, self.effort, self.log = seed, effort, log
        self.dice = np.array([seed], dtype=np.uint64)
        self.roads = compile_roads(fleet)
        self.least_late = 0.0
        self.rules_of_thumb: dict[str, DatedPlan] = {}
        listing_effort = effort if moves is None else moves / DEFAULT_MOVES
        self.optimum = Optimum(timeline, fleet, promised, self.plan_of, listing_effort)
        #: Multiplies the moves of the rules of thumb, which gain little from a long search.
        self.rules_effort = max(effort, 1.0) ** -0.5
        if moves is not None:
            self.rules_effort *= min(1.0, 4.0 * moves / max(self.default_moves, 1))
        self.earlier, self.owed = earlier, owed_by(earlier, promised)
        #: Those of a search afresh.
        self.moves = 0
        self._asked_moves = moves
        self._pinned: list[Tour] | None = None

    @property
    def free_part(self) -> float:
        """The part of all possible visits that no pin decides."""
        free = int(np.count_nonzero(self.timeline.days == OPEN))
        return free / max(free + int(np.count_nonzero(self.timeline.pinned)), 1)

    @property
    def move_cost(self) -> float:
        """About the microseconds that a move takes on a core of today."""
        size, horizon = self.timeline.days.shape
        move_cost = 4.0 + 0.25 * len(self.fleet.vehicles) + 0.4 * size**0.5 + 0.03 * horizon
        move_cost *= 1.0 if self.timeline.daily_need is None else 0.9
        move_cost *= 1.0 if self.fleet.opening is None else 1.6
        move_cost *= 1.0 if self.fleet.service.mean() >= _MINUTES_BETWEEN_STOPS else 1.5
        return float(move_cost * max(1.0, 0.1 * len(self.fleet.vehicles) * self.fleet.has_trips))

    @property
    def in_a_batch(self) -> int:
        return max(FEWEST_IN_A_BATCH, int(_BATCH_WORK / self.move_cost))

    @property
    def default_moves(self) -> int:
        cells = self.timeline.days.size
        moves = min(_MOVES_PER_CELL * cells, _FIRST_MOVES + _MOVES_PER_FURTHER_CELL * cells)
        is_hard = self.fleet.has_trips or self.timeline.daily_need is not None
        moves = min(moves, int((_MOST_WORK_IF_HARD if is_hard else _MOST_WORK) / self.move_cost))
        return int(self.effort * max(self.free_part, 0.25) * moves)

    @property
    def seconds_to_finish(self) -> float:
        """About what polishing, checking and reporting a plan take, however short the search."""
        fleet = self.fleet
        minutes = np.array([kind.minutes for kind in fleet.vehicles]) @ fleet.works.sum(axis=1)
        stops = min(
            self.timeline.days.size, minutes / (fleet.service.mean() + _MINUTES_BETWEEN_STOPS)
        )
        return float(_SECONDS_PER_STOP * stops)

    def first_plan(self, inequity_aversion: float, deadline: float) -> DatedPlan:
        """The best of the rules of thumb, and of rounds that leave nobody out."""
        given = self.timeline, self.fleet, self._base(after(0.8, deadline))
        moves = int(_RULES_PART * self.rules_effort * self.default_moves * self.free_part)
        errand = self._errand(moves, _RULES_TIME, deadline)
        rules = {
            "trip_per_visit": rules_of_thumb.single_trips(*given, errand.within(0.2).deadline),
            "most_urgent": rules_of_thumb.most_urgent(*given, errand.within(0.6)),
        }
        rounds = rules_of_thumb.FixedRounds(*given, errand)
        rules["fixed_rounds"], for_all = rounds.tours, rounds.leaving_nobody_out()
        self.log.cut_short |= is_past(errand.deadline)
        self.log.are_rules_cut_short = self.log.cut_short
        base = self.plan_of(given[2])
        self.rules_of_thumb = {name: self._if_sound(tours, base) for name, tours in rules.items()}
        wider = self._if_sound(for_all, self.rules_of_thumb["fixed_rounds"])
        return best_of([*self.rules_of_thumb.values(), wider], Goal(inequity_aversion))

    def _errand(self, moves: int, part: float, deadline: float) -> Errand:
        """Parts of parts of the time are too short to keep, so none is hurried without need."""
        needed = 1e-6 * self.move_cost * (self._asked_moves or self.default_moves)
        needed += _FIRST_PLAN_WORK * self.seconds_to_finish
        spare = 1.0 - needed / max((deadline - compiling.now()) / PREPARING, needed, 1e-9)
        errand = Errand(
            self.roads, self.dice, moves, deadline, self.log, spare=min(spare, _MOST_SPARE)
        )
        return errand.within(part)

    def _base(self, deadline: float) -> list[Tour]:
        """The tours that every plan needs: the way home of those who are away, and the pins."""
        if self._pinned is None:
            tours = self._with_pins(self.timeline, deadline)
            if (unkept := self._unkept_days(tours)).size:
                ample = replace(
                    self.timeline, problem=replace(self.timeline.problem, budget=np.inf)
                )
                for_money = self.timeline.has_money_limit and not (
                    self._unkept_days(self._with_pins(ample, deadline)).size
                )
                raise PinsUnroutedError(int(unkept[0]), for_money, is_past(deadline))
            self._pinned = tours
        return self._pinned

    def _with_pins(self, timeline: Timeline, deadline: float) -> list[Tour]:
        tours, pinned = driving.ways_home(self.fleet), timeline.pinned
        unpinned = timeline.without_pins
        for moves in _KEEPING_MOVES:
            if self._unkept_days(tours).size:
                moves *= (
                    int(np.count_nonzero(pinned)) + timeline.horizon * len(self.fleet.vehicles) // 5
                )
                errand = self._errand(min(moves, 10**6), 0.4, deadline)
                tours = errands.keep(unpinned, errand, tours, pinned, self.fleet.is_metric)
        for day in self._unkept_days(tours).tolist():
            missing = pinned[:, day] & ~visits_of(tours, pinned.shape)[:, day]
            effort = _FITTING_ITERATIONS, self.seed, deadline
            found = rerouted(timeline, self.fleet, tours, day, missing, effort)
            if found is None or not driving.is_sound(unpinned, self.fleet, found):
                break
            tours = found
        return tours

    def _unkept_days(self, tours: list[Tour]) -> IntArray:
        pinned = self.timeline.pinned
        return np.flatnonzero((pinned & ~visits_of(tours, pinned.shape)).any(axis=0))

    def pins_alone(self) -> DatedPlan:
        return self.plan_of(self._base(np.inf))

    def promised_plan(self, deadline: float) -> DatedPlan:
        """The pins, and as many of the promised visits as the limits and the vehicles allow."""
        timeline, fleet, wanted = self.timeline, self.fleet, self.promised | self.timeline.pinned
        unpinned = timeline.without_pins
        tours = (
            driven_again(unpinned, fleet, self.earlier) if self.earlier else self._base(deadline)
        )
        for own in (unpinned, timeline) if self.earlier else (timeline,):
            missing = wanted & (timeline.days != CLOSED) & ~visits_of(tours, wanted.shape)
            moves = min(_KEEPING_MOVES[0] * int(np.count_nonzero(missing)), self.default_moves // 8)
            errand = self._errand(moves, 0.6, deadline)._replace(owed=self.owed)
            tours = errands.keep(own, errand, tours, wanted, fleet.is_metric)
            if not self._unkept_days(tours).size:
                break
            tours = self._base(deadline)
        is_sound = driving.is_sound(timeline, fleet, tours)
        return self.plan_of(tours if is_sound else self._base(deadline))

    def as_promised(self, plan: DatedPlan) -> DatedPlan:
        """Units of a kind are alike, so a plan made afresh has given them their tours by chance."""
        if self.owed is None:
            return plan
        tours = assignment.as_promised(self.timeline, self.fleet, plan.tours, self.owed)
        return self._if_sound(tours, plan)

    def searcher(
        self, plan: DatedPlan, _inequity_aversion: float, _deadline: float
    ) -> MixedSearcher:
        given = self.timeline, self.roads, plan, self.promised, self.dice, self.plan_of
        return MixedSearcher(*given, moves=self.moves, owed=self.owed)

    def recombined(self, plans: Sequence[DatedPlan], aversion: float, moves: int) -> DatedPlan:
        """Trips from these plans, of which the first is the best. The other days are left free."""
        trips = Trips(self.timeline, self.fleet, plans, aversion)
        good, empty = (self.searcher(own, aversion, 0.0) for own in (plans[0], self.plan_of([])))
        moves = moves // _HEATS_FOR_TRIPS.size if trips.pool.trips.size else 0
        for heat in good.prepare(aversion).visit * _HEATS_FOR_TRIPS:
            forces = Forces(aversion, 0.0, 0.0, float(heat), 0.0)
            empty.move_trips(trips.pool, good.ledger, forces, moves)
        return self._if_sound(trips.laid(), plans[0])

    def refine(self, plan: DatedPlan, _goal: Goal, _deadline: float) -> DatedPlan:
        """Where the tours can be listed, the best plan by HiGHS."""
        if self.optimum.applies(_goal, _deadline):
            if plan.totals[LATE] > self.least_late:
                plan, proven = self.optimum.least_late(plan, _goal, after(0.5, _deadline))
                self.least_late = max(proven, self.least_late)
            plan = self.optimum.improve(plan, _goal, _deadline)
        self.log.cut_short |= self.optimum.ran_out
        return plan

    def finish(self, plan: DatedPlan, deadline: float, goal: Goal | None = None) -> DatedPlan:
        """The same relief for less money and km, with level hours and people reached soon."""
        timeline, fleet, goal = self.timeline, self.fleet, goal or Goal()
        if self.optimum.applies(goal, deadline):
            plan = self.optimum.cheapest(plan, goal, after(0.8, deadline))
            self.log.cut_short |= self.optimum.ran_out
        plan = best_of(
            [self._if_sound(driving.home_for_the_night(fleet, plan.tours), plan), plan], goal
        )
        plan, before = self.as_promised(self._rerouted(plan, goal, deadline)), None
        deadline = max(deadline + 0.4 * self.seconds_to_finish, compiling.now() + _LEAST_POLISH)
        while plan.tours != before and not is_past(deadline):
            before, searcher = plan.tours, self.searcher(plan, 0.0, deadline)
            needless = list(needless_visits(timeline, plan.visited, self.promised))
            searcher.do_without(np.array(needless, dtype=np.int64).reshape(-1, 2), goal)
            plan = self._if_sound(searcher.reordered().tours, plan)
            cheaper = assignment.cheapest_kinds(timeline, fleet, plan.tours, deadline, self.owed)
            plan = self._if_sound(cheaper, plan)
        if not is_past(deadline):
            level = assignment.level_hours(timeline, fleet, plan.tours, deadline, self.owed)
            plan = self._if_sound(level, plan)
        if not is_past(deadline):
            plan = self._if_sound(self.searcher(plan, 0.0, deadline).reordered().tours, plan)
        self.log.cut_short |= is_past(deadline)
        return plan

    def _if_sound(self, tours: list[Tour], otherwise: DatedPlan) -> DatedPlan:
        """A change can move a loading, or a payment, to a day that cannot bear it."""
        if tours == otherwise.tours or not driving.is_sound(self.timeline, self.fleet, tours):
            return otherwise
        return self.plan_of(tours)

    def _rerouted(self, plan: DatedPlan, goal: Goal, deadline: float) -> DatedPlan:
        """Each day that is mostly pins, routed again where PyVRP does it for less."""
        pins, stops = self.timeline.pinned.sum(axis=0), plan.visited.sum(axis=0)
        days = np.flatnonzero((2 * pins > stops) & (stops > 3)).tolist()
        for done, day in enumerate(days):
            most = min(_ROUTING_ITERATIONS // len(days), _ROUTING_ITERATIONS_PER_STOP * stops[day])
            iterations = int(self.effort * most * (1.0 - self.free_part))
            if iterations >= _FEWEST_ITERATIONS and not is_past(deadline):
                effort = iterations, self.seed, (ends := after(0.9 / (len(days) - done), deadline))
                found = rerouted(self.timeline, self.fleet, plan.tours, day, None, effort)
                plan = best_of([plan, self._if_sound(found or plan.tours, plan)], goal)
                self.log.cut_short |= is_past(ends)
        return plan

    def lower_bound(
        self, _plan: DatedPlan, _inequity_aversion: float, _deadline: float
    ) -> float | None:
        """None unless the tours were listed."""
        return self.optimum.lower_bound(_plan, _inequity_aversion)

    def plan_of(self, tours: list[Tour]) -> DatedPlan:
        return plan_of(self.timeline, self.fleet, tours, self.promised, self.owed)


def owed_by(earlier: Sequence[Tour], promised: BoolArray) -> IntArray | None:
    """(K, T): the vehicle that each visit was promised from, or -1; None with no earlier tours."""
    return np.where(promised, vehicles_of(earlier, promised.shape), -1) if earlier else None


def plan_of(
    timeline: Timeline,
    fleet: Fleet,
    tours: list[Tour],
    promised: BoolArray,
    owed: IntArray | None = None,
) -> DatedPlan:
    visited, drives = visits_of(tours, timeline.days.shape), fleet.drives(tours)
    totals = totals_of(timeline, visited, promised)
    totals[KM], totals[MONEY] = sum(d.km for d in drives), sum(d.cost for d in drives)
    totals[NIGHTS] = sum(is_night(fleet.vehicles[tour.vehicle], tour.end) for tour in tours)
    if owed is not None:
        moved = visited & (owed >= 0) & (owed != vehicles_of(tours, visited.shape))
        totals[KEPT] -= REASSIGNED * np.count_nonzero(moved)
    return DatedPlan(visited, totals, in_order(tours))
