"""Following jobs over HTTP."""

import math
import time
from functools import cache

import equirelief
from equirelief import examples
from tests.support.servers import wait_until


def table_7(starts=100):
    """The published GS-B multistart sweep."""
    solver = {"method": "gs-b", "tolerance": 1e-3, "patience": 100, "starts": starts}
    return examples.nepal_sweep() | {"solver": solver}


@cache
def sweep_of(seconds):
    """That sweep, with enough starts to keep a core of this machine busy for so long."""
    equirelief.sweep(table_7(1))
    began = time.process_time()
    equirelief.sweep(table_7(16))
    return table_7(min(10_000, math.ceil(16 * seconds / (time.process_time() - began))))


@cache
def direct_points(seconds):
    return untimed(equirelief.sweep(sweep_of(seconds)).model_dump())


def under_way(client, request, kind="sweep", chunks=1):
    """A job that has finished some chunks, and not all."""

    def has_begun():
        state = client.get(job).json()
        assert state["finished_at"] is None, state
        return state["progress"]["done"] >= chunks

    job = submit(client, request, kind)
    wait_until(has_begun)
    return job


def submit(client, request, kind="sweep", **options):
    response = client.post("/v1/jobs", json={"kind": kind, "request": request}, **options)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def finished(client, job):
    return wait_until(lambda: (state := client.get(job).json()).get("finished_at") and state)


def result(client, job):
    state = finished(client, job)
    assert state["status"] == "succeeded", state
    return client.get(f"{job}/result").json()


def untimed(sweep):
    return [point | {"seconds": 0} for point in sweep["points"]]
