"""Which method honours which field, and a request's solver options."""

from collections.abc import Iterator

import numpy as np

from equirelief.errors import InvalidRequestError, UnsupportedByMethodError
from equirelief.model import compiling
from equirelief.model.problem import Problem
from equirelief.solvers import Method, Options
from equirelief_schemas.budget import BudgetRequest
from equirelief_schemas.problem import Situation, SolveRequest

ITERATIVE: tuple[Method, ...] = ("gs-hsd", "gs-b", "gradient-descent", "pso")

#: The options of ``solver`` that only some methods honour. All methods take the others.
METHODS_BY_OPTION: dict[str, tuple[Method, ...]] = {
    "tolerance": ITERATIVE,
    "max_iterations": ITERATIVE,
    "patience": ITERATIVE,
    "initial": ITERATIVE,
    "starts": ITERATIVE,
    "eta": ("gs-hsd",),
    "step": ("gradient-descent",),
}


def solver_options(request: Situation, problem: Problem, deadline: float) -> Options:
    """The options to solve with. Refuses any field that the method would have to ignore."""
    solver = request.solver
    given = {
        name: value for name in METHODS_BY_OPTION if (value := getattr(solver, name)) is not None
    }
    if solver.starts == 1:
        del given["starts"]
    refused = [
        (f"/solver/{name}", METHODS_BY_OPTION[name])
        for name in given
        if solver.method not in METHODS_BY_OPTION[name]
    ]
    if solver.method != "exact":
        refused += [(pointer, ("exact",)) for pointer in _needing_exact(request, problem)]
    if refused:
        raise UnsupportedByMethodError.of(
            [
                (pointer, f"Method {solver.method} cannot honour this. Use {' or '.join(able)}.")
                for pointer, able in refused
            ]
        )
    if solver.initial is not None:
        if len(solver.initial) != problem.size:
            raise InvalidRequestError.at(
                "/solver/initial",
                f"There are {len(solver.initial):,} shares for {problem.size:,} districts.",
            )
        given["initial"] = np.array(solver.initial)
    given["starts"] = range(solver.starts)
    if solver.time_limit is not None:
        deadline = min(deadline, compiling.now() + solver.time_limit)
    return Options(
        method=solver.method,
        seed=solver.seed,
        trace_points=solver.trace_points,
        deadline=deadline,
        certificate=isinstance(request, SolveRequest | BudgetRequest)
        and request.include_certificate,
        **given,
    )


def _needing_exact(request: Situation, problem: Problem) -> Iterator[str]:
    if request.deprivation.kind != "power":
        yield "/deprivation/kind"
    if problem.resources:
        yield "/resources"
    for target in ("max_gini", "max_price_of_fairness"):
        if getattr(request.equity, target) is not None:
            yield f"/equity/{target}"
    for field, neutral in (("severity", 1.0), ("min_interval", 0.0), ("max_interval", np.inf)):
        if (values := getattr(problem, field)) is not None:
            k = int(np.argmax(values != neutral))
            is_own = getattr(request.districts[k], field) is not None
            yield f"/districts/{k}/{field}" if is_own else f"/{field}"
