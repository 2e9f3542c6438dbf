"""A replan keeps vehicles as well as dates, and the sheets that are handed out stand."""

import itertools
from collections import Counter

import numpy as np
import pytest

from equirelief.planning.dispatch.changes import sheets_changed
from equirelief.solvers.dispatch.goals import MU, SPREAD
from equirelief.solvers.dispatch.stability import stretched
from equirelief.solvers.dispatch.stages import Stages
from equirelief.solvers.goal import Goal
from equirelief_schemas.dispatch import DispatchRequest
from tests.support.dated import (
    codes,
    effort,
    on,
    planned,
    planned_anyhow,
    promises,
    random_body,
    seeds,
    unpinned,
    waits_of,
)
from tests.support.dated.generators import mixed_body, region, road
from tests.support.dated.rules import score_among

BODY = region(40, 7, count=3, hours=6, speed=60) | effort(15_000)


@pytest.fixture(scope="module")
def earlier():
    return planned(BODY)


def after(plan, **fields):
    return {"previous_tours": [tour.model_dump(mode="json") for tour in plan.tours]} | fields


def sheets(plan, days):
    return [
        (t.day, t.vehicle, t.unit, t.start, [(s.id, s.share) for s in t.stops], t.end)
        for t in plan.tours
        if t.day < days
    ]


def vehicles(plan):
    return {(s.id, t.date): (t.vehicle, t.unit) for t in plan.tours for s in t.stops}


def upset(body):
    """Every third district turns out to be far larger."""
    districts = [
        d | {"beneficiaries": d["beneficiaries"] * (1 if n % 3 else 8)}
        for n, d in enumerate(body["districts"])
    ]
    return body | {"districts": districts}


def with_district(body, name, **fields):
    return body | {"districts": [d | fields if d["id"] == name else d for d in body["districts"]]}


@pytest.mark.parametrize("stability", [0.02, 10])
def test_stops_stay_with_their_vehicles_and_those_that_do_not_are_counted(earlier, stability):
    off = {"fleet": [BODY["fleet"][0] | {"off": [{"unit": 2, "dates": [on(1)]}]}]}
    plan = planned(upset(BODY) | off | after(earlier, stability=stability))
    old, new = vehicles(earlier), vehicles(plan)
    moved = {visit for visit in old.keys() & new.keys() if old[visit] != new[visit]}
    assert {(d.id, day) for d in plan.changes.districts for day in d.reassigned} == moved
    assert len(moved) == plan.changes.reassigned
    assert stability < 1 or {str(day) for _, day in moved} <= {on(1)}
    for day, (one, other) in itertools.product(plan.days[2:], [(1, 2), (1, 3), (2, 3)]):
        pairs = Counter((old[v][1], new[v][1]) for v in old.keys() & new.keys() if day.date in v)
        assert pairs[one, other] + pairs[other, one] <= pairs[one, one] + pairs[other, other]


def test_hours_are_not_levelled_at_the_cost_of_a_promised_vehicle(earlier):
    tours = after(earlier)["previous_tours"]
    for tour in tours:  # The longest day always goes to unit 1.
        peers = sorted((t for t in earlier.tours if t.day == tour["day"]), key=lambda t: -t.hours)
        tour["unit"] = 1 + [peer.unit for peer in peers].index(tour["unit"])
    changes = planned(BODY | {"previous_tours": tours, "stability": 1}).changes
    assert (changes.dropped, changes.reassigned) == (0, 0)


@pytest.mark.parametrize("days", [2, 7])
def test_handed_out_sheets_stand_whatever_would_be_better(earlier, days):
    body = upset(BODY) | after(earlier, stability=0)
    plan = planned(body | {"keep_days": days})
    assert sheets(plan, days) == sheets(earlier, days) != sheets(planned(body), days)
    assert "sheets_changed" not in codes(plan)
    assert (plan.changes.dropped > 0) == (days < 7)


def test_only_what_cannot_be_driven_leaves_the_sheets(earlier):
    shut = next(t for t in earlier.tours if (t.day, t.unit) == (0, 1)).stops[0].id
    fleet = [BODY["fleet"][0] | {"off": [{"unit": 2, "dates": [on(1)]}]}]
    body = with_district(BODY, shut, closed=[on(0)]) | {"fleet": fleet}
    plan = planned(body | after(earlier, keep_days=2))
    assert sheets(plan, 2) == [
        (day, kind, unit, start, [s for s in stops if (s[0], day) != (shut, 0)], end)
        for day, kind, unit, start, stops, end in sheets(earlier, 2)
        if (day, unit) != (1, 2)
    ]
    (warning,) = (w for w in plan.warnings if w.code == "sheets_changed")
    assert f"team 1 on {on(0)}, team 2 on {on(1)}." in warning.message


@pytest.mark.parametrize(
    ("old", "named"),
    [({"end_depot": 2}, []), ({"stops": [{"id": "h2.6", "share": 7}]}, ["h2.6"]), ({}, None)],
)
def test_a_sheet_with_another_refill_or_share_is_handed_out_again(old, named):
    body = road(
        2.5, 2.6, days=1, site={"beneficiaries": 300}, capacity=100, refills_at=[1], hours=9
    )
    del body["districts"][0]
    plan = planned(body)
    first, *rest = after(plan)["previous_tours"]
    request = DispatchRequest(**body, previous_tours=[first | old, *rest], keep_days=1)
    notices = [notice.districts for notice in sheets_changed(request, plan)]
    assert notices == ([] if named is None else [named])


def test_a_lucky_fresh_plan_does_not_cost_most_promises(earlier, monkeypatch):
    """After a lost day, a search afresh scores better than any plan like the earlier one."""
    best_plan = Stages.best_plan

    def lucky(stages, start):
        plan = best_plan(stages, start)
        plan.totals[[MU, SPREAD]] *= 0.93
        return plan

    monkeypatch.setattr(Stages, "best_plan", lucky)
    monkeypatch.setattr(Stages, "mended_plans", lambda _: (None, None))
    fleet = [BODY["fleet"][0] | {"off": [{"unit": 2, "dates": [on(3)]}]}]
    plan = planned(BODY | {"fleet": fleet} | after(earlier))
    assert plan.changes.dropped < 0.25 * plan.changes.kept
    assert "stability_exceeded" in codes(plan)


@pytest.mark.parametrize(
    ("stability", "near", "allowed"),
    [
        (0.02, (107.9, 0, 80), 107.9),  # Three tenths more are kept, which is worth 6.
        (0.02, (108.1, 0, 80), 102),
        (0.02, (103, 1, 80), 102),
        (0.02, (101, 0, 80), 102),
        (0, (100.1, 0, 100), 100),
    ],
)
def test_each_tenth_of_the_promises_is_worth_one_more_allowance(stability, near, allowed):
    goal = Goal(max_objective=100 * (1 + stability), keeps_promises=True)
    plans = [np.array([mu, 0.0, late, kept, 0]) for mu, late, kept in ((100, 0, 50), near)]
    assert stretched(goal, stability, 100, plans).max_objective == pytest.approx(allowed)


def test_a_vehicle_with_no_sheet_takes_over_from_one_that_broke_down(earlier):
    fleet = [BODY["fleet"][0] | {"count": 4, "off": [{"unit": 2, "dates": [on(0)]}]}]
    plan = planned(BODY | {"fleet": fleet} | after(earlier, keep_days=1))
    relieved = [(*s[:2], 4 if s[2] == 2 else s[2], *s[3:]) for s in sheets(earlier, 1)]
    assert sheets(plan, 1) == sorted(relieved)


def test_a_pin_is_fitted_into_one_sheet_and_the_others_stand(earlier):
    name = next(d.id for d in earlier.visits if 0 not in d.days)
    body = with_district(BODY, name, pinned=[on(0)])
    body |= {"fleet": [BODY["fleet"][0] | {"hours": 9}]}
    plan = planned(body | after(earlier, keep_days=2))
    without = [
        (*s[:4], [k for k in s[4] if (k[0], s[0]) != (name, 0)], s[5]) for s in sheets(plan, 2)
    ]
    assert without == sheets(earlier, 2)
    assert [w.districts for w in plan.warnings if w.code == "sheets_changed"] == [[name]]


def test_a_district_that_the_sheets_keep_waiting_is_told_so(earlier):
    name = next(d.id for d in earlier.visits if 0 not in d.days)
    body = with_district(BODY, name, last_visit=on(-5), max_interval=5)
    (late,) = planned(body | after(earlier, keep_days=1)).late
    assert (late.id, late.reason, late.days) == (name, "promises", 1)


def test_days_beyond_the_earlier_plan_are_planned(earlier):
    plan = planned(BODY | after(earlier, keep_days=30, horizon=9))
    assert sheets(plan, 7) == sheets(earlier, 7)
    assert {tour.day for tour in plan.tours} == set(range(9))


@seeds(6, 16)
def test_sheets_stand_with_trips_supplies_money_and_pins(seed):
    body, days = mixed_body(seed, 14, 7) | effort(3000), 1 + seed % 4
    first = planned_anyhow(body)
    severe = [d | {"severity": 1 + 9 * (n % 2)} for n, d in enumerate(body["districts"])]
    plan = planned(body | {"districts": severe} | after(first, keep_days=days, stability=0))
    assert sheets(plan, days) == sheets(first, days)


@seeds(2, 6)
def test_without_a_fleet_the_first_dates_stand(seed):
    body = unpinned(random_body(seed, 24, 8)) | effort(3000)
    first = planned(body)
    plan = planned(upset(body) | {"previous": promises(first), "keep_days": 3, "stability": 0})
    for old, new in zip(first.visits, plan.visits, strict=True):
        assert [day for day in old.days if day < 3] == [day for day in new.days if day < 3]


def test_the_days_after_the_kept_ones_are_the_best_for_the_whole_plan():
    """Brute force. What was suffered on the kept days counts towards the Gini term."""
    districts = [
        {"id": name, "beneficiaries": people, "last_visit": on(-waited)}
        for name, people, waited in (("a", 900, 1), ("b", 150, 6), ("c", 400, 3), ("d", 700, 2))
    ]
    body = {"districts": districts, "start_date": on(0), "horizon": 6, "max_visits_per_day": 1}
    body |= {"equity": {"lambda": 0.5}, "previous": {"d": [on(0), on(1)]}, "keep_days": 2}
    people, scores = [d["beneficiaries"] for d in districts], []
    for rest in itertools.product(range(4), repeat=4):
        days = [[day for day, k in enumerate((3, 3, *rest)) if k == n] for n in range(4)]
        suffered = [waits_of(body, *pair)[0] for pair in zip(districts, days, strict=True)]
        scores.append(score_among(people, suffered, 0.5)[2])
    plan = planned(body)
    assert plan.objective == pytest.approx(min(scores), rel=1e-9)
