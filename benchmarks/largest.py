"""Requests as large as the default limits allow, and a server whose memory is capped."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import httpx
import numpy as np
import psutil

import equirelief
from benchmarks import cases
from benchmarks.extracts import SOUTH, SPACING, WEST, write_extract
from equirelief.model.geography import km_between
from equirelief.planning.dispatch import situation
from equirelief.planning.sweep import question as sweep
from equirelief.runtime.limits import Limits
from equirelief_schemas.roads import MAX_TABLE_PLACES
from tests.support.cases import as_body, plain_problem
from tests.support.servers import Server

Body = dict[str, Any]

LIMITS = Limits.model_construct()
CAP_MB = 2000
#: A search takes its memory at its start, so it need not go on for long.
BRIEF = {"solver": {"time_limit": 10}}
#: The junctions along each side of the roads that tours use.
_SIDE = 150


def plain(size: int) -> Body:
    return as_body(plain_problem(size))


def with_own_plan(body: Body) -> Body:
    return body | {"plan": {district["id"]: 0.1 for district in body["districts"]}}


def with_target(body: Body) -> Body:
    return {name: value for name, value in body.items() if name != "budget"} | {"max_mu": 50}


def swept(size: int, points: int) -> Body:
    vary = {"lambda": np.linspace(0.0, 0.5, points).tolist()}
    return plain(size) | {"vary": vary, "include_allocations": True}


def calendar(size: int, days: int) -> Body:
    body = plain(size)
    weekly = sum(district["cost"] for district in body["districts"]) / 7.0
    return body | {"budget": weekly, "horizon": days, "start_date": str(cases.START)}


def on_roads(size: int) -> Body:
    body = cases.fleet(size, 20, 14)
    places = [cases.DEPOT, *body["districts"]]
    km = km_between(np.array([(place["latitude"], place["longitude"]) for place in places]))
    travel = {"durations": (120 * km).round().tolist(), "distances": (1300 * km).round().tolist()}
    return body | {"travel": travel}


def extract(side: int, bends: int = 1) -> bytes:
    with TemporaryDirectory() as folder:
        write_extract(file := Path(folder, "roads.osm.pbf"), side, bends)
        return file.read_bytes()


@cache
def roads() -> tuple[bytes, str]:
    """A road file, and its id."""
    return (file := extract(_SIDE)), equirelief.add_roads(file).id


def places(count: int) -> list[Body]:
    spread = np.random.default_rng(0).uniform(0, (_SIDE - 1) * SPACING, (count, 2))
    points = (spread + np.array([SOUTH, WEST])) / 1e7
    return [{"latitude": north, "longitude": east} for north, east in points.tolist()]


def with_everything() -> Body:
    """Trips, supplies and roads at once."""
    body, (depot, *points) = cases.trips(2999, 59, 28), places(3000)
    team = {"id": "team", "count": 59, "hours": 9, "max_days": 5, "capacity": 1e7}
    supplies = [{"id": f"s{n}", "per_person_day": 1, "stock": 2e7} for n in range(12)]
    return body | {
        "districts": [site | point for site, point in zip(body["districts"], points, strict=True)],
        "cost_model": {"depots": [depot]},
        "fleet": [team],
        "roads": {"network": roads()[1], "speeds": {"primary": 8, "tertiary": 6, "track": 4}},
        "supplies": supplies,
        "cover_days": 7,
    }


def unplanned(size: int, means: str) -> Body:
    return {"districts": cases.sites(size), "start_date": str(cases.START), "means": means}


@cache
def planned() -> Body:
    body = cases.team_hours(situation.MAX_DISTRICTS, 50)
    return {
        "request": body,
        "result": json.loads(equirelief.dispatch(body | BRIEF).model_dump_json()),
    }


def closed() -> Body:
    through = str(cases.START + timedelta(49))
    return planned() | {"through": through, "districts": cases.sites(situation.MAX_DISTRICTS, 1)}


def with_history(visits: int) -> Body:
    body = cases.team_hours(size := situation.MAX_DISTRICTS, 50)
    dates = [str(cases.START - timedelta(8 + 3 * n)) for n in range(visits // size, -1, -1)]
    made = [{"date": dates[n // size], "id": f"s{n % size}"} for n in range(visits)]
    return {"request": body | {"history": {"visits": made}}}


def largest() -> Iterator[tuple[str, str, Callable[[], Body]]]:
    """What it is, its route below ``/v1``, and how it is made."""
    most, sites = partial(plain, LIMITS.max_districts), situation.MAX_DISTRICTS
    yield "200,000 districts", "solve", most
    yield "200,000 districts", "evaluate", lambda: with_own_plan(most())
    yield "200,000 districts", "budget", lambda: with_target(most())
    yield "10,000 points of 100 districts", "sweep", partial(swept, 100, sweep.MAX_POINTS)
    yield "5 points of 200,000 districts", "sweep", partial(swept, LIMITS.max_districts, 5)
    yield "200,000 districts for 10 days", "schedule", partial(calendar, LIMITS.max_districts, 10)
    yield "5,464 districts for 366 days", "schedule", partial(calendar, 5464, 366)
    yield "20,000 sites for 50 days", "dispatch", partial(cases.team_hours, sites, 50)
    yield "2,999 sites, 59 vehicles, 28 days", "dispatch", partial(cases.fleet, 2999, 59, 28)
    yield "1,700 sites with a road matrix", "dispatch", partial(on_roads, 1700)
    yield "2,999 sites with trips, 12 supplies and roads", "dispatch", with_everything
    yield "20,000 sites for 50 days", "dispatch/export", planned
    yield "2,999 sites, by vehicles", "suggest", partial(unplanned, 2999, "vehicles")
    yield "20,000 sites, by visits", "suggest", partial(unplanned, sites, "visits")
    yield "20,000 sites for 50 days, and a new round", "advance", closed
    yield "20,000 sites and 500,000 past visits", "report", partial(with_history, 500_000)
    yield "3,000 places", "roads/{id}/table", lambda: {"places": places(MAX_TABLE_PLACES)}


def compact(body: object) -> bytes:
    return json.dumps(body, separators=(",", ":")).encode()


@contextmanager
def watching(server: Server, seconds: float = 0.1) -> Iterator[list[float]]:
    """Readings of the memory of all its processes. One above the cap kills the server."""

    def watch() -> None:
        while not done.wait(seconds):
            with suppress(psutil.Error):
                readings.append(server.megabytes())
                if readings[-1] > CAP_MB:
                    server.process.kill()

    readings, done = [0.0], threading.Event()
    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield readings
    finally:
        done.set()
        watcher.join()


@contextmanager
def capped(**settings: object) -> Iterator[tuple[Server, list[float]]]:
    """A watched server with two workers and the roads."""
    with Server(workers=2, **settings) as server, watching(server) as readings:
        server.client.post("/v1/roads", content=roads()[0]).raise_for_status()
        try:
            yield server, readings
        except httpx.TransportError:
            if max(readings) <= CAP_MB:  # Otherwise the reading shows the miss.
                raise
