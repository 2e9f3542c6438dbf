from dataclasses import replace

import pytest

from equirelief.examples import read_data
from equirelief.solvers import Options, solve
from tests.support.cases import nepal_problem, plain_problem
from tests.support.oracles import assert_proven_optimal, proven_gap

SINGLE_START = [r for r in read_data("nepal_published.csv") if r["starts"] == "1"]


@pytest.mark.parametrize("row", read_data("nepal_table_2.csv"), ids=lambda r: r["iterations"])
def test_table_2(row):
    options = Options(method=row["method"], tolerance=float(row["tolerance"]), max_iterations=10**6)
    solution = solve(nepal_problem(), options)
    assert solution.iterations == int(row["iterations"])
    assert solution.score.mu - 2.563e7 == pytest.approx(float(row["mu_above_25630000"]), rel=1e-5)


@pytest.mark.parametrize(
    "row", SINGLE_START, ids=lambda r: f"{r['table']}-{r['method']}-{r['lambda']}"
)
def test_tables_3_to_5(row):
    options = Options(
        method=row["method"],
        tolerance=float(row["tolerance"]),
        max_iterations=int(row["max_iterations"]),
        patience=int(row["patience"]),
    )
    objective = solve(nepal_problem(float(row["lambda"])), options).score.objective
    assert objective / 1e7 == pytest.approx(float(row["objective_1e7"]), abs=3e-4)


@pytest.mark.parametrize(
    "options",
    [
        Options(method="gradient-descent"),
        Options(method="gradient-descent", step="barzilai-borwein"),
        Options(method="pso"),
    ],
)
def test_the_smooth_case_is_solved(options):
    assert_proven_optimal(nepal_problem(), solve(nepal_problem(), options))


@pytest.mark.parametrize("method", ["gs-hsd", "gs-b", "gradient-descent", "pso"])
def test_seeds_belong_to_starts(method):
    problem, options = (
        nepal_problem(0.4),
        Options(method=method, max_iterations=50, starts=range(6), seed=7),
    )
    whole = solve(problem, options)
    assert solve(problem, replace(options, starts=range(3, 6))).runs == whole.runs[3:]
    assert solve(problem, replace(options, seed=8)).runs != whole.runs
    assert whole.score == min((run.score for run in whole.runs), key=lambda s: s.objective)
    assert whole.gap == pytest.approx(whole.score.objective / solve(problem).score.objective - 1)


@pytest.mark.parametrize("problem", [nepal_problem(0.5), plain_problem(500)])
def test_the_trace_holds_real_iterates(problem):
    options = Options(method="gs-hsd", max_iterations=1001, trace_points=7)
    trace = solve(problem, options).trace
    assert (len(trace), trace[0].iteration, trace[-1].iteration) == (7, 0, 1001)
    for point in trace:
        stopped = solve(problem, replace(options, max_iterations=point.iteration))
        assert point.score == pytest.approx(stopped.score, rel=1e-10)


@pytest.mark.parametrize("eta", [3, 10, 50])
def test_long_steps_stay_inside_the_simplex(eta):
    solution = solve(nepal_problem(), Options(method="gs-hsd", eta=eta))
    assert solution.frequency.min() > 0
    assert proven_gap(nepal_problem(), solution) < 0.01
