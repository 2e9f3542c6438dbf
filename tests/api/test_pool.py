import asyncio
import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from equirelief.errors import OutOfMemoryError, ProcessDiedError
from equirelief.runtime import pool_worker
from equirelief.runtime.process_pool import ProcessPool
from tests.support.servers import Server, has_ended, wait_until

ENDLESS = {"solver": {"method": "gs-b", "patience": 0, "max_iterations": 10**9}}


def start_endless(threads, server, body, method="gs-b"):
    """Returns the request's future once a process is at work on it, and that process."""
    (process,) = server.solvers()
    before = process.cpu_times().user
    body = body | {"solver": ENDLESS["solver"] | {"method": method}}
    future = threads.submit(server.client.post, "/v1/solve", json=body)
    wait_until(lambda: process.cpu_times().user > before + 0.1 or future.done())
    return future, process


@pytest.fixture(scope="module")
def narrow():
    """One process, no line for it, and a deadline that never comes."""
    with Server(workers=1, lazy=True, max_waiting=0, deadline_seconds=3600) as server:
        yield server


def test_the_deadline_gives_the_best_plan_so_far_even_as_the_server_stops(nepal):
    with (
        Server(workers=1, lazy=True, deadline_seconds=1.5) as server,
        ThreadPoolExecutor() as threads,
    ):
        # Not GS-B, whose running sums round off more the further the machine lets it get.
        running, process = start_endless(threads, server, nepal, "gradient-descent")
        server.process.terminate()
        wait_until(lambda: has_ended(process))
        plan = running.result().json()
    assert plan["status"] == "time_limit"
    assert plan["objective"] <= min(point["objective"] for point in plan["trace"]) * (1 + 1e-12)


def test_no_process_outlives_a_killed_server(nepal):
    with (
        Server(workers=1, lazy=True, deadline_seconds=3600) as server,
        ThreadPoolExecutor() as threads,
    ):
        _, process = start_endless(threads, server, nepal)
        server.process.kill()
        wait_until(lambda: has_ended(process))


def test_a_full_pool_refuses_and_a_death_costs_one_request(narrow, nepal):
    with ThreadPoolExecutor() as threads:
        running, process = start_endless(threads, narrow, nepal)
        try:
            busy = narrow.client.post("/v1/solve", json=nepal)
            assert (busy.status_code, busy.json()["code"]) == (503, "busy")
            assert int(busy.headers["Retry-After"]) > 0
            assert narrow.client.get("/healthz").status_code == 200
        finally:
            process.kill()
    assert (running.result().status_code, running.result().json()["code"]) == (503, "process_died")
    assert narrow.client.post("/v1/solve", json=nepal).json()["status"] == "optimal"


def test_a_client_that_leaves_frees_its_process(narrow, nepal):
    (process,) = narrow.solvers()
    before, body = process.cpu_times().user, json.dumps(nepal | ENDLESS).encode()
    with socket.create_connection(("127.0.0.1", narrow.port)) as connection:
        head = b"POST /v1/solve HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\n" % len(body)
        connection.sendall(head + body)
        wait_until(lambda: process.cpu_times().user > before + 0.1)
    wait_until(lambda: has_ended(process))
    assert narrow.client.post("/v1/solve", json=nepal).json()["status"] == "optimal"
    assert '"status": 499' in narrow.log


def test_the_server_itself_imports_no_solver():
    """They would double its start-up, and each solver process has them anyway."""
    code = "import sys, equirelief.api.app as a; a.create_app().openapi(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert loaded & {"fastapi", "numba", "scipy", "shapely"} == {"fastapi"}


def test_running_out_of_memory_is_said_and_is_not_worth_a_retry():
    body = {"districts": [{"id": k, "beneficiaries": 1, "cost": 1} for k in range(200_000)]}
    with Server(workers=1, lazy=True) as server:
        (process,) = server.solvers()
        for limited in (process, server.process):
            room = 2**25 if limited is process else 2**40
            limited.rlimit(psutil.RLIMIT_AS, (limited.memory_info().vms + room, 2**41))
        refusal = server.client.post("/v1/solve", json=body | {"budget": 1})
    assert (refusal.status_code, refusal.json()["code"]) == (413, "out_of_memory")
    assert "Retry-After" not in refusal.headers


@pytest.mark.parametrize(
    ("is_limited", "death", "cause"),
    [
        (True, (sys.exit, 1), OutOfMemoryError),  # As after a panic in Pydantic's core.
        (True, (signal.raise_signal, signal.SIGKILL), ProcessDiedError),
        (False, (sys.exit, 1), ProcessDiedError),
    ],
)
def test_a_process_that_ends_itself_under_a_limit_has_run_out_of_memory(
    monkeypatch, is_limited, death, cause
):
    async def run():
        pool = ProcessPool(1, 9, int)
        pool.start()
        try:
            await pool.run(*death)
        finally:
            await pool.close()

    monkeypatch.setattr(pool_worker, "has_address_limit", lambda: is_limited)
    with pytest.raises(cause):
        asyncio.run(run())
