"""Jobs among real processes that die, and real databases that fail."""

import sqlite3
import time
from contextlib import closing
from urllib.parse import quote

import pytest

from tests.api.test_pool import ENDLESS
from tests.support.jobs import direct_points, result, submit, sweep_of, under_way, untimed
from tests.support.postgres import Postgres
from tests.support.servers import Server, Service, has_ended, wait_until

SECONDS = 3
PASSWORD = "open sesame@/?"


def query(folder, statement):
    with closing(sqlite3.connect(folder / "jobs.sqlite")) as database:
        return set(database.execute(statement))


def stored_parts(folder):
    """Each holds its own running time, so a chunk that ran again would differ."""
    return query(folder, "SELECT part, data FROM equirelief_pieces WHERE part >= 0")


def condition(server):
    return server.client.get("/readyz").json()["jobs"]


def refusal_of_a_job(server, nepal):
    answer = server.client.post("/v1/jobs", json={"kind": "solve", "request": nepal})
    assert (answer.status_code, "Retry-After" in answer.headers) == (503, True)
    assert server.client.post("/v1/solve", json=nepal).json()["status"] == "optimal"
    return answer.json()["detail"]


@pytest.mark.parametrize("signal", ["kill", "terminate"])
def test_a_restart_finishes_the_job_without_redoing_chunks(tmp_path, signal):
    with Server(workers=1, data_dir=tmp_path) as server:
        job = under_way(server.client, sweep_of(SECONDS))
        children = server.process.children(recursive=True)
        getattr(server.process, signal)()
        server.process.wait(60)
        wait_until(lambda: all(map(has_ended, children)))
    before = stored_parts(tmp_path)
    with Server(workers=1, data_dir=tmp_path) as server:
        assert wait_until(lambda: (now := stored_parts(tmp_path)) != before and now) > before
        assert untimed(result(server.client, job)) == direct_points(SECONDS)


def test_a_full_disk_holds_a_job_up_and_a_second_server_is_refused(tmp_path, nepal):
    with Server(workers=1, data_dir=tmp_path) as server:
        job = under_way(server.client, sweep_of(SECONDS))
        with server.full_disk():
            assert "its disk is full" in refusal_of_a_job(server, nepal)
            assert "its disk is full" in condition(server)
            with Service("serve", "--port", "0", data_dir=tmp_path) as second:
                assert second.process.wait(60) == 1
                assert second.log.startswith("equirelief: Another EquiRelief server is using")
            assert server.client.get(job).json()["status"] == "running"
        assert untimed(result(server.client, job)) == direct_points(SECONDS)
        assert len(query(tmp_path, "SELECT id FROM equirelief_jobs")) == 1
        wait_until(lambda: not query(tmp_path, "SELECT * FROM workflow_status"))
        wait_until(lambda: condition(server) == "ok")


def test_jobs_outlast_every_outage_of_postgresql_at_an_awkward_url(nepal):
    with Postgres() as database:
        folder = quote(database.with_password("planner", PASSWORD), safe="")
        hosts = f"{folder}%2Fabsent,{folder}"
        options = "options=-c%20statement_timeout%3D60s"
        url = f"postgresql://planner:{quote(PASSWORD, safe='')}@{hosts}/postgres?{options}"
        with Server(database_url=url, workers=1) as server:
            client, job = server.client, under_way(server.client, sweep_of(SECONDS))
            with database.read_only():
                wait_until(lambda: "read-only" in condition(server))
                assert "read-only" in refusal_of_a_job(server, nepal)
                time.sleep(2)  # Long enough for a chunk to end, and for DBOS to meet it too.
            wait_until(lambda: condition(server) == "ok")
            with database.down():
                assert "cannot be reached" in refusal_of_a_job(server, nepal)
                assert client.get(job).status_code == 503
            wait_until(lambda: condition(server) == "ok")
            with database.frozen():
                # The limit is under the 20 s that a job route waits, and measures nothing.
                assert "equirelief_jobs{" not in client.get("/metrics", timeout=15).text
                wait_until(lambda: condition(server) != "ok")
            assert untimed(result(client, job)) == direct_points(SECONDS)
            assert "sesame" not in server.log


def test_a_wrong_password_is_named_and_never_shown():
    with Postgres() as database:
        folder = quote(database.with_password("planner", "another"), safe="")
        url = f"postgresql://planner:{PASSWORD}@{folder}/postgres"
        with Server(database_url=url, workers=1) as server:
            wait_until(lambda: "refused the user name or the password" in condition(server))
            assert "password" in server.client.get("/v1/jobs").json()["detail"]
            assert "password authentication failed" in server.log
            assert "sesame" not in server.log


def test_workers_take_over_from_each_other_and_stop_when_told(nepal):
    with Postgres() as database:
        shared = {"database_url": database.url, "workers": 1, "worker_lease_seconds": 3}
        with Server(run_jobs=False, **shared) as server:
            client = server.client
            wait_until(lambda: condition(server) == "No worker is running, so jobs will wait.")
            with Service("worker", **shared) as one, Service("worker", **shared) as other:
                wait_until(lambda: len(database.execute("SELECT * FROM equirelief_workers")) == 2)
                endless = [submit(client, nepal | ENDLESS, "solve") for _ in range(2)]
                # Whoever dequeued both gives one back, so each worker gets one.
                wait_until(lambda: {client.get(j).json()["status"] for j in endless} == {"running"})
                for job in endless:
                    client.delete(job)
                job = under_way(client, sweep_of(SECONDS), chunks=2)
                one.process.kill()
                assert untimed(result(client, job)) == direct_points(SECONDS)
                job = submit(client, nepal | ENDLESS, "solve")
                wait_until(lambda: client.get(job).json()["status"] == "running")
                with database.down():
                    wait_until(lambda: "waiting for the job store" in other.log)
                    other.process.terminate()
                    assert other.process.wait(60) == 0


def test_a_worker_that_would_run_nothing_says_so():
    with Service("worker", database_url="postgresql:///unused", run_jobs=False) as worker:
        assert worker.process.wait(60) == 1
        assert "EQUIRELIEF_RUN_JOBS is false" in worker.log
