"""Every plan proves its bound to a checker that knows no solver, and no altered plan does."""

import copy
import doctest
import json
import runpy
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import equirelief
from equirelief import examples
from equirelief.cli import main
from equirelief.errors import InvalidRequestError
from equirelief.model import certificate as checker
from equirelief.model.curves import Power
from equirelief.model.plain_curves import level_and_marginal
from equirelief.planning.methods import ITERATIVE
from equirelief_schemas import Plan, SolveRequest, Verdict
from tests.support.cases import (
    CURVES,
    as_body,
    awkward_problem,
    nepal_problem,
    plain_problem,
    stored_request,
    with_bounds_and_severity,
)
from tests.support.oracles import double_sum

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/certificates.md").read_text()
PROOF = {"include_certificate": True}


def answered(request):
    """The request, asking for a certificate, and its plan as plain data."""
    request = request | PROOF
    ask = equirelief.least_budget if "max_mu" in request else equirelief.solve
    return request, ask(request).model_dump()


def assert_passes(request, plan):
    verdict = equirelief.verify(request, plan)
    assert (verdict.reasons, bool(verdict), plan["status"]) == ([], True, "optimal")
    assert verdict.gap <= 1e-6


def reasons(request, plan):
    verdict = equirelief.verify(request, plan)
    assert not verdict
    return " ".join(verdict.reasons)


@cache
def seeded(seed):
    return answered(as_body(awkward_problem(seed)))


@pytest.mark.slow
def test_seeded_plans_of_every_kind_pass():
    answers = list(map(seeded, range(300)))
    for request, plan in answers:
        assert_passes(request, plan)
    seen = {warning["code"] for _, plan in answers for warning in plan["warnings"]}
    assert seen >= {"budget_unspent", "district_given_up", "lambda_above_half", "no_beneficiaries"}
    assert any(min(plan["certificate"]["weights"]) < 0 for _, plan in answers)


@pytest.mark.slow
def test_seeded_plans_fail_once_altered():
    for request, original in map(seeded, range(40)):
        plan, heaviest = copy.deepcopy(original), np.argmax(original["certificate"]["weights"])
        plan["certificate"]["weights"][heaviest] *= 1.001
        assert "weights sum" in reasons(request, plan)
        plan = copy.deepcopy(original)
        plan["certificate"]["budget_price"] += (plan["objective"] + 1) / request["budget"]
        assert "is proven" in reasons(request, plan) or original["objective"] == 0
        plan = copy.deepcopy(original)
        max(plan["allocations"], key=lambda a: a["spend"])["frequency"] *= 0.999
        assert "budget_used" in reasons(request, plan)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("target", ["max_gini", "max_price_of_fairness", "max_mu"])
def test_plans_for_a_target_pass(seed, target):
    request, plan = seeded(seed)
    if target == "max_mu":
        request = {name: value for name, value in request.items() if name != "budget"}
        request["max_mu"] = 1.02 * plan["mu"]
    else:
        value = {"max_gini": plan["gini"] + 0.01, "max_price_of_fairness": 0.02}[target]
        request = request | {"equity": {target: value}}
    assert_passes(*answered(request))


@pytest.mark.parametrize("aversion", [0.3, 0.8, 1e6])
def test_a_thousand_districts_pinned_at_a_few_levels_pass(aversion):
    problem = plain_problem(1000, 1, aversion)
    shortest, longest = np.random.default_rng(0).choice([[0, 7], [7, 9], [7, 7], [5, 8]], 1000).T
    assert_passes(*answered(as_body(replace(problem, min_interval=shortest, max_interval=longest))))


@pytest.mark.parametrize("method", ITERATIVE)
def test_an_iterative_method_proves_its_true_gap(nepal, method):
    request, plan = answered(nepal | {"solver": {"method": method, "max_iterations": 5}})
    verdict = equirelief.verify(request, plan)
    assert (verdict.reasons, plan["status"]) == ([], "iteration_limit")
    assert verdict.lower_bound == pytest.approx(27.5537853807)
    assert verdict.gap == pytest.approx(plan["objective"] / 27.5537853807 - 1)
    assert "called optimal" in reasons(request, plan | {"status": "optimal"})
    assert "lower_bound" in reasons(request, plan | {"lower_bound": plan["objective"], "gap": 0.0})


@pytest.fixture(scope="module")
def guaranteed():
    return answered(examples.nepal_with_guarantees())


def changed(plan, path, change):
    plan = holder = copy.deepcopy(plan)
    *parents, last = (int(part) if part.isdigit() else part for part in path.split("/"))
    for part in parents:
        holder = holder[part]
    holder[last] = change(holder[last])
    return plan


TOTALS = ["mu", "gini", "objective", "frequency_gini", "worst_off", "best_off", "budget_used"]
COLUMNS = ["beneficiaries", "cost", "interval", "spend", "budget_share", "deprivation"]


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        *((name, f"gives {name} as") for name in [*TOTALS, "lower_bound"]),
        *((f"allocations/2/{name}", f"The {name} of") for name in COLUMNS),
        ("allocations/2/relative_deprivation", "The relative_deprivation of"),
        ("allocations/2/frequency", "of the budget, but there is"),
        ("lambda", "gives objective as"),
        ("budget_price", "The price of the budget"),
        ("resources/helicopter_hours/price", "The price of helicopter_hours"),
        ("resources/helicopter_hours/used", "the use of helicopter_hours"),
        ("certificate/weights/0", "weights sum"),
        ("certificate/budget_price", "The price of the budget"),
        ("certificate/resource_prices/helicopter_hours", "The price of helicopter_hours"),
    ],
)
def test_a_figure_that_is_off_by_a_hundredth_of_a_percent_fails(guaranteed, path, reason):
    request, plan = guaranteed
    assert_passes(request, plan)
    assert reason in reasons(request, changed(plan, path, lambda value: value * 1.0001))


@pytest.mark.parametrize(
    ("path", "change", "reason"),
    [
        ("allocations", lambda rows: rows[::-1], "ids in the request's order"),
        ("allocations", lambda rows: rows[1:], "ids in the request's order"),
        ("allocations/0/frequency", lambda _: -0.1, "outside its bounds"),
        ("allocations/0/frequency", lambda _: 0.0, "infinite"),
        ("budget_unspent", lambda _: 1.0, "budget_unspent"),
        ("gap", lambda _: 0.01, "gap"),
        ("lambda", lambda _: -1.0, "negative"),
        ("mu", lambda _: float("nan"), "not a plan: /mu"),
        ("resources", lambda _: {}, "request's resources"),
        ("certificate", lambda _: None, "include_certificate"),
        ("certificate", lambda proof: proof | {"gini_price": 1.0}, "weights sum"),
        ("certificate/weights", lambda weights: weights[1:], "one weight a district"),
        ("certificate/weights", lambda weights: weights[::-1], "more weight than"),
        ("certificate/budget_price", lambda _: -1.0, "negative"),
        ("certificate/budget_price", lambda _: 1e300, "only 0 is proven"),
        ("certificate/resource_prices", lambda _: {}, "request's resources"),
    ],
)
def test_a_broken_plan_fails_with_its_reason(guaranteed, path, change, reason):
    request, plan = guaranteed
    assert reason in reasons(request, changed(plan, path, change))


@pytest.mark.parametrize(
    ("asked", "checked", "reason"),
    [
        ({}, {"max_interval": 7}, "outside its bounds"),
        ({}, {"min_interval": 7}, "outside its bounds"),
        ({}, {"budget": 1001}, "called optimal"),
        ({"max_gini": 0.05}, {"max_gini": 0.049}, "above max_gini"),
        ({"max_gini": 0.05}, {"max_gini": 0.051}, "allows a lower μ"),
        ({"max_price_of_fairness": 0.03}, {"max_price_of_fairness": 0.029}, "0.029 allowed"),
        ({"max_gini": 0.05}, {"max_price_of_fairness": 0.5}, "lacks least_mu"),
    ],
)
def test_the_plan_for_another_request_fails(nepal, asked, checked, reason):
    request, plan = answered(nepal | ({"equity": asked} if asked else {}))
    assert reason in reasons(request | ({"equity": checked} if asked else checked), plan)


def test_a_given_weight_of_fairness_cannot_be_changed_or_its_bound_narrowed(nepal):
    request, plan = answered(nepal)
    assert "The plan is for λ = 0.3" in reasons(request | {"equity": {}}, plan)
    narrowed = changed(plan, "certificate", lambda proof: proof | {"gini_price": 1.0})
    assert "no target" in reasons(request, narrowed)


def test_a_budget_that_is_too_small_or_not_the_least_fails():
    request, plan = answered(examples.nepal_target())
    assert_passes(request, plan)
    assert "above max_mu" in reasons(request | {"max_mu": 19.99}, plan)
    assert "less money" in reasons(request | {"max_mu": 20.01}, plan)


def test_no_valid_weights_and_prices_prove_more_than_the_optimum():
    problem, random = with_bounds_and_severity(nepal_problem(0.8, 1000.0)), np.random.default_rng(0)
    _, plan = answered(as_body(problem))
    for _ in range(30):
        order = random.permutation(problem.size)
        people = np.append(0, problem.share[order].cumsum())
        corner = np.diff(people + 1.6 * people * (1 - people))[order.argsort()]
        part = 10 ** random.uniform(-4, 0)
        weights = part * corner + (1 - part) * np.array(plan["certificate"]["weights"])
        prices = np.array([plan["budget_price"] * (1 + part * random.uniform(-1, 1))])
        bound = checker.lower_bound(problem, checker.Certificate(weights, prices))
        assert bound <= plan["objective"]


@pytest.mark.parametrize("curve", [Power(3, 0.5), *CURVES.values()], ids=["power", *CURVES])
def test_the_checker_s_own_arithmetic_agrees_with_the_solvers_and_the_definition(curve):
    intervals = np.array([0, 1e-6, 0.01, 2, 3, 5.5, 8, 40, 1e3, 1e300, np.inf])
    with np.errstate(over="ignore"):
        assert level_and_marginal(curve, intervals)[0] == pytest.approx(curve.level(intervals))
    problem = nepal_problem(0.4, curve=curve)
    frequency = np.linspace(0.05, 0.4, problem.size)
    expected = double_sum(problem.beneficiaries, problem.deprivation(frequency), 0.4)
    assert checker.score(problem, frequency) == pytest.approx(expected, rel=1e-12)


def test_the_manual_s_plain_check_agrees(guaranteed):
    names = runpy.run_path(str(ROOT / "examples/check_certificate.py"))
    others = [stored_request("max_gini_false_unreachable"), examples.nepal_target()]
    for request, plan in [*map(seeded, range(40)), guaranteed, *map(answered, others)]:
        assert abs(names["proven_gap"](request, plan)) <= 1e-6
    request, plan = guaranteed
    dearer = changed(plan, "certificate/budget_price", lambda price: 1.1 * price)
    assert names["proven_gap"](request, dearer) > 1e-4
    with pytest.raises(AssertionError):
        names["proven_gap"](request, changed(plan, "certificate/weights", lambda w: w[::-1]))


def test_the_manual_s_session_runs():
    test = doctest.DocTestParser().get_doctest(MANUAL.replace("```", ""), {}, "manual", None, 0)
    assert tuple(doctest.DocTestRunner().run(test)) == (0, 8)


def test_a_certificate_is_there_only_when_asked_for(nepal, guaranteed):
    assert "certificate" not in equirelief.solve(nepal).model_dump()
    assert set(guaranteed[1]["certificate"]) == {"weights", "budget_price", "resource_prices"}


def test_every_request_with_the_field_honours_or_refuses_it(nepal):
    result = equirelief.evaluate(examples.nepal_weekly() | PROOF)
    assert equirelief.verify(nepal | {"budget": result.budget_used}, result.best_at_same_spend)
    sweep = nepal | PROOF | {"vary": {"lambda": [0.3]}}
    (point,) = equirelief.sweep(sweep | {"include_allocations": True}).points
    assert equirelief.verify(nepal, point.model_dump() | {"trace": [], "starts": []})
    with pytest.raises(InvalidRequestError, match="include_allocations"):
        equirelief.sweep(sweep)
    with pytest.raises(InvalidRequestError, match="/include_certificate"):
        equirelief.schedule(nepal | PROOF | {"horizon": 28})


def test_a_server_s_plans_are_checked_by_the_client(server, nepal):
    with equirelief.Client(server.url) as client:
        request = SolveRequest(**nepal, **PROOF)
        assert client.verify(request, client.solve(request))
        request = examples.nepal_target() | PROOF
        assert client.verify(request, client.submit("budget", request).result())
        with pytest.raises(InvalidRequestError, match="Only JSON"):
            client.download("budget", request, "csv")


@pytest.mark.parametrize(
    ("kind", "body"), [("solve", examples.nepal), ("budget", examples.nepal_target)]
)
def test_the_commands(tmp_path, capfd, kind, body):
    request, plan = tmp_path / "request.json", tmp_path / "plan.json"
    request.write_text(json.dumps(body()))
    assert main([kind, str(request), "--certificate", "--output", str(plan)]) == 0
    assert main(["verify", str(request), str(plan)]) == 0
    assert "The plan passes" in capfd.readouterr().out
    plan.write_text(json.dumps(json.loads(plan.read_text()) | {"mu": 1.0}))
    assert main(["verify", str(request), str(plan), "--output", "-"]) == 1
    printed = capfd.readouterr()
    assert not Verdict.model_validate_json(printed.out)
    assert "gives mu as 1," in printed.err
    assert main(["verify", "-", "-"]) == 1


def test_checking_loads_no_solver(tmp_path, guaranteed):
    request, plan = guaranteed
    (tmp_path / "request.json").write_text(json.dumps(request))
    script = f"""
import json, sys, equirelief, equirelief.cli
assert equirelief.cli.main(["verify", "request.json", "-"]) == 0
for door in (equirelief, equirelief.Client("http://127.0.0.1")):
    assert door.verify({request!r}, {plan!r})
assert not [name for name in sys.modules if name.startswith("equirelief.solvers")]
"""
    command, text = [sys.executable, "-c", script], Plan(**plan).model_dump_json()
    done = subprocess.run(command, input=text, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
