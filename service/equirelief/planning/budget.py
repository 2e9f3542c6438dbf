"""The least budget that brings mean deprivation down to a target."""

import math

import numpy as np

from equirelief.errors import InvalidRequestError, UnsupportedByMethodError
from equirelief.model import compiling
from equirelief.planning.case import Case, build_case
from equirelief.planning.feasibility import check_feasible
from equirelief.planning.methods import solver_options
from equirelief.planning.solve.question import within_range
from equirelief.planning.solve.report import describe
from equirelief.planning.solve.shortfalls import of_budget_search
from equirelief.planning.targets import fairness_target, within_reach
from equirelief.solvers import Options, OutOfRangeError
from equirelief.solvers.targets.least_budget import find_budget
from equirelief_schemas.budget import BudgetRequest
from equirelief_schemas.plan import Plan


def prepare(request: BudgetRequest, deadline: float = math.inf) -> tuple[Case, Options]:
    """Make every check that needs no solving. The case's budget is infinite."""
    if request.solver.method != "exact":
        raise UnsupportedByMethodError.at(
            "/solver/method", "Only method exact can find the least budget."
        )
    case = build_case(request, math.inf)
    problem = case.problem
    options = solver_options(request, problem, deadline)
    with within_range(options):
        guaranteed = problem.use(problem.min_frequency)
        if not np.isfinite(guaranteed).all():
            raise OutOfRangeError
        check_feasible(case)
        if guaranteed[0] == 0.0 and problem.score(problem.min_frequency).mu <= request.max_mu:
            raise InvalidRequestError.at(
                "/max_mu", "No budget is needed: the curve levels off at or below this value."
            )
    return case, options


def least_budget(request: BudgetRequest, deadline: float = math.inf) -> Plan:
    """The optimal plan, under the request's equity, at the least budget with μ ≤ ``max_mu``."""
    began = compiling.now()
    case, options = prepare(request, deadline)
    with within_range(options), within_reach(case.problem):
        found = find_budget(case.problem, request.max_mu, fairness_target(request.equity), options)
        plan = describe(case, found.outcome, request.equity, options)
    plan.warnings += of_budget_search(found, request.max_mu)
    plan.seconds = compiling.now() - began
    return plan
