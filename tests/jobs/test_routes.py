import json
from pathlib import Path

import pytest

from equirelief import examples
from tests.api.test_pool import ENDLESS, has_ended, solver_processes
from tests.support.jobs import finished, result, submit, table_7, untimed
from tests.support.oracles import nepal_optimum
from tests.support.servers import Server, wait_until

REQUESTS = Path(__file__).parents[1] / "data" / "requests"


def test_a_sweep_traces_the_optimum(client):
    points = client.post("/v1/sweep", json=examples.nepal_sweep() | {"budget": 1}).json()["points"]
    assert [p["objective"] for p in points] == pytest.approx(
        [r["objective"] for r in nepal_optimum()], rel=1e-9
    )


def test_each_point_is_the_plan_of_a_solve(client, nepal):
    vary = {
        "method": ["exact", "gs-hsd"],
        "exponent": [1, 3],
        "budget": [500],
        "eta": [1.5],
        "max_iterations": [40],
    }
    points = client.post(
        "/v1/sweep", json=nepal | {"vary": vary, "include_allocations": True}
    ).json()["points"]
    solver = {"method": "gs-hsd", "eta": 1.5, "max_iterations": 40}
    plan = client.post(
        "/v1/solve", json=nepal | {"budget": 500, "deprivation": {"exponent": 3}, "solver": solver}
    ).json()
    assert [p["status"] for p in points] == ["optimal"] * 2 + ["iteration_limit"] * 2
    assert points[3]["allocations"] == plan["allocations"]


def test_sweeps_are_refused_with_a_way_forward(client, nepal):
    large = client.post("/v1/sweep", json=table_7(10_000))
    assert (large.status_code, "/v1/jobs" in large.json()["detail"]) == (413, True)
    poor = client.post(
        "/v1/sweep", json=nepal | {"max_interval": 7, "vary": {"budget": [1000, 5]}}
    ).json()
    assert (poor["code"], poor["errors"][0]["pointer"]) == ("infeasible", "/vary/budget")


def test_a_sweep_that_stops_early_is_not_refused_for_its_iteration_limit(client):
    body = json.loads((REQUESTS / "sweep_refused_though_quick.json").read_text())
    points = client.post("/v1/sweep", json=body).json()["points"]
    assert {point["stop_reason"] for point in points} == {"step_below_tolerance"}


def test_guarantees_and_targets_work_in_sweeps_and_jobs(client):
    body = examples.nepal_with_guarantees()
    sweep = body | {"vary": {"max_gini": [0.15, 0.1]}}
    direct = client.post("/v1/sweep", json=sweep).json()
    assert [p["gini"] for p in direct["points"]] == pytest.approx([0.15, 0.1])
    assert untimed(result(client, submit(client, sweep))) == untimed(direct)
    assert result(client, submit(client, body, "solve"))["mu"] == direct["points"][1]["mu"]


def test_a_job_is_checked_first_and_a_late_failure_is_explained(client, nepal):
    refused = client.post("/v1/jobs", json={"kind": "solve", "request": nepal | {"budget": 0}})
    assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/request/budget")
    huge = table_7(10_000) | {"vary": {"max_iterations": [10**9]}}
    huge["solver"]["patience"] = 0
    assert client.post("/v1/jobs", json={"kind": "sweep", "request": huge}).status_code == 413
    job = submit(client, nepal | {"vary": {"budget": [1, 1e-200]}})
    assert finished(client, job)["error"]["code"] == "out_of_range"
    assert client.get(f"{job}/result").status_code == 409


def test_idempotency_events_listing_and_deletion(client, nepal):
    key = {"Idempotency-Key": "same"}
    job = submit(client, nepal, "solve", headers=key)
    assert submit(client, dict(reversed(nepal.items())), "solve", headers=key) == job
    assert (
        client.post(
            "/v1/jobs", json={"kind": "solve", "request": nepal | {"budget": 2}}, headers=key
        ).status_code
        == 409
    )
    events = [
        json.loads(line[5:])
        for line in client.get(f"{job}/events").text.splitlines()
        if line.startswith("data:")
    ]
    assert (events[-1]["status"], events[-1]["progress"]) == ("succeeded", {"done": 1, "total": 1})
    result(client, submit(client, nepal, "solve"))
    listed = client.get("/v1/jobs?status=succeeded").json()["jobs"]
    assert events[-1] in listed
    assert client.get("/v1/jobs?status=succeeded&limit=1").json()["next_offset"] == 1
    assert client.get("/v1/jobs?status=succeeded&limit=1&offset=1").json()["jobs"] == listed[1:2]
    assert events[-1] not in client.get("/v1/jobs?status=failed").json()["jobs"]
    assert client.delete(job).status_code == 204
    assert client.get(job).status_code == 404


def test_a_long_sweep_starves_nothing(client, nepal):
    long = submit(client, table_7(2000))
    wait_until(lambda: client.get(long).json()["progress"]["done"] >= 2)
    assert client.post("/v1/solve", json=nepal).json()["status"] == "optimal"
    assert result(client, submit(client, nepal, "solve"))["status"] == "optimal"
    progress = client.post(f"{long}/cancel").json()["progress"]
    assert progress["done"] < progress["total"] / 2


def test_cancelling_ends_the_process_and_frees_the_queue_and_jobs_expire(nepal):
    with Server(workers=1, max_open_jobs=1, job_retention_hours=3 / 3600) as server:
        client = server.client
        job = submit(client, nepal | ENDLESS, "solve")
        (process,) = wait_until(
            lambda: [p for p in solver_processes(server) if p.nice() > server.process.nice()]
        )
        wait_until(lambda: process.cpu_times().user > 5)
        full = client.post("/v1/jobs", json={"kind": "solve", "request": nepal})
        assert (full.status_code, "Retry-After" in full.headers) == (503, True)
        assert client.get(f"{job}/result").status_code == 409
        assert client.post(f"{job}/cancel").json()["status"] == "cancelled"
        wait_until(lambda: has_ended(process))
        assert result(client, submit(client, nepal, "solve"))["status"] == "optimal"
        wait_until(lambda: client.get(job).status_code == 404)
