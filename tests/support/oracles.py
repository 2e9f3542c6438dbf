"""Independent answers: the definitions as written, and a conic solver."""

import csv
import warnings
from pathlib import Path

import numpy as np

from equirelief.model.curves import Exponential, Power


def nepal_optimum():
    with (Path(__file__).parents[1] / "data" / "nepal_optimum.csv").open() as file:
        return [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]


def double_sum(beneficiaries, deprivation, inequity_aversion):
    """μ, G and f by the double sum over all pairs."""
    share = np.asarray(beneficiaries, dtype=float) / np.sum(beneficiaries)
    deprivation = np.asarray(deprivation)
    mu = share @ deprivation
    difference = share @ np.abs(deprivation[:, None] - deprivation) @ share
    return mu, difference / (2 * mu), mu + inequity_aversion * difference


def clarabel(problem, tolerance=None):
    """The optimum by CVXPY + Clarabel, in the pairwise form: its objective and its frequencies.

    Power curves only. The variables are δ, scaled so that equal frequencies give about 1.
    """
    import cvxpy as cp

    assert isinstance(problem.curve, Power)
    size, exponent, share = problem.size, problem.curve.exponent, problem.share
    severity = np.ones(size) if problem.severity is None else problem.severity
    typical = (problem.capacity / problem.usage.sum(axis=1).clip(1e-300)).min()
    typical = np.clip(typical, problem.min_frequency.mean(), np.median(problem.max_frequency))
    level = cp.Variable(size)
    relative = cp.power(level, -1 / exponent, approx=exponent in (0.5, 1, 2))
    constraints = [problem.usage * typical / problem.capacity[:, None] @ relative <= 1]
    if (guaranteed := problem.min_frequency > 0).any():
        constraints.append(
            level[guaranteed] <= (typical / problem.min_frequency[guaranteed]) ** exponent
        )
    if (capped := np.isfinite(problem.max_frequency)).any():
        constraints.append(level[capped] >= (typical / problem.max_frequency[capped]) ** exponent)
    value = _minimise(cp.multiply(severity, level), share, problem, constraints, tolerance)
    unit = problem.curve.scale / (exponent + 1) / typical**exponent
    return unit * value, typical * level.value ** (-1 / exponent)


def clarabel_exponential(problem, tolerance=None):
    """The optimal objective for an exponential curve and λ ≤ 0.5, by exponential cones."""
    import cvxpy as cp

    curve, size = problem.curve, problem.size
    assert isinstance(curve, Exponential)
    severity = np.ones(size) if problem.severity is None else problem.severity
    scaled, above = (
        cp.Variable(size),
        cp.Variable(size),
    )  # x / rate, and at least that · e^(1/that).
    frequency = curve.rate * scaled
    constraints = [
        cp.ExpCone(np.ones(size), scaled, above),
        problem.usage / problem.capacity[:, None] @ frequency <= 1,
        frequency >= problem.min_frequency,
        frequency <= problem.max_frequency.clip(max=1e3),
    ]
    deprivation = cp.multiply(severity, above - scaled - 1)
    return curve.scale * _minimise(deprivation, problem.share, problem, constraints, tolerance)


def _minimise(deprivation, share, problem, constraints, tolerance):
    import cvxpy as cp

    objective = share @ deprivation
    if problem.size > 1:
        i, j = np.triu_indices(problem.size, 1)
        pairs = (share[i] * share[j]) @ cp.abs(deprivation[i] - deprivation[j])
        objective += 2 * problem.inequity_aversion * pairs
    names = ("tol_gap_abs", "tol_gap_rel", "tol_feas") if tolerance else ()
    conic = cp.Problem(cp.Minimize(objective), constraints)
    with warnings.catch_warnings(action="ignore"):
        conic.solve(solver=cp.CLARABEL, **dict.fromkeys(names, tolerance))
    assert conic.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
    return conic.value
