import copy

import pytest

from equirelief import examples

REQUEST = examples.valley_tours() | {"solver": {"max_iterations": 200}}


@pytest.fixture(scope="module")
def result(server):
    return server.client.post("/v1/dispatch", json=REQUEST).json()


def export(client, request, result, format):
    body = {"request": request, "result": result}
    return client.post("/v1/dispatch/export", params={"format": format}, json=body)


@pytest.mark.parametrize("format", ["json", "csv", "geojson", "gpx"])
def test_the_file_is_that_of_the_plan_that_was_sent(client, result, format):
    direct = client.post("/v1/dispatch", params={"format": format}, json=REQUEST)
    other_search = REQUEST | {"solver": {"max_iterations": 5000, "seed": 1}}
    assert export(client, other_search, result, format).content == direct.content


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("visits", 0, "id"), "elsewhere"),
        (("visits", 0, "days"), [99]),
        (("days", 0, "date"), "2020-01-01"),
        (("tours", 0, "vehicle"), "boat"),
        (("tours", 0, "day"), 7),
        (("tours", 0, "hours"), 1e308),
        (("tours", 0, "stops"), [{"id": "elsewhere", "arrival": 0}]),
    ],
)
def test_a_plan_for_another_request_is_refused(client, result, path, value):
    other = copy.deepcopy(result)
    other[path[0]][path[1]][path[2]] = value
    refusal = export(client, REQUEST, other, "xlsx")
    assert refusal.status_code == 422
    assert refusal.json()["errors"][0]["pointer"] == f"/result/{path[0]}"
