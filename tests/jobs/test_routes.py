import io
import json
from datetime import datetime
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import equirelief
from equirelief import examples
from equirelief.planning.dispatch import question as dispatch
from equirelief.planning.solve import starts
from equirelief.planning.sweep import question as sweep
from equirelief.planning.sweep import stored_results
from equirelief_schemas import DispatchRequest, SolveRequest, SweepRequest
from tests.api.test_pool import ENDLESS
from tests.support import dated
from tests.support.gate import Gate
from tests.support.jobs import (
    finished,
    parts_done,
    query,
    result,
    submit,
    table_7,
    under_way,
    untimed,
)
from tests.support.oracles import nepal_optimum
from tests.support.servers import Server, has_ended, wait_until

REQUESTS = Path(__file__).parents[1] / "data" / "requests"


@pytest.fixture(scope="module")
def gated_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gated")
    gate = Gate(folder / "gate")
    with Server(workers=1, data_dir=folder, gate=gate) as server:
        yield server.client, gate


@pytest.fixture
def gated(gated_server):
    """A client, and the gate before its server's jobs, which is shut."""
    client, gate = gated_server
    yield client, gate
    for job in client.get("/v1/jobs").json()["jobs"]:
        client.delete(f"/v1/jobs/{job['id']}")
    gate.open()
    wait_until(lambda: not query(gate.folder.parent, "SELECT 1 FROM workflow_status"))
    gate.reset()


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
    large = client.post("/v1/sweep", json=nepal | ENDLESS | {"vary": {"budget": [1, 2, 3, 4] * 50}})
    assert (large.status_code, "/v1/jobs" in large.json()["detail"]) == (413, True)
    poor = client.post(
        "/v1/sweep", json=nepal | {"max_interval": 7, "vary": {"budget": [1000, 5]}}
    ).json()
    assert (poor["code"], poor["errors"][0]["pointer"]) == ("infeasible", "/vary/budget")


def test_a_sweep_that_stops_early_is_not_refused_for_its_iteration_limit(client):
    body = json.loads((REQUESTS / "sweep_refused_though_quick.json").read_text())
    body["solver"]["max_iterations"] = 10**9  # Far more than the server's deadline could hold.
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


def test_a_long_sweep_starves_nothing_and_gives_what_it_had_finished(gated, nepal):
    client, gate = gated
    long = under_way(client, gate, table_7(2) | {"vary": {"budget": list(range(1000, 1020))}})
    assert client.post("/v1/solve", json=nepal).json()["status"] == "optimal"
    short = submit(client, nepal, "solve")
    # Once it is in the queue, only the few parts that were already taken may go before it.
    queued = f"""SELECT 1 FROM workflow_status, equirelief_runs
        WHERE workflow_uuid LIKE run || ':%' AND job_id = '{short.rpartition("/")[2]}'"""
    wait_until(lambda: query(gate.folder.parent, queued))
    gate.let_through(6)
    assert result(client, short)["status"] == "optimal"
    progress = client.post(f"{long}/cancel").json()["progress"]
    assert progress["done"] < progress["total"] / 2
    refusal = client.get(f"{long}/result")
    assert (refusal.status_code, "?partial=true" in refusal.json()["detail"]) == (409, True)
    part = client.get(f"{long}/result?partial=true").json()
    assert part["partial"] is True
    assert f"{progress['done']} of its {progress['total']} parts" in part["warnings"][0]["message"]
    assert 0 < len(part["points"]) < 20
    assert part["points"][0]["parameters"] == {"budget": 1000}
    file = client.get(f"{long}/result?partial=true&format=csv")
    assert "partial-sweep.csv" in file.headers["Content-Disposition"]
    assert len(file.text.splitlines()) == 1 + len(part["points"])
    book = io.BytesIO(client.get(f"{long}/result?partial=true&format=xlsx").content)
    overview = CalamineWorkbook.from_filelike(book).get_sheet_by_index(0).to_python()
    assert part["warnings"][0]["message"] in [cell for row in overview for cell in row]


def test_a_point_that_lacks_some_starts_says_so():
    request = SweepRequest(**table_7(4) | {"vary": {"lambda": [0.1, 0.3]}})
    run = sweep.runner(request)
    results = [b"".join(run(chunk)) for chunk in ([[0, 1], None], [[1, 2], [0, 2]])]
    points = stored_results.join(request, results, [[[1, 2], [2, 4]]]).points
    assert [[w.code for w in point.warnings] for point in points] == [[], ["partial"]]


def test_a_multistart_is_shared_out_and_gives_the_direct_plan(gated, nepal):
    client, gate = gated
    gate.open()
    body = nepal | {"solver": table_7(5)["solver"]}
    job = submit(client, body, "solve")
    assert result(client, job) | {"seconds": 0} == equirelief.solve(body).model_dump() | {
        "seconds": 0
    }
    assert client.get(job).json()["progress"]["total"] > 1
    assert "partial" not in client.get(f"{job}/result?partial=true").json()


def test_the_first_start_by_itself_is_still_listed(nepal):
    request = SolveRequest(**nepal | {"solver": table_7(3)["solver"]})
    run = starts.runner(request)
    joined = starts.join(request, [b"".join(run(part)) for part in ([0, 1], [1, 3])])
    assert joined.starts == equirelief.solve(request).starts


def test_a_cancelled_search_gives_its_best_plan_so_far(gated):
    client, gate = gated
    body = examples.valley_tours() | {"solver": {"starts": 3, "max_iterations": 1000}}
    job = under_way(client, gate, body, "dispatch", parts=2)
    assert client.post(f"{job}/cancel").json()["status"] == "cancelled"
    with equirelief.Client(str(client.base_url)) as remote:
        plan = remote.job(job.rpartition("/")[2]).result(partial=True)
    assert (plan.partial, plan.warnings[0].code) == (True, "partial")
    dated.check(body, plan)


def figures(plan):
    return {name: plan[name] for name in ("mu", "gini", "objective", "summary")}


def searches_of_mixed_luck():
    """Five searches. Of the second to the fourth, one beats those before it and one does not."""
    for seed in range(50):
        solver = {"starts": 5, "max_iterations": 200, "seed": seed}
        body = examples.valley_tours() | {"solver": solver}
        request = DispatchRequest(**body)
        run = dispatch.runner(request)
        ends = [b"".join(run(part)) for part in dispatch.split(request).parts[:4]]
        if 1 < len({dispatch.join(request, ends[:n]).objective for n in range(1, 5)}) < 4:
            return body
    raise AssertionError("The seed makes no difference to the searches.")


def test_the_status_has_the_figures_of_the_plan_that_stopping_would_give(gated):
    client, gate = gated
    job, seen = under_way(client, gate, searches_of_mixed_luck(), "dispatch", parts=0), set()
    assert client.get(job).json()["best"] is None
    for done in range(1, 5):
        gate.let_through(1)
        wait_until(lambda done=done: parts_done(client, job) == done)
        best = client.get(job).json()["best"]
        assert best == figures(client.get(f"{job}/result?partial=true").json())
        assert client.get("/v1/jobs").json()["jobs"][0]["best"] == best
        seen.add(best["objective"])
    assert 1 < len(seen) < 4  # Some later search was better, and some was not.
    gate.open()
    assert figures(result(client, job)) == client.get(job).json()["best"]


def test_a_very_long_job_has_the_default_plan_first(gated):
    client, gate = gated
    body = examples.nepal_from_today()
    body |= {"districts": body["districts"][:12], "horizon": 7, "budget": 300, "solver": {}}
    job = under_way(client, gate, body | {"solver": {"max_iterations": 10**8}}, "dispatch")
    with equirelief.Client(str(client.base_url)) as remote:
        stopped = remote.job(job.rpartition("/")[2])
        best, plan = stopped.cancel().best, stopped.result(partial=True)
    direct = equirelief.dispatch(body)
    assert (plan.visits, plan.iterations) == (direct.visits, direct.iterations)
    assert (best.objective, best.summary) == (direct.objective, direct.summary)


def test_waiting_cancelling_deleting_and_expiring(nepal, tmp_path):
    def solver_at_work():
        (process,) = wait_until(
            lambda: [p for p in server.solvers() if p.nice() > server.process.nice()]
        )
        before = process.cpu_times().user
        wait_until(lambda: process.cpu_times().user > before + 0.2)
        return process

    key = {"Idempotency-Key": "again"}
    limits = {"workers": 1, "max_open_jobs": 4, "job_retention_hours": 2}
    with Server(lazy=True, data_dir=tmp_path, **limits) as server:
        client = server.client
        job = submit(client, nepal | ENDLESS, "solve", headers=key)
        process = solver_at_work()
        # After a DELETE the same key names a new job, and the old work must still stop.
        assert client.delete(job).status_code == 204
        assert submit(client, nepal | ENDLESS, "solve", headers=key) == job
        wait_until(lambda: has_ended(process) and not process.is_running())
        process = solver_at_work()
        waiting = submit(client, examples.nepal_sweep())
        later, last = submit(client, nepal, "solve"), submit(client, nepal | ENDLESS, "solve")
        full = client.post("/v1/jobs", json={"kind": "solve", "request": nepal})
        assert (full.status_code, "Retry-After" in full.headers) == (503, True)
        solver_at_work()
        assert [(j["status"], j["started_at"]) for j in [client.get(waiting).json()]] == [
            ("queued", None)
        ]
        assert 'equirelief_jobs{status="queued"} 3' in client.get("/metrics").text
        assert client.get(f"{job}/result?partial=true").status_code == 409
        started_at = client.get(job).json()["started_at"]
        cancelled = client.post(f"{job}/cancel").json()
        assert started_at
        assert (cancelled["status"], cancelled["started_at"]) == ("cancelled", started_at)
        wait_until(lambda: has_ended(process))
        # They keep their order, and the sweep's join does not wait behind the endless one.
        ends = [finished(client, waiting)["finished_at"], finished(client, later)["finished_at"]]
        assert ends == sorted(ends, key=datetime.fromisoformat)
        wait_until(lambda: client.get(last).json()["status"] == "running")
        for aged, hours in ((later, 1), (job, 2)):
            query(
                tmp_path,
                f"""UPDATE equirelief_runs SET finished_at = finished_at - {hours * 3_600_000}
                WHERE job_id = '{aged.rpartition("/")[2]}'""",
            )
        wait_until(lambda: client.get(job).status_code == 404)
        assert client.get(later).status_code == 200
        assert server.complaints == []
