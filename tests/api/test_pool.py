from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support.servers import Server, wait_until

ENDLESS = {"solver": {"method": "gs-b", "patience": 0, "max_iterations": 10**9}}


def solver_processes(server):
    return [p for p in server.process.children() if "spawn_main" in " ".join(p.cmdline())]


def start_endless(threads, server, body):
    """Returns the request's future once a process is at work on it, and that process."""
    (process,) = solver_processes(server)
    before = process.cpu_times().user
    future = threads.submit(server.client.post, "/v1/solve", json=body | ENDLESS)
    wait_until(lambda: process.cpu_times().user > before + 0.1)
    return future, process


def test_the_deadline_gives_the_best_plan_so_far(nepal):
    with Server(workers=1, deadline_seconds=0.5) as server:
        plan = server.client.post("/v1/solve", json=nepal | ENDLESS).json()
    assert plan["status"] == "time_limit"
    assert plan["objective"] <= min(point["objective"] for point in plan["trace"]) * (1 + 1e-12)


def test_a_full_pool_refuses_and_a_death_costs_one_request(nepal):
    with Server(workers=1, max_waiting=0) as server, ThreadPoolExecutor() as threads:
        running, process = start_endless(threads, server, nepal)
        busy = server.client.post("/v1/solve", json=nepal)
        assert (busy.status_code, busy.json()["code"]) == (503, "busy")
        assert int(busy.headers["Retry-After"]) > 0
        assert server.client.get("/healthz").status_code == 200
        process.kill()
        assert (running.result().status_code, running.result().json()["code"]) == (
            503,
            "process_died",
        )
        assert server.client.post("/v1/solve", json=nepal).json()["status"] == "optimal"


@pytest.mark.parametrize("signal", ["kill", "terminate"])
def test_no_process_outlives_the_server(nepal, signal):
    with Server(workers=1, deadline_seconds=3) as server, ThreadPoolExecutor() as threads:
        running, process = start_endless(threads, server, nepal)
        getattr(server.process, signal)()
        wait_until(lambda: has_ended(process))
        if signal == "terminate":
            assert running.result().json()["status"] == "time_limit"


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
