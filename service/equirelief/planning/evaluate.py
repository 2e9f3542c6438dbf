"""How good is the plan that we run now?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from equirelief.errors import (
    MAX_REPORTED,
    InfeasibleError,
    InvalidRequestError,
    UnreachableTargetError,
    json_pointer,
)
from equirelief.model.arrays import FloatArray
from equirelief.model.problem import reciprocal
from equirelief.planning.case import Case, build_case, label
from equirelief.planning.district_rows import column
from equirelief.planning.methods import solver_options
from equirelief.planning.plausibility import doubts_about_waits
from equirelief.planning.solve.allocation_rows import AllocationRows
from equirelief.planning.solve.question import solve_case, within_range
from equirelief.planning.solve.report import TOLERANCE, relative_deprivation
from equirelief.planning.solve.shortfalls import of_comparison
from equirelief.solvers import Options, OutOfRangeError
from equirelief_schemas.evaluate import EvaluateRequest, Evaluation, Violation
from equirelief_schemas.plan import Notice


def prepare(
    request: EvaluateRequest, deadline: float = math.inf
) -> tuple[Case, Options, FloatArray]:
    """Make every check that needs no solving. The array holds the plan's frequencies."""
    case = build_case(request, request.budget)
    options = solver_options(request, case.problem, deadline)
    return case, options, _frequencies(case, request.plan)


def evaluate(request: EvaluateRequest, deadline: float = math.inf) -> Evaluation:
    """Score the user's plan, and set it beside three others that spend the same."""
    case, options, frequency = prepare(request, deadline)
    warnings = [*case.warnings, *doubts_about_waits(case.districts, reciprocal(frequency))]
    with within_range(options):
        problem = case.problem
        spend = float(problem.use(frequency)[0])
        if not 0.0 < spend / problem.budget < math.inf:
            raise OutOfRangeError
        best = None
        try:
            same_spend = replace(case, problem=replace(problem, budget=spend))
            best = solve_case(same_spend, request.equity, options)
            problem = replace(problem, inequity_aversion=best.lambda_)
            warnings += of_comparison(best)
        except (InfeasibleError, UnreachableTargetError) as error:
            message = f"No plan meets the request at this plan's spend. {error.detail}"
            warnings.append(Notice(code="no_plan_at_same_spend", message=message))
        case = replace(case, problem=problem)
        own = _assess(case, frequency)
        populated = problem.share > 0.0
        deprivation = problem.deprivation(frequency)
        relative = relative_deprivation(deprivation, own["mu"])
        if not np.isfinite(relative[populated]).all():
            raise OutOfRangeError
        equal = populated * (spend / problem.visit_cost[populated].sum())
        evaluation = Evaluation.model_validate(
            {
                **own,
                "lambda": problem.inequity_aversion,
                "budget_used": spend,
                "allocations": [],
                "best_at_same_spend": best,
                "equal_frequencies": _assess(case, equal),
                "proportional_budget": _assess(case, spend * problem.share / problem.visit_cost),
                "warnings": warnings,
            }
        )
    evaluation.allocations = AllocationRows(case, frequency, deprivation, relative).for_answer()
    return evaluation


def _frequencies(case: Case, plan: dict[str, float]) -> FloatArray:
    ids = column(case.districts, "id")
    known = set(ids)
    unknown = islice((i for i in plan if i not in known), MAX_REPORTED + 1)
    faults = [(json_pointer("plan", i), "No district has this id.") for i in unknown]
    for k in case.problem.beneficiaries.nonzero()[0].tolist():
        if ids[k] not in plan:
            faults.append(("/plan", f"There is no frequency for the district '{ids[k]}'."))
        elif not (plan[ids[k]] or case.problem.curve.is_bounded):
            detail = (
                f"{label(case.districts[k])} is never visited, so on this curve its deprivation is "
                "infinite and so is the plan's. Give the frequency at which it is reached at all, "
                "or use a curve that levels off."
            )
            faults.append((json_pointer("plan", ids[k]), detail))
    if not faults and not any(plan.values()):
        faults.append(("/plan", "The plan has no visits at all."))
    InvalidRequestError.raise_any(faults)
    return np.array([plan.get(i, 0.0) for i in ids])


def _assess(case: Case, frequency: FloatArray) -> dict[str, Any]:
    score = case.problem.score(frequency)
    if not np.isfinite([*score, *case.problem.use(frequency)]).all():
        raise OutOfRangeError
    return {**score._asdict(), "violations": list(_violations(case, frequency))}


def _violations(case: Case, frequency: FloatArray) -> Iterator[Violation]:
    problem = case.problem
    names = [None, *(resource.name for resource in problem.resources)]
    for name, used, allowed in zip(names, problem.use(frequency), problem.capacity, strict=True):
        if used > allowed * (1.0 + TOLERANCE):
            yield Violation(
                limit="resource" if name else "budget",
                resource=name,
                allowed=allowed,
                actual=used,
                message=f"It takes {used:.6g} of {name or 'the budget'}; there is {allowed:.6g}.",
            )
    interval = reciprocal(frequency)
    too_rare = frequency < problem.min_frequency * (1.0 - TOLERANCE)
    too_often = frequency > problem.max_frequency * (1.0 + TOLERANCE)
    for k in np.flatnonzero(too_rare | too_often).tolist():
        bounds = problem.max_interval if too_rare[k] else problem.min_interval
        assert bounds is not None
        visited = math.isfinite(interval[k])
        yield Violation(
            limit="max_interval" if too_rare[k] else "min_interval",
            district=case.districts[k].id,
            allowed=bounds[k],
            actual=interval[k] if visited else None,
            message=f"{label(case.districts[k])} "
            + (f"waits {interval[k]:.6g} between visits" if visited else "is never visited")
            + f"; the {'longest' if too_rare[k] else 'shortest'} wait allowed is {bounds[k]:.6g}.",
        )
