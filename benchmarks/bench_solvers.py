"""The plain case: the exact method against general solvers and a sort, and the compiled loop."""

import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.harness import Figure, median_seconds
from benchmarks.rivals import clarabel_chain, lbfgsb
from equirelief.model.problem import Problem
from equirelief.solvers import Options, solve
from tests.support.cases import nepal_problem, plain_problem
from tests.support.oracles import clarabel

#: A rival is timed at the least effort that brings it this near to the optimum.
NEAR_ENOUGH = 1e-7
RIVALS = {
    "SciPy's L-BFGS-B on scaled log frequencies": (lbfgsb, (*range(10, 200, 10), 300, 500, 1000)),
    "Clarabel on the sorted chain": (clarabel_chain, (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)),
}


def numpy_frank_wolfe(problem: Problem, iterations: int) -> float:
    """GS-HSD for g = 2t², as one would first write it. Returns the objective."""
    share, aversion = problem.share, problem.inequity_aversion
    shares, weight = np.full(problem.size, 1 / problem.size), np.empty(problem.size)
    for k in range(1, iterations + 1):
        deprivation = 2 / 3 * (problem.visit_cost / shares) ** 2
        order = np.argsort(deprivation, kind="stable")
        ranked = share[order]
        weight[order] = ranked * (1 + 2 * aversion * (2 * np.cumsum(ranked) - ranked - 1))
        direction = -shares
        direction[np.argmin(-2 * weight * deprivation / shares)] += 1
        step = 2 / (k + 2) * direction
        shares = shares + step
        if np.linalg.norm(step) < 1e-8:
            break
    return problem.score(shares / problem.visit_cost).objective


def least_effort(
    problem: Problem, rival: Callable, efforts: Sequence[float]
) -> tuple[float, float]:
    """The first effort that is enough, or else the last, and the gap that it leaves."""
    optimum = solve(problem).score.objective
    for effort in efforts:
        gap = problem.score(rival(problem, effort)).objective / optimum - 1
        assert gap > -1e-12
        if gap <= NEAR_ENOUGH:
            break
    return effort, gap


def against_rivals(case: str, problem: Problem, at_least: float | None) -> Iterator[Figure]:
    tasks = {}
    for name, (rival, efforts) in RIVALS.items():
        effort, gap = least_effort(problem, rival, efforts)
        if gap <= NEAR_ENOUGH:
            tasks[name] = partial(rival, problem, effort)
        else:
            yield Figure(
                f"{case}: gap left by {name} when allowed {effort:,} steps", 100 * gap, "%"
            )
    # `replace` makes a fresh problem, so that nothing cached on it is left out of the time.
    ours, *theirs = median_seconds(lambda: solve(replace(problem)), *tasks.values(), repeats=9)
    yield Figure(f"{case}: `exact`", ours * 1e3, "ms")
    for name, seconds in zip(tasks, theirs, strict=True):
        what = f"{case}: time of {name} to come within 10⁻⁷, over that of `exact`"
        yield Figure(what, seconds / ours, "×", at_least=at_least)


def run() -> Iterator[Figure]:
    with threadpool_limits(1):  # L-BFGS-B is many times slower if BLAS wakes threads for it.
        yield from against_rivals("Nepal's 14 districts at λ = 0.3", nepal_problem(0.3), None)
        for size in (300, 10_000):
            yield from against_rivals(f"{size:,} districts at λ = 0.3", plain_problem(size), 10)

    problem = plain_problem(300)
    ours, theirs = median_seconds(
        lambda: solve(replace(problem)), lambda: clarabel(problem), repeats=3
    )
    what = "300 districts at λ = 0.3: time of CVXPY + Clarabel on all pairs, over that of `exact`"
    yield Figure(what, theirs / ours, "×", at_least=1000)

    large = plain_problem(10**6)
    ours, sort = median_seconds(lambda: solve(replace(large)), large.visit_cost.argsort, repeats=9)
    yield Figure("10⁶ districts: `exact`", ours * 1e3, "ms")
    yield Figure(
        "10⁶ districts: time of `exact` over that of one `np.argsort`", ours / sort, "×", at_most=3
    )
    tracemalloc.start()
    solve(plain_problem(10**6))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Figure(
        "10⁶ districts: peak allocation of `exact`, input included", peak / 2**20, "MB", at_most=300
    )

    nepal, options = nepal_problem(0.3), Options(method="gs-hsd", max_iterations=50_000)
    assert np.isclose(solve(nepal, options).score.objective, numpy_frank_wolfe(nepal, 50_000))
    ours, plain = median_seconds(
        lambda: solve(nepal, options), lambda: numpy_frank_wolfe(nepal, 50_000), repeats=3
    )
    yield Figure(
        "50,000 steps of GS-HSD on Nepal: time of a NumPy loop over ours",
        plain / ours,
        "×",
        at_least=30,
    )
