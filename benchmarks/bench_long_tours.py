"""How much more a five-minute job finds on real sites. The three jobs run at once."""

from collections.abc import Iterator

import equirelief
from benchmarks.bench_tours import REAL
from benchmarks.dated import real_cases
from benchmarks.harness import Figure
from tests.support import dated
from tests.support.servers import Server

SOLVER = {"max_iterations": 10**9, "time_limit": 300}


def run() -> Iterator[Figure]:
    real = list(real_cases(*REAL))
    with Server(workers=len(REAL)) as server, equirelief.Client(server.url) as client:
        jobs = [client.submit("dispatch", body | {"solver": SOLVER}) for body, _ in real]
        for name, job, (body, reference) in zip(REAL, jobs, real, strict=False):
            dated.check(body, plan := job.result())
            below = 100 * (1 - plan.objective / reference)
            yield Figure(
                f"`{name}` as a five-minute job: objective below the reference",
                below,
                "%",
                at_least=0,
            )
