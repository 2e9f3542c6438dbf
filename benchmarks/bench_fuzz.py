"""More Schemathesis than the tests have time for: every boundary value, and long runs of jobs."""

import json
from collections.abc import Iterator

from benchmarks.harness import Figure
from tests.support.fuzzing import schemathesis
from tests.support.roads import as_xml, land
from tests.support.servers import Server

ON_ROADS = "The road routes, on a stored network"
RUNS = {
    "Boundary values on every route": ("--phases=coverage",),
    "Random values on every route": ("--phases=fuzzing", "--max-examples=100"),
    ON_ROADS: (
        "--phases=coverage,fuzzing",
        "--include-path-regex=^/v1/roads",
        "--exclude-method=DELETE",
        "--max-examples=200",
    ),
    "Chains of calls on the job routes": (
        "--phases=examples,stateful",
        "--include-path-regex=^/v1/jobs",
        "--max-examples=300",
    ),
}


def run() -> Iterator[Figure]:
    for what, options in RUNS.items():
        with Server(workers=2, max_open_jobs=1000) as server:
            stored = server.client.post("/v1/roads", content=as_xml(land()[0])).json()["id"]
            outcome = schemathesis(server, *options, network=stored if what == ON_ROADS else None)
            lines = map(json.loads, server.log.splitlines())
            statuses = [line["status"] for line in lines if "status" in line]
        assert outcome.returncode == 0, outcome.stdout[-6000:]
        faults = sum(status >= 500 for status in statuses[statuses.index(200) :])  # Once ready.
        yield Figure(f"{what}: 5xx among {len(statuses):,} answers", faults, "answers", at_most=0)
