"""Calendars of 90 days for many districts, at λ = 0.3."""

import time
from collections.abc import Iterator

from benchmarks.harness import Figure
from equirelief.planning.schedule import schedule
from equirelief.planning.warm_up import warm_up
from equirelief_schemas import ScheduleRequest
from tests.support.cases import plain_problem


def run() -> Iterator[Figure]:
    warm_up()
    for size, seconds in ((1000, 5), (10_000, 60)):
        problem = plain_problem(size)
        rows = enumerate(zip(problem.beneficiaries, problem.visit_cost, strict=True))
        districts = [{"id": k, "beneficiaries": w, "cost": d} for k, (w, d) in rows]
        request = ScheduleRequest(
            districts=districts, budget=problem.budget, horizon=90, equity={"lambda": 0.3}
        )
        began = time.perf_counter()
        found = schedule(request)
        yield Figure(
            f"{size:,} districts over 90 days", time.perf_counter() - began, "s", at_most=seconds
        )
        yield Figure("Its gap to the whole-visit lower bound", 100 * found.gap, "%", at_most=1)
