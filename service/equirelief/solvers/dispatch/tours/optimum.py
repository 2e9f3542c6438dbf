"""The best plan with a fleet, and its proof, where every day's tours can be listed."""

from collections.abc import Callable
from contextlib import suppress

from equirelief.model import driving
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.fleet import Fleet, Tour
from equirelief.model.timeline import Timeline
from equirelief.solvers.clock import is_past
from equirelief.solvers.dispatch import bound, goals
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.days import programme
from equirelief.solvers.dispatch.days.programme import OPTIMALITY_GAP, Flows
from equirelief.solvers.dispatch.goals import KEPT, KM, LATE, MONEY
from equirelief.solvers.dispatch.tours.listing import Listing, TooManyError
from equirelief.solvers.dispatch.tours.set_programme import SetProgramme
from equirelief.solvers.goal import Goal

MOST_DISTRICTS = 10
#: Districts × days, for the plain objective and for a goal with more to it.
_MOST_CELLS, _MOST_CELLS_WITH_LIMITS = 140, 50
#: Counts of work, so that the answer does not depend on the machine's speed: days compared in the
#: listing, and variables × branches for relief and for thrift.
_LISTING_WORK, _PROVING_WORK, _SAVING_WORK = 2e7, 2e6, 2e5
#: A search of so many moves gets the default work.
DEFAULT_MOVES = 100_000


class Optimum:
    """``effort`` multiplies the work that is done by default. Below 1, it lowers the sizes too."""

    def __init__(
        self,
        timeline: Timeline,
        fleet: Fleet,
        promised: BoolArray,
        plan_of: Callable[[list[Tour]], DatedPlan],
        effort: float,
    ) -> None:
        self.timeline, self.fleet, self.promised = timeline, fleet, promised
        self.plan_of, self.effort = plan_of, effort
        self._listing: Listing | None = None
        self._is_tried = False
        #: Whether a deadline, and not a count, has ended any step.
        self.ran_out = False
        self._proofs: dict[tuple[float, float], float] = {}

    def applies(self, goal: Goal, deadline: float) -> bool:
        """Whether the problem is small enough for this goal. The first yes lists the tours."""
        timeline, fleet = self.timeline, self.fleet
        most = _MOST_CELLS if goal == Goal(goal.inequity_aversion) else _MOST_CELLS_WITH_LIMITS
        is_small = timeline.days.size <= most * min(self.effort, 1.0) ** (1 / 3)
        if not is_small or timeline.problem.size > MOST_DISTRICTS or fleet.has_trips or fleet.away:
            return False
        if not self._is_tried and (loads := _fixed_loads(timeline, fleet)) is not None:
            self._is_tried = True
            with suppress(TooManyError):
                self._listing = Listing(fleet, loads, self.effort * _LISTING_WORK, deadline)
            self.ran_out |= is_past(deadline)
        return self._listing is not None

    def least_late(self, plan: DatedPlan, goal: Goal, deadline: float) -> tuple[DatedPlan, float]:
        """A plan that is no worse, and the lateness that no plan is below."""
        unit = plan.totals[LATE] / 1e4
        flows = Flows(self.timeline, programme.arcs_within(self.timeline, plan), None)
        sets, late = self._programme(flows, False), flows.late / unit
        proven = sets.narrow(late, 1e4, deadline)
        if proven < 1e4 * (1.0 - OPTIMALITY_GAP):
            found, branched = sets.solve(late, plan.visited, self.effort * _PROVING_WORK, deadline)
            plan, proven = self._better(plan, found, goal), max(proven, branched)
        known = float(plan.totals[LATE])
        self.ran_out |= is_past(deadline)
        return plan, known if proven * unit >= known * (1.0 - OPTIMALITY_GAP) else proven * unit

    def improve(self, plan: DatedPlan, goal: Goal, deadline: float) -> DatedPlan:
        """One that relieves best among those that are no later, if the branches suffice."""
        known, is_plain = (
            goals.objective(plan.totals, goal.inequity_aversion),
            goal == Goal(goal.inequity_aversion),
        )
        is_ample = is_plain and known <= bound.unhindered_mu(self.timeline) * (1.0 + 1e-12)
        if not known or is_ample or (flows := self._flows(plan, known / 100.0)) is None:
            return plan
        unit, sets = known / 100.0, self._programme(flows, False)
        sets.limit([flows.no_later(plan)])
        objective = flows.mu + goal.inequity_aversion * flows.spread
        proven = sets.narrow(objective, programme.ceiling_of(plan, goal) / unit, deadline)
        if not is_plain or proven < 100.0 * (1.0 - OPTIMALITY_GAP / 10.0):
            value, limits = flows.aim(plan, self.promised, goal, unit)
            sets.limit(limits)
            found, branched = sets.solve(value, plan.visited, self.effort * _PROVING_WORK, deadline)
            proven = max(proven, branched)
        else:
            found = None
        self.ran_out |= is_past(deadline)
        if is_plain:
            self._proofs[goal.inequity_aversion, plan.totals[LATE]] = proven * unit
        return self._better(plan, found, goal)

    def cheapest(self, plan: DatedPlan, goal: Goal, deadline: float) -> DatedPlan:
        """One that relieves as well, with the least money and then km that the branches find."""
        plan = self._better(plan, plan.visited, goal)
        known = goals.objective(plan.totals, goal.inequity_aversion)
        proven = self.lower_bound(plan, goal.inequity_aversion) or 0.0
        if goal == Goal(goal.inequity_aversion) and proven < known * (1.0 - OPTIMALITY_GAP):
            return plan  # Branches that did not settle relief will not settle this.
        unit = known / 100.0 or bound.least_worth(self.timeline)
        if (flows := self._flows(plan, unit)) is None:
            return plan
        sets, objective = (
            self._programme(flows, True),
            flows.mu + goal.inequity_aversion * flows.spread,
        )
        sets.limit([flows.no_later(plan)])
        sets.narrow(objective, known / unit + OPTIMALITY_GAP, deadline)
        sets.limit([(objective, known / unit * (1.0 + 1e-9))])
        if goal.has_target:
            gini = goals.gini(plan.totals)
            most = gini if goal.fairest else max(gini, goal.max_gini)
            sets.limit([(flows.spread - 2.0 * min(most, 1.0) * flows.mu, 1e-7)])
        if goal.keeps_promises:
            sets.limit([(-flows.visits(self.promised), -plan.totals[KEPT])])
        for row, total in ((sets.money, MONEY), (sets.km, KM)):
            if part := plan.totals[total] / 100.0:
                if sets.narrow(row / part, 100.0, deadline) < 100.0 * (1.0 - OPTIMALITY_GAP):
                    work = self.effort * _SAVING_WORK
                    found, _ = sets.solve(row / part, plan.visited, work, deadline)
                    plan = self._better(plan, found, goal)
                sets.limit([(row / part, plan.totals[total] / part * (1.0 + 1e-9))])
        self.ran_out |= is_past(deadline)
        return plan

    def lower_bound(self, plan: DatedPlan, inequity_aversion: float) -> float | None:
        """No plan that is no later than this one has a lower objective."""
        if self._listing is None:
            return None
        proven = [
            proof
            for (aversion, most_late), proof in self._proofs.items()
            if aversion <= inequity_aversion and most_late >= plan.totals[LATE]
        ]
        return max([bound.unhindered_mu(self.timeline), *proven])

    def _flows(self, plan: DatedPlan, unit: float) -> Flows | None:
        arcs = programme.arcs_within(self.timeline, plan)
        is_in_range = arcs.deprivation.max() < programme.WIDEST_RANGE * unit
        return Flows(self.timeline, arcs, unit) if is_in_range else None

    def _programme(self, flows: Flows, is_priced: bool) -> SetProgramme:
        assert self._listing is not None
        return SetProgramme(flows, self._listing, is_priced)

    def _better(self, plan: DatedPlan, visited: BoolArray | None, goal: Goal) -> DatedPlan:
        """HiGHS keeps limits only to a tolerance, so its visits are checked."""
        assert self._listing is not None
        tours = None if visited is None else self._listing.tours(visited)
        if tours is None or not driving.is_sound(self.timeline, self.fleet, tours):
            return plan
        found = self.plan_of(tours)
        return plan if goals.is_no_worse(plan.totals, found.totals, goal) else found


def _fixed_loads(timeline: Timeline, fleet: Fleet) -> FloatArray | None:
    """None where a visit's load depends on its gap, and that may decide whether it fits."""
    if timeline.daily_need is None:
        return fleet.load
    full = timeline.daily_need * timeline.covered
    is_roomy = all(kind.capacity >= full.sum() for kind in fleet.kinds)
    return full if is_roomy or (timeline.districts.min_gap >= timeline.covered).all() else None
