"""What the benchmarks of dated plans share."""

import csv
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import psutil

import equirelief
from equirelief_schemas import Dispatch
from tests.support import dated
from tests.support.servers import Server


def real_cases(*names: str) -> Iterator[tuple[dict[str, Any], float]]:
    """Requests on real sites, each with the objective to beat. They are not part of the project."""
    if not dated.SHARED.is_dir():
        print(f"Skipped {', '.join(names)}: not beside the checkout.", file=sys.stderr)
        return
    references = {}
    for folder in ("dispatch", "operations"):
        with (dated.SHARED.with_name(folder) / "expected.csv").open(encoding="utf-8") as file:
            references |= {r["file"]: float(r["reference_objective"]) for r in csv.DictReader(file)}
    for name in names:
        yield dated.shared_request(name), references[f"{name}.json"]


def timed(body: dict[str, Any], ask: Any = equirelief.dispatch) -> tuple[Dispatch, float]:
    began = time.perf_counter()
    plan = ask(body)
    took = time.perf_counter() - began
    dated.check(body, plan)
    return plan, took


def as_a_job(body: dict[str, Any]) -> tuple[Dispatch, float, float]:
    """The plan, the seconds to it, and the peak MB of a server with two job workers."""
    peak = 0.0

    def ask(body: dict[str, Any]) -> Dispatch:
        nonlocal peak
        job = client.submit("dispatch", body)
        while job.status().finished_at is None:
            with suppress(psutil.NoSuchProcess):
                processes = server.family()
                # A page that several processes share counts once.
                peak = max(peak, sum(p.memory_full_info().pss for p in processes) / 2**20)
            time.sleep(0.5)
        return job.result()

    with Server(workers=2) as server, equirelief.Client(server.url) as client:
        return *timed(body, ask), peak
