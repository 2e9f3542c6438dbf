"""The least budget that brings mean deprivation down to a target."""

import math
import time
from dataclasses import replace
from functools import lru_cache

import numpy as np

from equirelief.errors import InvalidRequestError, UnreachableTargetError, UnsupportedByMethodError
from equirelief.planning.case import Case, build_case
from equirelief.planning.feasibility import check_feasible
from equirelief.planning.methods import solver_options
from equirelief.planning.solve import solve_case, within_range
from equirelief.planning.targets import meet_target, rounded_up
from equirelief.solvers import Options, OutOfRangeError
from equirelief.solvers.roots import narrow
from equirelief_schemas.budget import BudgetRequest
from equirelief_schemas.plan import Plan

_LARGEST_LOG = 700.0


def least_budget(request: BudgetRequest, deadline: float = math.inf) -> Plan:
    """The optimal plan, under the request's equity, at the least budget with μ ≤ ``max_mu``."""
    began = time.perf_counter()
    if request.solver.method != "exact":
        raise UnsupportedByMethodError.at(
            "/solver/method", "Only method exact can find the least budget."
        )
    case = build_case(request, math.inf)
    options = solver_options(request, case.problem, deadline)
    with within_range(options):
        if not np.isfinite(case.problem.use(case.problem.min_frequency)).all():
            raise OutOfRangeError
        check_feasible(case)
        budget = _search(case, request, options)
    case = replace(case, problem=replace(case.problem, budget=budget))
    plan = solve_case(case, request.equity, options)
    plan.seconds = time.perf_counter() - began
    return plan


def _search(case: Case, request: BudgetRequest, options: Options) -> float:
    """A root search on the logarithm of the money beyond what the guarantees take."""
    problem, target = case.problem, request.max_mu
    guaranteed = float(problem.use(problem.min_frequency)[0])
    if guaranteed == 0.0 and problem.score(problem.min_frequency).mu <= target:
        raise InvalidRequestError.at(
            "/max_mu", "No budget is needed: the curve levels off at or below this value."
        )
    unmet: list[UnreachableTargetError] = []

    @lru_cache(maxsize=8)
    def outcome(log_extra: float) -> tuple[float, bool]:
        """μ, and whether money still limits the plan."""
        funded = replace(problem, budget=guaranteed + math.exp(log_extra))
        try:
            solution = meet_target(funded, request.equity, options)[1]
        except UnreachableTargetError as error:  # More money may bring the Gini target in reach.
            unmet.append(error)
            return math.inf, True
        return solution.score.mu, bool(solution.prices[0] > 0.0)

    def excess(log_extra: float) -> float:
        return float(np.log(outcome(log_extra)[0] / np.float64(target)))

    point = first = float(np.log(problem.visit_cost.sum() / problem.curve.compiled.time_scale))
    if not abs(point) < _LARGEST_LOG:
        raise OutOfRangeError
    short, stride = excess(point) > 0.0, 1.0
    while True:
        mu, limited_by_money = outcome(point)
        if short and mu == math.inf and point > first + 30.0:
            raise unmet[-1]
        if short and not limited_by_money:
            raise UnreachableTargetError.at(
                "/max_mu",
                f"The lowest mean deprivation that any budget reaches is {rounded_up(mu)}: "
                "beyond that, min_interval, the resources or the curve's own floor hold it up.",
            )
        if not short and math.exp(point) < 1e-11 * guaranteed:  # The guarantees alone suffice.
            return guaranteed + math.exp(point)
        following = point + (stride if short else -stride)
        if not abs(following) < _LARGEST_LOG:
            raise OutOfRangeError
        if guaranteed:  # Any less would vanish in the sum.
            following = max(following, math.log(guaranteed) + math.log(4e-12))
        if (excess(following) > 0.0) != short:
            _, enough = narrow(excess, min(point, following), max(point, following), 1e-12)
            return guaranteed + math.exp(enough)
        point, stride = following, min(2.0 * stride, 32.0)
