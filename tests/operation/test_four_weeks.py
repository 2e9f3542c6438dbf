"""Operations of 28 days through the client alone, beside an independent tally."""

import copy
import json
from datetime import date, timedelta
from itertools import accumulate

import pytest

import equirelief
from equirelief import examples
from tests.support import operation, roads

START, DAYS = date(2027, 3, 1), 28
#: The days that are closed at once, by the day on which they start.
STEPS = dict(zip(accumulate([0, *[1, 2, 3] * 4, 1]), [*[1, 2, 3] * 4, 1, 3], strict=True))
LAND, NAMED = roads.land()


def day_tours(network, rows=(0, 4, 7, 11)):
    """Sites on both banks of a river, with a bridge and a slow ferry."""
    spots = [(x, y) for x in (0, 3, 7, 10) for y in rows]
    body = roads.dispatch_on(network, NAMED, ()) | {"horizon": 6, "last_visit": "2027-02-25"}
    body["districts"] = [
        {"id": f"s{k}", "name": f"Site {k}", "beneficiaries": 40 + 97 * k % 500}
        | {"latitude": 10 + y * roads.STEP, "longitude": x * roads.STEP}
        | {"labels": {"Ward": f"Ward {k % 3}"}}
        for k, (x, y) in enumerate(spots)
    ]
    body["fleet"] = [{"id": "van", "count": 2, "hours": 4, "cost_per_km": 1.5, "capacity": 1200}]
    body |= {"budget": 220, "reserve": 100, "equity": {"lambda": 0.3}}
    return body | {"solver": {"max_iterations": 300}, "closed_weekdays": ["sunday"]}


def trips(network):
    body = day_tours(network, (0, 4, 7)) | {"closed_weekdays": [], "keep_days": 1}
    body["fleet"][0] |= {"hours": 1.5, "max_days": 4, "cost_per_night": 20, "capacity": 2500}
    return body


def water(network):
    body = day_tours(network, (0, 7)) | {"cover_days": 3, "budget": 600, "keep_days": 1}
    body["fleet"][0] |= {"hours": 7, "capacity": 12_000}
    arrivals = {str(START + timedelta(day)): 130_000 for day in range(4, 40, 5)}
    supply = {"id": "water", "unit": "L", "per_person_day": 15, "stock": 160_000}
    return body | {"supplies": [supply | {"arrivals": arrivals}]}


def closing(*names):
    return lambda later: later["roads"].update(closures=[roads.place(NAMED[n]) for n in names])


def sleeps_beyond_the_river(body, plan, day):
    east = {site["id"] for site in body["districts"] if site["longitude"] > NAMED["bridge"][0]}
    return any(tour.end in east for tour in plan.tours if tour.day == day)


def new_round(first):
    """The list as a new survey gives it: numbered afresh, with stale columns and other counts."""
    listed = copy.deepcopy(first["districts"])
    listed[0]["beneficiaries"] += 37
    listed[3]["beneficiaries"] -= 11
    listed[2] = listed[2] | {"name": "New camp", "latitude": listed[2]["latitude"] + 0.04}
    listed[2].pop("stock_days", None)
    ids = [site["id"] for site in listed]
    return [site | {"id": id} for site, id in zip(listed, ids[1:] + ids[:1], strict=True)]


@pytest.mark.parametrize("case", [day_tours, trips, water])
def test_a_tally_agrees_with_every_day_and_with_the_report(server, case):
    """The river cannot be crossed for a few days, and from then on only by the ferry."""
    with equirelief.Client(server.url) as client:
        first, broken, flood = case(client.add_roads(roads.as_geojson(LAND)).id), [], []

        def story(day, body, plan, rng):
            on = STEPS[day] - 1
            today, events = str(plan.days[on].date), operation.mishaps(body, plan, rng, 0.2, on)
            working = [tour for tour in plan.tours if tour.day == on and tour.stops]
            if day >= 3 and working and not broken:
                broken.append({"vehicle": "van", "unit": working[0].unit, "date": today})
                return {"through": today, "breakdowns": broken}
            events["extra"] = [{"id": body["districts"][5]["id"], "date": today}] * (day == 1)
            if flood:
                events["then"] = closing("bridge", *["ferry"] * (day + on < flood[0] + 3))
            elif day >= 6 and (case is not trips or sleeps_beyond_the_river(body, plan, on)):
                flood.append(day + on)
                events["then"] = closing("bridge", "ferry")
            return (
                events | {"through": today} | ({"districts": new_round(first)} if day == 15 else {})
            )

        last, tally, plans = operation.run(client, first, DAYS, story)
        whole = client.report({"request": last})
        week = client.report({"request": last, "since": "2027-03-15", "until": "2027-03-21"})
    for report in (whole, week):
        tally.check_report(report)
    assert (whole.since, len(whole.days), len(whole.areas), whole.warnings) == (START, DAYS, 3, [])
    assert {own.reason for own in whole.reasons} >= {"breakdown", "Rain"}
    assert [site.name for site in whole.districts if site.gone] == [first["districts"][2]["name"]]
    # Nobody is put off for ever: each is served in either half, and "New camp" soon after it comes.
    cut_off = {own.id for own in plans[-1].unserved if own.reason == "too_far"}
    assert len(cut_off) <= 3 * (case is not water)  # The ferry is too slow for the furthest.
    assert any(own.reason == "no_road" for plan in plans for own in plan.unserved)
    for site in (site for site in whole.districts if not (site.gone or site.id in cut_off)):
        assert max(site.dates) >= START + timedelta(14), site
        assert min(site.dates) < START + timedelta(24 if site.name == "New camp" else 14), site
    said = " ".join(own.message for plan in plans for own in plan.warnings)
    assert ("It waits there with its load" in said) == (case is trips)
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
