"""The published experiments: as a job, over one and two workers, and all of them at once."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress

import psutil

from benchmarks.harness import Figure, median_seconds
from benchmarks.release import RELEASE, release_server
from tests.support.jobs import result, submit, table_7
from tests.support.postgres import Postgres
from tests.support.servers import COMMAND, Server, Service, wait_until


def job_seconds(server: Server, starts: int = 100) -> float:
    """From submission to the result, following the event stream as a client would."""
    began = time.perf_counter()
    job = submit(server.client, table_7(starts))
    server.client.get(f"{job}/events")
    result(server.client, job)
    return time.perf_counter() - began


def against_the_release() -> Iterator[Figure]:
    what = "Table 7's GS-B sweep as a job on two cores"
    with Server(workers=2) as server, release_server(workers=2) as released:
        time.sleep(5)  # Their second solver processes are still loading.
        yield Figure(f"{what}, a new server's first", job_seconds(server), "s", at_most=15)
        ours, theirs = median_seconds(
            lambda: job_seconds(server), lambda: job_seconds(released), repeats=3
        )
        yield Figure(f"{what}, on a warm server", ours, "s")
        yield Figure(f"{what}: speed-up over release {RELEASE}", theirs / ours, "×", at_least=4)
        freed = cancel_seconds(server)
        yield Figure("From cancelling a job until the CPU is free", freed, "s", at_most=2)


def cancel_seconds(server: Server) -> float:
    """Until the start of the first half second in which no solver process works."""
    job = submit(server.client, table_7(5000))
    wait_until(lambda: server.client.get(job).json()["progress"]["done"] > 2)
    began = time.perf_counter()
    server.client.post(f"{job}/cancel")

    def quiet_since() -> float | None:
        moment = time.perf_counter()
        with suppress(psutil.NoSuchProcess):
            before = {p: p.cpu_times().user for p in server.solvers()}
            time.sleep(0.5)
            if sum(p.cpu_times().user - before.get(p, 0) for p in server.solvers()) < 0.05:
                return moment
        return None

    return wait_until(quiet_since) - began


def with_workers(count: int) -> float:
    with Postgres() as database, ExitStack() as stack:
        shared = {"database_url": database.url, "workers": 1}
        server = stack.enter_context(Server(run_jobs=False, **shared))
        workers = [stack.enter_context(Service("worker", **shared)) for _ in range(count)]
        wait_until(lambda: all("Waiting" in worker.log for worker in workers))
        result(server.client, submit(server.client, table_7(500)))  # Starts their processes.
        return job_seconds(server, 2000)


def run() -> Iterator[Figure]:
    yield from against_the_release()
    one, two = with_workers(1), with_workers(2)
    what = "Table 7's sweep with 2,000 starts, on PostgreSQL"
    yield Figure(f"{what} with one worker", one, "s")
    yield Figure(f"{what}: speed-up of two workers over one", one / two, "×", at_least=1.6)
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        subprocess.run([*COMMAND, "reproduce"], cwd=folder, check=True, capture_output=True)
        yield Figure("All of `equirelief reproduce`", time.perf_counter() - began, "s", at_most=60)
