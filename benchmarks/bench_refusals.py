"""Requests past a limit are refused at once, and the largest bad ones within the cap on memory."""

import gzip
import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from benchmarks import cases
from benchmarks.harness import Figure
from benchmarks.largest import (
    CAP_MB,
    LIMITS,
    Body,
    calendar,
    capped,
    compact,
    largest,
    on_roads,
    plain,
    roads,
    swept,
    with_history,
    with_own_plan,
    with_target,
)
from equirelief import examples
from equirelief.planning.dispatch import situation, vehicles
from equirelief.planning.schedule import question as schedule
from equirelief.planning.sweep import question as sweep
from equirelief.questions.registry import QUESTIONS
from tests.support.servers import Server


def too_large() -> Iterator[tuple[str, Body]]:
    more = plain(LIMITS.max_districts + 1)
    yield from (("solve", more), ("evaluate", with_own_plan(more)), ("budget", with_target(more)))
    yield "sweep", examples.nepal() | {"vary": {"budget": [1.0] * 73, "lambda": [0.0] * 137}}
    yield "sweep", swept(101, sweep.MAX_ALLOCATIONS // 101 + 1)
    yield "schedule", calendar(schedule.MAX_DISTRICT_DAYS // 366 + 1, 366)
    yield "schedule", calendar(LIMITS.max_districts, 11)
    yield "dispatch", cases.team_hours(situation.MAX_DISTRICTS + 1, 1)
    yield "dispatch", cases.team_hours(situation.MAX_DISTRICTS, 51)
    yield "dispatch", cases.team_hours(9, 1) | {"solver": {"starts": situation.MAX_STARTS + 1}}
    yield "dispatch", cases.fleet(vehicles.MAX_PLACES, 1, 1)
    yield "dispatch", cases.fleet(9, 1, vehicles.MAX_HORIZON + 1)
    yield "dispatch", cases.fleet(2999, 60, 28)
    yield "dispatch", on_roads(1750)
    yield "report", with_history(500_001)


def slowest_refusal() -> float:
    def seconds(path: str, content: bytes, **headers: str) -> float:
        began = time.perf_counter()
        refusal = server.client.post(path, content=content, headers=headers)
        assert refusal.status_code == 413, refusal.text[:300]
        return time.perf_counter() - began

    blank = b" " * (LIMITS.max_body_bytes + 1)
    with Server(workers=1) as server:
        times = [
            seconds("/v1/solve", blank),
            seconds("/v1/solve", gzip.compress(blank), **{"Content-Encoding": "gzip"}),
        ]
        for kind, body in too_large():
            times.append(seconds(f"/v1/{kind}", json.dumps(body).encode()))
            times.append(seconds("/v1/jobs", json.dumps({"kind": kind, "request": body}).encode()))
    return max(times)


def spoilt(value: Any) -> Any:
    """With a wrong type for every text and number."""
    if isinstance(value, dict):
        return {name: spoilt(part) for name, part in value.items()}
    return list(map(spoilt, value)) if isinstance(value, list) else True


def bad() -> Iterator[tuple[str, Body]]:
    """The largest of each kind, and then the most faults that the limit on values lets in."""
    yield from ((route, spoilt(make())) for _, route, make in largest())
    valley = examples.valley_tours()
    yield "dispatch", valley | {"travel": {"durations": [["x"] * 2400] * 2400}}
    yield (
        "dispatch",
        valley | {"travel": {"sources_to_targets": {"durations": [["x"] * 2400] * 2400}}},
    )
    yield "dispatch", valley | {f"{k:x}": 0 for k in range(5_000_000)}
    yield "dispatch/export", {"request": valley, "result": {"tours": [{}] * 1_090_000}}
    yield "report", {"request": valley | {"history": {"states": [{}] * 1_090_000}}}
    unknown = {f"{k:x}": 1 for k in range(4_000_000)}
    yield "evaluate", examples.nepal() | {"plan": unknown}


def refused_in_pairs() -> Iterator[Figure]:
    """Each goes to its route and, where it is a question, to the jobs at the same time."""
    count, slowest = 0, 0.0
    with capped() as (server, readings), ThreadPoolExecutor() as threads:
        for route, body in bad():
            sent = {f"/v1/{route}".format(id=roads()[1]): compact(body)}
            if route in QUESTIONS:
                sent["/v1/jobs"] = compact({"kind": route, "request": body})
            for answer in threads.map(
                lambda s: server.client.post(s[0], content=s[1], timeout=900), sent.items()
            ):
                assert answer.status_code == 422, (route, answer.text[:300])
                count, slowest = count + 1, max(slowest, answer.elapsed.total_seconds())
    yield Figure(f"Peak memory for {count} bad requests", max(readings), "MB", at_most=CAP_MB)
    yield Figure("The slowest refusal of a bad request", slowest, "s")


def run() -> Iterator[Figure]:
    yield Figure("The slowest refusal of a request past a limit", slowest_refusal(), "s", at_most=1)
    yield from refused_in_pairs()
