"""A plan from the trips of several others."""

import itertools

import numpy as np
import pytest

from equirelief.model import driving
from equirelief.model.fleet import HOME, Tour
from equirelief.solvers.dispatch import goals, stages
from equirelief.solvers.dispatch.stages import Stages
from equirelief.solvers.dispatch.tours.fleet_means import FleetMeans
from equirelief.solvers.dispatch.tours.recombining import Trips, can_recombine
from equirelief.solvers.dispatch.tours.sketches.trip_moves import Queue, hardship_in
from tests.support.dated import effort, on, planned, seeds
from tests.support.dated.generators import region
from tests.support.dated.searching import means_of

NEAR = 6


def valleys(days=6, **kind):
    """Six sites round the depot, and three more six hours away, each up a valley of its own."""
    ways = np.array([0, *[0.1] * NEAR, 6, 6, 6])
    seconds = 3600 * np.add.outer(ways, ways) * (1 - np.eye(ways.size))
    body = region(NEAR + 3, days, **{"count": 2, "hours": 8, "max_days": 2} | kind)
    for k, district in enumerate(body["districts"]):
        district |= {"beneficiaries": 10 if k < NEAR else 100, "last_visit": on(-3)}
    return body | {"travel": {"durations": seconds.tolist(), "distances": (10 * seconds).tolist()}}


def with_a_van(body):
    body["fleet"].append(body["fleet"][0] | {"id": "van", "max_days": 1, "closed": []})
    return body


def trip(day, vehicle, k):
    return [Tour(day, vehicle, (k,), HOME, k), Tour(day + 1, vehicle, (), k, HOME)]


def one_valley_each(means):
    at_home = [Tour(day, 1, tuple(range(NEAR))) for day in (0, 3)]
    return [means.plan_of([*at_home, *trip(0, 0, k)]) for k in range(NEAR, NEAR + 3)]


@seeds(5, 5)
def test_the_queue_suffers_what_its_sites_would_if_served_in_turn(seed):
    random, cumulated = np.random.default_rng(seed), np.arange(30.0) ** 2.5
    last, served = np.sort(random.integers(-9, 0, 7)), random.integers(0, 10, 12)
    days, counts = np.unique(last, return_counts=True)
    groups = np.append(days, np.arange(12))
    queue = Queue(groups, counts * 1.0, served * 1.0, np.zeros(groups.size))
    total = -cumulated[-last].sum()
    for day, count in enumerate(served):
        total += cumulated[day - last[:count]].sum()
        last = np.sort(np.append(last[count:], np.full(min(count, 7), day)))
    assert hardship_in(queue, cumulated) == pytest.approx(total + cumulated[12 - last].sum())


def test_plans_that_each_know_one_valley_make_the_best_for_all_three():
    """The sites at home are too small to matter, so brute force over the trips is the optimum."""
    body = with_a_van(valleys(days=8, count=1))
    for district in body["districts"][:NEAR]:
        district["beneficiaries"] = 1e-3
    means = means_of(body)
    plan = means.recombined(one_valley_each(means), 0.0, 40_000)
    assert driving.is_sound(means.timeline, means.fleet, plan.tours)

    def remote(visited):
        return means.timeline.waits(visited)[0][NEAR:].sum()

    least = np.inf
    for stops in itertools.product(itertools.product(range(NEAR, NEAR + 3), (0, 1)), repeat=4):
        visited = np.zeros_like(plan.visited)
        for n, (k, on_the_way_back) in enumerate(stops):
            visited[k, 2 * n + on_the_way_back] = True
        least = min(least, remote(visited))
    assert plan.visited[NEAR:].any(axis=1).all()
    assert remote(plan.visited) <= least * (1.0 + 1e-9)


def test_days_are_left_free_for_a_hub_that_needs_them():
    free = []
    for people in (1, 10_000):
        body = valleys()
        for district in body["districts"][:NEAR]:
            district["beneficiaries"] = people
        means = means_of(body)
        free.append(12 - len(means.recombined(one_valley_each(means), 0.3, 20_000).tours))
    assert free[0] <= 2 < 5 <= free[1]


def test_a_trip_keeps_to_its_kind_and_to_closed_days():
    body = with_a_van(valleys(count=1, closed=[on(2)]))
    body["districts"][NEAR]["closed"] = [on(3), on(4)]
    means = means_of(body)
    assert means.fleet.vehicles[0].max_days == 2
    plan = means.recombined(one_valley_each(means), 0.3, 20_000)
    assert driving.is_sound(means.timeline, means.fleet, plan.tours)
    assert plan.visited[NEAR:].any(axis=1).sum() == 2
    assert {tour.vehicle for tour in plan.tours} == {0}


@pytest.mark.parametrize(
    "body",
    [
        valleys(max_days=1),
        valleys(capacity=500),
        valleys(cost_per_km=1) | {"budget": 100},
        valleys() | {"max_visits_per_day": 3},
        valleys() | {"travel": None},
    ],
    ids=["day tours", "loads", "money", "a daily cap", "no hub"],
)
def test_trips_are_not_recombined_where_more_than_time_binds_them(body):
    for k, district in enumerate(body["districts"]):
        district |= {"latitude": 11 + k / 10, "load": 10}
    means = means_of(body)
    assert not can_recombine(means.timeline, means.fleet)


def test_a_request_is_answered_from_recombined_trips(monkeypatch):
    mixed, recombined = [], FleetMeans.recombined
    monkeypatch.setattr(
        FleetMeans, "recombined", lambda *given: mixed.append(recombined(*given)) or mixed[-1]
    )
    plan = planned(valleys(days=12) | effort(8000))
    assert len(mixed) == 1
    assert plan.objective < goals.objective(mixed[0].totals, 0.3)
    assert all(district.days for district in plan.visits)


@pytest.mark.parametrize(("hours", "trips"), [({}, 6), ({"opens": "12:00", "closes": "16:00"}, 3)])
def test_a_trip_is_pooled_backwards_only_if_it_can_be_driven_so(hours, trips):
    """Backwards, the stop is in the morning, and waiting until noon leaves no time to get home."""
    body = valleys()
    body["districts"][NEAR:] = [district | hours for district in body["districts"][NEAR:]]
    means = means_of(body)
    assert len(Trips(means.timeline, means.fleet, one_valley_each(means), 0.3).pool.trips) == trips


def test_a_poor_choice_of_trips_loses_to_the_best_scout(monkeypatch):
    starts, improved = [], Stages._improved
    monkeypatch.setattr(FleetMeans, "recombined", lambda means, *_: means.plan_of([]))
    monkeypatch.setattr(stages, "_RACE", 1e-9)
    monkeypatch.setattr(
        Stages, "_improved", lambda *own, **more: starts.append(own[1]) or improved(*own, **more)
    )
    planned(valleys(days=12) | effort(8000))
    assert starts[0].visited.any(axis=1).all()


def test_a_hurried_search_sends_no_scouts(monkeypatch):
    monkeypatch.delattr(FleetMeans, "recombined")
    monkeypatch.setattr(FleetMeans, "move_cost", 1e6)
    plan = planned(valleys(days=12) | {"solver": {"max_iterations": 8000, "time_limit": 100}})
    assert plan.status == "time_limit"
