"""Refuse a problem whose guarantees cannot be kept, and say what it would take."""

from collections.abc import Iterator

import numpy as np

from equirelief.errors import InfeasibleError, json_pointer
from equirelief.model.problem import Problem
from equirelief.planning.case import Case, label

_ROUNDING = 1e-12
_COSTLIEST = 5


def check_feasible(case: Case) -> None:
    """The guaranteed visits use the least of every limit at once, so they alone decide."""
    if case.problem.max_interval is not None and (faults := list(_shortfalls(case))):
        raise InfeasibleError(" ".join(detail for _, detail in faults), faults + _culprits(case))


def limit_names(problem: Problem) -> list[tuple[str, str]]:
    """The pointer and the name of each row of ``problem.usage``."""
    resources = [(json_pointer("resources", r.name), r.name) for r in problem.resources]
    return [("/budget", "the budget"), *resources]


def _limits(case: Case) -> Iterator[tuple[int, str, str, float, float]]:
    """Each limit's row, pointer, name, capacity, and what the guarantees need of it."""
    problem = case.problem
    with np.errstate(over="ignore", invalid="ignore"):
        needed = np.nan_to_num(problem.use(problem.min_frequency), posinf=np.inf)
    for row, (pointer, name) in enumerate(limit_names(problem)):
        yield row, pointer, name, problem.capacity[row], needed[row]


def _shortfalls(case: Case) -> Iterator[tuple[str, str]]:
    problem = case.problem
    unguaranteed = (problem.min_frequency == 0.0) & (problem.share > 0.0)
    for row, pointer, name, capacity, needed in _limits(case):
        if needed > capacity * (1.0 + _ROUNDING):
            costliest = ", ".join(
                f"{label(case.districts[k])} ({cost:.6g})" for k, cost in _costliest(case, row)
            )
            yield (
                pointer,
                f"Keeping every max_interval needs {needed:.6g} of {name} per time unit, but there "
                f"is {capacity:.6g}: {needed - capacity:.6g} short. The costliest guarantees: "
                f"{costliest}.",
            )
        elif needed >= capacity * (1.0 - _ROUNDING):
            starved = unguaranteed & (problem.usage[row] > 0.0)
            only_for_empty = (
                not problem.min_frequency[problem.share > 0.0]
                @ problem.usage[row, problem.share > 0.0]
            )
            if starved.any() and (not problem.curve.is_bounded or only_for_empty):
                yield (
                    pointer,
                    f"Keeping every max_interval takes all {capacity:.6g} of {name}, so "
                    f"{label(case.districts[int(starved.argmax())])} could never be visited.",
                )


def _culprits(case: Case) -> list[tuple[str, str]]:
    return [
        (
            "/max_interval"
            if case.districts[k].max_interval is None
            else f"/districts/{k}/max_interval",
            f"The guarantee for {label(case.districts[k])} takes {cost:.6g} of {name}.",
        )
        for row, _, name, capacity, needed in _limits(case)
        if needed > capacity * (1.0 + _ROUNDING)
        for k, cost in _costliest(case, row)
    ]


def _costliest(case: Case, row: int) -> list[tuple[int, float]]:
    with np.errstate(over="ignore", invalid="ignore"):
        cost = case.problem.usage[row] * case.problem.min_frequency
    return [
        (k, cost[k]) for k in (-cost).argsort(kind="stable")[:_COSTLIEST].tolist() if cost[k] > 0.0
    ]
