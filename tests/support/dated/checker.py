"""Every limit of a dated plan, and every figure of its answer, from the request alone."""

import itertools
import math
from collections import defaultdict

import numpy as np
import pytest

from tests.support.dated import rules
from tests.support.dated.driving import Driver, drive_again
from tests.support.dated.rules import SLACK, day_of

#: Of the causes of a district that some other plan could visit.
_OF_THIS_PLAN = ("outranked", "equality", "promises", "no_need", "no_beneficiaries", "no_stock")


def near(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-7)


def _has(output, expected):
    for name, value in expected.items():
        given = getattr(output, name)
        is_near = None not in (given, value) and math.isclose(given, value, abs_tol=1e-9)
        assert is_near or given == value, (name, given, value)


def check(body, plan):
    check_figures(body, plan)
    if plan.lower_bound:
        assert plan.gap == pytest.approx(plan.objective / plan.lower_bound - 1, abs=1e-12)
        assert plan.gap >= 0
    assert plan.status != "optimal" or (plan.gap or plan.objective * (plan.gap is None)) <= 1e-6
    falling = [point.objective for point in plan.trace]
    assert (falling, falling[-1]) == (sorted(falling, reverse=True), plan.objective)


def check_figures(body, plan):
    """All but what the plan says of its search."""
    groups, days = rules.groups_of(body, plan)
    figures, spend, loaded = keep_limits(body, groups, days, plan.tours)
    waits = [rules.waits_of(body, g.district, own) for g, own in zip(groups, days, strict=True)]
    people, deprivation = [group.people for group in groups], [own[0] for own in waits]
    score = rules.score_among(people, deprivation, plan.lambda_)
    assert (plan.mu, plan.gini, plan.objective) == pytest.approx(score, rel=1e-9)
    counted = np.multiply(people, can_be_served(body, plan))
    score = rules.score_among(counted, deprivation, plan.lambda_)
    _has(plan.reachable, dict(zip(("mu", "gini", "objective"), score, strict=True)))
    _check_districts(body, plan, groups, days, waits)
    _check_days(body, plan, groups, days, spend, loaded)
    _check_tours(body, plan, figures)
    is_priced = "fleet" in body or all("cost" in district for district in body["districts"])
    km = sum(tour["km"] for tour in figures) if "fleet" in body else None
    _has(plan.summary, {"spend": spend.sum() if is_priced else None, "km": km})
    _has(plan.summary, _summary(body, groups, days, waits))


def keep_limits(body, groups, days, tours):
    """Assert every hard rule. Returns what ``drive_again`` does."""
    served = [[] for _ in range(body["horizon"])]
    for group, own in zip(groups, days, strict=True):
        assert rules.waits_of(body, group.district, own)
        for day in own:
            served[day].append(group)
    assert all(rules.fit_one_day(body, today) for today in served)
    if "fleet" in body:
        figures, spend, loaded = drive_again(body, groups, days, tours)
    else:
        figures, loaded = [], _delivered(body, groups, days)
        spend = np.array([sum(g.district.get("cost", 0) for g in today) for today in served])
    assert (spend.cumsum() <= rules.funds(body) * SLACK).all()
    assert (loaded.cumsum() <= rules.rations_received(body) * SLACK).all()
    return figures, spend, loaded


def can_be_served(body, plan):
    """By group, as the causes and ``reachable`` have it; they must agree.

    The brute force checks these against the request. A cause does not say whether the warehouse is
    too empty for a group in every plan or only in this one, nor whether broken roads bar one share
    of a district, so the figures decide that.
    """
    (groups, days), stock = rules.groups_of(body, plan), rules.rations_received(body)[0]
    never = {
        district.id
        for district in plan.unserved
        if district.reason not in _OF_THIS_PLAN and "The means are taken" not in district.message
    }
    people = np.array([group.people for group in groups])
    counted, doubtful = np.array([g.district["id"] not in never for g in groups]), defaultdict(list)
    for n in np.argsort(-people):
        is_part = people[n] < groups[n].district["beneficiaries"] and "travel" in body
        is_beyond = rules.rations(body, groups[n], math.inf) > stock
        if counted[n] and not days[n] and (is_beyond or is_part):
            doubtful[groups[n].district["id"], people[n]].append(n)
    levels = [rules.waits_of(body, g.district, own)[0] for g, own in zip(groups, days, strict=True)]
    choices = (c for n in range(len(doubtful) + 1) for c in itertools.combinations(doubtful, n))
    for choice in itertools.islice(choices, 10**5):
        left_out = [n for key in choice for n in doubtful[key]]
        own = counted & ~np.isin(np.arange(len(groups)), left_out)
        sums = plan.reachable.people * np.array([1, plan.reachable.mu])
        if np.allclose([people @ own, people @ (own * levels)], sums, rtol=1e-9):
            return own
    raise AssertionError(f"{plan.reachable.people} are reachable, and by the causes {never} not")


def _delivered(body, groups, days):
    person_days = np.zeros(body["horizon"])
    for group, own in zip(groups, days, strict=True):
        for day, gap in zip(own, rules.gaps_of(body, group.district, own), strict=False):
            person_days[day] += rules.rations(body, group, gap)
    return person_days


def _dry_days(body, district, days):
    """By using up its stock one day at a time, and on past the horizon until it is gone."""
    cover, dry = rules.cover_of(body, district), []
    stock = cover + rules.last_visit_of(body, district)
    for day in range(body["horizon"]):
        stock = cover if day in days else stock
        dry += [day] * (stock <= 0)
        stock -= 1
    return len(dry), min(dry, default=body["horizon"] + stock)


def _check_districts(body, plan, groups, days, waits):
    rows, late = defaultdict(list), {}
    for n, group in enumerate(groups):
        rows[group.district["id"]].append(n)
    assert [visits.id for visits in plan.visits] == list(rows)
    for district, visits in zip(body["districts"], plan.visits, strict=True):
        own = rows[visits.id]
        people = np.array([groups[n].people for n in own])
        part = people / people.sum() if people.any() else [1]
        assert visits.days == sorted({day for n in own for day in days[n]})
        assert visits.days == [day_of(when, body) for when in visits.dates]
        assert visits.deprivation == near(np.dot(part, [waits[n][0] for n in own]))
        assert visits.longest_wait == max(max(rules.gaps_of(body, district, days[n])) for n in own)
        if rules.cover_of(body, district) and people.any():
            dry, first = zip(*(_dry_days(body, district, days[n]) for n in own), strict=True)
            assert visits.dry_days == near(np.dot(part, dry))
            assert day_of(visits.runs_dry, body) == min(first)
        else:
            assert (visits.dry_days, visits.runs_dry) == (None, None)
        if visits.shares:
            _check_shares(body, district, people)
        late[visits.id] = max(sum(waits[n][1]) for n in own)
    assert {d.id: d.days for d in plan.late} == {name: n for name, n in late.items() if n}
    assert [d.id for d in plan.unserved] == [visits.id for visits in plan.visits if not visits.days]


def _check_shares(body, district, people):
    """Whole loads of a kind that may go there, and a remainder, unless the stock cuts them."""
    assert (people.sum(), people.min() > 0) == (near(district["beneficiaries"]), True)
    full = rules.cargo(body, rules.Group(district, None, people.sum()), math.inf)
    drivers = [Driver(body, kind) for kind in body["fleet"]]
    loads = [max(full / driver.room) for driver in drivers if driver.gets_to(district["id"])]
    is_beyond_stock = (
        rules.rations(body, rules.Group(district, None, people.sum()), math.inf)
        > rules.rations_received(body)[0]
    )
    if not is_beyond_stock:
        assert (people[:-1], people[-1] <= people[0] * SLACK) == (near(people[0]), True)
        assert any(math.ceil(n) == people.size and n * people[0] <= people.sum() for n in loads)


def _check_days(body, plan, groups, days, spend, loaded):
    delivered, received = _delivered(body, groups, days), rules.received(body)
    assert [(day.day, day_of(day.date, body)) for day in plan.days] == [
        (day, day) for day in range(body["horizon"])
    ]
    for day, reported in enumerate(plan.days):
        today = [group for group, own in zip(groups, days, strict=True) if day in own]
        gone = rules.amounts(body, loaded[: day + 1].sum())
        assert (reported.visits, reported.spend or 0) == (len(today), near(spend[day]))
        assert reported.resources == near(rules.used_by(body, today))
        assert reported.delivered == near(rules.amounts(body, delivered[day]))
        assert reported.loaded == near(rules.amounts(body, loaded[day]))
        assert reported.stock == near({n: had[day] - gone[n] for n, had in received.items()})


def _check_tours(body, plan, figures):
    trips, numbers = {}, set()
    for tour, expected in zip(plan.tours, figures, strict=True):
        assert day_of(tour.date, body) == tour.day
        for stop, (own, delivered) in zip(tour.stops, expected.pop("stops"), strict=True):
            _has(stop, own)
            assert stop.delivered == near(delivered)
        _has(tour, expected)
        leaves_home, unit = (
            (tour.start, tour.start_depot) == (None, None),
            (tour.vehicle, tour.unit),
        )
        assert tour.stops or not leaves_home or (tour.end, tour.end_depot) != (None, None)
        if leaves_home or unit not in trips:
            assert tour.trip not in numbers
            numbers.add(tour.trip)
            trips[unit] = tour.trip
        assert tour.trip == trips[unit]
    for kind, use in zip(body.get("fleet", ()), plan.fleet_use, strict=True):
        own = [tour for tour in plan.tours if tour.vehicle == kind["id"]]
        _has(use, {name: sum(getattr(tour, name) for tour in own) for name in ("km", "hours")})
        assert (use.tours, use.nights) == (len(own), sum(tour.end is not None for tour in own))
        assert max(use.time_used, use.capacity_used or 0) <= SLACK


def _summary(body, groups, days, waits):
    total, late_districts = defaultdict(float), set()
    for (district, _, people), own, (_, late) in zip(groups, days, waits, strict=True):
        spans = rules.spans_of(body, district, own)
        total["people"] += people
        total["people_reached"] += people * bool(own)
        total["average_wait"] += people * sum((b - a) * (b - max(a, 0)) for a, b in spans)
        total["longest_wait"] = max(total["longest_wait"], *(b - a for a, b in spans if people), 0)
        total["late_people"] += people * any(late)
        total["dry_person_days"] += people * _dry_days(body, district, own)[0]
        late_districts |= {district["id"]} if any(late) else set()
    total["average_wait"] /= total["people"] * body["horizon"]
    if not any(rules.cover_of(body, district) for district in body["districts"]):
        total["dry_person_days"] = None
    return total | {"late_districts": len(late_districts)}
