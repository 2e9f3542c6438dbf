"""Input that is valid and surely wrong."""

import numpy as np
import pytest

import equirelief
from equirelief.model.costs import distance_to_nearest
from equirelief.questions.registry import QUESTIONS

DEPOT = {"latitude": 27.7, "longitude": 85.36}
COSTS = {"base": 10, "per_distance": 1, "per_beneficiary": 0}
PLACES = {"Nepal": (27.7, 85.36), "Peru": (-12.05, -77.04), "Sudan": (15.5, 32.5)}


def body(size=12, latitude=27.7, longitude=85.36):
    offsets = np.random.default_rng(size).uniform(-0.6, 0.6, (size, 2))
    return {
        "districts": [
            {
                "id": f"s{k}",
                "beneficiaries": 100,
                "latitude": latitude + n,
                "longitude": longitude + e,
            }
            for k, (n, e) in enumerate(offsets.tolist())
        ],
        "cost_model": COSTS | {"depots": [{"latitude": latitude, "longitude": longitude}]},
        "budget": 3000,
    }


def with_roads(request):
    depots = np.array([list(DEPOT.values())])
    for district in request["districts"]:
        point = np.array([[district["latitude"], district["longitude"]]])
        district["distance"] = 1.6 * distance_to_nearest(point, depots)[0]
    return request


def swap(point):
    point["latitude"], point["longitude"] = point["longitude"], point["latitude"]


def warned(request):
    return {warning.code: warning.districts for warning in equirelief.solve(request).warnings}


@pytest.mark.parametrize("place", PLACES.values(), ids=list(PLACES))
@pytest.mark.parametrize("size", [2, 3, 12, 300])
def test_a_swapped_site_or_depot(size, place):
    request = body(size, *place)
    assert warned(request) == {}
    swap(request["districts"][1])
    assert warned(request) == {"coordinates_swapped": ["s1"]}
    swap(request["districts"][1])
    swap(request["cost_model"]["depots"][0])
    assert warned(request) == {"depot_swapped": [f"s{k}" for k in range(size)]}


@pytest.mark.parametrize("count", [4, 6, 9, 11])
def test_several_swapped_sites_do_not_hide_each_other(count):
    request = body(12)
    for district in request["districts"][:count]:
        swap(district)
    assert warned(request) == {"coordinates_swapped": [f"s{k}" for k in range(count)]}


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"latitude": 0, "longitude": 0}, "point_at_zero"),
        ({"latitude": -27.7}, "location_remote"),
        ({"max_interval": 7200}, "interval_very_long"),
    ],
)
def test_one_wrong_district(changes, code):
    request = body()
    request["districts"][3] |= changes
    assert warned(request) == {code: ["s3"]}


def test_waits_of_thousands_of_days(nepal):
    assert warned(nepal | {"budget": 6.5, "equity": {}}) == {
        "wait_very_long": [
            "Dolakha",
            "Gorkha",
            "Okhaldhunga",
            "Ramechhap",
            "Rasuwa",
            "Sindhupalchok",
        ]
    }
    plan = {district["id"]: 0.1 for district in nepal["districts"]} | {"Gorkha": 1e-4}
    assert equirelief.evaluate(nepal | {"plan": plan}).warnings[0].districts == ["Gorkha"]


def test_a_depot_at_zero():
    request = body()
    request["cost_model"]["depots"] = [{"latitude": 0, "longitude": 0}]
    assert list(warned(request)) == ["depot_remote"]


@pytest.mark.parametrize(
    ("factor", "code"),
    [
        (1000, "distance_in_metres"),
        (0.001, "distance_too_short"),
        (1 / 1.6, "straight_line_among_roads"),
        (None, "straight_line_among_roads"),
    ],
)
def test_one_wrong_distance(factor, code):
    request = with_roads(body())
    assert warned(request) == {}
    district = request["districts"][3]
    district["distance"] = factor and factor * district["distance"]
    assert warned(request) == {code: ["s3"]}


def test_a_stated_detour_makes_a_straight_line_comparable():
    request = with_roads(body())
    request["districts"][3]["distance"] = None
    request["cost_model"]["detour"] = 1.6
    assert warned(request) == {}


def test_a_whole_column_in_metres():
    districts = [{"id": m, "beneficiaries": 9, "distance": m} for m in (800, 12_000, 45_000)]
    request = {"districts": districts, "budget": 9000, "cost_model": COSTS}
    assert warned(request) == {"distance_in_metres": ["800", "12000", "45000"]}


@pytest.mark.parametrize("kind", ["solve", "evaluate", "budget", "sweep", "schedule", "dispatch"])
def test_every_question_that_plans_passes_the_warning_on(kind):
    question = QUESTIONS[kind]
    request = next(iter(question.examples.values()))()
    for district, placed in zip(request["districts"], body(14)["districts"], strict=True):
        district |= {name: placed[name] for name in DEPOT} | {"name": "{0}"}
    swap(request["districts"][2])
    answer = getattr(equirelief, question.verb)(request)
    (warning, *_) = getattr(answer, "points", [answer])[0].warnings
    assert (warning.code, warning.districts) == ("coordinates_swapped", ["Dolakha"])
    assert "for {0}:" in warning.message


def test_the_reader_warns_too():
    rows = "".join(f"{k},{50 + k},27.{k},85.{k}\n" for k in range(5))
    table = equirelief.read_table(f"id,people,lat,lon\n{rows}odd,5,85.2,27.3".encode())
    assert [(w.code, w.districts) for w in table.warnings] == [("coordinates_swapped", ["odd"])]
