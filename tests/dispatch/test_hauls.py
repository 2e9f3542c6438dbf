"""The moves for loads that last only a few stops."""

import numpy as np
import pytest

from equirelief.model import driving
from equirelief.model.fleet import Tour
from equirelief.solvers.dispatch.tours.sketches import haul_kinds, sketch, trading
from equirelief.solvers.dispatch.tours.sketches.kinds import KINDS
from equirelief.solvers.goal import Goal
from tests.support.dated import on
from tests.support.dated.generators import region, road
from tests.support.dated.searching import compiled, heated, means_of, present_plan, sketched

ALL = range(haul_kinds.TRADE, haul_kinds.COPY + 1)


def full_loads(*hauls, days=1, count=1):
    """Each site takes a whole van, for so many minutes of its 480. All lie on their own road."""
    ways = np.array([0, *(np.subtract(hauls, 10) / 2)])
    seconds = 60 * np.add.outer(ways, ways) * (1 - np.eye(ways.size))
    body = road(*range(1, ways.size), days=days, count=count, capacity=100)
    travel = {"durations": seconds.tolist(), "distances": (10 * seconds).tolist()}
    return body | {"service_minutes": 10, "travel": travel}


def searched(means, tours, kinds, heats, moves=2000):
    searcher = means.searcher(means.plan_of(tours), 0.3, np.inf)
    searcher._mixes = searcher._mixes[0], np.add(kinds, KINDS)
    for heat in heats:
        searcher.move_small(
            heated(searcher, heat)._replace(charge=min(heat, 0.5)), Goal(0.3), moves
        )
    plan = present_plan(means, searcher)
    assert driving.is_sound(means.timeline, means.fleet, plan.tours)
    assert searcher.ledger.totals == pytest.approx(plan.totals, rel=1e-9, abs=1e-9)
    return plan


def test_a_sketch_lists_each_haul_with_its_minutes_and_its_load():
    means = means_of(road(0.5, 1, 1.5, capacity=200, loading_minutes=15, hours=10))
    _, _, drawn = sketched(means, Tour(0, 0, (1,)), Tour(0, 0, (0, 2)))
    assert drawn.takes[:2, sketch.HAULS].tolist() == [2, 1]
    assert drawn.hauls[0, :2] == pytest.approx(np.array([[1, 1, 195, 100], [3, 2, 315, 200]]))
    assert drawn.hauls[1, 0].tolist() == [1, 0, np.inf, 0]


def test_a_load_is_counted_over_its_whole_trip_from_the_first_move_on():
    means = means_of(road(5, 6, capacity=300, max_days=3))
    _, _, drawn = sketched(
        means, Tour(0, 0, (0,), end=0), Tour(1, 0, (1,), start=0, end=0), Tour(2, 0, (), start=0)
    )
    assert drawn.takes[:3, sketch.ROOM] == pytest.approx([100, 100, 100])
    assert drawn.hauls[:3, 0, sketch.DURATION].tolist() == [np.inf] * 3


def test_hauls_are_packed_into_days_that_leave_six_minutes_free():
    """Eight days of 474 minutes were each cut in three, so everybody can be served at once."""
    cuts = np.random.default_rng(1).integers(110, 190, (8, 2))
    hauls = np.column_stack([cuts, 474 - cuts.sum(axis=1)]).T.ravel().tolist()
    body = full_loads(*hauls, count=8)
    for district, minutes in zip(body["districts"], hauls, strict=True):
        district |= {"beneficiaries": minutes, "load": 100}
    assert searched(means_of(body), [], ALL, np.geomspace(0.3, 0.01, 20), 20_000).visited.all()


def test_a_route_that_runs_over_trades_a_haul_for_a_shorter_one():
    """Neither van has 130 minutes, until one takes the haul of 280 for that of 200."""
    means = means_of(full_loads(280, 120, 200, 170, 130, count=2))
    tours = [Tour(0, van, (k,)) for k, van in enumerate([0, 0, 1, 1])]
    assert searched(means, tours, [haul_kinds.BEGIN], [1e-3], 50).visited.all()


def test_a_trade_serves_the_larger_site_first():
    body = full_loads(400, 410, days=2)
    body["districts"][0] |= {"beneficiaries": 10, "load": 100}
    tours = [Tour(0, 0, (0,)), Tour(1, 0, (1,))]
    for kind in (haul_kinds.TRADE, haul_kinds.TRADE_ALL):
        plan = searched(means_of(body), tours, [kind], [1e-3], 50)
        assert plan.visited.tolist() == [[False, True], [True, False]]


def test_two_half_loads_are_joined():
    means = means_of(road(1, 1.1, days=1, capacity=200))
    plan = searched(means, [Tour(0, 0, (0,)), Tour(0, 0, (1,))], [haul_kinds.JOIN], [0.01], 20)
    assert [sorted(tour.stops) for tour in plan.tours] == [[0, 1]]


def test_a_route_may_have_more_hauls_than_a_sketch_lists():
    """Two of these loads never fit one van, and yet each leaves room to look for a partner."""
    body = full_loads(*[11 + k / 50 for k in range(40)])
    for district in body["districts"]:
        district["load"] = 60
    assert len(searched(means_of(body), [], ALL, [0.3, 0.01, 0.001]).tours) == 40


def test_a_trade_passes_over_a_vehicle_that_may_not_go_there():
    """The largest site would gain most from the van's first day, but only the boat gets there."""
    body = full_loads(400, 400, 400, days=2)
    body["fleet"].append(body["fleet"][0] | {"id": "boat", "closed": [on(0)]})
    for district, people in zip(body["districts"], (10, 100, 1000), strict=True):
        district |= {"beneficiaries": people, "load": 100}
    body["districts"][2]["vehicles"] = ["boat"]
    means = means_of(body)
    van = int(means.fleet.works[:, 0].argmax())
    tours = [Tour(0, van, (0,)), Tour(1, van, (1,)), Tour(1, 1 - van, (2,))]
    plan, guide, drawn = sketched(means, *tours)
    none = trading.Trade(0.0, (1, 0), -1, (1, 0))
    assert compiled(trading.better_trade)(plan, guide, drawn, van, 0, 1, none).other == 2 + van


@pytest.mark.parametrize("kind", ALL)
def test_each_kind_changes_a_plan_and_keeps_every_limit(kind):
    body = region(30, 8, 0.15, count=3, capacity=9000, loading_minutes=20)
    body |= {"supplies": [{"id": "water", "per_person_day": 15}], "cover_days": 3}
    means = means_of(body)
    start = searched(means, [], ALL, [1.0])
    assert searched(means, start.tours, [kind], [3.0], 500).tours != start.tours
