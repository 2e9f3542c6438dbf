"""Generated requests for dated plans, and PyVRP on its own as a rival."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations, MaxRuntime

from equirelief.model.geography import km_between

START = date(2027, 3, 1)
DEPOT = {"latitude": 27.7, "longitude": 85.36}


def sites(size: int, seed: int = 0) -> list[dict[str, Any]]:
    """Villages in clusters round the depot, last visited within a week."""
    random = np.random.default_rng([size, seed])
    centres = random.normal(0.0, 0.3, (max(4, size // 40), 2)).clip(-0.6, 0.6)
    points = centres[random.integers(len(centres), size=size)] + random.normal(0.0, 0.04, (size, 2))
    return [
        {
            "id": f"s{k}",
            "beneficiaries": 1 + round(random.lognormal(5.0, 1.0)),
            "latitude": DEPOT["latitude"] + north,
            "longitude": DEPOT["longitude"] + east,
            "last_visit": str(START - timedelta(int(random.integers(1, 8)))),
        }
        for k, (north, east) in enumerate(points.tolist())
    ]


def team_hours(size: int, days: int) -> dict[str, Any]:
    """Each visit is a trip of its own, and there are hours for about one a week."""
    districts = sites(size)
    for district in districts:
        degrees = np.hypot(*(district[name] - DEPOT[name] for name in DEPOT))
        district["uses"] = {"team_hours": round(0.5 + 8.0 * float(degrees), 2)}
    hours = sum(district["uses"]["team_hours"] for district in districts) / 7.0
    return _dated(districts, days) | {"resources": {"team_hours": hours}}


def fleet(size: int, vehicles: int, days: int) -> dict[str, Any]:
    return _dated(sites(size), days) | {
        "cost_model": {"depots": [DEPOT], "detour": 1.3},
        "fleet": [{"id": "team", "count": vehicles, "hours": 10, "speed": 40}],
        "service_minutes": 15,
    }


def capacitated_routing(size: int, seed: int = 0) -> dict[str, Any]:
    """One day with every site pinned, and vehicles enough: the classic routing problem."""
    random, districts = np.random.default_rng(seed), sites(size, seed)
    for district in districts:
        district |= {"pinned": [str(START)], "load": int(random.integers(1, 30))}
    vehicle = {"id": "van", "count": size // 5, "hours": 24, "speed": 60, "capacity": 150}
    return _dated(districts, 1) | {"cost_model": {"depots": [DEPOT]}, "fleet": [vehicle]}


def _dated(districts: list[dict[str, Any]], days: int) -> dict[str, Any]:
    return {
        "districts": districts,
        "start_date": str(START),
        "horizon": days,
        "equity": {"lambda": 0.3},
    }


def pyvrp_km(body: dict[str, Any], *, seconds: float = 0.0, iterations: int = 0) -> float:
    """A capacitated routing problem, given to PyVRP in metres with its own settings."""
    districts, (vehicle,) = body["districts"], body["fleet"]
    points = np.array([(place["latitude"], place["longitude"]) for place in [DEPOT, *districts]])
    metres = (1000.0 * km_between(points)).round().astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for y, x in points],
        [pyvrp.Client(n, delivery=[district["load"]]) for n, district in enumerate(districts, 1)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(vehicle["count"], capacity=[vehicle["capacity"]])],
        [metres],
        [np.zeros_like(metres)],
    )
    stop = MaxIterations(iterations) if iterations else MaxRuntime(seconds)
    return pyvrp.solve(data, stop, collect_stats=False).cost() / 1000.0
