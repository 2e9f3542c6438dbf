"""Dated plans without a fleet."""

import math
import random
import time

import pytest

import equirelief
from equirelief import examples
from tests.support.dated import (
    codes,
    effort,
    on,
    planned,
    planned_anyhow,
    random_body,
    seeds,
    shared_request,
    unpinned,
)
from tests.support.dated.optima import best_by_patterns

BRIEF = effort(10_000)


@seeds(6, 20)
def test_every_plan_keeps_every_limit_and_is_scored_truly(seed):
    plan = planned_anyhow(random_body(seed, 25 + seed, 1 + 7 * seed % 45) | effort(3000))
    assert 0 <= plan.lower_bound <= plan.objective


def test_nepal_at_two_visits_a_day_is_optimal():
    plan = planned(shared_request("nepal_two_a_day"))
    assert (plan.status, round(plan.objective, 3)) == ("optimal", 31.795)


def test_a_made_up_province_at_two_visits_a_day_is_optimal():
    plan = planned(alike(14, equity={"lambda": 0.3}, horizon=7))
    assert (plan.status, [day.visits for day in plan.days]) == ("optimal", [2] * 7)


@pytest.mark.slow
def test_made_up_sites_come_near_their_bound():
    body = alike(80, resources={"hours": 40}, equity={"lambda": 0.3})
    del body["max_visits_per_day"]
    for k, district in enumerate(body["districts"]):
        district |= {"uses": {"hours": 1 + 7 * k % 11 / 2}, "last_visit": on(-1 - k % 7)}
    plan = planned(body | effort(100_000))
    assert (plan.gap < 0.04, plan.trace[0].objective > 1.02 * plan.objective) == (True, True)


@pytest.mark.slow
def test_real_sites_beat_the_reference():
    plan = planned(
        shared_request("nepal_sites_team_hours") | {"solver": {"max_iterations": 200_000}}
    )
    assert (plan.objective < 18.7328, plan.gap < 0.04) == (True, True)
    assert plan.trace[0].objective > 1.05 * plan.objective


@pytest.mark.parametrize("seed", [1, 2, 6, 13])
def test_the_order_of_the_rows_changes_nothing(seed):
    body = unpinned(random_body(seed, 30, 10)) | BRIEF
    body["districts"] += [body["districts"][0] | {"id": "twin"}]
    plan = planned(body)
    random.Random(seed).shuffle(body["districts"])
    again = planned(body)
    assert {v.id: v.days for v in again.visits} == {v.id: v.days for v in plan.visits}
    assert (again.objective, again.lower_bound) == (plan.objective, plan.lower_bound)


def test_names_and_counts_are_enough():
    table = equirelief.read_table(b"name,people\nValley,900\nHills,300\nPass,80\nFord,50")
    body = {"start_date": on(0), "horizon": 6, "max_visits_per_day": 3}
    plan = planned(
        body | {"districts": [d.model_dump(exclude_unset=True) for d in table.districts]}
    )
    assert [(day.visits, day.spend) for day in plan.days] == [(3, None)] * 6
    assert (codes(plan), len(plan.warnings[0].districts)) == (["last_visit_assumed"], 4)


def test_money_is_saved_and_never_borrowed():
    districts = [{"id": "a", "beneficiaries": 9, "cost": 10, "last_visit": on(-5)}]
    body = {"districts": districts, "start_date": on(0), "horizon": 6, "budget": 3}
    assert planned(body).visits[0].days == [3]
    assert planned(body | {"reserve": 7}).visits[0].days == [0, 4]
    del body["budget"]
    assert len(planned(body | {"reserve": 30}).visits[0].days) == 3


def test_a_limit_can_be_filled_to_the_brim():
    districts = [{"id": str(k), "beneficiaries": 1, "uses": {"hours": 0.1}} for k in range(4)]
    body = {"districts": districts, "start_date": on(0), "horizon": 3, "resources": {"hours": 0.3}}
    assert [day.visits for day in planned(body).days] == [3, 3, 3]


def test_each_late_or_unserved_district_has_its_cause():
    every_day = [on(day) for day in range(5)]
    districts = {
        "overdue": {"last_visit": on(-9), "max_interval": 7},
        "shut": {"closed": every_day},
        "shut when due": {"closed": every_day[:3], "max_interval": 3},
        "dear": {"cost": 1000},
        "heavy": {"uses": {"hours": 13}},
        "resting": {"min_interval": 9},
        "empty": {"beneficiaries": 0},
        "tiny": {"beneficiaries": 1e-6, "cost": 9},
        "town": {"cost": 9},
    }
    body = {
        "districts": [{"id": i, "beneficiaries": 50, "cost": 1} | d for i, d in districts.items()],
        "start_date": on(0),
        "last_visit": on(-2),
        "horizon": 5,
        "budget": 6,
        "resources": {"hours": 12},
    }
    plan = planned(body)
    assert {d.id: (d.reason, d.days) for d in plan.late} == {
        "overdue": ("overdue", 2),
        "shut when due": ("closed", 2),
    }
    assert {d.id: d.reason for d in plan.unserved} == {
        "shut": "closed",
        "dear": "over_limit",
        "heavy": "over_limit",
        "resting": "min_interval",
        "empty": "no_beneficiaries",
        "tiny": "outranked",
    }
    assert {"districts_late", "districts_unserved"} <= set(codes(plan))


def test_guarantees_come_before_deprivation_and_share_what_there_is():
    districts = [{"id": f"{k:02}", "beneficiaries": 10**k if k < 6 else 1} for k in range(30)]
    body = {"districts": districts, "start_date": on(0), "horizon": 20, "max_visits_per_day": 5}
    assert planned(body | {"max_interval": 6}).late == []
    # Over six days, one visit is enough only on days 1 to 4. Ten districts lose a day, or five two.
    short = planned(body | {"max_interval": 5, "horizon": 6})
    assert (sum(d.days for d in short.late), {d.reason for d in short.late}) == (10, {"outranked"})


def test_a_district_that_is_long_overdue_and_shut_does_not_spoil_the_rest():
    body = unpinned(random_body(4, 30, 10)) | {"equity": {}} | BRIEF
    lost = {"id": "x", "beneficiaries": 99, "cost": 1, "last_visit": on(-300)}
    lost["closed"] = [on(day) for day in range(10)]
    people = [district["beneficiaries"] for district in body["districts"]]
    alone, beside = (
        sum(w * v.deprivation for w, v in zip(people, planned(request).visits, strict=False))
        for request in (body, body | {"districts": [*body["districts"], lost]})
    )
    assert beside < 1.02 * alone


@pytest.mark.parametrize("seed", [0, 4, 5, 8])
def test_a_small_gini_target_gives_the_least_mu_that_meets_it(seed):
    body = unpinned(random_body(seed, 4, 6))
    target = 0.6 * planned(body | {"equity": {}}).gini
    plan = planned(body | {"equity": {"max_gini": target}})
    _, (_, best, _) = best_by_patterns(body, 0, target)
    assert (
        (plan.gini <= target + 1e-9) == ("target_not_met" not in codes(plan)) == (best < math.inf)
    )
    assert plan.mu <= best * (1 + 1e-6)


@pytest.mark.slow
def test_targets_hold_for_the_plan_itself():
    body = unpinned(random_body(8, 60, 14)) | {"solver": {"max_iterations": 100_000}}
    plain = planned(body | {"equity": {}})
    fair = planned(body | {"equity": {"max_gini": 0.7 * plain.gini}})
    assert (fair.gini <= 0.7 * plain.gini, fair.lambda_ > 0, fair.status) == (
        True,
        True,
        "feasible",
    )
    priced = planned(body | {"equity": {"max_price_of_fairness": 0.03}})
    assert priced.price_of_fairness <= 0.03 + 1e-9
    assert (priced.mu < 1.035 * plain.mu, priced.gini < 0.9 * plain.gini) == (True, True)
    nearest = planned(body | {"equity": {"max_gini": 0}})
    (missed,) = [warning for warning in nearest.warnings if warning.code == "target_not_met"]
    assert f"{nearest.gini:.4g}" in missed.message
    assert nearest.gini < fair.gini


def alike(size, **changes):
    """Districts all last visited on one day, so that no visits at all is perfectly equal."""
    districts = [{"id": f"d{k}", "beneficiaries": 50 + 37 * k % 800} for k in range(size)]
    body = {"districts": districts, "start_date": on(0), "last_visit": on(-4), "horizon": 14}
    return body | {"max_visits_per_day": 2, "solver": {"max_iterations": 50_000}} | changes


@pytest.mark.slow
@pytest.mark.parametrize("aversion", [0.7, 1, 5])
def test_a_high_lambda_does_no_worse_than_a_lower_one_s_plan_or_than_none(aversion):
    lower, plan = (planned(alike(60, equity={"lambda": value})) for value in (0.5, aversion))
    no_visits = 2 / 3 * (18**3 - 4**3) / 14
    assert plan.objective <= min(
        1.01 * lower.mu * (1 + 2 * aversion * lower.gini), no_visits + 1e-9
    )


def test_a_target_that_only_levelling_down_meets_is_met_and_its_cost_is_said():
    plan = planned(alike(60, equity={"max_gini": 0.05}))
    assert (plan.gini <= 0.05, "target_costly" in codes(plan)) == (True, True)
    assert any(day.visits for day in plan.days)


def test_a_curve_that_stays_flat_needs_no_visits():
    body = alike(3, deprivation={"kind": "table", "points": [[20, 0], [40, 6]]})
    assert {district.reason for district in equirelief.dispatch(body).unserved} == {"no_need"}


@pytest.mark.parametrize("limit", [1e-6, 0.02, pytest.param(0.3, marks=pytest.mark.slow)])
@pytest.mark.parametrize("equity", [{"lambda": 0.3}, {"max_gini": 0.2}])
def test_a_time_limit_gives_the_best_so_far_and_says_so(monkeypatch, limit, equity):
    ticks = iter(range(10**9))
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks) / 1000)
    solver = {"time_limit": limit, "max_iterations": 10**9}
    body = unpinned(random_body(3, 25, 10)) | {"equity": equity, "solver": solver}
    plan = planned(body)
    assert (plan.status, "time_limit" in codes(plan)) == ("time_limit", True)
    assert next(ticks) / 1000 < limit + 0.7
    assert ("target_not_met" in codes(plan)) == (plan.gini > equity.get("max_gini", 1) + 1e-12)


def test_the_example_keeps_its_closed_days_and_its_pin():
    plan = planned(examples.nepal_from_today())
    dates = {visits.id: list(map(str, visits.dates)) for visits in plan.visits}
    assert "2027-03-03" in dates["Rasuwa"]
    assert (plan.days[5].visits, plan.days[0].spend > 0, plan.tours) == (0, True, [])
