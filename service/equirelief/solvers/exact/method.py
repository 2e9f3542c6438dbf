"""The exact method: the problem is convex, and its optimum comes with a proof."""

from dataclasses import replace

import numpy as np

from equirelief.model import compiling
from equirelief.model.curves import Power
from equirelief.model.problem import Problem
from equirelief.solvers.exact import pooling
from equirelief.solvers.exact.lagrangian import Lagrangian
from equirelief.solvers.exact.price_ascent import ascend, ascend_if_smooth
from equirelief.solvers.exact.price_search import NEGLIGIBLE, Bracket, positive_bound, scale_prices
from equirelief.solvers.types import OPTIMALITY_GAP, Dual, Iterate, Options, Solution, Stop


def solve(problem: Problem, options: Options) -> Solution:
    """The optimal plan. Its trace is the one plan that the method produces."""
    if has_closed_form(problem):
        assert isinstance(problem.curve, Power)
        solution = pooling.solve_power(problem, problem.curve)
    else:
        solution = _without_suffering(problem) or _by_prices(problem, options)
    stop = Stop.OPTIMAL
    if solution.gap > OPTIMALITY_GAP:
        late = compiling.now() >= options.deadline
        stop = Stop.TIME_LIMIT if late else Stop.ITERATION_LIMIT
    return replace(solution, stop=stop, trace=(Iterate(solution.iterations, solution.score, 0.0),))


def has_closed_form(problem: Problem) -> bool:
    """Whether one sort solves it, with no search for prices."""
    is_plain = problem.is_budget_only and problem.mean_weight == 1.0
    return is_plain and isinstance(problem.curve, Power)


def _without_suffering(problem: Problem) -> Solution | None:
    """The cheapest plan that reaches everyone before the curve leaves 0, if there is one."""
    if not problem.curve.grace or problem.mean_weight < 0.0:
        return None
    frequency = np.clip(1.0 / problem.curve.grace, problem.min_frequency, problem.max_frequency)
    score = problem.score(frequency)
    if score.mu or (problem.use(frequency) > problem.capacity * (1.0 + 1e-12)).any():
        return None
    return Solution(
        frequency=frequency,
        score=score,
        lower_bound=0.0,
        prices=np.zeros_like(problem.capacity),
        dual=Dual(np.zeros_like(problem.capacity), frequency),
        stop=Stop.OPTIMAL,
        iterations=1,
    )


def _find_prices(lagrangian: Lagrangian, options: Options) -> Bracket:
    near, deadline = options.near_prices, options.deadline
    if not lagrangian.problem.resources:
        return scale_prices(lagrangian, deadline, near=near)
    if found := ascend_if_smooth(lagrangian, near, deadline):
        return found
    return ascend(lagrangian, scale_prices(lagrangian, deadline), deadline)


def _by_prices(problem: Problem, options: Options) -> Solution:
    lagrangian = Lagrangian(problem)
    found = _find_prices(lagrangian, options)
    score, response = problem.score(found.frequency), found.response
    if problem.mean_weight == 1.0 and response.lower_bound < score.objective / 2.0:
        response = positive_bound(lagrangian, response)
    free = response.prices * problem.capacity <= 10.0 * NEGLIGIBLE * problem.scale(score)
    free |= problem.use(found.frequency) < problem.capacity * (1.0 - 1e-6)
    return Solution(
        frequency=found.frequency,
        score=score,
        lower_bound=response.lower_bound,
        prices=np.where(free, 0.0, response.prices),
        dual=Dual(response.prices, response.frequency),
        scale=None if problem.mean_weight == 1.0 else problem.scale(score),
        stop=Stop.OPTIMAL,
        iterations=lagrangian.evaluations,
    )
