"""Seeded requests for dated plans. The seed decides which features each has."""

import math

import numpy as np

from tests.support.dated.driving import great_circle
from tests.support.dated.rules import on

CURVES = [
    {"kind": "power", "scale": 2, "exponent": 2},
    {"kind": "exponential", "scale": 1, "rate": 0.3},
    {"kind": "logistic", "ceiling": 9, "shape": 4, "rate": 0.7},
    {"kind": "table", "points": [[2, 0], [4, 6]]},
]


def unpinned(body):
    for district in body["districts"]:
        district.pop("pinned", None)
    return body


def random_body(seed, size, days):
    """Its pins may be impossible."""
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
        "deprivation": CURVES[seed % 4],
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


def _sprinkle(random, target, *features):
    for chance, field, value in features:
        if random.random() < chance:
            target[field] = value


def with_trips(body, seed):
    """A request with a fleet, in shorter days, and with the rules of trips and of access."""
    random, horizon = np.random.default_rng([seed, 11]), body["horizon"]
    districts, fleet = body["districts"], body["fleet"]
    for district in districts:
        _sprinkle(
            random,
            district,
            (0.15, "vehicles", [fleet[random.integers(len(fleet))]["id"]]),
            (0.25, "overnight", False),
            (0.2, "opens", f"{random.integers(7, 11):02}:30"),
            (0.2, "closes", f"{random.integers(11, 15)}:00"),
            (0.15, "closed_weekdays", ["monday", "thursday"]),
        )
    for kind in fleet:
        kind |= {"hours": round(kind["hours"] * random.uniform(0.35, 0.8), 1)}
        kind |= {"max_days": int(random.integers(1, 5))}
        unit = int(random.integers(kind.get("count", 1))) + 1
        _sprinkle(
            random,
            kind,
            (0.6, "cost_per_night", round(random.uniform(0.5, 4), 1)),
            (0.4, "leaves", f"{random.integers(6, 10):02}:15"),
            (0.5, "loading_minutes", int(random.integers(5, 40))),
            (0.5, "refills_at", [1 - kind.get("depot", 0)]),
            (0.3, "off", [{"unit": unit, "dates": [on(random.integers(horizon))]}]),
        )
        beds = [d["id"] for d in districts if not d.keys() & {"overnight", "vehicles"}]
        if beds and kind["max_days"] > 1 and random.random() < 0.4:
            kind["away"] = [{"unit": unit, "at": str(random.choice(beds))}]
            _sprinkle(random, kind["away"][0], (0.5, "load", int(random.integers(0, 250))))
    _sprinkle(random, body, (0.5 * ("travel" in body), "pass_through", True))
    return body


def with_supplies(body, seed):
    """The same request with water, and perhaps soap, of which the warehouse may have too little."""
    random, horizon = np.random.default_rng([seed, 13]), body["horizon"]
    body["cover_days"] = int(random.integers(1, 5))
    for district in body["districts"]:
        district.pop("load", None)
        _sprinkle(random, district, (0.3, "cover_days", int(random.integers(1, 7))))
        cover = district.get("cover_days", body["cover_days"])
        _sprinkle(random, district, (0.7, "stock_days", int(random.integers(cover + 1))))
    body["supplies"] = [
        {"id": "water", "unit": "L", "per_person_day": 15, "load_per_unit": 0.03},
        {"id": "soap", "per_person_day": 0.1, "volume_per_unit": 2},
    ][: 1 + (random.random() < 0.5)]
    people = sum(district["beneficiaries"] for district in body["districts"])
    for supply in body["supplies"]:
        need = people * supply["per_person_day"] * horizon
        stock, more = (need * random.uniform(0.15, 0.6, 2)).round().tolist()
        _sprinkle(random, supply, (0.5, "stock", stock))
        _sprinkle(random, supply, (0.6 * ("stock" in supply), "arrivals", {on(horizon // 2): more}))
    for kind in body.get("fleet", ()):
        capacity, volume = random.integers([300, 150], [900, 400]).tolist()
        _sprinkle(random, kind, (0.7, "capacity", capacity), (0.4, "volume", volume))
    return body


def mixed_body(seed, size, days):
    """Everything at once. Its pins, or a vehicle's way home, may be impossible."""
    body = with_trips(with_fleet(random_body(seed, size, days), seed), seed)
    return with_supplies(body, seed) if seed % 7 % 2 else body


def region(size, days, spread=0.35, people=150, **kind):
    """Clusters of sites round one depot, as on a real list, and one kind of vehicle."""
    random = np.random.default_rng(size)
    places = random.normal(0, spread, (6, 2))[np.arange(size) % 6] + random.normal(
        0, 0.06, (size, 2)
    )
    districts = [
        {
            "id": f"s{k}",
            "beneficiaries": math.ceil(people * random.lognormal(0, 0.9)),
            "latitude": 10 + north,
            "longitude": 20 + east,
            "last_visit": on(-random.integers(1, 8)),
        }
        for k, (north, east) in enumerate(places.tolist())
    ]
    return {
        "districts": districts,
        "start_date": on(0),
        "horizon": days,
        "equity": {"lambda": 0.3},
        "cost_model": {"depots": [{"latitude": 10, "longitude": 20}], "detour": 1.3},
        "service_minutes": 30,
        "fleet": [{"id": "team", "count": 2, "hours": 9, "speed": 35} | kind],
    }


def road(*hours, days=5, site=(), **kind):
    """Sites of 100 people along one road, so many hours from the depot. ``site`` is the last's."""
    apart = np.abs(np.subtract.outer([0, *hours], [0, *hours]))
    districts = [{"id": f"h{far}", "beneficiaries": 100} for far in hours]
    districts[-1] |= dict(site)
    return {
        "solver": {"max_iterations": 2000},
        "districts": districts,
        "start_date": on(0),
        "last_visit": on(-5),
        "horizon": days,
        "service_minutes": 60,
        "fleet": [{"id": "van", "hours": 8} | kind],
        "travel": {"durations": (3600 * apart).tolist(), "distances": (3e4 * apart).tolist()},
    }
