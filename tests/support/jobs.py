"""Following jobs over HTTP."""

from equirelief import examples
from tests.support.servers import wait_until


def table_7(starts=100):
    """The published GS-B multistart sweep."""
    solver = {"method": "gs-b", "tolerance": 1e-3, "patience": 100, "starts": starts}
    return examples.nepal_sweep() | {"solver": solver}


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
