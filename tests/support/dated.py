"""Dated plans: seeded requests, and checks that use nothing of the product but its answer."""

import itertools
import json
import math
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import equirelief
from tests.support.oracles import double_sum

SHARED = Path(__file__).parents[3] / "shared" / "data" / "dispatch"
START = date(2027, 3, 1)
#: Each curve with its Γ.
CURVES = [
    ({"kind": "power", "scale": 2, "exponent": 2}, lambda t: 2 * t**3 / 3),
    ({"kind": "exponential", "scale": 1, "rate": 0.3}, lambda t: math.expm1(0.3 * t) / 0.3 - t),
    (
        {"kind": "logistic", "ceiling": 9, "shape": 4, "rate": 0.7},
        lambda t: 9 / 0.7 * math.log((math.exp(0.7 * t) + 4) / 5),
    ),
    ({"kind": "table", "points": [[2, 0], [4, 6]]}, lambda t: 1.5 * max(t - 2, 0) ** 2),
]


def on(day):
    return (START + timedelta(int(day))).isoformat()


def day_of(text, body):
    return (date.fromisoformat(str(text)) - date.fromisoformat(body["start_date"])).days


def planned(body):
    plan = equirelief.dispatch(body)
    check(body, plan)
    return plan


def unpinned(body):
    for district in body["districts"]:
        district.pop("pinned", None)
    return body


def codes(plan):
    return [warning.code for warning in plan.warnings]


def shared_request(name):
    if not SHARED.is_dir():
        pytest.skip("the requests on real sites are not beside the checkout")
    return json.loads((SHARED / f"{name}.json").read_text())


def random_body(seed, size, days):
    """The seed decides which features a request has. Its pins may be impossible."""
    random = np.random.default_rng([seed, size, days])

    def sometimes(chance):
        return random.random() < chance

    guarantees = sometimes(0.4)
    districts = []
    for k in range(size):
        district = {
            "id": f"d{k}",
            "beneficiaries": 0 if k and sometimes(0.05) else round(random.lognormal(5, 0.8)),
            "cost": round(random.uniform(1, 9), 1),
            "last_visit": on(-random.integers(1, 8)),
        }
        for chance, field, value in (
            (0.4, "severity", round(random.uniform(0.5, 3), 2)),
            (0.3, "closed", [on(day) for day in random.integers(0, days, 1 + days // 4)]),
            (min(0.2, 2 / size), "pinned", [on(random.integers(days // 2, days))]),
            (0.2, "min_interval", random.choice([1.5, 2, 3]).item()),
            (0.5 * guarantees, "max_interval", random.choice([3, 4.5, 6]).item()),
        ):
            if sometimes(chance):
                district[field] = value
        districts.append(district)
    body = {
        "districts": districts,
        "start_date": on(0),
        "horizon": days,
        "deprivation": CURVES[seed % 4][0],
        "equity": {"lambda": random.choice([0, 0.2, 0.3, 0.5, 1.2]).item()},
    }
    daily = max(1.0, size * random.uniform(0.15, 0.4))
    if sometimes(0.5):
        body |= {"budget": round(5 * daily, 1), "reserve": round(random.uniform(0, 10 * daily), 1)}
    if sometimes(0.4):
        body["resources"] = {"hours": round(2.2 * daily + 1, 1)}
        for district in districts:
            district["uses"] = {"hours": round(random.uniform(0.1, 4), 1)}
    if sometimes(0.4) or not body.keys() & {"budget", "resources"}:
        body["max_visits_per_day"] = math.ceil(daily)
    if sometimes(0.3):
        body["closed_weekdays"] = ["tuesday"]
    return body


def with_fleet(body, seed):
    """The same districts, on the map or on roads, with vehicles in place of the other means."""
    random, districts = np.random.default_rng([seed, 7]), body["districts"]
    depots = [{"latitude": 27.7, "longitude": 85.3}, {"latitude": 27.9, "longitude": 85.6}]
    body = {name: value for name, value in body.items() if name != "max_visits_per_day"}
    for district in districts:
        north, east = random.normal(0, 0.2, 2).tolist()
        district |= {"latitude": 27.75 + north, "longitude": 85.4 + east}
        if random.random() < 0.3:
            district |= {"service_minutes": int(random.integers(0, 90)), "load": 100}
    fleet = [
        {"id": "truck", "count": 1 + len(districts) // 15, "hours": 6, "speed": 35},
        {"id": "mule", "depot": 1, "hours": 9, "speed": 12, "closed": [on(1)]},
    ][: 1 + seed % 2]
    for vehicle in fleet:
        if seed % 3 == 0:
            vehicle["capacity"] = int(random.integers(250, 700))
        vehicle |= {"cost_per_km": round(random.uniform(0.02, 0.1), 3), "cost_per_tour": seed % 3}
    body |= {"fleet": fleet, "service_minutes": 30, "cost_model": {"depots": depots, "detour": 1.2}}
    if seed % 5 < 2:  # Roads that differ by direction, some of them shut.
        points = [*depots, *districts]
        km = np.array([[great_circle(a, b) for b in points] for a in points])
        km *= random.uniform(1, 1.8, km.shape)
        shut = (random.random(km.shape) < 0.15) & ~np.eye(len(km), dtype=bool)
        seconds = km * random.uniform(80, 130, km.shape)
        body["travel"] = {
            name: np.where(shut, None, matrix.round(1)).tolist()
            for name, matrix in (("durations", seconds), ("distances", 1000 * km))
        }
    return body


def great_circle(one, other):
    a, b, c, d = (math.radians(p[name]) for p in (one, other) for name in ("latitude", "longitude"))
    half = math.sin((c - a) / 2) ** 2 + math.cos(a) * math.cos(c) * math.sin((d - b) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(half))


def gaps_of(body, district, days):
    last = district.get("last_visit", body.get("last_visit"))
    return np.diff([day_of(last, body) if last else -1, *days, body["horizon"]]).tolist()


def waits_of(body, district, days):
    """δ and the days late, or None if the days break one of the district's own rules."""
    gaps, horizon = gaps_of(body, district, days), body["horizon"]
    closed = {day_of(day, body) for day in [*district.get("closed", ()), *body.get("closed", ())]}
    start = date.fromisoformat(body["start_date"])
    weekdays = {f"{start + timedelta(day):%A}".lower() for day in days}
    pinned = {day_of(day, body) for day in district.get("pinned", ())} & set(range(horizon))
    if (
        closed & set(days)
        or weekdays & set(body.get("closed_weekdays", ()))
        or not pinned <= set(days) <= set(range(horizon))
        or min(gaps[:-1], default=math.inf)
        < district.get("min_interval", body.get("min_interval", 1))
    ):
        return None
    cumulated = next(c for curve, c in CURVES if curve == body.get("deprivation", CURVES[0][0]))
    waited = gaps[0] - (days[0] if days else horizon)
    suffered = district.get("severity", 1) * (sum(map(cumulated, gaps)) - cumulated(waited))
    default = body.get("max_interval", 1e9) if district["beneficiaries"] else 1e9
    longest = math.floor(district.get("max_interval", default))
    return suffered / horizon, sum(max(0, gap - longest) for gap in gaps)


def score_of(body, deprivation, inequity_aversion):
    people = [district["beneficiaries"] for district in body["districts"]]
    if not np.dot(people, deprivation):
        return 0, 0, 0
    return double_sum(people, deprivation, inequity_aversion)


def funds(body):
    if not body.keys() & {"budget", "reserve"}:
        return np.full(body["horizon"], np.inf)
    return body.get("reserve", 0) + body.get("budget", 0) * np.arange(1, body["horizon"] + 1)


def check(body, plan):
    """Rescore a plan from its dates alone, and check every limit on every day."""
    districts, horizon = body["districts"], body["horizon"]
    assert [visits.id for visits in plan.visits] == [district["id"] for district in districts]
    days = [[day_of(day, body) for day in visits.dates] for visits in plan.visits]
    assert days == [sorted(set(visits.days)) for visits in plan.visits]
    waits = [waits_of(body, district, own) for district, own in zip(districts, days, strict=True)]
    assert None not in waits
    deprivation, late = zip(*waits, strict=True)
    assert [visits.deprivation for visits in plan.visits] == pytest.approx(deprivation)
    longest = [max(gaps_of(body, d, own)) for d, own in zip(districts, days, strict=True)]
    assert [visits.longest_wait for visits in plan.visits] == longest
    score = score_of(body, deprivation, plan.lambda_)
    assert (plan.mu, plan.gini, plan.objective) == pytest.approx(score, rel=1e-9)
    ids = [district["id"] for district in districts]
    assert {d.id: d.days for d in plan.late} == {i: n for i, n in zip(ids, late, strict=True) if n}
    assert [d.id for d in plan.unserved] == [i for i, own in zip(ids, days, strict=True) if not own]

    served = [
        [d for d, own in zip(districts, days, strict=True) if t in own] for t in range(horizon)
    ]
    if "fleet" in body:
        spend = drive_again(body, plan, served)
    else:
        spend = [sum(d.get("cost", 0) for d in today) for today in served]
    assert (np.cumsum(spend) <= funds(body) * (1 + 1e-9)).all()
    for day, (reported, today) in enumerate(zip(plan.days, served, strict=True)):
        resources = body.get("resources", {})
        used = {name: sum(d.get("uses", {}).get(name, 0) for d in today) for name in resources}
        assert all(used[name] <= most * (1 + 1e-9) for name, most in resources.items())
        assert len(today) <= body.get("max_visits_per_day", math.inf)
        assert (day_of(reported.date, body), reported.day, reported.visits) == (
            day,
            day,
            len(today),
        )
        assert (reported.spend or 0, reported.resources) == (
            pytest.approx(spend[day]),
            pytest.approx(used),
        )
    if plan.lower_bound:
        assert plan.gap == pytest.approx(plan.objective / plan.lower_bound - 1, abs=1e-12)
        assert plan.gap >= 0
    assert plan.status != "optimal" or plan.gap <= 1e-6
    falling = [point.objective for point in plan.trace]
    assert (falling, falling[-1]) == (sorted(falling, reverse=True), plan.objective)


def leg(body, vehicle, one, other):
    """Minutes and km between two places, numbered with the depots first; None with no road."""
    if "travel" in body:
        seconds, metres = (body["travel"][name][one][other] for name in ("durations", "distances"))
        return None if None in (seconds, metres) else (seconds / 60, metres / 1000)
    places = [*body["cost_model"]["depots"], *body["districts"]]
    km = body["cost_model"].get("detour", 1) * great_circle(places[one], places[other])
    return 60 * km / vehicle["speed"], km


def drive(body, vehicle, stops):
    """Arrivals, minutes, km, load and cost of a tour of districts by index; None with no road."""
    districts, depot = body["districts"], vehicle.get("depot", 0)
    depots = (
        len(body["travel"]["durations"]) - len(districts)
        if "travel" in body
        else len(body["cost_model"]["depots"])
    )
    arrivals, clock, km = [], 0, 0
    for one, other in itertools.pairwise([depot, *(depots + k for k in stops), depot]):
        if (taken := leg(body, vehicle, one, other)) is None:
            return None
        clock, km = clock + taken[0], km + taken[1]
        if other >= depots:
            arrivals.append(clock)
            clock += districts[other - depots].get(
                "service_minutes", body.get("service_minutes", 0)
            )
    load = sum(districts[k].get("load", districts[k]["beneficiaries"]) for k in stops)
    return (
        arrivals,
        clock,
        km,
        load,
        vehicle.get("cost_per_tour", 0) + vehicle.get("cost_per_km", 0) * km,
    )


def drive_again(body, plan, served):
    """Check every tour from the request alone, and return each day's spend."""
    row = {district["id"]: k for k, district in enumerate(body["districts"])}
    vehicles = {vehicle["id"]: vehicle for vehicle in body["fleet"]}
    clock, stopped, spend = defaultdict(float), [[] for _ in served], [0] * len(served)
    for tour in plan.tours:
        vehicle, unit = vehicles[tour.vehicle], (tour.day, tour.vehicle, tour.unit)
        assert tour.stops
        assert 1 <= tour.unit <= vehicle.get("count", 1)
        assert day_of(tour.date, body) == tour.day
        assert str(tour.date) not in vehicle.get("closed", ())
        arrivals, minutes, km, load, cost = drive(body, vehicle, [row[s.id] for s in tour.stops])
        assert [stop.arrival for stop in tour.stops] == pytest.approx(np.add(arrivals, clock[unit]))
        figures = (tour.departure, 60 * tour.hours, tour.km, tour.load, tour.cost)
        assert figures == pytest.approx((clock[unit], minutes, km, load, cost))
        clock[unit] += minutes
        assert clock[unit] <= 60 * vehicle["hours"] * (1 + 1e-9)
        assert load <= vehicle.get("capacity", math.inf) * (1 + 1e-9)
        stopped[tour.day] += [stop.id for stop in tour.stops]
        spend[tour.day] += cost
    assert list(map(sorted, stopped)) == [sorted(d["id"] for d in today) for today in served]
    return spend


def patterns(body, district):
    """Every set of days that a district's own rules allow, with its δ and its days late."""
    every = (
        days
        for n in range(body["horizon"] + 1)
        for days in itertools.combinations(range(body["horizon"]), n)
    )
    return [(days, *waits) for days in every if (waits := waits_of(body, district, days))]


def best_by_patterns(body, inequity_aversion, max_gini=None):
    """The least lateness and then the least f, by choosing one of each district's patterns.

    The product's programme is a flow through the days; this one shares nothing with it but HiGHS.
    """
    import cvxpy as cp

    districts, horizon = body["districts"], body["horizon"]
    choices, visits, deprivation, late = [], [], [], 0
    for district in districts:
        if not (own := patterns(body, district)):
            return None
        days, suffered, days_late = zip(*own, strict=True)
        choices.append(choice := cp.Variable(len(own), boolean=True))
        visits.append(
            np.array([[day in chosen for chosen in days] for day in range(horizon)]) @ choice
        )
        deprivation.append(np.array(suffered) @ choice)
        late += np.array(days_late) @ choice
    visits, deprivation = cp.vstack(visits), cp.hstack(deprivation)
    limits = [cp.sum(choice) == 1 for choice in choices]
    limits.append(cp.sum(visits, axis=0) <= body.get("max_visits_per_day", len(districts)))
    for name, most in body.get("resources", {}).items():
        limits.append(np.array([d["uses"][name] for d in districts]) @ visits <= most + 1e-9)
    if "budget" in body:
        limits.append(
            cp.cumsum(np.array([d["cost"] for d in districts]) @ visits) <= funds(body) + 1e-9
        )
    share = np.array([d["beneficiaries"] for d in districts], dtype=float)
    share /= share.sum()
    i, j = np.triu_indices(len(districts), 1)
    mu, spread = (
        share @ deprivation,
        (2 * share[i] * share[j]) @ cp.abs(deprivation[i] - deprivation[j]),
    )
    least = cp.Problem(cp.Minimize(late), limits).solve(solver=cp.HIGHS)
    if math.isinf(least):
        return None
    limits.append(late <= round(least))
    if max_gini is not None:
        limits.append(spread <= 2 * max_gini * mu)
    best = cp.Problem(cp.Minimize(mu + inequity_aversion * spread), limits)
    return round(least), best.solve(solver=cp.HIGHS, mip_rel_gap=1e-9)


def best_by_brute_force(body):
    """The least lateness, then f, then km of a tiny request with a fleet; None with no plan."""
    districts, size = body["districts"], len(body["districts"])
    ways = [_ways_of_a_day(body, day) for day in range(body["horizon"])]
    best = None
    for days in itertools.product(*(patterns(body, district) for district in districts)):
        stops = [
            frozenset(k for k in range(size) if t in days[k][0]) for t in range(body["horizon"])
        ]
        affordable = [
            sum(km for _, km in chosen)
            for chosen in itertools.product(*(ways[t].get(s, ()) for t, s in enumerate(stops)))
            if (np.cumsum([cost for cost, _ in chosen]) <= funds(body) + 1e-9).all()
        ]
        if affordable:
            objective = score_of(body, [own[1] for own in days], body["equity"]["lambda"])[2]
            rank = sum(own[2] for own in days), round(objective, 9), min(affordable)
            best = min(best or rank, rank)
    return best


def _ways_of_a_day(body, day):
    """For each set of stops, the costs and km of the ways to make them that no other beats."""
    ways = {frozenset(): {(0, 0)}}
    for vehicle in body["fleet"]:
        own = {} if on(day) in vehicle.get("closed", ()) else _ways_of_a_vehicle(body, vehicle)
        for _ in range(vehicle.get("count", 1)):
            joined = defaultdict(set, {stops: set(known) for stops, known in ways.items()})
            for (before, known), (stops, new) in itertools.product(ways.items(), own.items()):
                if not before & stops:
                    joined[before | stops] |= {(a + c, b + d) for a, b in known for c, d in new}
            ways = joined

    def is_within_resources(stops):
        used = [body["districts"][k].get("uses", {}) for k in stops]
        return all(
            sum(u[n] for u in used) <= most + 1e-9 for n, most in body.get("resources", {}).items()
        )

    return {
        stops: [
            w for w in known if not any(o != w and o[0] <= w[0] and o[1] <= w[1] for o in known)
        ]
        for stops, known in ways.items()
        if is_within_resources(stops)
    }


def _ways_of_a_vehicle(body, vehicle):
    ways, size = defaultdict(set), len(body["districts"])
    for order in (o for n in range(1, size + 1) for o in itertools.permutations(range(size), n)):
        for reloads in itertools.product((False, True), repeat=len(order) - 1):
            tours = np.split(order, np.flatnonzero(reloads) + 1)
            drives = [drive(body, vehicle, tour.tolist()) for tour in tours]
            if None not in drives:
                _, minutes, km, load, cost = zip(*drives, strict=True)
                if sum(minutes) <= 60 * vehicle["hours"] and max(load) <= vehicle.get(
                    "capacity", math.inf
                ):
                    ways[frozenset(order)].add((sum(cost), sum(km)))
    return ways


def promises(plan):
    return {district.id: list(map(str, district.dates)) for district in plan.visits}
