"""Searches inside searches: prices, within a fairness target, within the least budget."""

import math
from collections.abc import Iterator

import equirelief
from benchmarks.harness import Figure
from benchmarks.release import RELEASE, SideBySide
from equirelief_schemas import Plan
from tests.support.cases import as_body, stored_request, trucks_staff_and_helicopters

GINI = {"equity": {"max_gini": 0.12}}


def for_least_budget(body: dict) -> dict:
    """Ask for the mean deprivation that this request's budget buys."""
    max_mu = equirelief.solve(body).mu
    return {name: value for name, value in body.items() if name != "budget"} | {"max_mu": max_mu}


def requests() -> Iterator[tuple[str, str, dict]]:
    """Each case's label, question and request."""
    large, small = (as_body(trucks_staff_and_helicopters(size)) for size in (3000, 300))
    varied = as_body(trucks_staff_and_helicopters(1000, severities=None))
    case = "a logistic curve and three resources"
    yield f"3,000 districts with {case}, at λ = 0.3", "solve", large
    yield f"3,000 districts with {case}, under `max_gini`", "solve", large | GINI
    what = f"The least budget for 300 districts with {case}, under `max_gini`"
    yield what, "budget", for_least_budget(small | GINI)
    yield f"1,000 districts of 1,000 severities with {case}, at λ = 0.3", "solve", varied


def assert_certified(body: dict, answer: dict) -> None:
    assert answer["status"] == "optimal"
    assert equirelief.verify(body, Plan.model_validate(answer)).reasons == []


def run() -> Iterator[Figure]:
    proof = {"include_certificate": True}
    with SideBySide() as both:
        tiny = as_body(trucks_staff_and_helicopters(20))
        both.ask("budget", for_least_budget(tiny | {"equity": {}}))  # Loads the kernels.
        ours = both.versions[0]
        for what, question, body in requests():
            new, old = both.ask(question, body)
            for figure in ("mu", "gini", "budget_used"):
                assert math.isclose(new.answer[figure], old.answer[figure], rel_tol=1e-6)
            assert_certified(body, ours.ask(question, body | proof).answer)
            yield Figure(what, new.seconds, "s")
            speed_up = old.seconds / new.seconds
            yield Figure(f"{what}: speed-up over release {RELEASE}", speed_up, "×", at_least=5)
        body = stored_request("budget_deadline_misses_targets") | proof
        seconds, answer = ours.ask("budget", body)
        assert_certified(body, answer)
        what = "The least budget for 700 districts with a logistic curve and three resources"
        yield Figure(f"{what}, under `max_gini`, with its certificate", seconds, "s", at_most=5)
