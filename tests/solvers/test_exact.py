from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from equirelief.model.curves import Power
from equirelief.solvers import solve
from tests.support.cases import mixed_problem, nepal_problem, plain_problem
from tests.support.oracles import assert_proven_optimal, clarabel, double_sum, nepal_optimum

problems = st.builds(plain_problem, st.integers(1, 40), st.integers(0, 10**6), st.floats(0, 1.5))


@pytest.mark.parametrize("row", nepal_optimum(), ids=lambda row: row["lambda"])
def test_nepal_optimum(row):
    problem = nepal_problem(row["lambda"])
    solution = solve(problem)
    assert solution.score == pytest.approx((row["mu"], row["gini"], row["objective"]), rel=1e-9)
    assert_proven_optimal(problem, solution)


@pytest.mark.parametrize("seed", range(60))
def test_never_worse_than_clarabel(seed):
    problem = plain_problem(2 + seed % 25, seed, seed / 40)
    problem = replace(problem, curve=Power(2, [0.5, 1, 2, 3][seed % 4]))
    _, theirs = clarabel(problem, 1e-10)
    theirs *= min(1, problem.budget / (problem.visit_cost @ theirs))
    objective = double_sum(problem.share, problem.deprivation(theirs), problem.inequity_aversion)[2]
    assert objective * (1 - 1e-6) <= solve(problem).score.objective <= objective * (1 + 1e-12)


@given(problems, st.randoms())
def test_shuffling_rows_changes_nothing(problem, random):
    order = random.sample(range(problem.size), problem.size)
    shuffled = replace(
        problem, beneficiaries=problem.beneficiaries[order], visit_cost=problem.visit_cost[order]
    )
    assert solve(shuffled).frequency == pytest.approx(solve(problem).frequency[order], rel=1e-11)


@given(problems, st.floats(1e-6, 1e6), st.floats(1e-6, 1e6), st.floats(1e-3, 1e3))
def test_changing_units_changes_nothing(problem, money, people, time):
    converted = replace(
        problem,
        beneficiaries=problem.beneficiaries * people,
        visit_cost=problem.visit_cost * money,
        budget=problem.budget * money * time,
    )
    assert solve(converted).frequency / time == pytest.approx(solve(problem).frequency, rel=1e-11)


@given(problems, st.floats(0.01, 0.99))
def test_splitting_a_district_in_proportion_changes_nothing(problem, part):
    def split(values):
        return np.array([values[0] * part, values[0] * (1 - part), *values[1:]])

    whole = solve(problem)
    parts = solve(
        replace(
            problem,
            beneficiaries=split(problem.beneficiaries),
            visit_cost=split(problem.visit_cost),
        )
    )
    assert parts.frequency == pytest.approx([whole.frequency[0], *whole.frequency], rel=1e-11)
    assert parts.score == pytest.approx(whole.score, rel=1e-11)


@pytest.mark.parametrize("seed", range(400))
def test_bounds_severity_and_resources_agree_with_clarabel(seed):
    problem = mixed_problem(seed)
    solution = solve(problem)
    assert solution.score.objective == pytest.approx(clarabel(problem, 1e-10)[0], rel=1e-6)
    assert_proven_optimal(problem, solution)


@pytest.mark.parametrize("seed", range(80))
def test_prices_agree_with_finite_differences(seed):
    problem = mixed_problem(seed)
    solution = solve(problem)

    def objective(capacity):
        resources = tuple(
            replace(r, capacity=c) for r, c in zip(problem.resources, capacity[1:], strict=True)
        )
        return solve(replace(problem, budget=capacity[0], resources=resources)).score.objective

    for step, price in zip(np.diag(problem.capacity * 1e-5), solution.prices, strict=True):
        fall = (objective(problem.capacity - step) - objective(problem.capacity + step)) / 2
        assert price * step.sum() == pytest.approx(
            fall, rel=1e-4, abs=1e-10 * solution.score.objective
        )
