"""More Schemathesis than the tests have time for: every boundary value, and long runs of jobs."""

import json
from collections.abc import Iterator

from benchmarks.harness import Figure
from tests.support.fuzzing import schemathesis
from tests.support.servers import Server

RUNS = {
    "Boundary values on every route": ("--phases=coverage",),
    "Chains of calls on the job routes": (
        "--phases=examples,stateful",
        "--include-path-regex=^/v1/jobs",
        "--max-examples=300",
    ),
}


def run() -> Iterator[Figure]:
    for what, options in RUNS.items():
        with Server(workers=2, max_open_jobs=1000) as server:
            outcome = schemathesis(server, *options)
            lines = map(json.loads, server.log.splitlines())
            statuses = [line["status"] for line in lines if "status" in line]
        assert outcome.returncode == 0, outcome.stdout[-6000:]
        faults = sum(status >= 500 for status in statuses[statuses.index(200) :])  # Once ready.
        yield Figure(f"{what}: 5xx among {len(statuses):,} answers", faults, "answers", at_most=0)
