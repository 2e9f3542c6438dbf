"""The exact method: the problem is convex, and its optimum comes with a proof."""

from dataclasses import replace

from equirelief.model.curves import Power
from equirelief.model.problem import Problem
from equirelief.solvers import pooling
from equirelief.solvers.types import Iterate, Options, Solution


def solve(problem: Problem, options: Options) -> Solution:
    """The optimal plan. Its trace is the one plan that the method produces."""
    if not (isinstance(problem.curve, Power) and problem.is_budget_only):
        raise ValueError("the exact method needs a power curve and a budget as the only limit")
    solution = pooling.solve_power(problem, problem.curve)
    return replace(solution, trace=(Iterate(solution.iterations, solution.score, 0.0),))
