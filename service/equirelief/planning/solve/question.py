"""The main question: how often should each district be visited?"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from pydantic import ValidationError

from equirelief.errors import NumbersOutOfRangeError
from equirelief.model import compiling
from equirelief.planning.case import Case, build_case
from equirelief.planning.feasibility import check_feasible
from equirelief.planning.methods import solver_options
from equirelief.planning.solve.report import describe
from equirelief.planning.targets import fairness_target, within_reach
from equirelief.solvers import Options
from equirelief.solvers.targets.fairness import search_fairness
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
    began = compiling.now()
    with within_range(options), within_reach(case.problem):
        outcome = search_fairness(case.problem, fairness_target(equity), options)
        plan = describe(case, outcome, equity, options, with_allocations=with_allocations)
    plan.seconds = compiling.now() - began
    return plan


@contextmanager
def within_range(options: Options) -> Iterator[None]:
    """Turn overflow and underflow into a refusal that says what to change."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (ArithmeticError, ValidationError) as error:  # The first includes OutOfRangeError.
        if isinstance(error, ValidationError) and error.errors()[0]["type"] != "finite_number":
            raise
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
