"""Four weeks of planning every day, beside one plan for all of them. A tally checks each day."""

import time
from collections.abc import Iterator
from typing import Any

import equirelief
from benchmarks.dated import real_cases
from benchmarks.harness import Figure
from equirelief.planning.warm_up import warm_up
from tests.support import operation
from tests.support.dated import generators

DAYS, MOVES = 28, 50_000
REAL = "nepal_sites_fleet", "nepal_trips", "nepal_water"


def run() -> Iterator[Figure]:
    warm_up()
    yield from _replanned("150 generated sites", generators.region(150, DAYS))
    for name, (body, _) in zip(REAL, real_cases(*REAL), strict=False):
        yield from _replanned(f"`{name}`", body)


def _replanned(name: str, body: dict[str, Any]) -> Iterator[Figure]:
    body = body | {"horizon": DAYS, "solver": {"max_iterations": MOVES}}
    for supply in body.get("supplies", ()):  # The tally counts whole people, so a load serves such.
        each = supply["per_person_day"] * body["cover_days"]
        body["fleet"] = [k | {"capacity": k["capacity"] // each * each} for k in body["fleet"]]
    last, tally, plans = operation.run(equirelief, body, DAYS)
    tally.check_report(report := equirelief.report({"request": last}))
    excess = 100 * (report.objective / plans[0].objective - 1)
    yield Figure(f"{name}: objective achieved, above one plan's", excess, "%", at_most=5)
    began = time.process_time()
    plan = equirelief.dispatch(last)
    planned = time.process_time()
    equirelief.advance({"request": last, "result": plan})
    ratio = (time.process_time() - planned) / (planned - began)
    yield Figure(f"{name}: closing day 29, against planning it", ratio, "×", at_most=1)
