"""GS-HSD and GS-B, the gradient searches of Vlcekova (2019): Frank-Wolfe on the budget shares.

Each iteration moves towards the vertex e_j of the steepest district: y ← y + α(e_j - y).
GS-HSD takes α = η / (k + 2); GS-B bisects on the sign of the slope along the way.
Both stall where two districts tie, because f has a kink there.
"""

import math

import numpy as np

from equirelief.model.arrays import FloatArray, inner_kernel
from equirelief.model.problem import Problem
from equirelief.solvers.landscape import Landscape, evaluate
from equirelief.solvers.multistart import Advance, search
from equirelief.solvers.types import Options, Solution
from equirelief.solvers.walk import Walk, arrive

# A full step would leave every other district without visits.
_LONGEST_STEP = 0.999999999999


def solve(problem: Problem, options: Options) -> Solution:
    return search(problem, options, _launch)


def _launch(land: Landscape, walk: Walk, options: Options, _: np.random.Generator) -> Advance:
    bisections = 0
    if options.method == "gs-b":
        bisections = max(1, math.ceil(math.log(options.tolerance / _LONGEST_STEP) / math.log(0.5)))
    direction, probe = np.empty_like(walk.shares), np.empty_like(walk.shares)
    eta = float(options.eta)
    return lambda count: _advance(land, walk, count, eta, bisections, direction, probe)


@inner_kernel
def _bisect(
    land: Landscape, shares: FloatArray, direction: FloatArray, probe: FloatArray, bisections: int
) -> float:
    low, high = 0.0, _LONGEST_STEP
    for _ in range(bisections):
        middle = 0.5 * (low + high)
        for k in range(shares.size):
            probe[k] = shares[k] + middle * direction[k]
        evaluate(land, probe)
        descent = 0.0
        for k in range(shares.size):
            descent += direction[k] * land.contribution[k] / probe[k]
        if descent > 0.0:
            low = middle
        else:
            high = middle
    return 0.5 * (low + high)  # Only the middle of the final bracket gives the published counts.


@inner_kernel
def _advance(
    land: Landscape,
    walk: Walk,
    count: int,
    eta: float,
    bisections: int,
    direction: FloatArray,
    probe: FloatArray,
) -> bool:
    shares = walk.shares
    for _ in range(count):
        vertex, steepest = 0, -math.inf
        for k in range(shares.size):
            descent = land.contribution[k] / shares[k]
            if descent > steepest:
                vertex, steepest = k, descent
        for k in range(shares.size):
            direction[k] = -shares[k]
        direction[vertex] += 1.0

        if bisections:
            alpha = _bisect(land, shares, direction, probe, bisections)
        else:
            iteration = walk.tally[0]["iteration"] + 1
            alpha = min(eta / (iteration + 2), _LONGEST_STEP)

        squared_length = 0.0
        for k in range(shares.size):
            shares[k] += alpha * direction[k]
            squared_length += direction[k] * direction[k]
        step = alpha * math.sqrt(squared_length)
        if arrive(walk, land, evaluate(land, shares), step, step):
            return True
    return False
