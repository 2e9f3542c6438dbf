"""How much more a five-minute job finds on real sites: two searches, on two workers."""

from collections.abc import Iterator

from benchmarks.bench_tours import REAL
from benchmarks.dated import as_a_job, real_cases
from benchmarks.harness import Figure

SOLVER = {"starts": 2, "max_iterations": 10**9, "time_limit": 290}


def run() -> Iterator[Figure]:
    for name, (body, reference) in zip(REAL, real_cases(*REAL), strict=False):
        plan, took, _ = as_a_job(body | {"solver": SOLVER})
        below = 100 * (1 - plan.objective / reference)
        yield Figure(f"`{name}` in {took:.0f} s, below the reference", below, "%", at_least=0)
