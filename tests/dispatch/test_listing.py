"""Where a fleet's tours can be listed, the plan is the best there is, and says so."""

import copy

import numpy as np
import pytest

from equirelief.solvers.dispatch.tours import fleet_means, optimum
from tests.support.dated import effort, planned, planned_anyhow, random_body, seeds
from tests.support.dated.generators import region, with_fleet, with_supplies, with_trips
from tests.support.dated.optima import best_by_brute_force
from tests.support.dated.rules import groups_of, relief_of


@pytest.fixture
def unaided(monkeypatch):
    """A search of one move, and all the work for the listing and the programme."""
    monkeypatch.setattr(fleet_means, "DEFAULT_MOVES", 1)
    return effort(1)


def day_tours(seed):
    """Reloads, refills, opening hours, access, days off, money, and roads that may be shut."""
    size, days = [(3, 4), (4, 3), (5, 2)][seed // 3 % 3]
    body = with_trips(with_fleet(random_body(seed, size, days), seed), seed)
    for district in body["districts"]:
        district["beneficiaries"] = min(district["beneficiaries"], 250)
    for kind in body["fleet"]:
        kind |= {"max_days": 1, "hours": round(1.5 * kind["hours"], 1)}
        for name in ("away", "cost_per_night"):
            kind.pop(name, None)
    body["fleet"][0]["count"] = 1 + (seed % 4 == 0)
    return body


def rations(seed):
    """Every delivery is a full one, and the warehouse may run short."""
    body = with_supplies(day_tours(seed), seed)
    for district in body["districts"]:
        district["beneficiaries"] = min(district["beneficiaries"], 100)
        district["min_interval"] = district.get("cover_days", body["cover_days"])
        district.pop("max_interval", None)
    return body


@pytest.mark.parametrize("case", [day_tours, rations])
@seeds(12, 36)
def test_the_listing_alone_agrees_with_brute_force(case, seed, unaided):
    asked = case(seed) | unaided
    plan = planned_anyhow(body := copy.deepcopy(asked))
    if body != asked:
        assert best_by_brute_force(asked, groups_of(asked, plan)[0]) is None
    groups, days = groups_of(body, plan)
    counted, best = best_by_brute_force(body, groups)
    found = (*relief_of(body, groups, days, counted), plan.summary.spend, plan.summary.km)
    assert found == pytest.approx(best, rel=1e-6)
    if np.dot(counted, [group.people for group in groups]):
        assert plan.status == "optimal"
        assert plan.lower_bound == pytest.approx(plan.objective, rel=1e-6)


def test_ten_sites_are_proven_and_a_search_that_is_cut_off_has_a_true_bound(unaided, monkeypatch):
    body = region(10, 7, hours=6) | unaided
    best = planned(body)
    assert best.status == "optimal"

    monkeypatch.setattr(optimum, "_PROVING_WORK", 0)
    rooted = planned(body)
    assert rooted.status == "feasible"
    assert 0.9 * best.objective < rooted.lower_bound < best.objective <= rooted.objective + 1e-9

    monkeypatch.setattr(optimum, "_LISTING_WORK", 100)
    searched = planned(body | effort(1))
    assert (searched.status, searched.lower_bound) == ("feasible", None)


@pytest.mark.parametrize("target", [{"max_gini": 0.05}, {"max_price_of_fairness": 0.3}])
def test_a_target_is_met_as_well_as_by_a_long_search(target, unaided, monkeypatch):
    body = region(5, 5, count=1, hours=8, spread=0.25) | {"equity": target}
    listed = planned(body | unaided)
    monkeypatch.setattr(optimum, "MOST_DISTRICTS", 0)
    alone, searched = planned(body | unaided), planned(body | effort(30_000))
    figure = "objective" if "max_gini" in target else "gini"
    assert getattr(listed, figure) <= getattr(searched, figure) * (1 + 1e-9)
    assert getattr(listed, figure) != getattr(alone, figure)


def test_loads_that_depend_on_the_gap_are_not_listed():
    body = region(3, 4, people=100, capacity=400) | effort(20_000) | {"cover_days": 3}
    body["supplies"] = [{"id": "water", "per_person_day": 1, "load_per_unit": 1}]
    assert planned(body).lower_bound is None
    del body["fleet"][0]["capacity"]
    assert planned(body).status == "optimal"
