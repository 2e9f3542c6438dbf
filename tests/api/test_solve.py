import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from equirelief.examples import read_data
from tests.support.oracles import double_sum

METHODS = ["exact", "gs-hsd", "gs-b", "gradient-descent", "pso"]


def solved(client, body):
    response = client.post("/v1/solve", json=body)
    assert response.status_code == 200, response.text
    return response.json()


def refused(response, status, pointer):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["errors"][0]["pointer"] == pointer
    return response.json()


def test_every_example_solves_unchanged(client):
    plans = {
        example["id"]: solved(client, client.get(f"/v1/examples/{example['id']}").json())
        for example in client.get("/v1/examples").json()["examples"]
    }
    assert {plan["status"] for plan in plans.values()} == {"optimal"}
    assert plans["nepal-2015"]["objective"] == pytest.approx(27.5537853807, rel=1e-9)


@settings(max_examples=150)
@given(
    rows=st.lists(
        st.tuples(st.sampled_from([10, 20]) | st.floats(0.5, 1e5), st.just(50) | st.floats(1, 1e4)),
        min_size=1,
        max_size=12,
    ),
    aversion=st.floats(0, 1),
    exponent=st.floats(0.3, 4),
    method=st.sampled_from(METHODS),
)
def test_every_plan_is_affordable_and_scored_truly(server, rows, aversion, exponent, method):
    plan = solved(
        server.client,
        {
            "districts": [
                {"id": k, "beneficiaries": w, "cost": d} for k, (w, d) in enumerate(rows)
            ],
            "budget": 300,
            "deprivation": {"exponent": exponent},
            "equity": {"lambda": aversion},
            "solver": {"method": method}
            | ({} if method == "exact" else {"max_iterations": 100, "starts": 2}),
        },
    )
    frequency = [allocation["frequency"] for allocation in plan["allocations"]]
    assert sum(x * d for x, (_, d) in zip(frequency, rows, strict=True)) <= 300 * (1 + 1e-12)
    deprivation = [2 / (exponent + 1) / x**exponent for x in frequency]
    expected = double_sum([w for w, _ in rows], deprivation, aversion)
    assert (plan["mu"], plan["gini"], plan["objective"]) == pytest.approx(expected, rel=1e-10)
    assert plan["gap"] == pytest.approx(plan["objective"] / plan["lower_bound"] - 1)
    assert (plan["status"] == "optimal") == (plan["gap"] <= 1e-9)


def test_tied_districts_get_the_same(client):
    districts = [{"id": k, "beneficiaries": 5, "cost": 10} for k in range(4)]
    plan = solved(client, {"districts": districts, "budget": 20, "equity": {"lambda": 0.3}})
    assert [a["frequency"] for a in plan["allocations"]] == [0.5] * 4
    assert plan["gini"] == 0


def test_costs_from_distance_and_slope_are_the_published_ones(client):
    rows = read_data("nepal_districts.csv")
    districts = [
        {"id": r["id"]} | {f: float(r[f]) for f in ("beneficiaries", "distance", "slope")}
        for r in rows
    ]
    plan = solved(client, {"districts": districts, "budget": 1000})
    assert [round(a["cost"], 1) for a in plan["allocations"]] == [float(r["cost"]) for r in rows]
    assert [w["code"] for w in plan["warnings"]] == ["cost_model_assumed"]


def test_costs_from_coordinates(client):
    model = {
        "base": 1,
        "per_distance": 2,
        "per_beneficiary": 0,
        "detour": 1.5,
        "depots": [{"latitude": 0, "longitude": 0}],
    }
    districts = [{"id": "a", "beneficiaries": 5, "latitude": 1, "longitude": 0}]
    plan = solved(client, {"districts": districts, "budget": 10, "cost_model": model})
    assert plan["allocations"][0]["cost"] == pytest.approx(1 + 3 * 111.195, rel=1e-5)
    assert plan["warnings"] == []


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_district_gets_no_visits(client, nepal, method):
    nepal["districts"][2]["beneficiaries"] = 0
    plan = solved(client, nepal | {"solver": {"method": method}})
    assert (plan["allocations"][2]["frequency"], plan["allocations"][2]["interval"]) == (0, None)
    assert plan["warnings"][0]["districts"] == ["Dolakha"]


@pytest.mark.parametrize(
    ("old", "new", "pointer"),
    [
        ('"cost": 79.4', '"cost": NaN', "/districts/0/cost"),
        ('"cost": 79.4', '"cost": 1e999', "/districts/0/cost"),
        ('"cost": 79.4', '"cost": 0', "/districts/0/cost"),
        ('"cost": 79.4', '"cost": -1', "/districts/0/cost"),
        ('"cost": 79.4', '"cost": true', "/districts/0/cost"),
        ('"cost": 79.4', '"name": "no cost"', "/districts/0/cost"),
        ('"cost": 79.4', '"distance": 1, "slope": 90', "/districts/0/slope"),
        ('"cost": 79.4', '"latitude": 1, "longitude": 2', "/cost_model/depots"),
        ('"cost": 79.4', '"cost": 1, "uses": {"a/b": 1}', "/districts/0/uses/a~1b"),
        (
            '"cost": 79.4',
            '"cost": 1, "min_interval": 3, "max_interval": 2',
            "/districts/0/min_interval",
        ),
        ('"budget": 1000', '"budget": 0', "/budget"),
        ('"budget": 1000', '"budget": -5', "/budget"),
        ('"budget": 1000', '"budget": 1' + "0" * 400, "/budget"),
        ('"budget"', '"budgte"', "/budgte"),
        ('"lambda"', '"lambda_"', "/equity/lambda_"),
        ('"lambda": 0.3', '"lambda": 0.3, "max_gini": 0.1', "/equity"),
        ('"exponent": 2', '"exponent": 0', "/deprivation/exponent"),
        ('"power"', '"cubic"', "/deprivation"),
        ("Dhading", "Bhaktapur", "/districts/1/id"),
        ('"exact"', '"pso", "eta": 1', "/solver/eta"),
        ('"exact"', '"gs-b", "initial": [1]', "/solver/initial"),
        ('"exact"}', '"gs-b"}, "max_interval": 9', "/max_interval"),
    ],
)
def test_bad_input_is_pointed_at(client, nepal, old, new, pointer):
    refused(client.post("/v1/solve", content=json.dumps(nepal).replace(old, new)), 422, pointer)


def test_no_districts(client, nepal):
    refused(client.post("/v1/solve", json=nepal | {"districts": []}), 422, "/districts")


@pytest.mark.parametrize(
    "body", [b"", b'{"a":', b"[" * 100_000, b'"\xff"', b'"\\ud800"'], ids=range(5)
)
def test_broken_json(client, body):
    assert refused(client.post("/v1/solve", content=body), 400, "")["code"] == "malformed_json"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(client, nepal, encoding):
    plan = client.post("/v1/solve", content=json.dumps(nepal).encode(encoding)).json()
    assert plan["objective"] == solved(client, nepal)["objective"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1e-200, 1000, 6000, 1e200])
@pytest.mark.parametrize("exponent", [1e-3, 1, 2, 400])
def test_extremes_are_solved_or_refused(client, nepal, method, budget, exponent):
    solver = {"method": method} | ({} if method == "exact" else {"max_iterations": 50})
    body = nepal | {"budget": budget, "deprivation": {"exponent": exponent}, "solver": solver}
    response = client.post("/v1/solve", json=body)
    if response.status_code == 200:
        assert 0 < response.json()["lower_bound"] <= response.json()["objective"] < math.inf
    else:
        assert refused(response, 422, "/budget")["code"] == "out_of_range"
        assert exponent == 400 or budget in (1e-200, 1e200)


def test_too_many_districts(client):
    body = {
        "districts": [{"id": k, "beneficiaries": 1, "cost": 1} for k in range(200_001)],
        "budget": 1,
    }
    assert "200,000" in refused(client.post("/v1/solve", json=body), 413, "/districts")["detail"]


@pytest.mark.parametrize("chunked", [False, True])
def test_too_large_a_body(client, chunked):
    chunks = [b" " * 2**20] * 65
    response = client.post("/v1/solve", content=iter(chunks) if chunked else b"".join(chunks))
    assert "64 MB" in refused(response, 413, "")["detail"]
