"""The largest request of each kind that is accepted, and one that is just past each limit."""

import gzip
import json
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx
import numpy as np
import psutil

from benchmarks import cases
from benchmarks.harness import Figure
from equirelief import examples
from equirelief.model.geography import km_between
from equirelief.planning.dispatch import situation, vehicles
from equirelief.planning.schedule import question as schedule
from equirelief.planning.sweep import question as sweep
from equirelief.questions.registry import QUESTIONS
from equirelief.runtime.limits import Limits
from tests.support.cases import as_body, plain_problem
from tests.support.jobs import finished, submit
from tests.support.servers import Server

Body = dict[str, Any]

LIMITS = Limits.model_construct()
CAP_MB = 2000
#: A search takes its memory at its start, so a job need not search for long.
BRIEF = {"solver": {"time_limit": 10}}


def plain(size: int) -> Body:
    return as_body(plain_problem(size))


def with_own_plan(body: Body) -> Body:
    return body | {"plan": {district["id"]: 0.1 for district in body["districts"]}}


def with_target(body: Body) -> Body:
    return {name: value for name, value in body.items() if name != "budget"} | {"max_mu": 50}


def swept(size: int, points: int) -> Body:
    vary = {"lambda": np.linspace(0.0, 0.5, points).tolist()}
    return plain(size) | {"vary": vary, "include_allocations": True}


def calendar(size: int, days: int) -> Body:
    body = plain(size)
    weekly = sum(district["cost"] for district in body["districts"]) / 7.0
    return body | {"budget": weekly, "horizon": days, "start_date": str(cases.START)}


def on_roads(size: int) -> Body:
    body = cases.fleet(size, 20, 14)
    places = [cases.DEPOT, *body["districts"]]
    km = km_between(np.array([(place["latitude"], place["longitude"]) for place in places]))
    travel = {"durations": (120 * km).round().tolist(), "distances": (1300 * km).round().tolist()}
    return body | {"travel": travel}


def largest() -> Iterator[tuple[str, str, Body]]:
    most = plain(LIMITS.max_districts)
    yield "200,000 districts", "solve", most
    yield "200,000 districts", "evaluate", with_own_plan(most)
    yield "200,000 districts", "budget", with_target(most)
    yield "10,000 points of 100 districts", "sweep", swept(100, sweep.MAX_POINTS)
    yield "5 points of 200,000 districts", "sweep", swept(LIMITS.max_districts, 5)
    yield "200,000 districts for 10 days", "schedule", calendar(LIMITS.max_districts, 10)
    yield "5,464 districts for 366 days", "schedule", calendar(5464, 366)
    yield "20,000 sites for 50 days", "dispatch", cases.team_hours(situation.MAX_DISTRICTS, 50)
    yield "2,999 sites, 59 vehicles, 28 days", "dispatch", cases.fleet(2999, 59, 28)
    yield "1,700 sites with a road matrix", "dispatch", on_roads(1700)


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


@contextmanager
def peak_megabytes(server: Server) -> Iterator[list[float]]:
    """Readings of all the server's processes. A page that several of them share counts once."""

    def watch() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                processes = server.family()
                readings.append(sum(p.memory_full_info().pss for p in processes) / 2**20)

    readings, done = [0.0], threading.Event()
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield readings
    finally:
        done.set()


def fetch(client: httpx.Client, method: str, path: str, **options: Any) -> int:
    with client.stream(method, path, timeout=900, **options) as response:
        if response.status_code != 200:
            print(f"{path}: {response.read()[:300]!r}")
        else:
            sum(map(len, response.iter_raw()))
        return response.status_code


def answered(what: str, kind: str, body: Body) -> Figure:
    """Directly, unless a sweep is sent on as too slow, and then as a job, in every format."""
    with Server(workers=2) as server, peak_megabytes(server) as readings:
        client = server.client
        plainly = {"Accept-Encoding": "identity"}
        status = fetch(client, "POST", f"/v1/{kind}", json=body, headers=plainly)
        assert status == 200 or (kind, status) == ("sweep", 413)
        job = submit(client, body | (BRIEF if kind in ("schedule", "dispatch") else {}), kind)
        assert (state := finished(client, job))["status"] == "succeeded", state
        for format in QUESTIONS[kind].answer.formats:
            if format != "gpx" or "fleet" in body:
                assert fetch(client, "GET", f"{job}/result?format={format}") == 200
    return Figure(f"Peak memory for `{kind}`: {what}", max(readings), "MB", at_most=CAP_MB)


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


def run() -> Iterator[Figure]:
    yield Figure("The slowest refusal of a request past a limit", slowest_refusal(), "s", at_most=1)
    for case in largest():
        yield answered(*case)
