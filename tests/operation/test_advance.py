"""What closing a day carries over, and what it refuses."""

import json
import random
from collections import defaultdict
from datetime import date, timedelta
from functools import cache

import pytest

import equirelief
from equirelief import examples
from equirelief.errors import (
    EquiReliefError,
    InfeasibleError,
    InvalidRequestError,
    NumbersOutOfRangeError,
)
from equirelief.questions.registry import QUESTIONS
from equirelief.solvers.dispatch.tours import earlier_tours
from equirelief.tables.writing.export import render
from equirelief_schemas import Dispatch, DispatchRequest
from tests.support import dated, roads
from tests.support.dated import generators

DAY = "2027-03-01"
BRIEF = {"solver": {"max_iterations": 1500}}
WATER = {"id": "water", "unit": "L", "per_person_day": 10}


def closed(body, plan=None, **events):
    """The next request as JSON, and the whole answer."""
    plan = plan or equirelief.dispatch(body)
    answer = equirelief.advance({"request": body, "result": plan} | events)
    return answer.model_dump(mode="json")["request"], answer


def codes(answer):
    return [warning.code for warning in answer.warnings]


def camp(people=100, **more):
    """One dry camp of four days' cover, with a visit on day 0."""
    site = {"id": "camp", "beneficiaries": people, "latitude": 0, "longitude": 0.1}
    return {
        "districts": [site | {"stock_days": 0, "pinned": [DAY]}],
        "start_date": DAY,
        "horizon": 4,
        "cover_days": 4,
        "supplies": [WATER | {"stock": 100_000}],
        "cost_model": {"depots": [{"latitude": 0, "longitude": 0}]},
        "fleet": [{"id": "tanker", "hours": 9, "speed": 40, "capacity": 4000, "cost_per_tour": 10}],
        "service_minutes": 10,
        **BRIEF,
        **more,
    }


def far_trip(**more):
    """Two sites in a row, each a day further out, and both pinned."""
    sites = [
        {"id": name, "beneficiaries": 100, "latitude": 0, "longitude": x, "pinned": [day]}
        for name, x, day in (("near", 1.5, DAY), ("far", 2.2, "2027-03-02"))
    ]
    body = camp(districts=sites, horizon=6, last_visit="2027-02-20", min_interval=9, **more)
    body["fleet"][0] |= {"hours": 5, "max_days": 3, "capacity": 9000}
    return body


def test_the_example_holds_the_answer_to_its_request():
    example = examples.first_day()
    found, held = equirelief.dispatch(example["request"]), Dispatch(**example["result"])
    assert (held.visits, held.summary) == (found.visits, found.summary)


def test_money_is_spent_only_on_visits_that_were_made():
    body = examples.nepal_from_today() | {"budget": 700, "reserve": 50, "horizon": 3} | BRIEF
    body["districts"][11].pop("pinned")
    plan, costs = equirelief.dispatch(body), {d["id"]: d["cost"] for d in body["districts"]}
    made = [(v.id, str(day)) for v in plan.visits for day in v.dates if day.day <= 2]
    missed, extra = (
        {"id": made[0][0], "date": made[0][1]},
        {"id": "Bhaktapur", "date": "2027-03-02"},
    )
    after, answer = closed(body, plan, through="2027-03-02", missed=[missed], extra=[extra])
    spent = sum(costs[id] for id, _ in made[1:]) + costs["Bhaktapur"]
    assert (after["reserve"], answer.changes.spend) == pytest.approx((1450 - spent, spent))
    after, answer = closed(body, plan, spent={DAY: 900})
    assert (after["reserve"], codes(answer)) == (0, ["money_overdrawn"])


def test_dates_that_have_passed_go_and_weekdays_move_with_the_calendar():
    body = camp(closed=["2027-03-02", "2027-03-05"], closed_weekdays=["sunday"], horizon=7)
    body["supplies"][0]["arrivals"] = {"2027-03-02": 500, "2027-03-03": 70}
    body["fleet"][0]["off"] = [{"dates": ["2027-03-02"]}, {"dates": ["2027-03-02", "2027-03-04"]}]
    after, _ = closed(body, through="2027-03-02")
    assert (after["closed"], after["fleet"][0]["off"]) == (
        ["2027-03-05"],
        [{"dates": ["2027-03-04"]}],
    )
    assert after["supplies"] == [WATER | {"stock": 96_500, "arrivals": {"2027-03-03": 70}}]
    assert "pinned" not in after["districts"][0]
    plan = equirelief.dispatch(after)
    dated.check({name: own for name, own in after.items() if name != "history"}, plan)
    assert "arrivals_before_start" not in codes(plan)


def test_what_was_assumed_is_still_said_to_be():
    body = camp()
    del body["service_minutes"]
    assert "service_time_assumed" in codes(equirelief.dispatch(closed(body)[0]))


def test_a_site_with_no_last_visit_goes_on_waiting():
    body = examples.first_day()["request"]
    del body["last_visit"]
    for _ in range(3):
        body = closed(
            body | {"max_visits_per_day": 1, "closed_weekdays": ["monday", "tuesday", "wednesday"]}
        )[0]
    assert [v.longest_wait for v in equirelief.dispatch(body).visits] == [4, 5, 5]


def test_a_dry_site_remembers_since_when():
    after = closed(camp(), missed=[{"id": "camp", "date": DAY}])[0]
    assert after["districts"][0] == after["districts"][0] | {"last_visit": "2027-02-25"}
    assert ("stock_days" in after["districts"][0], after["supplies"][0]["stock"]) == (
        False,
        100_000,
    )


@pytest.mark.parametrize(
    ("short", "state"),
    [
        ({"delivered": {"water": 2000}}, [(100, 1)]),
        ({"delivered": {"water": 2500}}, [(50, 2), (50, 1)]),
        ({"delivered": {"water": 300}}, [(30, 0), (70, None)]),
        ({"people": 40}, [(40, 3), (60, None)]),
        ({"delivered": {"water": 4200}}, [(100, 3)]),
    ],
)
def test_a_part_delivery_gives_the_stock_that_it_brought(short, state):
    after, answer = closed(camp(), partial=[{"id": "camp", "date": DAY} | short])
    site, litres = after["districts"][0], short.get("delivered", {"water": 1600})["water"]
    groups = site.get("shares", [site | {"people": 100}])
    assert [(group["people"], group.get("stock_days")) for group in groups] == state
    assert (after["supplies"][0]["stock"], answer.changes.partial) == (
        100_000 - litres,
        litres < 4000,
    )
    # The next delivery leaves everybody full, however unequal they were.
    site["pinned"] = ["2027-03-02"]
    assert closed(after)[0]["districts"][0]["stock_days"] == 3


def test_a_short_supply_counts_by_its_part_of_the_load():
    supplies = [
        {"id": "rice", "per_person_day": 3},
        {"id": "oil", "per_person_day": 1, "stock": 900},
    ]
    after, answer = closed(
        camp(supplies=supplies), partial=[{"id": "camp", "date": DAY, "delivered": {"oil": 0}}]
    )
    assert answer.changes.delivered == pytest.approx({"rice": 1200, "oil": 0})
    assert (after["districts"][0]["stock_days"], after["supplies"][1]["stock"]) == (2, 900)


def test_each_share_has_its_own_stock():
    after, answer = closed(camp(250), missed=[{"id": "camp", "date": DAY, "share": 1}])
    full, dry = {"people": 100, "stock_days": 3}, {"people": 100, "last_visit": "2027-02-25"}
    assert after["districts"][0]["shares"] == [full, dry, full | {"people": 50}]
    assert (answer.changes.done, answer.changes.missed) == (2, 1)
    plan = equirelief.dispatch(after)
    assert [(s.share, s.load) for tour in plan.tours if not tour.day for s in tour.stops] == [
        (1, 4000)
    ]
    assert plan.summary.dry_person_days == 0

    after |= {"previous": None, "previous_tours": None}
    after["fleet"][0]["capacity"] = 2000  # Other loads divide the same people otherwise.
    plan = equirelief.dispatch(after)
    stops = [stop for tour in plan.tours if not tour.day for stop in tour.stops]
    assert {stop.share for stop in stops if stop.load == 2000} == {2, 3}

    after["districts"][0]["stock_days"] = 4  # A count of one's own holds for all.
    plan = equirelief.dispatch(after)
    assert (plan.tours, "shares_overridden" in codes(plan)) == ([], True)


def test_shares_that_are_not_whole_people_keep_their_own_stock():
    body = camp(355)
    body["fleet"][0]["capacity"] = 7111
    after = closed(body, missed=[{"id": "camp", "date": DAY, "share": 0}])[0]
    after["districts"][0]["pinned"] = ["2027-03-02"]
    loads = {
        s.share: s.load for t in equirelief.dispatch(after).tours if not t.day for s in t.stops
    }
    assert loads == pytest.approx({0: 7111, 1: (14_200 - 7111) / 4})


def test_a_later_stop_brings_only_what_its_sheet_says():
    body = camp()
    body["districts"][0]["pinned"].append("2027-03-03")
    after = closed(body, through="2027-03-03", missed=[{"id": "camp", "date": DAY}])[0]
    assert (after["districts"][0]["stock_days"], after["supplies"][0]["stock"]) == (1, 98_000)


def test_what_a_missed_stop_leaves_on_board_comes_back_with_the_vehicle():
    after = closed(far_trip(), missed=[{"id": "near", "date": DAY}])[0]
    assert after["fleet"][0]["away"] == [{"unit": 1, "at": "near", "days_out": 1, "load": 8000}]
    assert after["supplies"][0]["stock"] == 92_000
    after["districts"][0]["closed"] = ["2027-03-02", "2027-03-03"]
    after = closed(after, through="2027-03-03")[0]
    assert ("away" in after["fleet"][0], after["supplies"][0]["stock"]) == (False, 96_000)


def test_a_vehicle_that_breaks_down_stays_where_it_is_and_costs_nothing():
    body, lost = far_trip(budget=10), {"vehicle": "tanker", "date": DAY}
    after, answer = closed(body, breakdowns=[lost])
    assert (after["reserve"], after["supplies"][0]["stock"], answer.changes.missed) == (
        10,
        100_000,
        1,
    )
    assert "away" not in after["fleet"][0]

    days = [lost | {"date": day} for day in ("2027-03-02", "2027-03-03")]
    after, answer = closed(body, through="2027-03-03", breakdowns=days)
    assert after["fleet"][0]["away"] == [{"unit": 1, "at": "near", "days_out": 2, "load": 4000}]
    assert (codes(answer), equirelief.dispatch(after).tours[0].start) == (
        ["vehicle_overdue"],
        "near",
    )


def test_a_repair_that_takes_longer_becomes_days_off():
    later = [{"vehicle": "tanker", "date": "2027-03-03"}]
    assert closed(camp(), breakdowns=later)[0]["fleet"][0]["off"] == [
        {"unit": 1, "dates": ["2027-03-03"]}
    ]


@pytest.mark.parametrize("seed", range(4))
def test_whatever_happens_the_next_day_can_be_planned(seed):
    body = generators.unpinned(generators.mixed_body(seed, 12, 5)) | {
        "solver": {"max_iterations": 200}
    }
    for kind in body["fleet"] if body.get("fleet") else ():
        kind.pop("away", None)
    rng, litres = random.Random(seed), 0.0
    for _ in range(4):
        plan, day, events = equirelief.dispatch(body), body["start_date"], defaultdict(list)
        for own in (own for own in plan.visits if 0 in own.days):
            name = rng.choice(["missed", "partial", "done"])
            short = {"people": rng.random() * 0.01} if name == "partial" else {}
            people = next(d["beneficiaries"] for d in body["districts"] if d["id"] == own.id)
            if name != "done" and people:
                events[name].append({"id": own.id, "date": day} | short)
        if plan.tours and rng.random() < 0.4:
            tour = rng.choice(plan.tours)
            events = {"breakdowns": [{"vehicle": tour.vehicle, "unit": tour.unit, "date": day}]}
        events["extra"] = [{"id": rng.choice(plan.visits).id, "date": day}]
        body, answer = closed(body, plan, **events)
        litres += sum(answer.changes.delivered.values())
    assert len(body["history"]["states"]) <= 12  # The visits explain every later state.
    assert sum(equirelief.report({"request": body}).summary.delivered.values()) == pytest.approx(
        litres
    )


def test_a_vehicle_that_cannot_be_planned_home_does_not_stop_the_plan():
    stuck = [{"vehicle": "tanker", "at": "camp"}]
    after, answer = closed(camp(), whereabouts=stuck)
    assert "back after 2027-03-02" in answer.warnings[0].message
    plan = equirelief.dispatch(after)
    assert (codes(plan)[0], all(tour.day for tour in plan.tours)) == ("vehicle_overdue", True)
    assert "away" not in closed(after, plan)[0]["fleet"][0]
    lost = [{"vehicle": "tanker", "date": "2027-03-02"}]
    assert closed(after, plan, breakdowns=lost)[0]["fleet"][0]["away"][0]["at"] == "camp"
    after = closed(far_trip(), whereabouts=[stuck[0] | {"at": None}])[0]
    assert ("away" in after["fleet"][0], after["supplies"][0]["stock"]) == (False, 96_000)


@cache
def on_its_way():
    after = closed(far_trip(budget=10))[0]
    after["districts"][1]["pinned"] = None
    return json.dumps(after)


def test_a_vehicle_waits_out_a_closed_day_where_it_is_and_then_goes_on():
    body = json.loads(on_its_way()) | {"closed": ["2027-03-02"], "keep_days": 2}
    with pytest.raises(InfeasibleError, match="Open that day"):
        equirelief.dispatch(body | {"history": None})
    plan = equirelief.dispatch(body)
    assert "2027-03-02 is closed" in plan.warnings[0].message
    assert min((tour.day for tour in plan.tours), default=2) >= 2
    after = closed(body, plan)[0]
    assert after["fleet"][0]["away"] == [{"unit": 1, "at": "near", "days_out": 2, "load": 4000}]
    assert after["supplies"][0]["stock"] == 92_000
    assert equirelief.dispatch(after).tours[0].start == "near"
    home = closed(body, plan, through="2027-03-03")[0]
    assert ("away" in home["fleet"][0], home["supplies"][0]["stock"]) == (False, 96_000)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda body: body["fleet"][0].update(hours=1), "It waits there"),
        (lambda body: body["fleet"][0].update(max_days=1), "no trip of its kind"),
        (lambda body: body["districts"][0].update(overnight=False), "no trip of its kind"),
        (lambda body: body["fleet"][0].update(cost_per_km=1), "the money does not cover"),
    ],
)
def test_no_change_to_an_operation_strands_the_whole_plan(change, words):
    change(body := json.loads(on_its_way()))
    plan = equirelief.dispatch(body | {"what_if": [{"name": "more", "budget": 20}]})
    assert words in plan.warnings[0].message
    assert render(plan, DispatchRequest(**body), "xlsx").content
    assert ("away" in closed(body, plan)[0]["fleet"][0]) == (words == "It waits there")


def fallen_behind(seed):
    """A plan, and the next request after a vehicle loses the day on which its trip began."""
    solver = BRIEF["solver"] | {"seed": seed}
    body = examples.highland_trips() | {"keep_days": 2, "solver": solver}
    first = equirelief.dispatch(body)
    out = next(tour for tour in first.tours if tour.end and tour.stops)
    lost = [{"vehicle": out.vehicle, "date": str(out.date)}]
    return first, closed(body, first, through=str(out.date), breakdowns=lost)[0]


def test_a_trip_that_fell_a_day_behind_is_planned_anew(monkeypatch):
    requests = [fallen_behind(seed)[1] for seed in range(3)]
    anew = sum(equirelief.dispatch(request).objective for request in requests)
    monkeypatch.setattr(earlier_tours, "fallen_behind", lambda *_: set())
    assert anew < sum(equirelief.dispatch(request).objective for request in requests)


def test_the_other_sheets_stand_when_a_trip_falls_a_day_behind():
    first, after = fallen_behind(0)
    after["solver"] = {"max_iterations": 20_000}  # With 1,500, every other seed ends far worse.
    plan, free = (equirelief.dispatch(after | {"keep_days": days}) for days in (2, 0))
    dates = [day.date for day in plan.days[:2]]
    before, now = (
        [
            (t.date, [s.id for s in t.stops])
            for t in own.tours
            if t.date in dates and t.vehicle == "van"
        ]
        for own in (first, plan)
    )
    assert before == now
    assert plan.objective < 1.3 * free.objective


def test_a_pin_too_soon_after_an_unplanned_visit_is_dropped():
    body = far_trip()
    after, answer = closed(body, extra=[{"id": "far", "date": DAY}])
    assert (codes(answer), after["supplies"][0]["stock"]) == (["pins_dropped"], 88_000)
    assert not equirelief.dispatch(after).visits[1].days


@pytest.mark.parametrize("fleet", [False, True])
@pytest.mark.parametrize("keep_days", [0, 2])
def test_a_missed_site_does_not_wait_for_the_sake_of_promises(fleet, keep_days):
    """Fourteen like sites, two a day. Any allowance would keep every promise and leave it out."""
    sites = [
        {"id": f"s{k}", "beneficiaries": 100, "latitude": 0, "longitude": k / 1000}
        | {"last_visit": str(date(2027, 2, 22) + timedelta(k // 2))}
        for k in range(14)
    ]
    body = {
        "districts": sites,
        "start_date": DAY,
        "horizon": 14,
        "stability": 10,
        "keep_days": keep_days,
    }
    body |= {"solver": {"max_iterations": 24_000}, "max_visits_per_day": 2}
    if fleet:
        body |= {name: camp()[name] for name in ("fleet", "cost_model")}
    first = equirelief.dispatch(body)
    missed = next(v.id for v in first.visits if 0 in v.days)
    after = closed(body, first, missed=[{"id": missed, "date": DAY}])[0]
    assert after["previous"][next(v.id for v in first.visits if 1 in v.days)][0] == "2027-03-02"
    plan, unowed = (equirelief.dispatch(after | more) for more in ({}, {"history": None}))
    own = [next(v for v in each.visits if v.id == missed) for each in (plan, unowed)]
    waits = [min(visits.days, default=body["horizon"]) for visits in own]
    assert waits[0] == keep_days
    assert waits[1] >= 5
    assert plan.changes.dropped <= 2
    assert plan.lower_bound is None or plan.lower_bound <= plan.objective


def test_one_missed_stop_moves_few_of_the_others():
    body = generators.region(60, 8, count=3, hours=6, speed=60) | dated.effort(40_000)
    first = equirelief.dispatch(body)
    missed = {"id": first.tours[0].stops[0].id, "date": first.tours[0].date}
    changes = equirelief.dispatch(closed(body, first, missed=[missed])[0]).changes
    assert changes.dropped + changes.reassigned < 0.15 * changes.kept


def test_a_missed_site_that_cannot_be_reached_stops_no_plan():
    after = closed(camp(), missed=[{"id": "camp", "date": DAY}])[0]
    after["districts"][0]["longitude"] = 40
    assert [own.reason for own in equirelief.dispatch(after).unserved] == ["too_far"]


def test_a_road_file_is_handed_on_by_its_path(tmp_path):
    land, named = roads.land()
    (path := tmp_path / "roads.geojson").write_bytes(roads.as_geojson(land))
    body = roads.dispatch_on(str(path), named)
    assert closed(body)[0]["roads"] == body["roads"]


STOP = {"id": "camp", "date": DAY}


@pytest.mark.parametrize(
    ("events", "pointer", "words"),
    [
        ({"through": "2027-03-05"}, "/through", "from 2027-03-01 to 2027-03-04"),
        ({"through": "2027-02-28"}, "/through", "a day of the plan"),
        ({"result": None}, "/result", "Give the plan"),
        ({"request": camp(start_date="2027-03-02")}, "/result/days", "dates differ"),
        ({"request": camp(cover_days=None)}, "/request/cover_days", "Give cover_days"),
        ({"request": camp(history={"visits": [STOP]})}, "/request/history", "counted twice"),
        ({"missed": [STOP | {"id": "Camp"}]}, "/missed/0/id", "No district has the id 'Camp'"),
        ({"missed": [STOP | {"date": "2027-03-02"}]}, "/missed/0/date", "not among the days"),
        (
            {"missed": [STOP | {"date": "2027-03-02"}], "through": "2027-03-02"},
            "/missed/0",
            "Its dates are 2027-03-01",
        ),
        ({"missed": [STOP | {"share": 1}]}, "/missed/0", "that share"),
        ({"missed": [STOP], "partial": [STOP | {"people": 1}]}, "/partial/0", "/missed/0 too"),
        ({"partial": [STOP]}, "/partial/0", "Say what was delivered"),
        ({"partial": [STOP | {"people": 101}]}, "/partial/0/people", "the 100 people"),
        ({"extra": [STOP | {"delivered": {"rice": 1}}]}, "/extra/0/delivered", "They are water"),
        (
            {"breakdowns": [{"vehicle": "tanker", "unit": 2, "date": DAY}]},
            "/breakdowns/0/vehicle",
            "no vehicle",
        ),
        ({"whereabouts": [{"vehicle": "tanker", "at": "x"}]}, "/whereabouts/0/at", "No district"),
        ({"spent": {"2027-03-02": 1}}, "/spent/2027-03-02", "not among the days"),
        ({"same": {"a": "camp"}}, "/same", "give districts"),
    ],
)
def test_refusals(events, pointer, words):
    with pytest.raises(InvalidRequestError, match=words) as refusal:
        equirelief.advance({"request": camp(), "result": equirelief.dispatch(camp())} | events)
    assert refusal.value.errors[0][0] == pointer


@pytest.mark.parametrize("kind", ["suggest", "advance", "report"])
def test_absurd_numbers_are_refused(kind):
    body = next(iter(QUESTIONS[kind].examples.values()))()
    for district in body.get("request", body)["districts"]:
        district["beneficiaries"] = 1.7e308
    with pytest.raises(NumbersOutOfRangeError):
        getattr(equirelief, kind)(body)


def test_a_refusal_points_to_the_same_field_through_every_door(server):
    body, raised = examples.first_day(), []
    body["request"]["last_visit"] = DAY
    with equirelief.Client(server.url) as client:
        for ask in (equirelief.advance, client.advance, lambda b: client.submit("advance", b)):
            with pytest.raises(EquiReliefError) as refusal:
                ask(body)
            raised.append(refusal.value.errors[0][0])
    assert raised == ["/request/last_visit"] * 3
