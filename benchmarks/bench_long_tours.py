"""How much more a five-minute job finds on real sites. Each job has a core to itself."""

from collections.abc import Iterator
from statistics import mean

import equirelief
from benchmarks.bench_tour_search import SEEDS
from benchmarks.bench_tours import REAL
from benchmarks.dated import real_cases
from benchmarks.harness import Figure
from tests.support import dated
from tests.support.servers import Server

SOLVER = {"max_iterations": 10**9, "time_limit": 300}


def run() -> Iterator[Figure]:
    real = [body for body, _ in real_cases(*REAL)]
    with Server(workers=2) as server, equirelief.Client(server.url) as client:
        direct = [
            mean(client.dispatch(body | {"solver": {"seed": seed}}).objective for seed in SEEDS)
            for body in real
        ]
        jobs = [client.submit("dispatch", body | {"solver": SOLVER}) for body in real]
        for name, job, body, objective in zip(REAL, jobs, real, direct, strict=False):
            dated.check(body, plan := job.result())
            above = 100 * (objective / plan.objective - 1)
            yield Figure(f"`{name}`: the direct request above the job", above, "%", at_most=2)
