"""Jobs of every kind, on a server and two workers, through 200 seeded faults."""

import json
import random
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any

import httpx
import psutil

import equirelief
from benchmarks.harness import Figure
from equirelief import examples
from equirelief.questions.registry import QUESTIONS
from tests.support.jobs import table_7
from tests.support.postgres import Postgres
from tests.support.roads import as_xml, dispatch_on, land
from tests.support.servers import Server, Service, free_port

FAULTS = 200
SEED = 1
MOST_OPEN = 12
SWEEP_STARTS = 200
SECONDS_TO_DRAIN = 600
LAND, NAMED = land()
ROADS = as_xml(LAND)


def requests() -> list[tuple[str, dict[str, Any]]]:
    """Each kind's first example, a multistart, a sweep of several chunks, and tours on roads."""
    bodies = {kind: next(iter(q.examples.values()))() for kind, q in QUESTIONS.items()}
    # With its iterations fixed, a job makes the searches that the direct request makes.
    bodies["dispatch"] = examples.valley_tours() | {"solver": {"starts": 3, "max_iterations": 9000}}
    long = table_7(SWEEP_STARTS)
    multistart = examples.nepal() | {"solver": long["solver"] | {"patience": 1000}}
    on_roads = dispatch_on(equirelief.add_roads(ROADS).id, NAMED)
    on_roads["solver"] |= {"starts": 2}
    return [*bodies.items(), ("sweep", long), ("solve", multistart), ("dispatch", on_roads)]


def untimed(answer: str | bytes) -> Any:
    return json.loads(answer, object_hook=lambda o: {k: v for k, v in o.items() if k != "seconds"})


class Deployment:
    """The faults are its public methods."""

    def __init__(self, database: Postgres, chance: random.Random) -> None:
        self._database, self._chance, self._port = database, chance, free_port()
        self._settings = {"database_url": database.url, "workers": 1, "worker_lease_seconds": 3}
        self.server = Server(self._port, **self._settings).__enter__()
        self._workers = [Service("worker", **self._settings) for _ in range(2)]

    def close(self) -> None:
        for service in (self.server, *self._workers):
            service.__exit__()

    def kill_the_server(self) -> None:
        self.server.__exit__()
        self.server = Server(self._port, **self._settings).__enter__()

    def kill_a_worker(self) -> None:
        self._workers.pop(self._chance.randrange(2)).__exit__()
        self._workers.append(Service("worker", **self._settings))

    def kill_a_solver(self) -> None:
        solvers = [p for service in (self.server, *self._workers) for p in service.solvers()]
        with suppress(psutil.NoSuchProcess, IndexError):
            solvers[int(self._chance.random() * len(solvers))].kill()

    def restart_the_database(self) -> None:
        with self._database.down():
            time.sleep(self._chance.uniform(0.0, 2.0))

    def make_the_database_read_only(self) -> None:
        with self._database.read_only():
            time.sleep(self._chance.uniform(0.5, 3.0))


class Planner:
    """Submits jobs, and holds each accepted one to the answer that this process gives."""

    def __init__(self) -> None:
        self._requests = requests()
        self._answers = [
            untimed(getattr(equirelief, QUESTIONS[kind].verb)(body).model_dump_json())
            for kind, body in self._requests
        ]
        self.open: dict[str, int] = {}
        self.count: Counter[str] = Counter()

    def submit(self, client: httpx.Client) -> None:
        which = self.count["accepted"] % len(self._requests)
        kind, body = self._requests[which]
        key = {"Idempotency-Key": str(self.count["accepted"])}
        stored = client.post("/v1/roads", content=ROADS) if "roads" in body else None
        if stored is not None and not stored.is_success:
            assert stored.status_code == 503, stored.text
            return
        answer = client.post("/v1/jobs", json={"kind": kind, "request": body}, headers=key)
        assert answer.status_code in (202, 503), answer.text
        if answer.status_code == 202:
            self.open[answer.headers["Location"]] = which
            self.count["accepted"] += 1
            if "roads" in body:  # The job must keep its network all the same.
                removed = client.delete(f"/v1/roads/{body['roads']['network']}")
                assert removed.status_code in (204, 503), removed.text

    def collect(self, client: httpx.Client) -> None:
        for job, which in list(self.open.items()):
            answer = client.get(f"{job}/result")
            if answer.status_code == 200:
                outcome = "same" if untimed(answer.content) == self._answers[which] else "changed"
            elif answer.status_code == 404:
                outcome = "lost"
            elif "status is failed" in answer.text:
                outcome = "failed"
            else:
                assert answer.status_code in (409, 503), answer.text
                continue
            self.count[outcome] += 1
            del self.open[job]


def run() -> Iterator[Figure]:
    chance, planner = random.Random(SEED), Planner()
    with Postgres() as database, ExitStack() as stack:
        deployment = Deployment(database, chance)
        stack.callback(deployment.close)
        faults = [
            deployment.kill_the_server,
            deployment.kill_a_worker,
            deployment.kill_a_solver,
            deployment.restart_the_database,
            deployment.make_the_database_read_only,
        ] * (FAULTS // 5)
        chance.shuffle(faults)
        for fault in faults:
            planner.collect(deployment.server.client)
            for _ in range(min(2, MOST_OPEN - len(planner.open))):
                planner.submit(deployment.server.client)
            time.sleep(chance.uniform(0.0, 1.5))
            fault()
        give_up = time.monotonic() + SECONDS_TO_DRAIN
        while planner.open and time.monotonic() < give_up:
            planner.collect(deployment.server.client)
            time.sleep(1.0)
    count = planner.count
    yield Figure(
        f"Jobs accepted during {FAULTS} faults", count["accepted"], "jobs", at_least=len(QUESTIONS)
    )
    yield Figure("Jobs whose result was that of the direct request", count["same"], "jobs")
    for outcome in ("lost", "failed", "changed"):
        yield Figure(f"Jobs {outcome}", count[outcome], "jobs", at_most=0)
    yield Figure("Jobs stuck", len(planner.open), "jobs", at_most=0)
