"""The stages of one search: the best plan, a fairness target, earlier promises, and thrift."""

import math
from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from equirelief.model.compiling import now
from equirelief.model.fleet import Fleet
from equirelief.model.timeline import Timeline
from equirelief.solvers.clock import after
from equirelief.solvers.dispatch import bound, goals
from equirelief.solvers.dispatch.annealing import (
    ALL_STEPS,
    FEWEST_IN_A_BATCH,
    HIGHEST_SAFE_LAMBDA,
    DatedPlan,
    Log,
    anneal,
    best_of,
    economise,
)
from equirelief.solvers.dispatch.days.day_means import DayMeans
from equirelief.solvers.dispatch.days.programme import OPTIMALITY_GAP
from equirelief.solvers.dispatch.found import Effort, Found, Promises
from equirelief.solvers.dispatch.goals import LATE, MU
from equirelief.solvers.dispatch.paths import alone
from equirelief.solvers.dispatch.stability import stretched
from equirelief.solvers.dispatch.tours.fleet_means import PREPARING, FleetMeans
from equirelief.solvers.dispatch.tours.recombining import can_recombine
from equirelief.solvers.goal import Goal, for_target
from equirelief.solvers.targets.fairness import FairnessTarget
from equirelief.solvers.types import checked_bound

#: The parts of the moves that go to the best plan, to each of two passes for a target, and to
#: keeping promises. They are scaled to add up to 1 over the stages that a request needs.
_BEST, _TARGET, _PROMISES = 3.0, 3.0, 2.0
_LEVELLING_LAMBDA = 3.0
#: Short trials take this part of the moves, where that gives enough of them so many for each
#: district and day. The best of them is heated again, to the first of these steps.
_TRIALS_PART, _TRIAL_MOVES, _FEWEST_TRIALS, _MOST_TRIALS = 0.7, 110, 6, 12
_TRIAL_STEPS, _REHEATED = range(0, 100, 3), range(30, 100)
#: With so many moves for each district and day a descent scouts for trips, and recombines them with
#: so many more. The scouts share this part of it, and take only the hot steps.
_SCOUTING_MOVES, _RECOMBINING_MOVES = 60, 40
_SCOUTS, _SCOUTING, _SCOUTING_STEPS = 8, 0.52, range(0, 54, 2)
#: Two starts race with this part each, cold at first to fill any free days. The better is warmed.
_RACE, _RACING, _WARMED = 0.05, (70, 70, *range(40, 100, 3)), range(38, 100)
#: A replan first fills the earlier plan's gaps and then searches freely from it, each with a part
#: of the moves and some steps of the cooling. If that gains no more than a small change would, the
#: rest takes only a part of its usual moves. Few districts are always planned afresh.
_MENDING = (0.02, range(69, 100, 3)), (0.06, range(45, 100, 2))
_SMALL_CHANGE, _REPLANNING, _FEW_DISTRICTS = 0.08, 0.16, 10
#: A free search of fewer moves than these finds little, however much has changed.
_TELLING_MOVES = 500
#: The part of the moves that only saves means, and its first temperature in visits: in most plans,
#: and where many relieve alike. A plan that nothing can better leaves its other moves to this too.
_THRIFT, _AMPLE_THRIFT = (0.03, 0.03), (0.15, 0.3)
#: The parts of the time left that a step may take before it is cut short.
_ANNEALING, _PROVING = 0.92, 0.9


class Stages:
    def __init__(
        self, timeline: Timeline, fleet: Fleet | None, promises: Promises | None, effort: Effort
    ) -> None:
        self.deadline, self.log, self.promises = effort.deadline, Log(), promises
        self.inequity_aversion = float(timeline.problem.inequity_aversion)
        self.stages, self.stages_left, self.needs_bound = 0.0, 0.0, effort.needs_bound
        promised = np.zeros_like(timeline.pinned) if promises is None else promises.visited
        options = promised, effort.seed, effort.factor, self.log
        self.means: DayMeans | FleetMeans
        if fleet is None:
            self.means = DayMeans(timeline, *options)
        else:
            earlier = promises.tours if promises else ()
            self.means = FleetMeans(timeline, fleet, *options, earlier, effort.moves)
            latest = self.deadline - self.means.seconds_to_finish
            self.deadline = max(after(0.4, self.deadline), latest)
        self.means.least_late = float(timeline.outcome(alone(timeline, 0.0, 1.0))[1].sum())
        self.least_mu = bound.unhindered_mu(timeline)
        moves = self.means.default_moves if effort.moves is None else effort.moves
        is_flat = timeline.covered.any() or not timeline.districts.cumulated[1]
        self.thrift = _AMPLE_THRIFT if is_flat else _THRIFT
        if fleet is None and not (is_flat or timeline.problem.visit_cost.any()):
            self.thrift = (0.0, 0.0)
        self.all_moves, self.moves = moves, round(moves * (1.0 - self.thrift[0]))

    def run(self, target: FairnessTarget, start: DatedPlan | None) -> Found:
        has_target, promises = target != FairnessTarget(), self.promises
        self.stages = _BEST + 2.0 * _TARGET * has_target + _PROMISES * (promises is not None)
        self.stages_left = self.stages * (1.0 + 1.2 * self.thrift[0])
        mended, plan = self.mended_plans() if promises and not has_target else (None, None)
        plan = plan or self.best_plan(start)
        least_mu, fair = None, Goal(self.inequity_aversion)
        if has_target:
            least_mu = float(plan.totals[MU])
            plan, fair = self.fair_plan(plan, target)
        fresh_objective, goal = goals.objective(plan.totals, self.inequity_aversion), fair
        was_visited = plan.visited.any(axis=1)
        if promises is not None:
            allowed = fresh_objective * (1.0 + promises.stability)
            plan, goal = self.stable_plan(plan, fair, allowed, mended)
        plan = self.means.finish(self.thrifty_plan(plan, goal), self.deadline, goal)
        return Found(
            plan,
            self.inequity_aversion,
            self.lower_bound(plan) if self.needs_bound else None,
            self.means.least_late,
            np.zeros(0, dtype=np.int64),
            fair,
            least_mu,
            fresh_objective,
            self.means.rules_of_thumb,
            self.log,
            given_up=promises and np.asarray(was_visited & ~plan.visited.any(axis=1)),
        )

    def mended_plans(self) -> tuple[DatedPlan | None, DatedPlan | None]:
        """With tours, the earlier plan with its gaps filled, and a free search from there.

        Where that finds little more, not much has changed, and it stands for a search afresh.
        Otherwise the second is None.
        """
        means, aversion = self.means, self.inequity_aversion
        is_recent = means.promised[:, means.timeline.horizon // 2 :].any()
        is_large = means.timeline.problem.size > _FEW_DISTRICTS and aversion <= HIGHEST_SAFE_LAMBDA
        if not (isinstance(means, FleetMeans) and is_recent and is_large):
            return None, None
        plans = [means.promised_plan(after(PREPARING, self.deadline))]
        for keeps, (part, steps) in zip((True, False), _MENDING, strict=True):
            searcher, goal = (
                means.searcher(plans[-1], aversion, 0.0),
                Goal(aversion, keeps_promises=keeps),
            )
            moves, ends = round(part * self.moves), after(4.0 * part, self.deadline)
            anneal(searcher, goal, aversion, means.least_late, moves, ends, self.log, steps=steps)
            plans.append(searcher.best())
        _, mended, free = plans
        ours, best = (goals.objective(plan.totals, aversion) for plan in (mended, free))
        is_better = best < (1.0 - _SMALL_CHANGE) * ours or free.totals[LATE] < mended.totals[LATE]
        if is_better or moves < _TELLING_MOVES:
            return mended, None
        means.rules_effort *= _REPLANNING
        free = best_of([free, means.first_plan(aversion, after(PREPARING, self.deadline))], goal)
        self.stages_left -= _BEST
        self.moves = round(_REPLANNING * self.moves)
        self.all_moves = round(_REPLANNING * self.all_moves)
        return mended, free

    def best_plan(self, start: DatedPlan | None) -> DatedPlan:
        goal, safe = Goal(self.inequity_aversion), min(self.inequity_aversion, HIGHEST_SAFE_LAMBDA)
        plan = start or self.means.first_plan(safe, after(PREPARING, self.deadline))
        if isinstance(self.means, FleetMeans):
            self.means.moves = self.moves
        if safe < goal.inequity_aversion:
            return self._improved(plan, goal, _BEST, self.means.pins_alone())
        trials = min(
            _MOST_TRIALS, int(_TRIALS_PART * self.moves / (_TRIAL_MOVES * plan.visited.size))
        )
        if trials < _FEWEST_TRIALS or not isinstance(self.means, FleetMeans):
            outset, stage, steps = self._outset(plan, goal, _BEST, ALL_STEPS)
            return self._improved(outset, goal, stage, steps=steps)
        # With moves to spare, one long descent is less sure than the best of several short ones.
        tried, part = [], _TRIALS_PART * _BEST / trials
        for own in islice(cycle([plan, *self.means.rules_of_thumb.values()]), trials):
            outset, stage, steps = self._outset(own, goal, part, _TRIAL_STEPS)
            tried.append(self._annealed(outset, goal, stage, steps))
        best = best_of(tried, goal)
        return self._improved(best, goal, (1.0 - _TRIALS_PART) * _BEST, steps=_REHEATED)

    def _outset(
        self, plan: DatedPlan, goal: Goal, stage: float, steps: Sequence[int]
    ) -> tuple[DatedPlan, float, Sequence[int]]:
        """Where a descent begins, and what is left of its stage and its steps.

        They are as given, unless it is worth scouting for trips and recombining them.
        """
        means, fewest = self.means, _SCOUTING_MOVES * plan.visited.size
        if not isinstance(means, FleetMeans) or self.moves * stage / self.stages < fewest:
            return plan, stage, steps
        if not can_recombine(means.timeline, means.fleet):
            return plan, stage, steps
        if after(stage / self.stages_left, self.deadline) < now() + 1e-6 * means.move_cost * fewest:
            self.log.cut_short = True
            return plan, stage, steps
        part, aversion = _SCOUTING * stage / _SCOUTS, goal.inequity_aversion
        found = [self._annealed(plan, goal, part, _SCOUTING_STEPS) for _ in range(_SCOUTS)]
        found.sort(key=lambda own: goals.objective(own.totals, aversion))
        mixed = means.recombined(found, aversion, _RECOMBINING_MOVES * plan.visited.size)
        # Its choice rests on a guess about the hub, so it must first beat the best scout.
        rivals = [self._annealed(own, goal, _RACE * stage, _RACING) for own in (mixed, found[0])]
        return best_of(rivals, goal), (1.0 - _SCOUTING - 2.0 * _RACE) * stage, _WARMED

    def thrifty_plan(self, plan: DatedPlan, goal: Goal) -> DatedPlan:
        """One that relieves no worse, with less money and then fewer km."""
        if not self.thrift[0]:
            return plan
        is_ample = plan.totals[MU] <= self.least_mu * (1.0 + 1e-12)
        searcher = self.means.searcher(
            plan, min(self.inequity_aversion, HIGHEST_SAFE_LAMBDA), self.deadline
        )
        moves = max(
            0, self.all_moves - (min(self.log.moves, self.moves) if is_ample else self.moves)
        )
        heat = (_AMPLE_THRIFT if is_ample else self.thrift)[1]
        economise(searcher, goal, heat, moves, after(_ANNEALING, self.deadline), self.log)
        return best_of([searcher.best(), plan], goal)

    def fair_plan(self, plan: DatedPlan, target: FairnessTarget) -> tuple[DatedPlan, Goal]:
        """From the plan with the least μ. One pass finds λ, and the next is priced for it."""
        goal = for_target(target, 0.0, float(plan.totals[MU]))
        if not goal.fairest and not goals.rank(plan.totals, goal)[1]:
            self.stages_left -= 2.0 * _TARGET
            return plan, goal
        fair = self._improved(plan, goal, _TARGET)
        start = fair
        if goals.rank(fair.totals, goal)[1]:  # Come from the other side, where all wait alike.
            start, self.inequity_aversion = self.means.pins_alone(), _LEVELLING_LAMBDA
        fair = self._improved(start, goal, _TARGET, fair)
        if (fair.visited == plan.visited).all() or goals.rank(fair.totals, goal)[1]:
            self.inequity_aversion = 0.0  # No λ led to the target.
        return fair, goal

    def stable_plan(
        self, fresh: DatedPlan, target: Goal, max_objective: float, mended: DatedPlan | None
    ) -> tuple[DatedPlan, Goal]:
        """The plan that keeps most promises, within the target and the objective allowed.

        The goal that is returned allows more, where that saves many of them.
        """
        assert self.promises is not None
        inequity_aversion = self.inequity_aversion
        goal = target._replace(
            inequity_aversion=inequity_aversion,
            max_gini=max(target.max_gini, goals.gini(fresh.totals)),
            max_objective=max_objective,
            fairest=False,
            keeps_promises=True,
        )
        if isinstance(self.means, FleetMeans):
            fresh = self.means.as_promised(fresh)
        if mended and goals.rank(mended.totals, goal)[:3] <= goals.rank(fresh.totals, goal)[:3]:
            return best_of([mended, fresh], goal), goal
        start = mended or self.means.promised_plan(after(PREPARING, self.deadline))
        plan = self._improved(start, goal, _PROMISES)
        if best_of([plan, fresh], goal) is fresh:
            # It never came within the allowance. Come from the other side, and try with more room.
            self.stages_left += 2.0 * _PROMISES
            stability, promises = self.promises.stability, np.count_nonzero(self.promises.visited)
            reached = goals.objective(plan.totals, inequity_aversion)
            loose = goal._replace(max_objective=max(reached, max_objective) * (1.0 + stability))
            plans = [
                self._improved(fresh, goal, _PROMISES, steps=_MENDING[1][1]),
                self._improved(plan, loose, _PROMISES),
                plan,
                start,
            ]
            goal = stretched(goal, stability, int(promises), [own.totals for own in plans])
            plan = best_of(plans, goal)
        self.inequity_aversion = inequity_aversion
        return plan, goal

    def lower_bound(self, plan: DatedPlan) -> float | None:
        proven = self.means.lower_bound(plan, self.inequity_aversion, self.deadline)
        objective = goals.objective(plan.totals, self.inequity_aversion)
        # No rounding is small beside an objective of 0, which needs no proof.
        return proven and objective and checked_bound(proven, objective, OPTIMALITY_GAP)

    def _improved(
        self,
        start: DatedPlan,
        goal: Goal,
        stage: float,
        known: DatedPlan | None = None,
        steps: Sequence[int] = ALL_STEPS,
    ) -> DatedPlan:
        share_of_time = stage / self.stages_left
        plan = best_of(filter(None, [self._annealed(start, goal, stage, steps), known]), goal)
        return self.means.refine(plan, goal, after(_PROVING * share_of_time, self.deadline))

    def _annealed(
        self, start: DatedPlan, goal: Goal, stage: float, steps: Sequence[int]
    ) -> DatedPlan:
        means, share_of_time = self.means, stage / self.stages_left
        searcher = means.searcher(
            start,
            min(self.inequity_aversion, HIGHEST_SAFE_LAMBDA),
            after(PREPARING * share_of_time, self.deadline),
        )
        # A proof or a bound comes after, but for many districts with a fleet.
        is_last = isinstance(means, FleetMeans) and len(start.visited) > _FEW_DISTRICTS
        part = share_of_time * (1.0 if is_last else _ANNEALING)
        self.inequity_aversion = anneal(
            searcher,
            goal,
            self.inequity_aversion,
            means.least_late,
            round(self.moves * stage / self.stages),
            after(part, self.deadline),
            self.log,
            self._floor(goal),
            steps,
            means.in_a_batch if isinstance(means, FleetMeans) else FEWEST_IN_A_BATCH,
        )
        self.stages_left -= stage
        return searcher.best()

    def _floor(self, goal: Goal) -> float:
        """The μ of a plan that nothing can better: every district has its own best days."""
        if goal.keeps_promises:
            return -math.inf
        is_plain = not goal.has_target and goal.inequity_aversion <= HIGHEST_SAFE_LAMBDA
        return self.least_mu if is_plain else 0.0
