"""The best dated plan of a small problem, by HiGHS.

Each district sends one unit of flow through the days, from its last visit to the end of the
horizon. An arc is a gap, and a day that the flow passes is a visit. Δ is a sum over pairs. Arcs
that the bound's prices show to be of no use are left out.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from equirelief.model import compiling
from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.timeline import CLOSED, ROUNDING, Timeline
from equirelief.solvers.dispatch import goals
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.bound import Prices, priced_usage
from equirelief.solvers.dispatch.goals import KEPT, LATE
from equirelief.solvers.dispatch.ledger import totals_of
from equirelief.solvers.goal import Goal
from equirelief.solvers.highs import Rows, minimise

MOST_DISTRICTS = 20
#: Districts × days, for the plain objective and for a goal with more to it.
_MOST_CELLS, _MOST_CELLS_WITH_LIMITS = 300, 100
#: Arcs × branches: a count of work, so that the answer does not depend on the machine's speed.
_MOST_WORK = 400_000
#: HiGHS proves no more than this, and its tolerances spoil a proof beyond this range of numbers.
OPTIMALITY_GAP, WIDEST_RANGE = 1e-6, 1e8


class _Arcs(NamedTuple):
    """Gaps from ``tail`` to ``head``. -1 is the last visit, and T the end."""

    district: IntArray
    tail: IntArray
    head: IntArray
    deprivation: FloatArray
    late: FloatArray
    load: FloatArray  # Of the delivery at its head.

    def only(self, kept: BoolArray) -> "_Arcs":
        return _Arcs._make(column[kept] for column in self)


def is_small(timeline: Timeline, goal: Goal) -> bool:
    most = _MOST_CELLS if goal == Goal(goal.inequity_aversion) else _MOST_CELLS_WITH_LIMITS
    return timeline.problem.size <= MOST_DISTRICTS and timeline.days.size <= most


def least_late(timeline: Timeline, visited: BoolArray, deadline: float) -> tuple[BoolArray, float]:
    """A plan no later than the given one, and the lateness that no plan is below."""
    arcs, known = _arcs(timeline), float(timeline.outcome(visited)[1].sum())
    flows, unit = Flows(timeline, arcs.only(arcs.late <= known), None), known / 1e4
    found, bound = flows.solve(flows.late / (unit or 1.0), [], visited, deadline)
    if found is not None and (late := float(timeline.outcome(found)[1].sum())) < known:
        visited, known = found, late
    return visited, known if bound * unit >= known * (1.0 - OPTIMALITY_GAP) else bound * unit


def cheapest(
    timeline: Timeline, plan: DatedPlan, promised: BoolArray, deadline: float
) -> BoolArray:
    """For a plan under which nobody suffers, one like it with the least money or visits."""
    arcs, cost = _arcs(timeline), timeline.problem.visit_cost
    suffers = arcs.deprivation * timeline.problem.share[arcs.district] > 0.0
    flows = Flows(timeline, arcs.only(~suffers & (arcs.late <= plan.totals[LATE])), None)
    cost = cost / cost.mean() if cost.any() else np.ones_like(cost)
    limits = [flows.no_later(plan), (-flows.visits(promised), -plan.totals[KEPT])]
    money = flows.visits(np.repeat(cost[:, None], timeline.horizon, axis=1))
    found, _ = flows.solve(money, limits, plan.visited, deadline)
    return plan.visited if found is None else found


def improve(
    timeline: Timeline,
    plan: DatedPlan,
    promised: BoolArray,
    goal: Goal,
    prices: Prices,
    deadline: float,
) -> tuple[BoolArray, float]:
    """A plan that is no worse, and for a plain goal a bound on plans that are no later.

    ``prices`` must prove their bound for plans no later than this one, at the goal's λ.
    """
    known, ceiling = goals.objective(plan.totals, goal.inequity_aversion), ceiling_of(plan, goal)
    if (ceiling <= prices.bound * (1.0 + OPTIMALITY_GAP) and not goal.keeps_promises) or not known:
        return plan.visited, 0.0
    arcs = _arcs(timeline)
    arcs = arcs.only(_may_help(timeline, arcs, prices, ceiling) & (arcs.late <= plan.totals[LATE]))
    unit = known / 100.0  # HiGHS also stops at an absolute gap of 1e-6.
    if not arcs.deprivation.max() < WIDEST_RANGE * unit:
        return plan.visited, 0.0
    flows = Flows(timeline, arcs, unit)
    value, limits = flows.aim(plan, promised, goal, unit)
    found, bound = flows.solve(value, [flows.no_later(plan), *limits], plan.visited, deadline)
    if found is None or not goals.is_no_worse(
        totals_of(timeline, found, promised), plan.totals, goal
    ):
        found = plan.visited
    return found, bound * unit


def ceiling_of(plan: DatedPlan, goal: Goal) -> float:
    """The highest f that a better plan could have."""
    if goal.keeps_promises:
        return goal.max_objective
    if goal.fairest:
        return goal.max_mu
    misses_target = goals.rank(plan.totals, goal)[1] > 0.0
    return math.inf if misses_target else goals.objective(plan.totals, goal.inequity_aversion)


def arcs_within(timeline: Timeline, plan: DatedPlan) -> _Arcs:
    """Those that a plan no later than this one can have."""
    arcs = _arcs(timeline)
    return arcs.only(arcs.late <= plan.totals[LATE])


def _arcs(timeline: Timeline) -> _Arcs:
    districts, horizon = timeline.districts, timeline.horizon
    tails, heads = (ends - 1 for ends in np.triu_indices(horizon + 2, 1))
    k = np.repeat(np.arange(timeline.problem.size), tails.size)
    tail, head = (np.tile(ends, timeline.problem.size) for ends in (tails, heads))
    since = np.where(tail < 0, -districts.waited[k], tail)
    is_open = np.pad(timeline.days != CLOSED, ((0, 0), (0, 1)), constant_values=True)  # -1 and T.
    pins_before = np.pad(timeline.pinned.cumsum(axis=1), ((0, 0), (1, 0)))
    possible = (
        is_open[k, tail] & is_open[k, head] & (pins_before[k, head] == pins_before[k, tail + 1])
    )
    possible &= (head == horizon) | (head - since >= districts.min_gap[k])
    cover = timeline.covered[k]
    suffered = districts.cumulated[np.maximum(head - since - cover, 0)]
    suffered -= districts.cumulated[np.maximum(-since - cover, 0)]
    late = districts.late_share[k] * np.maximum(head - since - districts.max_gap[k], 0) ** 3
    daily = 0.0 if timeline.daily_need is None else timeline.daily_need[k]
    load = daily * np.minimum(head - since, cover) * (head < horizon)
    earlier = 0.0 if timeline.suffered is None else timeline.suffered[k] * (tail < 0)
    return _Arcs(k, tail, head, districts.scale[k] * suffered + earlier, late, load).only(possible)


def _may_help(timeline: Timeline, arcs: _Arcs, prices: Prices, ceiling: float) -> BoolArray:
    """The arcs whose best path raises the bound no higher than ``ceiling``."""
    size, horizon = timeline.days.shape
    visit_price = np.pad(priced_usage(timeline) @ prices.daily, ((0, 0), (0, 1)))
    cost = prices.weights[arcs.district] * arcs.deprivation + prices.late_weight * arcs.late
    cost += visit_price[arcs.district, arcs.head]
    if prices.stock is not None:
        cost += np.append(prices.stock, 0.0)[arcs.head] * arcs.load
    lengths = np.full((size, horizon + 2, horizon + 2), np.inf)
    lengths[arcs.district, arcs.tail + 1, arcs.head + 1] = cost
    before, after = np.zeros((2, size, horizon + 2))
    for node in range(1, horizon + 2):
        before[:, node] = (before[:, :node] + lengths[:, :node, node]).min(axis=1)
        back = horizon + 1 - node
        after[:, back] = (after[:, back + 1 :] + lengths[:, back, back + 1 :]).min(axis=1)
    through = before[arcs.district, arcs.tail + 1] + cost + after[arcs.district, arcs.head + 1]
    rounding = 1e-9 * (abs(ceiling) + np.abs(before[:, -1]).sum())
    return np.asarray(prices.bound + through - before[arcs.district, -1] <= ceiling + rounding)


class Flows:
    """The variables are the visits, the arcs and, given a unit, each δ and each pair's distance."""

    def __init__(self, timeline: Timeline, arcs: _Arcs, unit: float | None) -> None:
        self.timeline, self.arc_count = timeline, arcs.tail.size
        size, cells = timeline.problem.size, timeline.days.size
        one, other = np.triu_indices(size, 1)
        pick = sparse.eye_array(cells + self.arc_count + size + one.size, format="csr")
        self._visit, flow = pick[:cells], pick[cells : cells + self.arc_count]
        level, apart = pick[cells + self.arc_count :][:size], pick[cells + self.arc_count + size :]
        self.constraints = self._paths(arcs, flow) + self._daily_limits()
        if (available := timeline.limits.stock.available).size:
            gone = (arcs.head <= np.arange(timeline.horizon)[:, None]) * arcs.load
            unit_load = max(arcs.load.max(), ROUNDING) / 1e3
            rows = sparse.csr_array(gone / unit_load) @ flow
            self.constraints.append(Rows(rows, most=available / unit_load))
        share = timeline.problem.share
        self.late: FloatArray = np.asarray(arcs.late @ flow, dtype=float)
        self.mu: FloatArray = np.asarray(share @ level)
        self.spread: FloatArray = np.asarray((2.0 * share[one] * share[other]) @ apart)
        if unit is not None:
            suffered = _sums(arcs.district, size, arcs.deprivation / unit) @ flow
            self.constraints.append(Rows(suffered - level, 0.0, 0.0))
            for sign in (1.0, -1.0) if one.size else ():
                difference = apart + sign * (level[one] - level[other])
                self.constraints.append(Rows(difference, least=0.0))

    def _paths(self, arcs: _Arcs, flow: sparse.csr_array) -> list[Rows]:
        size, horizon = self.timeline.days.shape
        starts = _sums(arcs.district, size, arcs.tail < 0) @ flow
        constraints = [Rows(starts, 1.0, 1.0)]
        for day in (arcs.tail, arcs.head):
            is_day = (day >= 0) & (day < horizon)
            passing = _sums((arcs.district * horizon + day) * is_day, size * horizon, is_day) @ flow
            constraints.append(Rows(passing - self._visit, 0.0, 0.0))
        return constraints

    def _daily_limits(self) -> list[Rows]:
        timeline, limits = self.timeline, self.timeline.limits
        each_day, so_far = np.eye(timeline.horizon), np.tri(timeline.horizon)
        rows = [
            np.kron(usage / most, each_day)
            for usage, most in zip(limits.usage.T, limits.capacity, strict=True)
        ]
        if timeline.has_money_limit and limits.funds[0] > 0.0:
            rows.append(np.kron(limits.visit_cost, so_far / limits.funds[:, None]))
        # In thousandths of a limit, so that HiGHS's tolerance is a small part of it.
        return [Rows(sparse.csr_array(1e3 * row) @ self._visit, most=1e3) for row in rows]

    def no_later(self, plan: DatedPlan) -> tuple[FloatArray, float]:
        """In parts so small that HiGHS's tolerance is less than anyone's day."""
        unit = max(plan.totals[LATE] / 1e6, self.timeline.districts.late_share.min())
        return self.late / unit, plan.totals[LATE] / unit * (1.0 + ROUNDING)

    def aim(
        self, plan: DatedPlan, promised: BoolArray, goal: Goal, unit: float
    ) -> tuple[FloatArray, list[tuple[FloatArray, float]]]:
        """What to minimise for a goal, and within which limits, so as to better a plan."""
        value = self.mu + goal.inequity_aversion * self.spread
        limits = [(self.mu, goal.max_mu / unit), (value, goal.max_objective / unit)]
        if math.isfinite(goal.max_gini):
            limits.append((self.spread - 2.0 * goal.max_gini * self.mu, 0.0))
        if goal.fairest:  # Below 0 exactly where G is below the known plan's.
            value = self.spread - 2.0 * goals.gini(plan.totals) * self.mu
        if goal.keeps_promises:
            value = value / 1e3 - self.visits(promised)
        return value, limits

    def visits(self, counted: BoolArray | FloatArray) -> FloatArray:
        return np.asarray(counted.ravel().astype(float) @ self._visit)

    def solve(
        self,
        objective: FloatArray,
        limits: list[tuple[FloatArray, float]],
        start: BoolArray,
        deadline: float,
    ) -> tuple[BoolArray | None, float]:
        """The best plan found, if it truly keeps the limits, and a bound on the objective."""
        if (seconds := deadline - compiling.now()) <= 0.0:
            return None, 0.0
        extra = [
            Rows(sparse.csr_array(row[None]), most=most) for row, most in limits if most < np.inf
        ]
        branches = _MOST_WORK // self.arc_count
        found, bound = minimise(
            objective, self.constraints + extra, start, OPTIMALITY_GAP / 10.0, branches, seconds
        )
        is_sound = found is not None and self.timeline.keeps_limits(found)
        return found if is_sound else None, max(bound, 0.0)


def _sums(rows: IntArray, count: int, values: FloatArray | BoolArray) -> sparse.csr_array:
    """The matrix that adds each arc's value into its row."""
    columns = np.arange(rows.size)
    return sparse.csr_array((values.astype(float), (rows, columns)), shape=(count, rows.size))
