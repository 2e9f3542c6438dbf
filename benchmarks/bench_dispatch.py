"""Dated plans without a fleet. Each plan is checked again from its dates."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import equirelief
from benchmarks import cases
from benchmarks.dated import as_a_job, real_cases, timed
from benchmarks.harness import Figure
from equirelief.planning.warm_up import warm_up
from equirelief_schemas import Dispatch
from tests.support import dated

WEEKS = 12


def run() -> Iterator[Figure]:
    warm_up()
    for name, seconds in (
        ("nepal_two_a_day", None),
        ("nepal_sites_team_hours", 5),
        ("djibouti_team_hours", 20),
    ):
        for body, reference in real_cases(name):
            plan, took = timed(body)
            yield Figure(f"`{name}`, {len(plan.visits):,} districts", took, "s", at_most=seconds)
            # The reference is written to four decimals.
            below = 100 * (1 - round(plan.objective, 4) / reference)
            yield Figure(f"`{name}`: objective below the reference", below, "%", at_least=0)
            yield Figure(f"`{name}`: gap", 100 * plan.gap, "%", at_most=4 if seconds else 1e-4)
    plan, took = timed(cases.team_hours(1000, 28))
    yield Figure("1,000 generated sites, 28 days", took, "s", at_most=20)
    yield Figure("1,000 generated sites, 28 days: gap", 100 * plan.gap, "%", at_most=4)
    plan, took, megabytes = as_a_job(cases.team_hours(10_000, 28))
    yield Figure("10,000 sites, 28 days, as a job on two workers", took, "s", at_most=180)
    yield Figure(
        "10,000 sites as a job: peak memory of all the server's processes",
        megabytes,
        "MB",
        at_most=1000,
    )
    yield Figure("10,000 sites as a job: gap", 100 * plan.gap, "%", at_most=4)
    real = [body for body, _ in real_cases("nepal_sites_team_hours")]
    yield from replanning(real[0] if real else cases.team_hours(142, 28))


def replanning(body: dict[str, Any]) -> Iterator[Figure]:
    whole = body | {"horizon": 7 * WEEKS}
    bound = equirelief.dispatch(whole).lower_bound
    for what, keeps_promises in (("afresh", False), ("with `previous`", True)):
        made = week_by_week(body, keeps_promises)
        waits = (
            dated.waits_of(whole, d, days) for d, days in zip(body["districts"], made, strict=True)
        )
        objective = dated.score_of(whole, [level for level, _ in waits], body["equity"]["lambda"])[
            2
        ]
        excess = 100 * (objective / bound - 1)
        yield Figure(
            f"Twelve weekly replans {what}, above the bound for all 84 days", excess, "%", at_most=6
        )

    earlier = equirelief.dispatch(body)
    k = max(range(len(earlier.visits)), key=lambda k: len(earlier.visits[k].days))
    week = [dated.on(day) for day in range(7)]
    more = changed(
        body, earlier, k, beneficiaries=1.05 * body["districts"][k]["beneficiaries"]
    ).changes
    moved = 100 * max(more.dropped, more.added) / (more.kept + more.dropped)
    yield Figure("Visits moved by a 5% change in one count", moved, "%", at_most=5)
    shut = changed(body, earlier, k, closed=week).changes
    others = sum(len(d.dropped) for d in shut.districts if d.id != earlier.visits[k].id)
    yield Figure(
        f"Others' visits moved by closing one site for a week, of {shut.kept + shut.dropped}",
        others,
        "visits",
        at_most=10,
    )


def changed(body: dict[str, Any], earlier: Dispatch, k: int, **changes: Any) -> Dispatch:
    districts = list(body["districts"])
    districts[k] = districts[k] | changes
    return timed(body | {"districts": districts, "previous": dated.promises(earlier)})[0]


def week_by_week(body: dict[str, Any], keeps_promises: bool) -> list[list[int]]:
    """Each district's days, if the first week of each plan is carried out."""
    start, request = date.fromisoformat(body["start_date"]), body
    made: list[list[int]] = [[] for _ in body["districts"]]
    for week in range(WEEKS):
        plan = equirelief.dispatch(request)
        for days, visits in zip(made, plan.visits, strict=True):
            days += [7 * week + day for day in visits.days if day < 7]
        districts = [
            district | {"last_visit": str(start + timedelta(days[-1]))} if days else district
            for district, days in zip(body["districts"], made, strict=True)
        ]
        request = body | {
            "districts": districts,
            "start_date": str(start + timedelta(7 * week + 7)),
        }
        if keeps_promises:
            request["previous"] = dated.promises(plan)
    return made
