import pytest

import equirelief
from equirelief import examples
from equirelief.errors import EquiReliefError
from tests.support.dated import on

VAN = {"id": "van", "hours": 8, "speed": 30}
DEPOT = {"depots": [{"latitude": 27.7, "longitude": 85.3}]}


def request(first, **changes):
    districts = [
        {"id": name, "beneficiaries": 9, "cost": 5, "latitude": 27.8, "longitude": 85.4}
        for name in ("a", "b")
    ]
    districts[0] |= first
    body = {"districts": districts, "start_date": on(0), "horizon": 7, "max_visits_per_day": 1}
    return body | {"cost_model": DEPOT} | changes


def matrix(rows, columns=None):
    return {"durations": [[900] * (columns or rows)] * rows}


PIN = {"pinned": [on(2)]}
AT_PIN = "/districts/0/pinned"


@pytest.mark.parametrize(
    ("body", "status", "pointer", "words"),
    [
        (request({"last_visit": on(0)}), 422, "/districts/0/last_visit", "before the start date"),
        (request({}, last_visit=on(3)), 422, "/last_visit", "before the start date"),
        (request({"last_visit": "1999-01-01"}), 422, "/districts/0/last_visit", "Check the year"),
        (request({"last_visit": 1800000000}), 422, "/districts/0/last_visit", "YYYY-MM-DD"),
        (request({}, start_date="01/03/2027"), 422, "/start_date", "YYYY-MM-DD"),
        (request({}, closed_weekdays=["sat"]), 422, "/closed_weekdays/0", "'saturday'"),
        (request({}, max_visits_per_day=None), 422, "/max_visits_per_day", "Nothing limits"),
        (
            request({}, max_visits_per_day=None, resources={"x": 1}),
            422,
            "/max_visits_per_day",
            "uses",
        ),
        (request({"cost": None}, budget=9, cost_model={}), 422, "/cost_model/depots", "depot"),
        (request({}, solver={"method": "pso"}), 422, "/solver/method", "search of its own"),
        (
            request(PIN | {"closed": [on(2)]}),
            422,
            AT_PIN,
            "a is pinned on 2027-03-03, which is closed",
        ),
        (request(PIN, closed_weekdays=["wednesday"]), 422, AT_PIN, "closed"),
        (request(PIN | {"min_interval": 4}), 422, AT_PIN, "3 day(s) after"),
        (request(PIN, budget=1), 422, AT_PIN, "cost 5, but only 3 has arrived"),
        (
            request(PIN | {"uses": {"fuel": 3}}, resources={"fuel": 2}),
            422,
            AT_PIN,
            "fuel to be 3, not 2",
        ),
        (request(PIN, fleet=[VAN | {"hours": 0.5}]), 422, AT_PIN, "nearer depot"),
        (request(PIN, fleet=[VAN | {"closed": [on(2)]}]), 422, AT_PIN, "works on that day"),
        (request({"latitude": None}, fleet=[VAN]), 422, "/districts/0/latitude", "or else travel"),
        (request({}, fleet=[VAN], cost_model={}), 422, "/cost_model/depots", "depot"),
        (request({}, fleet=[VAN | {"speed": None}]), 422, "/fleet/0/speed", "km/h"),
        (request({}, fleet=[VAN | {"depot": 1}]), 422, "/fleet/0/depot", "from 0 to 0"),
        (request({}, fleet=[VAN, VAN]), 422, "/fleet/1/id", "van"),
        (request({}, travel=matrix(3)), 422, "/travel", "fleet"),
        (request({}, fleet=[VAN], travel=matrix(4)), 422, "/travel/durations", "must be 3 × 3"),
        (
            request({}, fleet=[VAN], travel=matrix(2), cost_model={}),
            422,
            "/travel/durations",
            "3 × 3",
        ),
        (request({}, fleet=[VAN], travel=matrix(3, 2)), 422, "/travel/durations/0", "2 entries"),
        (
            request({}, fleet=[VAN | {"cost_per_km": 1}], travel=matrix(3)),
            422,
            "/fleet/0/cost_per_km",
            "distances",
        ),
        (
            request({}, what_if=[{"name": "x", "fleet": [VAN | {"depot": 5}]}]),
            422,
            "/what_if/0/fleet/0/depot",
            "'x'",
        ),
        (request({}, deprivation={"exponent": 900}), 422, "/budget", "too large"),
        (request({}, fleet=[VAN | {"count": 201}]), 413, "/fleet", "200"),
        (request({}, fleet=[VAN], horizon=93), 413, "/horizon", "92"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_what_to_change(body, status, pointer, words):
    with pytest.raises(EquiReliefError) as error:
        equirelief.dispatch(body)
    assert (error.value.status, error.value.errors[0][0]) == (status, pointer)
    assert words in error.value.detail


def test_pins_that_crowd_a_day_are_all_named():
    body = request(PIN)
    body["districts"][1] |= PIN
    with pytest.raises(EquiReliefError, match="max_visits_per_day to be 2, not 1: a, b") as error:
        equirelief.dispatch(body)
    assert [pointer for pointer, _ in error.value.errors] == [AT_PIN, "/districts/1/pinned"]


@pytest.mark.parametrize(
    ("size", "changes", "limit"),
    [
        (20_001, {}, "20,000"),
        (10_000, {"horizon": 101}, "100 days"),
        (3000, {"fleet": [VAN]}, "3,000"),
    ],
)
def test_the_limits_on_size_are_named(size, changes, limit):
    districts = [{"id": k, "beneficiaries": 1} for k in range(size)]
    with pytest.raises(equirelief.errors.TooLargeError, match=limit):
        equirelief.dispatch(request({}, districts=districts, **changes))


def test_one_list_of_districts_serves_every_question(nepal):
    districts = examples.nepal_from_today()["districts"]
    districts[0] |= {"service_minutes": 20, "load": 3}
    assert equirelief.solve(nepal | {"districts": districts}).mu == equirelief.solve(nepal).mu
