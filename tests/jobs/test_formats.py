"""Stores that each format's release wrote still open, whole, and their jobs finish."""

import json
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

import equirelief
from tests.support.jobs import result, submit
from tests.support.postgres import Postgres
from tests.support.servers import Server, Service, wait_until

STORES = Path(__file__).parents[1] / "data" / "job_stores"
FOR_EVER = {"job_retention_hours": 1e6, "workers": 1, "lazy": True, "worker_lease_seconds": 1}


@pytest.fixture
def open_store(tmp_path):
    """Loads a dump, and returns the settings that name it."""
    with ExitStack() as stack:

        def load(name):
            script = (STORES / f"{name}.sql").read_text()
            if name.endswith("postgresql"):
                database = stack.enter_context(Postgres())
                database.execute(script)
                return {"database_url": database.url}, database
            with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database:
                database.executescript(script)
            return {"data_dir": tmp_path}, None

        yield load


def objectives(sweep):
    return pytest.approx([point["objective"] for point in sweep["points"]])


@pytest.mark.parametrize("name", ["1_sqlite", "1_postgresql", "2_sqlite"])
def test_a_store_opens_whole_and_finishes(open_store, name):
    """Beside each dump is what its own server answered just before it was killed."""
    was = json.loads((STORES / f"{name}.json").read_text())
    with Server(**open_store(name)[0], **FOR_EVER) as server:
        client = server.client
        assert len(client.get("/v1/jobs").json()["jobs"]) == len(was["jobs"]) == 5
        for key, state in was["jobs"].items():
            job = f"/v1/jobs/{state['id']}"
            if state["finished_at"]:
                assert client.get(job).json() == state | {"best": None}
            if key in was["results"]:
                assert client.get(f"{job}/result").json() == was["results"][key]
                assert client.get(f"{job}/result?format=xlsx").status_code == 200
        cancelled = client.get(f"/v1/jobs/{was['jobs']['cancelled']['id']}/result?partial=true")
        assert cancelled.json()["partial"] is True
        job = submit(client, was["unfinished"], headers={"Idempotency-Key": "unfinished"})
        assert job == f"/v1/jobs/{was['jobs']['unfinished']['id']}"
        direct = equirelief.sweep(was["unfinished"]).model_dump()
        assert [p["objective"] for p in result(client, job)["points"]] == objectives(direct)
        assert server.complaints == []


def test_an_upgrade_keeps_finished_chunks_and_leaves_nothing_behind(tmp_path):
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite", isolation_level=None)) as database:
        database.executescript((STORES.parent / "job_store_v1.sql").read_text())
        # What a submission that failed halfway used to leave.
        database.execute("INSERT INTO equirelief_jobs VALUES ('left', 1, 'solve', '', 1, '{}')")
        chunk = "SELECT output FROM workflow_output WHERE workflow_uuid LIKE '%:00001'"
        ((_, finished),) = json.loads(json.loads(database.execute(chunk).fetchone()[0]))
        with Server(data_dir=tmp_path, **FOR_EVER) as server:
            sweep, solve = server.client.get("/v1/jobs").json()["jobs"]
            assert result(server.client, f"/v1/jobs/{sweep['id']}")["points"][1] == finished
            plan = result(server.client, f"/v1/jobs/{solve['id']}")
            assert plan["objective"] == pytest.approx(27.5537853807)
            rows = database.execute("SELECT format_version, request FROM equirelief_jobs")
            assert list(rows) == [(2, "")] * 2
            wait_until(lambda: not database.execute("SELECT * FROM workflow_status").fetchall())
            assert server.complaints == []


def test_a_new_worker_finishes_jobs_for_a_server_of_format_1(open_store):
    settings, database = open_store("1_postgresql")
    job_id = json.loads((STORES / "1_postgresql.json").read_text())["jobs"]["unfinished"]["id"]
    status = f"SELECT status FROM dbos.workflow_status WHERE workflow_uuid = '{job_id}'"
    with Service("worker", **settings, **FOR_EVER):
        wait_until(lambda: database.execute(status) == [("SUCCESS",)])
    assert database.execute("SELECT DISTINCT format_version FROM equirelief_jobs") == [(1,)]
