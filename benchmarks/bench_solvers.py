"""The plain case: the exact method against a conic solver and a sort, and the compiled loop."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.harness import Figure, median_seconds
from equirelief.model.problem import Problem
from equirelief.solvers import Options, solve
from tests.support.cases import nepal_problem, plain_problem
from tests.support.oracles import clarabel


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


def run() -> Iterator[Figure]:
    # `replace` makes a fresh problem, so that nothing cached on it is left out of the time.
    problem = plain_problem(300)
    ours, theirs = median_seconds(
        lambda: solve(replace(problem)), lambda: clarabel(problem), repeats=3
    )
    yield Figure("`exact`, 300 districts", ours * 1e3, "ms")
    yield Figure("CVXPY + Clarabel over `exact`", theirs / ours, "×", at_least=1000)

    large = plain_problem(10**6)
    ours, sort = median_seconds(lambda: solve(replace(large)), large.visit_cost.argsort, repeats=9)
    yield Figure("`exact`, 10⁶ districts", ours * 1e3, "ms")
    yield Figure("The same over one `np.argsort`", ours / sort, "×", at_most=3)
    tracemalloc.start()
    solve(plain_problem(10**6))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Figure("Its peak allocation, input included", peak / 2**20, "MB", at_most=300)

    nepal, options = nepal_problem(0.3), Options(method="gs-hsd", max_iterations=50_000)
    assert np.isclose(solve(nepal, options).score.objective, numpy_frank_wolfe(nepal, 50_000))
    ours, plain = median_seconds(
        lambda: solve(nepal, options), lambda: numpy_frank_wolfe(nepal, 50_000), repeats=3
    )
    yield Figure("A NumPy Frank-Wolfe loop over ours, on Nepal", plain / ours, "×", at_least=30)
