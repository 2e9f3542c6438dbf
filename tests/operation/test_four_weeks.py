"""Operations of 28 days through the client alone, beside an independent tally."""

import copy
import json
from datetime import date, timedelta

import pytest

import equirelief
from equirelief import examples
from tests.support import operation, roads

START, DAYS = date(2027, 3, 1), 28
BRIEF = {"solver": {"max_iterations": 600}}


def on_roads(client):
    """Day tours on both banks of a river, with a bridge and a slow ferry."""
    land, named = roads.land()
    network = client.add_roads(roads.as_geojson(land)).id
    spots = [(x, y) for x in (0, 3, 7, 10) for y in (0, 4, 7, 11)]
    body = roads.dispatch_on(network, named, ()) | {"horizon": 7, "last_visit": "2027-02-25"}
    body["districts"] = [
        {"id": f"s{k}", "name": f"Site {k}", "beneficiaries": 40 + 97 * k % 500}
        | {"latitude": 10 + y * roads.STEP, "longitude": x * roads.STEP}
        for k, (x, y) in enumerate(spots)
    ]
    body["fleet"] = [{"id": "van", "count": 2, "hours": 4, "cost_per_km": 1.5, "capacity": 1200}]
    body |= {
        "budget": 220,
        "reserve": 100,
        "closed_weekdays": ["sunday"],
        "equity": {"lambda": 0.3},
    }
    return body, lambda later: later["roads"].update(closures=[roads.place(named["bridge"])])


def trips(_client):
    body = examples.highland_trips() | {"budget": 200, "reserve": 300}
    body["fleet"][1]["capacity"] = 2500
    return body, lambda later: later["districts"][1].update(closed=["2027-03-14", "2027-03-15"])


def water(_client):
    body = examples.water_trucking()
    arrivals = {str(START + timedelta(day)): 330_000 for day in range(4, 40, 5)}
    body["supplies"][0] |= {"stock": 400_000, "arrivals": arrivals}
    return body, lambda later: later["districts"][1].update(closed=["2027-03-14"])


def new_round(first):
    """The list as a new survey gives it: numbered afresh, with stale columns and other counts."""
    listed = copy.deepcopy(first["districts"])
    listed[0]["beneficiaries"] += 37
    listed[3]["beneficiaries"] -= 11
    listed[2] = listed[2] | {"name": "New camp", "latitude": listed[2]["latitude"] + 0.04}
    listed[2].pop("stock_days", None)
    ids = [site["id"] for site in listed]
    return [site | {"id": id} for site, id in zip(listed, ids[1:] + ids[:1], strict=True)]


@pytest.mark.parametrize("case", [on_roads, trips, water])
def test_a_tally_agrees_with_every_day_and_with_the_report(server, case):
    with equirelief.Client(server.url) as client:
        first, close_bridge = case(client)
        for k, site in enumerate(first["districts"]):
            site["labels"] = {"Ward": f"Ward {k % 3}"}
        kind, broken = first["fleet"][-1], []

        def story(day, body, plan, rng):
            today, events = body["start_date"], operation.mishaps(body, plan, rng)
            working = [t for t in plan.tours if t.day == 0 and t.vehicle == kind["id"] and t.stops]
            if day >= 7 and working and not broken:
                broken.append({"vehicle": kind["id"], "unit": working[0].unit, "date": today})
                return {"breakdowns": broken}
            events["extra"] = [{"id": body["districts"][5]["id"], "date": today}] * (day == 3)
            events |= {"then": close_bridge} if day == 11 else {}
            return events | ({"districts": new_round(first)} if day == 16 else {})

        last, tally, plans = operation.run(client, first | BRIEF, DAYS, story)
        whole = client.report({"request": last})
        week = client.report({"request": last, "since": "2027-03-15", "until": "2027-03-21"})
    for report in (whole, week):
        tally.check_report(report)
    assert (whole.since, len(whole.days), len(whole.areas), whole.warnings) == (START, DAYS, 3, [])
    assert {own.reason for own in whole.reasons} >= {"breakdown", "Rain"}
    assert [site.name for site in whole.districts if site.gone] == [first["districts"][2]["name"]]
    # Nobody is put off for ever: each is served in either half, and "New camp" soon after it comes.
    cut_off = {own.id for own in plans[-1].unserved if own.reason == "too_far"}
    assert bool(cut_off) == (case is on_roads)  # The ferry is too slow for the furthest.
    for site in (site for site in whole.districts if not (site.gone or site.id in cut_off)):
        assert max(site.dates) >= START + timedelta(14), site
        assert min(site.dates) < START + timedelta(24 if site.name == "New camp" else 14), site
    assert case is not trips or any(
        tour.start for plan in plans for tour in plan.tours if not tour.day
    )
    assert case is not water or whole.summary.partial > 0
    assert len(json.dumps(last["history"])) < 400 * (whole.summary.visits + whole.summary.missed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "ahead"),
    [(examples.valley_tours, 10), (examples.highland_trips, DAYS), (examples.water_trucking, 7)],
)
def test_daily_replanning_ends_within_5_per_cent_of_one_plan(case, ahead):
    """Each plan has the same effort, and looks so many days ahead, or to the operation's end."""
    body = case() | {"horizon": DAYS, "solver": {"max_iterations": 3000}}
    if "supplies" in body:  # With both tankers nobody runs dry, and there is nothing to compare.
        body["fleet"][0]["count"] = 1

    def story(day, *_):
        return {"then": lambda later: later.update(horizon=min(ahead, max(DAYS - day - 1, 1)))}

    last, _, _ = operation.run(equirelief, body | {"horizon": ahead}, DAYS, story)
    achieved, once = equirelief.report({"request": last}), equirelief.dispatch(body)
    assert 0 < achieved.objective <= 1.05 * once.objective
