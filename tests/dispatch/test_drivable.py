"""With every rule mixed, each plan that an answer speaks of can be carried out."""

import copy
import random
from dataclasses import replace

import pytest

from equirelief.planning.dispatch import question, report, rivals
from equirelief.solvers.dispatch.tours import reordering, routes, tour_moves
from equirelief.solvers.dispatch.tours.sketches import small_moves
from tests.support.dated import check, effort, on, planned, planned_anyhow, random_body, seeds
from tests.support.dated.checker import check_figures, keep_limits
from tests.support.dated.generators import mixed_body, region, with_supplies
from tests.support.dated.rules import groups_of


def mixed(seed):
    return mixed_body(seed, 5 + seed % 17, 2 + 5 * seed % 11) | effort(2000)


def spy(monkeypatch, module, name):
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args: calls.append(args) or real(*args))
    return calls


def written_out(operation, found, other):
    """An answer only outlines its other plans."""
    found = replace(found, plan=other, rules_of_thumb={}, given_up=None)
    return report.build_dispatch(operation, found)


@seeds(12, 46)
def test_the_plan_and_the_rules_of_thumb_keep_every_limit(seed, monkeypatch):
    calls = spy(monkeypatch, question, "build_dispatch")
    body = mixed(seed) if seed % 10 < 9 else with_supplies(random_body(seed, 25, 9), seed)
    plan = planned_anyhow(body | effort(2000))
    operation, found, _ = calls[-1]
    answers = {}
    for name, rule in found.rules_of_thumb.items():
        answers[name] = written_out(operation, found, rule)
        check_figures(body, answers[name])
    for name, outline in plan.comparison or ():
        assert outline.objective == pytest.approx(answers[name].objective)
    best = min(answer.reachable.objective for answer in answers.values())
    assert plan.reachable.objective == pytest.approx((1 - plan.rule_of_thumb.gain) * best)
    assert plan.late or any(a.late for a in answers.values()) or plan.rule_of_thumb.gain >= 0


@seeds(2, 8)
def test_a_what_if_keeps_the_limits_of_its_own_means(seed, monkeypatch):
    body, searches = mixed(seed), spy(monkeypatch, question, "build_dispatch")
    planned_anyhow(body)
    first, *others = body["fleet"]
    changes = [
        {"fleet": [*others, first | {"capacity": 260, "hours": 1.2 * first["hours"]}]},
        {"fleet": [first | {"count": first["count"] + 1}], "max_visits_per_day": 3},
    ]
    outlined = spy(monkeypatch, rivals, "_outline")
    plan = planned(body | {"what_if": [{"name": "other"} | change for change in changes]})
    for change, (_, _, rival, *_), outline in zip(changes, outlined, plan.what_if, strict=True):
        own = copy.deepcopy(body | change)
        for district in own["districts"] * (not outline.keeps_pins):
            district.pop("pinned", None)
        answer = written_out(rival.operation, searches[-1][1], rival.plan)
        keep_limits(own, *groups_of(own, answer), answer.tours)
        assert outline.summary == answer.summary


@seeds(2, 6)
def test_a_replan_under_a_target_can_be_driven(seed):
    body = mixed(seed)
    earlier = planned_anyhow(body)
    previous = {visits.id: [on(day + 1) for day in visits.days] for visits in earlier.visits}
    equity = [{"max_gini": 0.2}, {"max_price_of_fairness": 0.05}][seed % 2]
    plan = planned(body | {"previous": previous, "equity": equity})
    assert plan.changes.kept + plan.changes.added == sum(len(v.days) for v in plan.visits)


@seeds(2, 8)
def test_the_order_of_the_rows_changes_nothing(seed):
    body = mixed(seed)
    plan, rows = planned_anyhow(body), list(range(len(body["districts"])))
    random.Random(seed).shuffle(rows)
    body["districts"] = [body["districts"][k] for k in rows]
    places = [0, 1, *(2 + k for k in rows)]
    for name, matrix in body.get("travel", {}).items():
        body["travel"][name] = [[matrix[i][j] for j in places] for i in places]
    assert planned(body).tours == plan.tours


@pytest.fixture(scope="module")
def water_trips():
    body = region(12, 6, 0.6, max_days=3, capacity=30_000, loading_minutes=20, cost_per_km=1)
    body |= {"supplies": [{"id": "water", "per_person_day": 15}], "cover_days": 3} | effort(2000)
    return body, planned(body)


@pytest.mark.parametrize(
    ("where", "change"),
    [
        ("fleet", {"max_days": 1}),
        ("fleet", {"hours": 5}),
        ("fleet", {"capacity": 9000}),
        ("fleet", {"count": 1}),
        ("fleet", {"loading_minutes": 19}),
        ("fleet", {"cost_per_night": 1}),
        ("fleet", {"off": [{"unit": 2, "dates": [on(1), on(2)]}]}),
        ("fleet", {"away": [{"at": "s0"}]}),
        ("districts", {"overnight": False}),
        ("districts", {"vehicles": ["boat"]}),
        ("districts", {"opens": "12:00"}),
        ("districts", {"closes": "12:00"}),
        ("districts", {"closed_weekdays": ["tuesday"]}),
        ("districts", {"stock_days": 3}),
        ("supplies", {"stock": 20_000}),
        ("supplies", {"per_person_day": 14}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_the_checker_notices_a_plan_for_other_rules(water_trips, where, change):
    body, plan = water_trips
    with pytest.raises(AssertionError):
        check(body | {where: [entry | change for entry in body[where]]}, plan)


def test_every_request_runs_on_the_kernels_that_were_compiled_ahead():
    for seed in range(12):
        planned_anyhow(mixed(seed) | effort(1))
    kernels = tour_moves.search, small_moves.search, routes.refresh_all, reordering.reorder_all
    assert [len(kernel.signatures) for kernel in kernels] == [1, 1, 1, 1]
