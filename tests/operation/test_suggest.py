"""Suggested means serve everybody, and sites with nobody count against no limit."""

import random
from datetime import date

import pytest

import equirelief
from equirelief import examples
from equirelief.errors import InvalidRequestError
from equirelief.planning.dispatch import situation
from equirelief.tables.writing.export import render
from equirelief_schemas import DispatchRequest
from tests.support import dated, roads

BRIEF = {"solver": {"max_iterations": 1000}}
START = {"start_date": "2027-03-01"}


def towns(*clusters):
    """Each is a latitude, a longitude, a number of sites, and the people at each."""
    rng, sites = random.Random(0), []
    for north, east, count, people in clusters:
        sites += [
            {"id": f"s{len(sites) + k}", "beneficiaries": people}
            | {"latitude": north + rng.gauss(0, 0.15), "longitude": east + rng.gauss(0, 0.15)}
            for k in range(count)
        ]
    return sites


#: Two cities on a coast, small places between and behind them, and an oasis far from all.
DESERT = towns(
    (32.7, 13.2, 25, 900), (32, 20.1, 15, 900), (31.2, 16.6, 2, 60), (30.4, 14, 2, 60),
    (28.4, 14.2, 2, 40), (27, 14.4, 3, 80), (30.4, 19.6, 2, 50), (24.2, 23.3, 2, 70),
)  # fmt: skip


def suggested(**body):
    suggestion = equirelief.suggest(START | body)
    return suggestion.model_dump(mode="json")["request"], suggestion


def planned(request, moves=4000):
    dated.check(
        request, plan := equirelief.dispatch(request | {"solver": {"max_iterations": moves}})
    )
    return plan


def test_few_depots_where_people_are_and_trips_for_the_rest():
    request, suggestion = suggested(districts=DESERT)
    depots = [
        (round(d["latitude"]), round(d["longitude"])) for d in request["cost_model"]["depots"]
    ]
    assert (depots, suggestion.warnings) == ([(33, 13), (32, 20), (24, 24)], [])
    assert request["fleet"][0]["max_days"] > 1
    assert sum(kind["count"] for kind in request["fleet"]) <= 6
    plan = planned(request)
    assert (plan.unserved, plan.late) == ([], [])


def test_every_guess_is_pointed_at_and_nothing_else():
    given = {"fleet": [{"count": 3, "speed": 25}], "horizon": 10, "equity": {"max_gini": 0.2}}
    given["cost_model"] = {"depots": [{"latitude": 28.6, "longitude": 81.6, "name": "Store"}]}
    request, suggestion = suggested(**examples.highland_sites() | given)
    assert set(suggestion.suggested) == {
        *("/last_visit", "/max_interval", "/service_minutes", "/cost_model/detour"),
        *("/fleet/0/id", "/fleet/0/hours"),
    }
    assert request["fleet"] == [{"id": "truck", "count": 3, "speed": 25, "hours": 10}]
    assert request["cost_model"]["depots"] == given["cost_model"]["depots"]
    again, suggestion = suggested(**request)
    assert (again, suggestion.suggested) == (request, [])


def test_trips_fit_the_working_week():
    request, suggestion = suggested(districts=DESERT, closed_weekdays=["monday", "friday"])
    assert (max(kind.get("max_days", 1) for kind in request["fleet"]), suggestion.warnings) == (
        3,
        [],
    )
    assert planned(request).unserved == []


def test_what_a_given_depot_cannot_reach_is_said():
    _, suggestion = suggested(
        districts=DESERT, cost_model={"depots": [{"latitude": 32.7, "longitude": 13.2}]}
    )
    (warning,) = suggestion.warnings
    assert (warning.code, warning.districts[-2:]) == ("out_of_reach", ["s51", "s52"])


def test_tankers_enough_that_nobody_runs_dry():
    body = examples.water_trucking()
    request, _ = suggested(districts=body["districts"], supplies=body["supplies"])
    assert (request["fleet"][0]["capacity"], request["fleet"][0]["count"] <= 3) == (10_000, True)
    assert planned(request).summary.dry_person_days == 0


def test_sites_that_need_another_kind_get_it():
    sites = [own | {"vehicles": ["4x4"]} if k % 9 == 0 else own for k, own in enumerate(DESERT)]
    request, suggestion = suggested(districts=sites)
    assert (request["fleet"][0]["id"], suggestion.warnings, planned(request).unserved) == (
        "4x4 A",
        [],
        [],
    )


def test_a_misplaced_site_gets_a_warning_and_no_depot():
    sites = examples.highland_sites()["districts"]
    sites[3] |= {"latitude": sites[3]["longitude"], "longitude": sites[3]["latitude"]}
    request, suggestion = suggested(districts=sites)
    assert len(request["cost_model"]["depots"]) == 1
    assert [own.code for own in suggestion.warnings] == ["coordinates_swapped", "out_of_reach"]


def test_on_roads_and_on_a_matrix():
    land, named = roads.land()
    body = roads.dispatch_on(
        equirelief.add_roads(roads.as_geojson(land)).id, named, ("east", "depot")
    )
    matrix = {"durations": [[0, 30_000, 600], [30_000, 0, 30_000], [600, 30_000, 0]]}
    for means, days in (({"roads": body["roads"]}, 1), ({"travel": matrix}, 3)):
        request, _ = suggested(districts=body["districts"], **means)
        assert (request["fleet"][0].get("max_days", 1), "speed" in request["fleet"][0]) == (
            days,
            False,
        )
        assert equirelief.dispatch(request | {"solver": {"max_iterations": 200}}).unserved == []


def test_the_means_follow_what_the_table_has():
    nepal = [d | {"id": d["id"] + half} for d in examples.nepal()["districts"] for half in "NS"]
    request, suggestion = suggested(districts=nepal)
    assert (suggestion.means, request["budget"]) == (
        "money",
        pytest.approx(sum(d["cost"] for d in nepal) / 7, rel=0.1),
    )
    assert planned(request).unserved == []
    names = [{"id": d["id"], "beneficiaries": d["beneficiaries"]} for d in nepal]
    assert suggested(districts=names, closed_weekdays=["sunday"])[0]["max_visits_per_day"] == 5
    for sites in (names, DESERT):
        assert (
            equirelief.dispatch(suggested(districts=sites, means="money")[0] | BRIEF).unserved == []
        )
    with pytest.raises(InvalidRequestError, match="No district with people has coordinates"):
        suggested(districts=names, means="vehicles")
    assert equirelief.suggest({"districts": names}).request.start_date >= date(2026, 1, 1)


def test_a_few_sites_without_a_place_are_named_and_many_mean_no_tours():
    unplaced = [{"id": f"u{k}", "beneficiaries": 10} for k in range(9)]
    _, suggestion = suggested(districts=DESERT + unplaced[:2])
    assert [(own.code, own.districts) for own in suggestion.warnings] == [
        ("left_out", ["u0", "u1"])
    ]
    assert suggested(districts=DESERT + unplaced)[1].means == "visits"


def test_too_many_sites_for_tours_get_visits_a_day():
    request, suggestion = suggested(districts=towns((0, 0, 3500, 10)))
    assert (request["max_visits_per_day"], suggestion.warnings[0].code) == (
        500,
        "too_large_for_tours",
    )


@pytest.mark.parametrize("means", ["vehicles", "visits"])
def test_sites_with_nobody_count_against_no_limit(means, monkeypatch):
    monkeypatch.setattr(situation, "MAX_DISTRICTS", 3000)
    sites = towns((5, 45, 3100, 0))
    for site in sites[7 :: len(sites) // 30]:
        site["beneficiaries"] = 300
    request, suggestion = suggested(districts=sites, means=means)
    request["solver"] = {"max_iterations": 1000}
    plan = equirelief.dispatch(request)
    few = equirelief.dispatch(
        request | {"districts": [own for own in sites if own["beneficiaries"]] + sites[:1]}
    )
    assert ([own.id for own in plan.visits], suggestion.warnings) == (
        [own["id"] for own in sites],
        [],
    )
    assert vars(plan.summary) == pytest.approx(vars(few.summary))
    assert vars(plan.visits[0]) == vars(few.visits[-1]) | {
        "deprivation": pytest.approx(few.visits[-1].deprivation)
    }
    assert plan.unserved[0] == few.unserved[-1]
    assert len(plan.unserved) == len(sites) - len(few.visits) + 1
    assert (
        equirelief.advance({"request": request, "result": plan}).changes.done == plan.days[0].visits
    )

    assert render(plan, DispatchRequest(**request), "geojson").content.count(b'"Point"') >= 3100

    request["districts"][7]["last_visit"] = "2028-01-01"
    with pytest.raises(InvalidRequestError, match=r"^/districts/7/last_visit"):
        equirelief.dispatch(request)


@pytest.mark.parametrize(("per_person_day", "depots"), [(0.5, 1), (15, 2)])
def test_water_is_not_hauled_for_days_where_food_would_be(per_person_day, depots):
    sites, supplies = towns((32, 13, 8, 90), (32, 16, 4, 10)), [{"id": "it"}]
    supplies[0]["per_person_day"] = per_person_day
    request, _ = suggested(districts=sites, supplies=supplies, cover_days=3)
    has_trips = any(kind.get("max_days") for kind in request["fleet"])
    assert (len(request["cost_model"]["depots"]), has_trips) == (depots, depots == 1)
