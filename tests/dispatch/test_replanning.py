import pytest

from equirelief import examples
from tests.support.dated import (
    codes,
    effort,
    on,
    planned,
    planned_anyhow,
    promises,
    random_body,
    shared_request,
    unpinned,
)
from tests.support.dated.generators import mixed_body, region, with_fleet

EFFORT = {"solver": {"max_iterations": 150_000}}


def visits(plan):
    return {(district.id, str(day)) for district in plan.visits for day in district.dates}


def replanned(body, earlier):
    plan = planned(body | {"previous": promises(earlier)})
    old, new, changes = visits(earlier), visits(plan), plan.changes
    assert (changes.kept, changes.dropped, changes.added) == (
        len(old & new),
        len(old - new),
        len(new - old),
    )
    assert {(d.id, str(day)) for d in changes.districts for day in d.dropped} == old - new
    assert {(d.id, str(day)) for d in changes.districts for day in d.added} == new - old
    return plan


CASES = {
    "real sites": lambda: shared_request("nepal_sites_team_hours"),
    "made up": lambda: unpinned(random_body(8, 60, 21)),
    # With less than the default effort, a fresh plan is often better by more than the allowance.
    "tours": lambda: examples.valley_tours() | {"solver": {}},
}


@pytest.fixture(scope="module", params=CASES)
def first(request):
    body = EFFORT | CASES[request.param]()
    return body, planned(body)


def changed(body, k, **changes):
    districts = list(body["districts"])
    districts[k] = districts[k] | changes
    return body | {"districts": districts}


@pytest.mark.slow
def test_a_small_change_in_one_count_moves_next_to_nothing(first):
    body, earlier = first
    count = body["districts"][3]["beneficiaries"]
    changes = replanned(changed(body, 3, beneficiaries=1.05 * count), earlier).changes
    assert changes.dropped + changes.added <= 0.05 * changes.kept


@pytest.mark.slow
def test_closing_a_site_moves_few_visits_beyond_its_own(first):
    body, earlier = first
    k = max(range(len(earlier.visits)), key=lambda k: len(earlier.visits[k].days))
    changes = replanned(changed(body, k, closed=[on(day) for day in range(7)]), earlier).changes
    others = sum(len(d.dropped) for d in changes.districts if d.id != earlier.visits[k].id)
    assert others <= 0.03 * changes.kept < changes.kept * changes.dropped


@pytest.mark.slow
@pytest.mark.parametrize("fleet", [False, True])
def test_stability_buys_promises_with_objective(fleet):
    body = unpinned(random_body(8, 30, 10)) | {"solver": {"max_iterations": 60_000}}
    body = with_fleet(body, 8) if fleet else body
    earlier = planned(body)
    for district in body["districts"][::3]:
        district["beneficiaries"] *= 30
    fresh = planned(body).objective
    plans = [replanned(body | {"stability": stability}, earlier) for stability in (0, 0.05, 10)]
    # The plan that the allowance is measured from is found with a part of the same effort.
    assert plans[0].objective <= 1.03 * fresh
    assert plans[1].objective <= 1.05 * plans[0].objective * 1.01
    assert plans[0].changes.kept < plans[1].changes.kept < plans[2].changes.kept
    assert plans[2].changes.dropped <= (2 if fleet else 0)


def test_a_replan_with_too_few_moves_to_judge_a_change_searches_afresh():
    body = region(30, 7) | effort(100)
    earlier = planned(body)
    tours = [tour.model_dump(mode="json") for tour in earlier.tours]
    plan = planned(body | {"previous_tours": tours})
    assert plan.iterations > 0.5 * earlier.iterations


def test_a_small_case_keeps_exactly_to_its_allowance():
    body = examples.nepal_from_today()
    earlier = planned(body)
    body = changed(body, 0, beneficiaries=900)
    best = planned(body).objective
    for stability in (0, 0.05):
        assert replanned(body | {"stability": stability}, earlier).objective <= best * (
            1 + stability + 1e-9
        )


@pytest.mark.slow
def test_a_fairness_target_holds_through_a_replan():
    body = unpinned(random_body(8, 40, 10)) | {"solver": {"max_iterations": 100_000}}
    earlier = planned(body | {"equity": {}})
    target = 0.8 * earlier.gini
    assert (
        replanned(body | {"equity": {"max_gini": target}, "stability": 1}, earlier).gini <= target
    )


def test_promises_outside_the_request_are_accounted_for():
    body = examples.nepal_from_today() | {"max_visits_per_day": 14}
    plan = planned(body | {"previous": {"Atlantis": [on(1), on(-3)], "Dhading": [on(-7), on(40)]}})
    assert (plan.changes.kept, plan.changes.dropped, codes(plan)) == (
        0,
        1,
        ["previous_ids_unknown"],
    )
    assert codes(planned(body | {"previous": {"Dhading": [on(-7)]}})) == [
        "previous_outside_horizon"
    ]
    missed = planned(body | {"previous": {"Dhading": [on(-1), on(2)]}}).warnings
    assert [(w.code, w.districts) for w in missed] == [("previous_visits_missed", ["Dhading"])]


@pytest.mark.parametrize("seed", [3, 5])
def test_an_unchanged_replan_from_the_earlier_tours_keeps_every_visit(seed):
    body = unpinned(mixed_body(seed, 16, 7)) | effort(5000)
    earlier = planned_anyhow(body)
    tours = [tour.model_dump(mode="json") for tour in earlier.tours]
    plan = planned(body | {"previous_tours": tours, "stability": 10})
    assert (plan.changes.dropped, plan.changes.kept) == (0, len(visits(earlier)))
    assert plan.objective <= earlier.objective * (1 + 1e-9)
