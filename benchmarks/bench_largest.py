"""The largest request of each kind is answered within the cap on memory."""

from collections.abc import Callable, Iterator
from typing import Any

import httpx

from benchmarks.harness import Figure
from benchmarks.largest import BRIEF, CAP_MB, LIMITS, Body, capped, compact, extract, largest, roads
from equirelief.questions.registry import QUESTIONS
from tests.support.jobs import finished


def fetch(client: httpx.Client, method: str, path: str, **options: Any) -> int:
    with client.stream(method, path, timeout=900, **options) as response:
        if response.status_code >= 300:
            print(f"{path}: {response.read()[:300]!r}")
        else:
            sum(map(len, response.iter_raw()))
        return response.status_code


def answered(what: str, route: str, make: Callable[[], Body]) -> Figure:
    """Directly, unless it is sent on as too slow, and then as a job, in every format."""
    body, path = make(), f"/v1/{route}".format(id=roads()[1])
    # What cannot become a job gets all the time that it needs, since only memory is judged.
    patience = {} if route in QUESTIONS else {"deadline_seconds": 900}
    with capped(**patience) as (server, readings):
        client, plainly = server.client, {"Accept-Encoding": "identity"}
        status = fetch(client, "POST", path, content=compact(body), headers=plainly)
        assert (
            status == 200
            or (route, status) == ("sweep", 413)
            or (route in QUESTIONS and status == 504)
        )
        if route == "dispatch/export":
            assert fetch(client, "POST", f"{path}?format=xlsx", content=compact(body)) == 200
        elif route in QUESTIONS:
            request = body | (BRIEF if route in ("schedule", "dispatch") else {})
            content = compact({"kind": route, "request": request})
            accepted = client.post("/v1/jobs", content=content, timeout=900)
            assert accepted.status_code == 202, accepted.text
            job = accepted.headers["Location"]
            assert (state := finished(client, job, 1800))["status"] == "succeeded", state
            for format in QUESTIONS[route].answer.formats:
                if format != "gpx" or "fleet" in body:
                    assert fetch(client, "GET", f"{job}/result?format={format}") == 200
    return Figure(f"Peak memory for `{route}`: {what}", max(readings), "MB", at_most=CAP_MB)


def uploaded_roads() -> Figure:
    """It is stored and drawn, or it is sent on to `roads add` as too slow."""
    file = extract(880, 6)
    assert 0.8 * LIMITS.max_body_bytes < len(file) <= LIMITS.max_body_bytes, len(file)
    with capped() as (server, readings):
        stored = server.client.post("/v1/roads", content=file)
        assert stored.is_success or stored.status_code == 504, stored.text
        if stored.is_success:
            path = f"/v1/roads/{stored.json()['id']}?format=geojson"
            assert fetch(server.client, "GET", path) == 200
    what = f"Peak memory for `roads`: {len(file) / 2**20:.0f} MB, answered {stored.status_code}"
    return Figure(what, max(readings), "MB", at_most=CAP_MB)


def run() -> Iterator[Figure]:
    for case in largest():
        yield answered(*case)
    yield uploaded_roads()
