"""The plain case as general solvers do it best. Each returns frequencies that spend the budget."""

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from equirelief.model.arrays import FloatArray
from equirelief.model.problem import Problem


def _rank_weights(share: FloatArray, inequity_aversion: float) -> FloatArray:
    return share * (1 + 2 * inequity_aversion * (2 * share.cumsum() - share - 1))


def _spending_all(problem: Problem, frequency: FloatArray) -> FloatArray:
    return frequency * problem.budget / (problem.visit_cost @ frequency)


def lbfgsb(problem: Problem, iterations: int) -> FloatArray:
    """SciPy's L-BFGS-B on log frequencies, each scaled by the root of its share of the people.

    It minimises log f + p log(spend), which no common factor changes, so it needs no constraint.
    It starts from the optimum at λ = 0, and is given the gradient.
    """
    share, cost, exponent = problem.share, problem.visit_cost, problem.curve.exponent
    root = np.sqrt(share)

    def value_and_gradient(point: FloatArray) -> tuple[float, FloatArray]:
        frequency = np.exp(point / root)
        part, spend = frequency**-exponent, cost * frequency
        order = part.argsort()
        part[order] *= _rank_weights(share[order], problem.inequity_aversion)
        objective, total = part.sum(), spend.sum()
        gradient = exponent * (spend / total - part / objective) / root
        return np.log(objective) + exponent * np.log(total), gradient

    start = root * np.log(share / cost) / (exponent + 1)
    options = {"maxiter": iterations, "ftol": 0, "gtol": 0}
    found = minimize(value_and_gradient, start, jac=True, method="L-BFGS-B", options=options)
    return _spending_all(problem, np.exp(found.x / root))


def clarabel_chain(problem: Problem, tolerance: float) -> FloatArray:
    """Clarabel, called directly, and told that deprivation rises with the cost per beneficiary.

    That order fixes the rank weights, and leaves K - 1 inequalities in place of all the pairs. The
    variables are δ and x, both near 1, with δ^(1/(p+1)) x^(p/(p+1)) ≥ 1 as a power cone.
    """
    size, order = problem.size, (problem.visit_cost / problem.share).argsort()
    weights = _rank_weights(problem.share[order], problem.inequity_aversion) * size
    cost, each = problem.visit_cost[order] / problem.visit_cost.mean(), np.arange(size)
    entries = [  # Rows, columns and values of A, where b - Av lies in the cones.
        (each[:-1], each[:-1], np.ones(size - 1)),
        (each[:-1], each[1:], -np.ones(size - 1)),
        (np.full(size, size - 1), size + each, cost),
        (size + 3 * each, each, -np.ones(size)),
        (size + 3 * each + 1, size + each, -np.ones(size)),
    ]
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    limits = np.concatenate([np.zeros(size - 1), [size], np.tile([0.0, 0.0, 1.0], size)])
    power = clarabel.PowerConeT(1 / (problem.curve.exponent + 1))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    found = clarabel.DefaultSolver(
        sparse.csc_matrix((2 * size, 2 * size)),
        np.append(weights, np.zeros(size)),
        sparse.csc_matrix((values, (rows, columns)), shape=(4 * size, 2 * size)),
        limits,
        [clarabel.NonnegativeConeT(size), *[power] * size],
        settings,
    ).solve()
    frequency = np.empty(size)
    frequency[order] = np.array(found.x[:size]) ** (-1 / problem.curve.exponent)
    return _spending_all(problem, frequency)
