"""The moves of the search for tours, each family by itself."""

import itertools

import numpy as np
import pytest

from equirelief.model import driving, inequity
from equirelief.model.fleet import Tour
from equirelief.solvers.dispatch import goals
from equirelief.solvers.dispatch.tours import repair, ruin, tour_moves
from equirelief.solvers.dispatch.tours.sketches import placing, sketch, visits, weighing
from equirelief.solvers.goal import Goal
from tests.support.dated import effort, on, planned, planned_anyhow, seeds
from tests.support.dated.generators import mixed_body, region, road, unpinned
from tests.support.dated.searching import compiled, heated, means_of, present_plan, sketched


def detours_alone(searcher, forces, moves):
    mix = (np.arange(ruin.NEIGHBOURHOOD) >= ruin.DETOUR).astype(float)
    guide = searcher._guided(forces)._replace(mix=mix)
    tour_moves.search(searcher._plan, guide, searcher._path, forces, Goal(0.3), moves)


@seeds(12, 24)
def test_a_hot_walk_keeps_every_limit_and_its_totals(seed):
    """Past 62 days a district's visits take a second word. Single trips load in mid-route."""
    body = unpinned(mixed_body(seed, 6 + seed % 13, [5, 11, 70][seed % 3]))
    planned_anyhow(body | effort(1))  # It takes out the vehicles that cannot get home.
    means = means_of(body)
    means.first_plan(0.3, np.inf)
    start = means.rules_of_thumb["trip_per_visit"]
    searcher = means.searcher(start, 0.3, np.inf)
    for _ in range(3):
        forces = heated(searcher, 2.0)
        searcher.move_small(forces, Goal(0.3), 4000)
        detours_alone(searcher, forces, 100)
        plan = present_plan(means, searcher)
        assert driving.is_sound(means.timeline, means.fleet, plan.tours)
        assert searcher.ledger.totals == pytest.approx(plan.totals, rel=1e-9, abs=1e-9)
    assert plan.tours != start.tours


@pytest.mark.parametrize("aversion", [0.0, 0.3, 2.0])
def test_the_curve_gives_the_change_in_the_objective(aversion):
    means = means_of(region(40, 10))
    searcher = means.searcher(means.first_plan(0.3, np.inf), 0.3, np.inf)
    ledger = searcher.ledger
    drawn = visits.draw_curve(sketch.new_sketch(searcher._plan, False), ledger, aversion)

    def felt(value):
        span = (np.float64(value).view(np.int64) >> 48) - drawn.first_span
        return drawn.curve[np.clip(span, 0, sketch.SPANS - 1)] @ (1.0, value)

    before = inequity.score(ledger.deprivation, ledger.share, aversion).objective
    for k, (old, share) in enumerate(zip(ledger.deprivation, ledger.share, strict=True)):
        for new in (0.0, 0.4 * old, 2.0 * old, 500.0 * old):
            changed = np.where(np.arange(40) == k, new, ledger.deprivation)
            rise = inequity.score(changed, ledger.share, aversion).objective - before
            estimate = share * (felt(new) - felt(old) - 2.0 * aversion * share * abs(new - old))
            # A chord is off by at most a quarter of its span, a sixteenth, times the turn in slope.
            assert abs(estimate - rise) <= share * (old + new) * aversion / 16 + 1e-9


@pytest.mark.parametrize(
    "kind", [{}, {"max_days": 3, "speed": 15}, {"capacity": 900, "loading_minutes": 20}], ids=str
)
def test_small_moves_alone_better_the_rules_of_thumb(kind):
    means = means_of(region(30, 8, **kind))
    start = means.first_plan(0.3, np.inf)
    searcher = means.searcher(start, 0.3, np.inf)
    for heat in np.geomspace(0.2, 0.01, 10):
        searcher.move_small(heated(searcher, heat)._replace(charge=heat), Goal(0.3), 8000)
    assert goals.objective(searcher.best().totals, 0.3) < 0.97 * goals.objective(start.totals, 0.3)


@pytest.mark.parametrize(
    ("first", "last", "leg"),
    [({"opens": "13:00"}, {"closes": "12:00"}, 1), ({"closes": "10:00"}, {"opens": "13:00"}, 0)],
    ids=["on the way back", "while it would only wait"],
)
def test_a_small_move_puts_a_stop_where_it_is_open(first, last, leg):
    body = road(1, 2, site=last, leaves="08:00")
    body["districts"][0] |= first
    plan, _, drawn = sketched(means_of(body), Tour(0, 0, (1,)))
    assert placing.best_place(plan, drawn, 0, (0, 0), 0.0, False)[:3] == (0.0, 0.0, leg)
    assert drawn.takes[0, sketch.SPARE] == pytest.approx(180.0)


@pytest.mark.parametrize(("closes", "late"), [("13:00", 0.0), ("12:30", 30.0)])
def test_a_second_load_must_be_there_before_the_site_closes(closes, late):
    """The van is back at 11:00, and the second stop would end at 13:00."""
    body = road(1, 1.0, site={"closes": closes}, leaves="08:00", capacity=100)
    plan, _, drawn = sketched(means_of(body), Tour(0, 0, (0,)))
    place = placing.best_place(plan, drawn, 0, (1, 1), 100.0, True)
    assert (place.depot, place.excess) == (2, pytest.approx(late, abs=1e-3))


@pytest.mark.parametrize(("budget", "day", "cost"), [(200, 0, 60), (200, 1, 130), (90, 0, np.inf)])
def test_a_small_move_counts_the_money_for_a_stop(budget, day, cost):
    """The tour to the first site costs 70, and the second lies 30 km beyond it."""
    body = road(1, 2, cost_per_km=1, cost_per_tour=10) | {"budget": budget}
    plan, guide, drawn = sketched(means_of(body), Tour(0, 0, (0,)))
    place = placing.best_place(plan, drawn, day, (1, 1), 0.0, False)
    charge = placing.money_charge(plan, guide, drawn, day, 1, place)
    assert charge == pytest.approx(drawn.charge * guide.money_price * cost)
    assert charge > 0.0


def test_small_moves_know_which_days_are_full():
    means = means_of(region(20, 6) | {"max_visits_per_day": 4})
    searcher = means.searcher(means.plan_of([]), 0.3, np.inf)
    searcher.move_small(heated(searcher, 0.1), Goal(0.3), 300)
    full = [visits.is_full(searcher._plan, searcher._sketch, 0, day) for day in range(6)]
    assert any(full)
    assert full == (searcher.ledger.visited.sum(axis=0) == 4).tolist()


def test_a_trip_goes_a_day_out_of_its_way_for_a_lone_village():
    """On a ring of villages, the lone one costs two of the eight stops, and moves both nights."""
    hours = [(2 * np.sin(turn), 2 - 2 * np.cos(turn)) for turn in np.arange(1, 9) * np.pi / 4.5]
    places = np.array([(0, 0), *hours, (0, 7)])
    seconds = 3600 * np.linalg.norm(places[:, None] - places, axis=2)
    body = region(9, 3, count=1, hours=8, max_days=3) | {"service_minutes": 80}
    body["travel"] = {"durations": seconds.tolist(), "distances": (10 * seconds).tolist()}
    for district in body["districts"]:
        district |= {"beneficiaries": 100, "last_visit": on(-10)}
    ring = body["districts"][:8]
    without = body | {"districts": [*ring, body["districts"][8] | {"beneficiaries": 1e-3}]}
    body["districts"][8]["beneficiaries"] = 1000
    start, means = means_of(without).first_plan(0.3, np.inf), means_of(body)
    tours = [tour._replace(stops=tuple(k for k in tour.stops if k < 8)) for tour in start.tours]
    searcher = means.searcher(means.plan_of(tours), 0.3, np.inf)
    detours_alone(searcher, heated(searcher, 0.01), 50)
    plan = searcher.best()
    assert driving.is_sound(means.timeline, means.fleet, plan.tours)
    assert plan.visited[8].any()
    assert plan.visited[:8].sum() >= 4


def test_nobody_sleeps_out_at_the_site_of_their_own_depot():
    body = region(12, 8, 0.7, max_days=4, speed=20, loading_minutes=15) | effort(3000)
    body["districts"][0] |= body["cost_model"]["depots"][0]
    body["cover_days"] = 6
    plan = planned(body)
    nights = [tour.end for tour in plan.tours if tour.end]
    assert nights
    assert "s0" not in nights


@pytest.mark.parametrize("days", [(0, 0), (0, 2)], ids=["on one day", "over two"])
def test_an_exchange_is_weighed_at_what_it_costs(days):
    """The threshold at which it might pay is its rise, on a plan with time to spare."""
    body = region(8, 4, 0.05, count=2, hours=12) | {"equity": {"lambda": 0.0}}
    means, runs = means_of(body), ((2, 2), (1, 1))

    def tours(one, other):
        return Tour(days[0], 0, one), Tour(days[1], 1, other)

    def minutes(own):
        return sum(drive.minutes for drive in means.fleet.drives(own))

    def placed(stops, run):
        return [(*stops[:n], *way, *stops[n:]) for n in range(3) for way in (run, run[::-1])]

    before = tours((0, 1, 2, 3), (4, 5, 6))
    orders = itertools.product(placed((0, 3), (4,)), placed((5, 6), (1, 2)))
    after = min(itertools.starmap(tours, orders), key=minutes)
    plan, guide, drawn = sketched(means, *before, aversion=0.0)
    rise = means.plan_of(list(after)).totals[goals.MU] - plan.ledger.totals[goals.MU]
    rise += drawn.minute_charge * (minutes(after) - minutes(before))
    drawn, routes = drawn._replace(temperature=0.0, minute=1e6), (2 * days[0], 2 * days[1] + 1)
    for margin in (-1e-9, 1e-9):
        drawn.threshold[0] = rise + margin
        assert compiled(weighing.might_exchange)(plan, guide, drawn, routes, runs, False) == (
            margin > 0
        )


def test_a_large_fleet_offers_a_stop_to_those_that_pass_near_it():
    """Twelve vans each serve ten sites in a row along a road, and the last site is left over."""
    body = region(121, 1, count=12, hours=24) | {"service_minutes": 5}
    for k, district in enumerate(body["districts"]):
        district |= {"latitude": 10 + (k + 1) / 1000, "longitude": 20}
    means = means_of(body)
    tours = [Tour(0, van, tuple(range(10 * van, 10 * van + 10))) for van in range(12)]
    plan, guide, _ = sketched(means, *tours)
    assert repair._passing_near(plan, 120, 0) == 1 << 11
    assert repair.offer_on(plan, guide, 120, 0, 0.0).price < np.inf
    assert guide.offers[0, 0] == 11
