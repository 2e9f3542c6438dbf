"""Jobs among real processes that die, and real databases that fail."""

import re
from urllib.parse import quote

import equirelief
from tests.api.test_pool import ENDLESS
from tests.support.jobs import parts_done, query, result, submit, table_7, under_way, untimed
from tests.support.postgres import Postgres
from tests.support.servers import Server, Service, has_ended, wait_until

SWEEP, PARTS = table_7(2) | {"vary": {"lambda": [0.1, 0.3, 0.5]}}, 6
PASSWORD = "open sesame@/?"


def assert_ends_as_a_direct_sweep(client, gate, job):
    gate.open()
    assert untimed(result(client, job)) == untimed(equirelief.sweep(SWEEP).model_dump())


def condition(server):
    return server.client.get("/readyz").json()["jobs"]


def refusal_of_a_job(server, nepal):
    answer = server.client.post("/v1/jobs", json={"kind": "solve", "request": nepal})
    assert (answer.status_code, "Retry-After" in answer.headers) == (503, True)
    assert server.client.post("/v1/solve", json=nepal).json()["status"] == "optimal"
    return answer.json()["detail"]


def test_a_restart_finishes_the_job_without_redoing_parts(tmp_path, gate):
    def end(signal):
        wait_until(lambda: set(gate.waiting()) & {p.pid for p in server.solvers()})
        children = server.process.children(recursive=True)
        signal()
        server.process.wait(60)
        wait_until(lambda: all(map(has_ended, children)))

    with Server(workers=1, data_dir=tmp_path, gate=gate) as server:
        job = under_way(server.client, gate, SWEEP, parts=2)
        end(server.process.kill)
    with Server(workers=1, data_dir=tmp_path, gate=gate) as server:
        gate.let_through(2)
        wait_until(lambda: parts_done(server.client, job) == 4)
        end(server.process.terminate)
    with Server(workers=1, data_dir=tmp_path, gate=gate) as server:
        assert_ends_as_a_direct_sweep(server.client, gate, job)
    assert gate.passed() == PARTS


def test_a_workflow_that_is_taken_away_as_it_runs_is_no_error(tmp_path, gate):
    """As a cancel or an upgrade does, when it comes at the wrong moment."""
    with Server(workers=1, data_dir=tmp_path, gate=gate, log_level="debug") as server:
        job = under_way(server.client, gate, SWEEP)
        query(tmp_path, "UPDATE workflow_status SET status = 'CANCELLED' WHERE status = 'PENDING'")
        assert_ends_as_a_direct_sweep(server.client, gate, job)
        wait_until(lambda: server.complaints or "A workflow has ended early" in server.log)
        assert server.complaints == []


def test_a_full_disk_holds_a_job_up_and_a_second_server_is_refused(tmp_path, gate, nepal):
    with Server(workers=1, data_dir=tmp_path, gate=gate) as server:
        job = under_way(server.client, gate, SWEEP)
        with server.full_disk():
            gate.open()
            assert "its disk is full" in refusal_of_a_job(server, nepal)
            assert "its disk is full" in condition(server)
            with Service("serve", "--port", "0", lazy=True, data_dir=tmp_path) as second:
                assert second.process.wait(60) == 1
                assert second.log.startswith("equirelief: Another EquiRelief server is using")
            assert server.client.get(job).json()["status"] == "running"
        assert_ends_as_a_direct_sweep(server.client, gate, job)
        assert len(query(tmp_path, "SELECT id FROM equirelief_jobs")) == 1
        wait_until(lambda: not query(tmp_path, "SELECT * FROM workflow_status"))
        wait_until(lambda: condition(server) == "ok")


def test_jobs_outlast_every_outage_of_postgresql_at_an_awkward_url(gate, nepal):
    with Postgres() as database:
        folder = quote(database.with_password("planner", PASSWORD), safe="")
        hosts = f"{folder}%2Fabsent,{folder}"
        options = "options=-c%20statement_timeout%3D60s"
        url = f"postgresql://planner:{quote(PASSWORD, safe='')}@{hosts}/postgres?{options}"
        soon = {"jobs.engine._SILENCE_SECONDS": 1, "jobs.database._TROUBLE_LASTS_SECONDS": 1}
        with Server(database_url=url, workers=1, gate=gate, constants=soon) as server:
            client, job = server.client, under_way(server.client, gate, SWEEP)
            with database.read_only():
                wait_until(lambda: "read-only" in condition(server))
                assert "read-only" in refusal_of_a_job(server, nepal)
                gate.let_through(1)
                wait_until(lambda: "A job is waiting for the job store" in server.log)
                wait_until(lambda: re.search('"logger": "dbos".*read-only', server.log))
            wait_until(lambda: condition(server) == "ok")
            with database.down():
                assert "cannot be reached" in refusal_of_a_job(server, nepal)
                assert client.get(job).status_code == 503
            wait_until(lambda: condition(server) == "ok")
            with database.frozen():
                # The limit is under the 20 s that a job route waits, and measures nothing.
                assert "equirelief_jobs{" not in client.get("/metrics", timeout=15).text
                wait_until(lambda: condition(server) != "ok")
            assert_ends_as_a_direct_sweep(client, gate, job)
            assert "sesame" not in server.log


def test_a_wrong_password_is_named_and_never_shown():
    with Postgres() as database:
        folder = quote(database.with_password("planner", "another"), safe="")
        url = f"postgresql://planner:{PASSWORD}@{folder}/postgres"
        with Server(database_url=url, workers=1, lazy=True) as server:
            wait_until(lambda: "refused the user name or the password" in condition(server))
            assert "password" in server.client.get("/v1/jobs").json()["detail"]
            assert "password authentication failed" in server.log
            assert "sesame" not in server.log


def test_workers_take_over_from_each_other_and_stop_when_told(gate, nepal):
    with Postgres() as database:
        shared = {"database_url": database.url, "workers": 1, "worker_lease_seconds": 2}
        with Server(run_jobs=False, gate=gate, **shared) as server:
            client = server.client
            wait_until(lambda: condition(server) == "No worker is running, so jobs will wait.")
            with (
                Service("worker", gate=gate, **shared) as one,
                Service("worker", gate=gate, **shared) as other,
            ):
                wait_until(lambda: len(database.execute("SELECT * FROM equirelief_workers")) == 2)
                endless = [submit(client, nepal | ENDLESS, "solve") for _ in range(2)]
                # Whoever dequeued both gives one back, so each worker gets one.
                wait_until(lambda: {client.get(j).json()["status"] for j in endless} == {"running"})
                for job in endless:
                    client.delete(job)
                job = under_way(client, gate, SWEEP, parts=2)
                wait_until(lambda: set(gate.waiting()) & {p.pid for p in one.solvers()})
                one.process.kill()
                assert_ends_as_a_direct_sweep(client, gate, job)
                job = submit(client, nepal | ENDLESS, "solve")
                wait_until(lambda: client.get(job).json()["status"] == "running")
                with database.down():
                    wait_until(lambda: "waiting for the job store" in other.log)
                    other.process.terminate()
                    assert other.process.wait(60) == 0


def test_a_worker_that_would_run_nothing_says_so():
    with Service(
        "worker", lazy=True, database_url="postgresql:///unused", run_jobs=False
    ) as worker:
        assert worker.process.wait(60) == 1
        assert "EQUIRELIEF_RUN_JOBS is false" in worker.log
