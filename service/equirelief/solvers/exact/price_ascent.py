"""Maximise the dual over the prices of several limits.

Damped Newton steps converge in a few iterations where the dual is smooth. It has kinks where a
curve is straight, and then no single response is both feasible and optimal. Cutting planes in a
moving box finish those cases: their linear programme also says how to mix the responses seen.
"""

import numpy as np
from scipy.optimize import linprog

from equirelief.model import compiling
from equirelief.model.arrays import FloatArray
from equirelief.solvers.exact.curvature import curvature
from equirelief.solvers.exact.lagrangian import Lagrangian, Response
from equirelief.solvers.exact.newton import Newton
from equirelief.solvers.exact.price_search import NEGLIGIBLE, Bracket, scale_prices
from equirelief.solvers.types import OPTIMALITY_GAP

_AIMED_GAP = 1e-11
_NEWTON_STEPS = 40
_CUTS = 600
_CUTS_AT_FULL_AIM = 40
_KEPT_CUTS = 60
#: Prices are near if the tightest limit is within this fraction of being just met.
_NEAR = 0.2
_STEPS_FROM_NEAR = 15


def ascend(lagrangian: Lagrangian, start: Bracket, deadline: float) -> Bracket:
    """The best feasible plan and the best prices found by the deadline."""
    ascent = _Ascent(lagrangian, start, deadline)
    ascent.newton()
    ascent.cutting_planes()
    return Bracket(ascent.frequency, ascent.centre)


def ascend_if_smooth(
    lagrangian: Lagrangian, near: FloatArray | None, deadline: float
) -> Bracket | None:
    """The optimum, if Newton steps prove it from a similar problem's prices, or from rough ones.

    After the deadline it is the best that they found, since no other method could go on.
    """
    start = _start_near(lagrangian, near) or scale_prices(lagrangian, deadline, _NEAR, near)
    ascent = _Ascent(lagrangian, start, deadline)
    if not 0.0 < ascent.scale < np.inf:
        return None
    ascent.newton(_STEPS_FROM_NEAR)
    is_final = ascent.proven or compiling.now() >= deadline
    return Bracket(ascent.frequency, ascent.centre) if is_final else None


def _start_near(lagrangian: Lagrangian, prices: FloatArray | None) -> Bracket | None:
    if prices is None or not prices[0] > 0.0:
        return None
    response = lagrangian.respond(prices)
    if not np.abs(response.overuse.max()) < _NEAR:
        return None
    return Bracket(lagrangian.within_limits(response.frequency), response)


class _Ascent:
    def __init__(self, lagrangian: Lagrangian, start: Bracket, deadline: float) -> None:
        self.lagrangian, self.deadline = lagrangian, deadline
        self.frequency, self.centre = start
        self.score = lagrangian.problem.score(self.frequency)
        self.cuts = [self.centre]
        self.aimed_gap = _AIMED_GAP

    @property
    def proven(self) -> bool:
        return self.score.objective - self.centre.lower_bound <= self.aimed_gap * self.scale

    @property
    def scale(self) -> float:
        return self.lagrangian.problem.scale(self.score)

    @property
    def unit(self) -> FloatArray:
        """The prices at which each limit would be worth the whole objective."""
        return self.scale / self.lagrangian.capacity

    @property
    def floor(self) -> FloatArray:
        """The budget keeps a tiny price, so that no district's visits are free."""
        floor = np.zeros_like(self.unit)
        floor[0] = NEGLIGIBLE * self.unit[0]
        return np.minimum(floor, self.centre.prices)

    def reach(self) -> FloatArray:
        """For each price, the rise that would double some district's charge."""
        usage = self.lagrangian.problem.usage
        charge = (self.centre.prices[:, None] * usage).sum(axis=0)
        reach = (charge / usage).min(axis=1)
        return np.where(np.isfinite(reach), np.maximum(reach, 1e-6 * self.unit), self.unit)

    def offer(self, frequency: FloatArray) -> None:
        frequency = self.lagrangian.within_limits(frequency)
        score = self.lagrangian.problem.score(frequency)
        if score.objective <= self.score.objective:
            self.frequency, self.score = frequency, score

    def respond(self, prices: FloatArray) -> Response:
        response = self.lagrangian.respond(np.maximum(prices, self.floor))
        if response.lower_bound > -np.inf:
            self.cuts = [*self.cuts[-_KEPT_CUTS:], response]
            self.offer(response.frequency)
        return response

    def residual(self, response: Response) -> float:
        """How far a response is from using every priced limit exactly."""
        idle = -response.overuse * response.prices / self.unit
        return float(np.maximum(response.overuse, idle).max())

    def newton(self, steps: int = _NEWTON_STEPS) -> None:
        newton = Newton()
        for _ in range(steps):
            if self.proven or compiling.now() >= self.deadline:
                return
            centre, reach = self.centre, self.reach()
            # In these units the curvature has a diagonal near 1 or below.
            units = np.sqrt(reach) * np.sqrt(self.unit)
            bend = curvature(
                self.lagrangian.problem,
                centre.frequency,
                centre.prices,
                np.append(units, [0.0, 0.0]),
                self.scale,
            )[:-2, :-2]
            gradient = centre.overuse * units / self.unit
            lowest = np.maximum(self.floor, centre.prices - 0.9 * reach)
            while self.centre is centre:
                rise = newton.rise(gradient, bend, (centre.prices - lowest) / units)
                if rise is None:
                    return
                trial = self.respond(lowest + rise * units)
                gain = (trial.lower_bound - centre.lower_bound) / self.scale
                if newton.accepts(gain, self.residual(trial) < self.residual(centre)):
                    self.centre = trial
                elif newton.is_stuck or compiling.now() >= self.deadline:
                    return

    def cutting_planes(self) -> None:
        radius = 0.1  # Half the box's width, as a fraction of the objective.
        for count in range(_CUTS):
            if count == _CUTS_AT_FULL_AIM:  # Beside a jump, the last digits can take all the rest.
                self.aimed_gap = OPTIMALITY_GAP / 2.0
            if self.proven or compiling.now() >= self.deadline:
                return
            centre, unit = self.centre, self.unit
            cuts = [centre, *(cut for cut in self.cuts if cut is not centre)]
            # Measured in box widths, so that the programme's tolerances shrink with the box.
            height = np.array([cut.value_at(centre.prices) - centre.lower_bound for cut in cuts])
            height = np.maximum(height, 0.0) / (self.scale * radius)
            slopes = np.array([cut.overuse for cut in cuts])
            lowest = np.maximum(-1.0, (self.floor - centre.prices) / (unit * radius))
            size = np.maximum(1.0, np.abs(slopes).max(axis=1))
            if not all(np.isfinite(part).all() for part in (height, slopes, lowest)):
                return
            result = linprog(
                np.append(np.zeros(unit.size), -1.0),
                A_ub=np.column_stack([-slopes, np.ones(len(cuts))]) / size[:, None],
                b_ub=height / size,
                bounds=[*((low, 1.0) for low in lowest), (None, None)],
                options={
                    "primal_feasibility_tolerance": 1e-10,
                    "dual_feasibility_tolerance": 1e-10,
                },
            )
            if result.x is None or result.fun is None:
                self.cuts, radius = [centre], radius / 2.0
                continue
            weights = np.maximum(-np.asarray(result.ineqlin.marginals), 0.0) / size
            active = [cut for cut, weight in zip(cuts, weights, strict=True) if weight]
            plans = np.array([cut.frequency for cut in active])
            self.offer(self.lagrangian.problem.mixture(plans, weights[weights > 0] / weights.sum()))
            self.cuts = [cut for cut in self.cuts if cut not in active] + active  # Kept longest.

            step = result.x[:-1]
            trial = self.respond(centre.prices + step * unit * radius)
            gain = (trial.lower_bound - centre.lower_bound) / self.scale
            if gain > 0.0:
                self.centre = trial
            if gain >= -0.5 * result.fun * radius - 1e-15 and np.abs(step).max() > 0.99:
                radius = min(4.0 * radius, 1e6)
            elif gain < result.fun * radius:
                radius = max(radius / 2.0, 1e-7)
