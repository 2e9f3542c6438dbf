"""Trips, access and supplies, where the right answer is plain or a reference is known."""

import pytest

import equirelief
from equirelief.errors import EquiReliefError, TooLargeError
from tests.support.dated import codes, effort, on, planned, shared_request
from tests.support.dated.generators import region, road

WATER = {"id": "water", "unit": "L", "per_person_day": 15}


def nights(plan):
    return [tour.end for tour in plan.tours]


def test_a_far_site_is_told_the_shortest_trip_and_then_gets_it():
    (cause,) = planned(road(7, 14, site={"overnight": True}, max_days=2)).unserved
    assert (cause.id, cause.reason, "trip of 4 days" in cause.message) == ("h14", "too_far", True)
    plan = planned(road(7, 14, days=4, max_days=4, cost_per_night=10))
    assert (nights(plan), plan.summary.spend, plan.unserved) == (["h7", "h14", "h7", None], 30, [])


def test_a_night_may_be_spent_where_nobody_is_served_and_a_day_may_have_no_stop():
    body = road(8, 11, days=3, site={"overnight": False}, max_days=3)
    body["districts"][0]["beneficiaries"] = 0
    plan = planned(body)
    assert (nights(plan), [len(t.stops) for t in plan.tours]) == (["h8", "h8", None], [0, 1, 0])
    body["districts"][0]["overnight"] = False
    assert planned(body).unserved[-1].reason == "no_overnight"


def test_a_trip_does_not_span_a_day_off():
    off = [{"dates": [on(1), on(4)]}]
    assert [tour.day for tour in planned(road(6, max_days=3, off=off)).tours] == [2, 3]
    assert planned(road(6, days=3, max_days=3, off=off)).unserved[0].reason == "no_vehicle"


def test_a_vehicle_that_is_away_serves_with_what_it_has_on_its_way_home():
    body = road(3, 6, days=1, max_days=2, capacity=500, away=[{"at": "h6", "load": 150}])
    body["districts"][0]["severity"] = 2
    (tour,) = planned(body).tours
    assert (tour.start, [stop.id for stop in tour.stops], tour.end) == ("h6", ["h3"], None)


def test_a_vehicle_waits_for_a_site_to_open():
    plan = planned(road(1, days=1, site={"opens": "10:00"}, leaves="06:30", loading_minutes=20))
    (stop,) = plan.tours[0].stops
    assert (stop.arrival, stop.wait, plan.tours[0].hours) == pytest.approx((210, 130, 5.5))


def test_a_borehole_saves_the_way_back_to_the_depot():
    body = road(2.5, 2.6, days=1, site={"beneficiaries": 300}, capacity=100, hours=9)
    del body["districts"][0]
    assert planned(body).summary.people_reached == 100
    body["fleet"][0]["refills_at"] = [1]
    plan = planned(body)
    assert (plan.summary.people_reached, [t.end_depot for t in plan.tours]) == (300, [1, 1, None])


def test_with_enough_means_nobody_runs_dry_at_the_least_cost():
    body = road(1, days=9, site={"stock_days": 1}, capacity=4500, cost_per_tour=1)
    plan = planned(body | {"supplies": [WATER], "cover_days": 4})
    # Topping up every third day fits one load. Every fourth would take four tours in all.
    assert [share.people for share in plan.visits[0].shares] == [75, 25]
    assert (plan.summary.dry_person_days, plan.summary.spend) == (0, 3)
    assert (str(plan.visits[0].runs_dry), codes(plan)) == (on(10), [])


@pytest.mark.parametrize(
    ("hours", "site", "is_warned"),
    [
        (1, {"cover_days": 2}, False),  # It is supplied every other day, and will be again.
        (1, {"cover_days": 9, "stock_days": 7}, True),  # Its stock only just outlasts the plan.
        (1, {"cover_days": 9, "stock_days": 9}, False),
        (11, {"cover_days": 3}, True),  # The next plan's first van comes on its second day.
        (11, {"cover_days": 4}, False),
    ],
)
def test_running_dry_after_the_plan_is_said_only_where_it_is_news(hours, site, is_warned):
    body = road(hours / 2, hours, days=6, site={"stock_days": 2} | site, max_days=4)
    body["districts"][0]["beneficiaries"] = 0
    if hours > 1:
        body["districts"][1] |= {"stock_days": 3, "pinned": [on(3)]}
    plan = planned(body | {"supplies": [WATER]})
    assert plan.summary.dry_person_days == 0
    assert ("dry_after_horizon" in codes(plan)) == is_warned


def test_a_nearly_empty_warehouse_is_handed_out_nearby_to_whole_persons():
    body = road(0.5, 2, 3, days=3, capacity=10_000, hours=10) | {"cover_days": 1}
    for district, people in zip(body["districts"], (20_000, 130, 170), strict=True):
        district["beneficiaries"] = people
    plan = planned(body | {"supplies": [WATER | {"stock": 25.9 * 15}]} | effort(10_000))
    assert (plan.summary.people_reached, plan.summary.km) == (25, 30)
    assert [share.people for share in plan.visits[1].shares] == [13, 6, 3, 3, 105]
    (partly,) = (own for own in plan.warnings if own.code == "shares_unserved")
    assert "The warehouse has too little" in partly.message


def test_a_shortfall_is_shared_and_its_supply_is_named():
    districts = [{"id": str(k), "beneficiaries": 100, "stock_days": 0} for k in range(4)]
    soap = {"id": "soap", "per_person_day": 1, "stock": 1e6}
    body = {"districts": districts, "start_date": on(0), "horizon": 8, "cover_days": 2}
    plan = planned(body | {"supplies": [soap, WATER | {"stock": 24_000}]} | effort(5000))
    assert [visits.dry_days for visits in plan.visits] == [4] * 4
    assert [(s.supply, s.more_needed) for s in plan.shortages] == [("water", 24_000)]
    assert "holds some back" in plan.shortages[0].message


@pytest.mark.parametrize(
    ("need", "warns"),
    [
        ({}, False),
        ({"per_person_day": 0.015}, True),
        ({"per_person_day": 15_000}, True),
        ({"unit": "m3"}, True),
        ({"unit": "m3", "per_person_day": 0.015}, False),
        ({"id": "rice", "unit": "kg", "per_person_day": 400}, True),
        ({"id": "salt", "unit": "kg", "per_person_day": 0.005}, False),
    ],
)
def test_a_need_in_the_wrong_unit_gets_a_warning(need, warns):
    plan = planned(road(1, days=1) | {"supplies": [WATER | need], "cover_days": 2})
    assert ("need_implausible" in codes(plan)) == warns


def test_the_limit_on_size_counts_shares_and_says_so():
    with pytest.raises(TooLargeError, match=r"1 districts into 4,000 shares.*same unit"):
        equirelief.dispatch(road(1, site={"beneficiaries": 40_000}, capacity=10))


def test_daily_limits_count_shares():
    body = road(1, site={"uses": {"kits": 2}}, capacity=40) | {"resources": {"kits": 9}}
    for limit in ({"max_visits_per_day": 2}, {"resources": {"kits": 5}}):
        plan = planned(body | limit)
        assert ([day.visits for day in plan.days], plan.summary.people_reached) == ([2] * 5, 100)


AWAY, PIN = {"max_days": 3, "away": [{"at": "h6"}]}, {"pinned": [on(0)]}


@pytest.mark.parametrize(
    ("body", "pointer", "names"),
    [
        (road(1, site={"opens": "12:00", "closes": "09:00"}), "closes", "opens closes"),
        (road(1, loading_minutes=480), "loading_minutes", "loading_minutes hours"),
        (road(1, refills_at=[1]), "refills_at/0", "depots"),
        (road(1, off=[{"unit": 2, "dates": []}]), "off/0/unit", "count"),
        (road(1, **AWAY), "away/0/at", "h6"),
        (road(6, away=[{"at": "h6"}]), "away/0/days_out", "days_out max_days"),
        (road(6, max_days=3, away=[{"at": "h6"}] * 2), "away/1/unit", "twice"),
        (road(6, site={"overnight": False}, **AWAY), "away/0/at", "away overnight"),
        (road(6, site={"vehicles": ["boat"]}, **AWAY), "away/0/at", "away vehicles"),
        (road(6, hours=5, **AWAY), "away/0", "away hours"),
        (road(6, closed=[on(0)], **AWAY), "away/0", "away closed"),
        (road(3, 6, hours=4, days=1, **AWAY), "away/0", "away horizon"),
        (road(6, cost_per_km=1, **AWAY) | {"budget": 5}, "reserve", "away budget"),
        (road(1, site=PIN | {"vehicles": ["boat"]}), "pinned", "pinned vehicles"),
        (road(1, site=PIN | {"closed_weekdays": ["monday"]}), "pinned", "pinned closed"),
        (road(1, site=PIN | {"closes": "08:30"}), "pinned", "pinned closes 09:00"),
        (road(6, site=PIN), "pinned", "pinned max_days"),
        (
            road(1, site=PIN, capacity=40) | {"max_visits_per_day": 2},
            "pinned",
            "max_visits_per_day",
        ),
        (road(1) | {"supplies": [WATER]}, "cover_days", "cover_days supplies"),
        (road(1) | {"supplies": [WATER] * 2, "cover_days": 2}, "supplies/1/id", "water"),
        (road(1, site={"stock_days": 3, "cover_days": 2}), "stock_days", "stock_days cover_days"),
        (
            road(1, site=PIN) | {"supplies": [WATER | {"stock": 9}], "cover_days": 2},
            "pinned",
            "pinned warehouse",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_rules_that_contradict_each_other_are_named(body, pointer, names):
    with pytest.raises(EquiReliefError) as error:
        equirelief.dispatch(body)
    assert (error.value.status, error.value.errors[0][0][-len(pointer) :]) == (422, pointer)
    assert [name for name in names.split() if name not in error.value.detail] == []


def test_trips_reach_the_made_up_sites_that_day_tours_give_up():
    home, away = (
        planned(region(50, 14, 0.7, speed=25, max_days=days) | effort(20_000)) for days in (1, 5)
    )
    assert (len(home.unserved) > 10, away.unserved) == (True, [])
    assert away.objective < min(0.5 * home.objective, 0.95 * away.rule_of_thumb.objective)


def test_made_up_camps_of_many_loads_all_get_water():
    body = region(30, 10, 0.2, people=250, count=8, capacity=8000, loading_minutes=20)
    plan = planned(body | {"supplies": [WATER], "cover_days": 3} | effort(20_000))
    assert max(len(visits.shares) for visits in plan.visits) > 3
    assert (plan.summary.people_reached, plan.rule_of_thumb.gain > 0) == (plan.summary.people, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["nepal_trips", "chad_trips", "nepal_water", "chad_food"])
def test_real_operations_can_be_driven_and_beat_the_rules_of_thumb(name):
    plan = planned(shared_request(name) | effort(20_000))
    assert plan.rule_of_thumb.gain > 0
    assert plan.summary.people_reached > 0.99 * plan.summary.people


@pytest.mark.slow
def test_just_enough_deliveries_leave_no_cistern_dry():
    """Filling each tank on the day that it empties takes 10 + 5 + 4 deliveries every day."""
    cycles = [(cover, k % cover) for cover in (10, 20, 25) for k in range(100)]
    districts = [
        {"id": str(k), "beneficiaries": 1 + k % 9, "cover_days": cover, "stock_days": stock}
        for k, (cover, stock) in enumerate(cycles)
    ]
    body = {"districts": districts, "start_date": on(0), "horizon": 40, "supplies": [WATER]}
    assert planned(body | {"max_visits_per_day": 19} | effort(20_000)).summary.dry_person_days == 0


def test_a_part_load_is_handed_out_and_not_driven_home():
    body = road(6, days=1, max_days=2, capacity=5000, away=[{"at": "h6", "load": 2000}])
    body["fleet"][0]["hours"] = 16
    plan = equirelief.dispatch(body | {"supplies": [WATER | {"stock": 0}], "cover_days": 2})
    assert plan.days[0].delivered["water"] == pytest.approx(2000, rel=0.05)


def test_a_site_whose_supply_outlasts_the_plan_is_not_divided_for_lack_of_stock():
    districts = [{"id": "full", "beneficiaries": 100, "stock_days": 5}]
    body = {"districts": districts, "start_date": on(0), "horizon": 2, "cover_days": 9}
    assert planned(body | {"supplies": [WATER | {"stock": 1000}]}).visits[0].shares == []


def test_a_wait_for_an_arrival_is_not_blamed_on_other_sites_or_on_holding_back():
    water = WATER | {"stock": 0, "arrivals": {on(3): 1e5}}
    plan = planned(road(1) | {"supplies": [water], "cover_days": 2, "max_interval": 6})
    (late,), (shortage,) = plan.late, plan.shortages
    assert (late.reason, "bring an arrival forward" in late.message) == ("no_stock", True)
    assert "holds some back" not in shortage.message


@pytest.mark.parametrize(
    ("far", "closes", "ending"),
    [
        (3, "10:00", "Or else set max_days to 2."),
        (6, "07:30", "It needs a longer trip too: set max_days to 2."),
    ],
)
def test_opening_hours_say_whether_a_trip_is_another_remedy_or_needed_too(far, closes, ending):
    (cause,) = planned(road(far, site={"closes": closes})).unserved
    assert (cause.reason, cause.message.endswith(ending)) == ("opening_hours", True)


def test_a_place_to_sleep_is_offered_where_none_lies_on_the_way():
    body = road(7, 14, days=4, max_days=4)
    body["districts"][0]["beneficiaries"] = 0
    assert planned(body).visits[1].days
    assert "add places to sleep" in planned(road(14, days=4, max_days=4)).unserved[0].message


def test_under_a_target_a_what_if_gains_in_mean_deprivation():
    body = road(1, 2, 3, days=4) | {"equity": {"max_price_of_fairness": 2}}
    body["districts"][0]["beneficiaries"] = 900
    body["solver"] = {"max_iterations": 5000}
    more = {"name": "two a day", "max_visits_per_day": 2}
    plan = planned(body | {"max_visits_per_day": 1, "what_if": [more]})
    assert plan.lambda_ > 0
    assert plan.what_if[0].gain == pytest.approx(1 - plan.what_if[0].mu / plan.mu)
