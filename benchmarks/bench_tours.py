"""Dated plans with a fleet. Each tour is driven again from the request."""

from collections.abc import Iterator

import equirelief
from benchmarks import cases
from benchmarks.dated import as_a_job, real_cases, timed
from benchmarks.harness import Figure
from equirelief.planning.warm_up import warm_up
from equirelief_schemas import Dispatch
from tests.support.servers import Server

REAL = ("nepal_sites_fleet", "djibouti_fleet", "andorra_roads")


def below_rounds(plan: Dispatch) -> float:
    return 100 * (1 - plan.objective / plan.comparison.fixed_rounds.objective)


def run() -> Iterator[Figure]:
    warm_up()
    real = list(zip(REAL, real_cases(*REAL), strict=False))
    with Server(workers=1) as server, equirelief.Client(server.url) as client:
        for name, (body, reference) in real:
            plan, took = timed(body, client.dispatch)
            assert plan.status != "time_limit"
            yield Figure(
                f"`{name}`, {len(plan.visits)} sites, as a direct request", took, "s", at_most=25
            )
            yield Figure(
                f"`{name}`: objective below the reference",
                100 * (1 - plan.objective / reference),
                "%",
                at_least=0,
            )
            yield Figure(f"`{name}`: objective below fixed rounds", below_rounds(plan), "%")
    for size in (100, 150, 200):
        body = cases.capacitated_routing(size)
        plan, took = timed(body)
        excess = sum(tour.km for tour in plan.tours) / cases.pyvrp_km(body, seconds=took) - 1
        yield Figure(
            f"{size} pinned stops: km above PyVRP's own in the same {took:.0f} s",
            100 * excess,
            "%",
            at_most=1,
        )
    plan, took, megabytes = as_a_job(cases.fleet(2000, 20, 14))
    yield Figure(
        "2,000 sites, 20 vehicles, 14 days, as a job on two workers", took, "s", at_most=300
    )
    yield Figure(
        "2,000 sites as a job: peak memory of all the server's processes",
        megabytes,
        "MB",
        at_most=2000,
    )
    yield Figure(
        "2,000 sites as a job: objective below fixed rounds", below_rounds(plan), "%", at_least=8
    )
