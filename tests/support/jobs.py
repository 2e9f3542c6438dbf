"""Following jobs over HTTP."""

import sqlite3
from contextlib import closing

from equirelief import examples
from tests.support.servers import wait_until


def table_7(starts=100):
    """The published GS-B multistart sweep."""
    solver = {"method": "gs-b", "tolerance": 1e-3, "patience": 100, "starts": starts}
    return examples.nepal_sweep() | {"solver": solver}


def under_way(client, gate, request, kind="sweep", parts=1):
    """A job that has finished just so many parts, and waits at the gate with the next."""
    job = submit(client, request, kind)
    gate.let_through(parts)
    wait_until(lambda: parts_done(client, job) == parts and gate.waiting())
    return job


def parts_done(client, job):
    state = client.get(job).json()
    assert state["finished_at"] is None, state
    return state["progress"]["done"]


def submit(client, request, kind="sweep", **options):
    response = client.post("/v1/jobs", json={"kind": kind, "request": request}, **options)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def finished(client, job, seconds=300):
    return wait_until(lambda: (now := client.get(job).json()).get("finished_at") and now, seconds)


def result(client, job):
    state = finished(client, job)
    assert state["status"] == "succeeded", state
    return client.get(f"{job}/result").json()


def query(data_dir, statement):
    """Run a statement on the embedded store of a server, which may be running."""
    with closing(sqlite3.connect(data_dir / "jobs.sqlite", 60, isolation_level=None)) as database:
        return set(database.execute(statement))


def untimed(sweep):
    return [point | {"seconds": 0} for point in sweep["points"]]
