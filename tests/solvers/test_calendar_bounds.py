import itertools
from dataclasses import replace

import numpy as np
import pytest

from equirelief.model.curves import Power
from equirelief.solvers import solve
from equirelief.solvers.calendar.horizon import Horizon
from equirelief.solvers.calendar.layers import layered_bound
from equirelief.solvers.calendar.weighting import weigh
from tests.support.cases import CURVES, plain_problem


@pytest.mark.parametrize("seed", range(30))
def test_no_counts_beat_the_bounds(seed):
    problem = plain_problem(4, seed, seed % 6 / 10)
    cost = problem.beneficiaries + problem.visit_cost * (seed % 3) / 10  # Many ties.
    curve = CURVES["logistic"] if seed % 4 == 0 else Power()
    problem = replace(problem, visit_cost=cost, budget=cost.sum() / 2.4, curve=curve)
    horizon, continuous = Horizon(problem, 6, None), solve(problem)
    every = map(np.array, itertools.product(range(horizon.fewest[0], 7), repeat=4))
    best = min(horizon.objective(counts) for counts in every if horizon.affords(counts))
    with np.errstate(all="ignore"):
        bounds = (
            weigh(horizon, continuous.frequency, np.inf)[1],
            layered_bound(horizon, continuous.prices[0] / 6),
        )
    assert 0.9 * continuous.lower_bound < min(bounds) <= max(bounds) <= best * (1 + 1e-9)
