"""The main question: how often should each district be visited?"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from equirelief import solvers
from equirelief.errors import NumbersOutOfRangeError
from equirelief.planning.case import Case, build_case
from equirelief.planning.feasibility import check_feasible
from equirelief.planning.methods import solver_options
from equirelief.planning.report import build_plan
from equirelief.planning.targets import meet_target
from equirelief.solvers import Options
from equirelief_schemas.plan import Plan
from equirelief_schemas.problem import Equity, SolveRequest


def solve(request: SolveRequest, deadline: float = math.inf) -> Plan:
    """The plan for a request, by the method that it names."""
    case, options = prepare(request, deadline)
    return solve_feasible(case, request.equity, options)


def prepare(request: SolveRequest, deadline: float = math.inf) -> tuple[Case, Options]:
    """Make every check that needs no solving."""
    case = build_case(request, request.budget)
    options = solver_options(request, case.problem, deadline)
    check_feasible(case)
    return case, options


def solve_case(
    case: Case, equity: Equity, options: Options, *, with_allocations: bool = True
) -> Plan:
    """Solve a case, or refuse it if its guarantees cannot be kept."""
    check_feasible(case)
    return solve_feasible(case, equity, options, with_allocations=with_allocations)


def solve_feasible(
    case: Case, equity: Equity, options: Options, *, with_allocations: bool = True
) -> Plan:
    """Solve a checked case. λ is the problem's own, unless ``equity`` sets a target."""
    began = time.perf_counter()
    with within_range(options):
        problem, solution = meet_target(case.problem, equity, options)
        efficient = solution
        if problem.inequity_aversion or options.method != "exact":
            efficient = solvers.solve(
                replace(problem, inequity_aversion=0.0), Options(deadline=options.deadline)
            )
        return build_plan(
            Case(problem, case.districts, case.warnings),
            solution,
            options,
            least_mu=efficient.score.mu,
            seconds=time.perf_counter() - began,
            with_allocations=with_allocations,
        )


@contextmanager
def within_range(options: Options) -> Iterator[None]:
    """Turn overflow and underflow into a refusal that says what to change."""
    try:
        with np.errstate(all="ignore"):
            yield
    except ArithmeticError:  # OutOfRangeError, and plain Python's own.
        detail = (
            "Deprivation in this problem is too large or too small to represent (beyond about "
            "1e±308). Choose units in which intervals, costs and the budget are nearer 1, "
            "or a gentler deprivation curve."
        )
        if options.method != "exact":
            detail += " The exact method copes with a wider range."
        raise NumbersOutOfRangeError(
            detail,
            [
                ("/budget", "With the visit costs, it sets the length of the intervals."),
                ("/deprivation", "It turns those intervals into deprivation."),
            ],
        ) from None
