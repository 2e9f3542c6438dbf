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
    yield Figure("300 districts with bounds and severities: `exact`", ours * 1e3, "ms")
    what = "300 districts with bounds and severities: time of CVXPY + Clarabel on all pairs"
    yield Figure(f"{what}, over that of `exact`", theirs / ours, "×", at_least=100)
    for what, size, resources in (
        ("bounds and severities", 100_000, 0),
        ("bounds, severities and three resources", 10_000, 3),
    ):
        tasks = [
            solving(*(with_resources(bounded(k, seed), resources, seed) for seed in SEEDS))
            for k in (size // 10, size)
        ]
        small, large = median_seconds(*tasks, repeats=3)
        case = f"{size:,} districts with {what}"
        yield Figure(f"{case}: `exact`", large / len(SEEDS), "s", at_most=3)
        yield Figure(
            f"{case}: time over that of {size // 10:,} districts", large / small, "×", at_most=14
        )
    curved = replace(bounded(10_000), curve=CURVES["exponential"])
    (seconds,) = median_seconds(solving(curved), repeats=1)
    yield Figure(
        "10,000 districts with an exponential curve, bounds and severities: `exact`", seconds, "s"
    )
