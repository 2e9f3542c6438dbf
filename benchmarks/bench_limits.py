"""The exact method with bounds, severities and resources."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from benchmarks.harness import Figure, median_seconds
from equirelief.model.problem import Problem
from equirelief.solvers import Stop, solve
from tests.support.cases import CURVES, plain_problem, with_bounds_and_severity, with_resources
from tests.support.oracles import clarabel

SEEDS = range(3)  # The number of prices tried varies from case to case.


def bounded(size: int, seed: int = 0) -> Problem:
    return with_bounds_and_severity(plain_problem(size, seed), seed)


def solving(*problems: Problem) -> Callable[[], None]:
    def task() -> None:
        for problem in problems:
            assert solve(replace(problem)).status is Stop.OPTIMAL

    return task


def run() -> Iterator[Figure]:
    problem = bounded(300)
    ours, theirs = median_seconds(solving(problem), lambda: clarabel(problem), repeats=3)
    yield Figure("Bounds and severities, 300 districts", ours * 1e3, "ms")
    yield Figure("CVXPY + Clarabel over that", theirs / ours, "×", at_least=100)
    for what, size, resources in (
        ("Bounds and severities", 100_000, 0),
        ("With three resources", 10_000, 3),
    ):
        tasks = [
            solving(*(with_resources(bounded(k, seed), resources, seed) for seed in SEEDS))
            for k in (size // 10, size)
        ]
        small, large = median_seconds(*tasks, repeats=3)
        yield Figure(f"{what}, {size:,} districts", large / len(SEEDS), "s", at_most=3)
        yield Figure(f"The same over {size // 10:,} districts", large / small, "×", at_most=14)
    curved = replace(bounded(10_000), curve=CURVES["exponential"])
    (seconds,) = median_seconds(solving(curved), repeats=1)
    yield Figure("Exponential curve, bounds and severities, 10,000 districts", seconds, "s")
