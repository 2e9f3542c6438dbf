"""The rules of thumb are fair rivals, and the plan that a search starts from is a sensible one."""

import itertools
import time

import numpy as np
import pytest

from equirelief.solvers.dispatch import goals
from tests.support.dated import effort, on, planned, shared_request
from tests.support.dated.generators import region
from tests.support.dated.searching import means_of

WEEKDAYS = {"closed_weekdays": ["saturday", "sunday"]}


def test_rounds_that_nearly_fit_a_week_are_made_to_fit():
    def rounds(hours):
        body = region(80, 21, count=2, hours=hours, speed=25, max_days=5) | WEEKDAYS
        return planned(body | effort(5000)).comparison.fixed_rounds.objective

    # With a trip left over for the next week, the shorter days score half as much again.
    assert rounds(8.5) < 1.25 * rounds(9.5)


@pytest.mark.slow
def test_real_fixed_trips_are_about_as_good_as_those_routed_by_another_solver():
    """PyVRP's trips, the most overdue first, score 35.0."""
    plan = planned(
        shared_request("chad_trips") | effort(190_000)
    )  # The rules then have all their moves.
    assert plan.comparison.fixed_rounds.objective < 1.1 * 35.0


def test_a_first_plan_reaches_a_remote_hamlet_that_the_rules_pass_over():
    body = region(60, 14, count=3, max_days=5) | {"max_interval": 14} | effort(1)
    hamlet = {"id": "hamlet", "beneficiaries": 1, "latitude": 11.9, "longitude": 20}
    body["districts"].append(hamlet | {"last_visit": on(-3)})
    plan = planned(body)
    assert (plan.comparison.fixed_rounds.unserved, plan.unserved) == (1, [])


def test_a_search_that_takes_a_small_part_of_its_time_is_not_hurried(monkeypatch):
    readings = itertools.count(0.0, 0.01)
    monkeypatch.setattr(time, "monotonic", lambda: next(readings))
    solver = {"solver": {"max_iterations": 2000, "time_limit": 25}}
    plan = planned(region(60, 14, count=3, max_days=5) | solver)
    assert (plan.status, 2.0 < next(readings) < 12.0) == ("feasible", True)


@pytest.mark.slow
def test_fixed_rounds_on_trips_do_not_hang_on_the_luck_of_one_cover():
    """With a single try, these seeds score from 29 to 46, and our gain is overstated."""
    means, found = means_of(shared_request("nepal_trips")), []
    means.effort = 1.0
    for seed in range(4):
        means.dice[0] = seed
        means.first_plan(0.3, np.inf)
        found.append(goals.objective(means.rules_of_thumb["fixed_rounds"].totals, 0.3))
    assert max(found) < 36
