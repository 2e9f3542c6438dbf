import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import pytest

from equirelief.planning.sweep import sweep
from equirelief_schemas.sweep import SweepRequest
from tests.api.test_pool import has_ended, solver_processes
from tests.support.jobs import result, submit, table_7, untimed
from tests.support.postgres import Postgres
from tests.support.servers import Server, Service, wait_until

SWEEP = table_7(70)


@cache
def direct():
    return untimed(sweep(SweepRequest(**SWEEP)).model_dump())


def under_way(client, chunks=3):
    job = submit(client, SWEEP)
    wait_until(lambda: client.get(job).json()["progress"]["done"] >= chunks)
    return job


def finished_chunks(folder):
    """Each output holds its own running time, so a chunk that ran again would differ."""
    query = "SELECT workflow_uuid, output FROM operation_outputs WHERE function_name = 'solve'"
    with closing(sqlite3.connect(folder / "jobs.sqlite")) as database:
        return set(database.execute(query))


@pytest.mark.parametrize("signal", ["kill", "terminate"])
def test_a_restart_finishes_the_job_without_redoing_chunks(tmp_path, signal):
    with Server(workers=2, data_dir=tmp_path) as server:
        job = under_way(server.client)
        children = server.process.children(recursive=True)
        getattr(server.process, signal)()
        server.process.wait(60)
        wait_until(lambda: all(map(has_ended, children)))
    before = finished_chunks(tmp_path)
    with Server(workers=1, data_dir=tmp_path) as server:
        assert untimed(result(server.client, job)) == direct()
    assert len(before) >= 3
    assert before < finished_chunks(tmp_path)


def test_a_second_server_on_the_same_folder_is_refused(tmp_path):
    with (
        Server(workers=1, data_dir=tmp_path),
        Service("serve", "--port", "0", data_dir=tmp_path) as second,
    ):
        assert second.process.wait(60) == 1
        assert second.log.startswith("equirelief: Another EquiRelief server is using")


def test_the_other_worker_finishes_when_one_is_killed():
    with Postgres() as database:
        shared = {"database_url": database.url, "workers": 1, "worker_lease_seconds": 3}
        with (
            Server(run_jobs=False, **shared) as server,
            Service("worker", **shared) as one,
            Service("worker", **shared) as other,
        ):
            wait_until(lambda: "Waiting" in one.log and "Waiting" in other.log)
            job = under_way(server.client)
            wait_until(lambda: solver_processes(one) and solver_processes(other))
            one.process.kill()
            assert server.client.get(job).json()["status"] == "running"
            assert untimed(result(server.client, job)) == direct()
            other.process.terminate()
            assert other.process.wait(60) == 0


def test_a_job_outlasts_a_database_restart(nepal):
    with Postgres() as database, Server(database_url=database.url, workers=2) as server:
        job = under_way(server.client)
        database.crash()
        try:
            for answer in (
                server.client.get(job),
                server.client.post("/v1/jobs", json={"kind": "solve", "request": nepal}),
            ):
                assert (answer.status_code, "Retry-After" in answer.headers) == (503, True)
            assert server.client.post("/v1/solve", json=nepal).json()["status"] == "optimal"
        finally:
            database.restart()
        assert untimed(result(server.client, job)) == direct()


def test_a_version_1_store_opens_and_finishes(tmp_path):
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database:
        database.executescript(
            (Path(__file__).parents[1] / "data" / "job_store_v1.sql").read_text()
        )
    unfinished = table_7(60) | {"vary": {"lambda": [0.1, 0.3, 0.5]}}
    with Server(workers=1, data_dir=tmp_path, job_retention_hours=1e6) as server:
        client = server.client
        jobs = {
            job["kind"]: f"/v1/jobs/{job['id']}" for job in client.get("/v1/jobs").json()["jobs"]
        }
        assert result(client, jobs["solve"])["objective"] == pytest.approx(27.5537853807)
        direct = client.post("/v1/sweep", json=unfinished).json()["points"]
        resumed = result(client, jobs["sweep"])["points"]
        assert [p["objective"] for p in resumed] == pytest.approx([p["objective"] for p in direct])
        assert (
            submit(client, unfinished, headers={"Idempotency-Key": "unfinished"}) == jobs["sweep"]
        )
