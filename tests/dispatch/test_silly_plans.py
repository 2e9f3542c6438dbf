"""Requests that once got a plan, a figure or a remedy that a planner would call silly."""

import copy
from collections import Counter

import numpy as np
import pytest

import equirelief
from tests.support.cases import stored_request
from tests.support.dated import codes, effort, on, planned, promises, shared_request
from tests.support.dated.generators import region, road


def request(name, moves=5000):
    return effort(moves) | stored_request(name)


def days_of(plan):
    return {visits.id: visits.days for visits in plan.visits}


def test_an_interval_that_cannot_be_kept_does_not_abandon_the_town():
    plan = planned(request("tight_interval_abandons_town"))
    assert (plan.unserved, plan.visits[-1].longest_wait <= 3) == ([], True)
    assert plan.objective <= 5.546
    assert plan.late
    assert not any("give it a max_interval" in district.message for district in plan.late)


@pytest.mark.slow
def test_far_sites_are_not_put_off_for_ever_in_daily_replans():
    body, made = request("tight_interval_daily_replans"), Counter()
    for day in range(28):
        plan = planned(body | {"start_date": on(day)})
        body["previous"] = promises(plan)
        for district, visits in zip(body["districts"], plan.visits, strict=True):
            if 0 in visits.days:
                district["last_visit"] = on(day)
                made[district["id"]] += 1
    assert set(made) == {district["id"] for district in body["districts"]}


@pytest.mark.slow
@pytest.mark.parametrize("sites", ["real", "made up"])
def test_a_tight_interval_costs_little_relief(sites):
    body = shared_request("nepal_sites_fleet") if sites == "real" else region(60, 14, hours=10)
    body["fleet"][0]["count"] = 2 if sites == "real" else 1
    body |= effort(60_000)
    free = planned(body)
    for interval in (7, 5, 3):
        plan = planned(body | {"max_interval": interval})
        assert plan.summary.people_reached >= 0.99 * plan.summary.people
        assert plan.objective <= 1.25 * free.objective


def test_a_camp_too_large_for_one_load_is_served_in_shares():
    plan = planned(request("cut_off_site_max_gini"))
    assert [share.people for share in plan.visits[-1].shares] == [1200, 200]
    assert (plan.summary.people_reached, plan.gini <= 0.25) == (2550, True)


@pytest.mark.parametrize("cut", [{"latitude": 14}, {"vehicles": ["boat"]}, {"load": 1e7}])
def test_a_site_that_is_cut_off_does_not_level_the_others_down(cut):
    body = request("cut_off_site_max_gini")
    body["districts"][-1] |= cut
    plan = planned(body)
    assert list(days_of(plan).values()) == [list(range(7))] * 4 + [[]]
    assert (plan.reachable.people, plan.reachable.mu) == (1150, pytest.approx(2 / 3))
    assert [w.districts for w in plan.warnings if w.code == "target_not_met"] == [["cut_camp"]]


def test_a_site_that_is_cut_off_buys_no_stability():
    plan = planned(request("cut_off_site_replan"))
    assert (len(days_of(plan)["new_camp"]), plan.reachable.mu <= 15.33) == (2, True)


@pytest.mark.parametrize(
    ("name", "kind", "spend"),
    [("dear_lorry_with_budget", "pickup", 207), ("helicopter_without_budget", "truck", 104)],
)
def test_the_cheaper_vehicle_does_what_it_can(name, kind, spend):
    plan = planned(request(name))
    assert ({tour.vehicle for tour in plan.tours}, round(plan.summary.spend)) == ({kind}, spend)
    assert [day.visits for day in plan.days] == [3] * 5


def test_no_visit_is_paid_for_that_relieves_nothing():
    plan = planned(request("visits_to_nobody"))
    assert ([len(visits.days) for visits in plan.visits], plan.objective) == ([1] * 30 + [0], 0)


@pytest.mark.parametrize("name", ["what_if_more_means_worse", "what_if_spoils_plan"])
def test_what_ifs_do_not_report_the_noise_of_the_search(name):
    body = request(name)
    plan = planned(body)
    assert plan.objective <= planned(body | {"what_if": None}).objective
    assert all(other.objective <= plan.objective and other.gain >= 0 for other in plan.what_if)
    assert (plan.what_if[-1].objective, plan.what_if[-1].gain) == (plan.objective, 0)


@pytest.mark.slow
def test_asking_what_if_leaves_the_plan_its_whole_effort():
    assert planned(stored_request("what_if_spoils_plan")).objective <= 9.5795


def test_a_what_if_that_cannot_keep_the_pins_says_so():
    plan = planned(request("what_if_breaks_pins"))
    (cut,) = plan.what_if
    assert (plan.days[0].visits, cut.keeps_pins, cut.visits) == (3, False, 6)
    assert "max_visits_per_day" in cut.message


@pytest.mark.parametrize(
    ("name", "objective", "visits"),
    [("fixed_rounds_never_reload", 0.667, 32), ("fixed_rounds_same_first_stops", 5.704, 18)],
)
def test_fixed_rounds_are_no_straw_man(name, objective, visits):
    rounds = planned(request(name)).comparison.fixed_rounds
    assert (round(rounds.objective, 3), rounds.visits, rounds.unserved) == (objective, visits, 0)


def test_a_loop_is_found_where_roads_are_missing():
    body = request("loop_road_never_found")
    plan = planned(body)
    assert round(plan.objective, 3) == 19.067
    assert [(d.id, "pass_through" in d.message) for d in plan.unserved] == [("v5", True)]
    assert planned(body | {"pass_through": True}).unserved == []


def test_a_tour_is_found_where_detours_are_quicker():
    assert round(planned(request("detour_matrix_misses_tour")).objective, 3) == 3.098


def test_like_crews_share_the_work():
    hours = Counter()
    for tour in planned(request("one_crew_does_all")).tours:
        hours[tour.unit] += tour.hours
    assert max(hours.values()) <= 20.1


def test_villages_are_served_on_the_way_out():
    for tour in planned(request("drives_past_then_serves")).tours:
        mean = np.mean([stop.arrival for stop in tour.stops])
        assert (tour.stops[0].id, round(tour.km), round(mean, 1)) == ("km10", 130, 118.5)


def test_the_average_wait_counts_the_last_wait():
    body = request("one_early_visit")
    assert planned(body).summary.average_wait == 28
    abandoned = copy.deepcopy(body)
    abandoned["districts"].append({"id": "b", "beneficiaries": 300, "cost": 99})
    assert planned(abandoned).summary.average_wait == (28 + 3 * 31) / 4


def test_a_use_too_small_to_count_is_planned():
    plan = equirelief.dispatch(request("tiny_resource_use"))
    assert (1 in plan.visits[0].days, "districts_unserved" in codes(plan)) == (True, False)


def test_a_vehicle_that_is_too_small_for_every_load_is_named_with_a_remedy_that_works():
    body = road(3, 3.1, 3.2, capacity=100)
    body["fleet"].append({"id": "bike {}", "hours": 8, "capacity": 50, "count": 2})
    plan = planned(body)
    (warning,) = (own for own in plan.warnings if own.code == "vehicle_too_small")
    assert warning.message.startswith("“bike {}” works only 0% of its hours")
    assert warning.districts == ["h3", "h3.1", "h3.2"]
    body["districts"][0]["vehicles"] = ["bike {}"]
    mended = planned(body)
    assert "vehicle_too_small" not in codes(mended)
    assert mended.objective < 0.7 * plan.objective


def test_an_idle_vehicle_is_not_too_small_where_the_others_have_time_too():
    body = road(0.2, 0.3, capacity=100)
    body["fleet"].append({"id": "bike", "hours": 8, "capacity": 50})
    assert "vehicle_too_small" not in codes(planned(body))
