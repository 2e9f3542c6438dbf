"""One run of an iterative method: its iterate, its best point, its stop rule and its trace."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equirelief.model.arrays import (
    FloatArray,
    inlined_kernel,
    inner_kernel,
    step_kernel,
)
from equirelief.model.inequity import Score, score_ranked
from equirelief.solvers.published.landscape import Landscape, evaluate
from equirelief.solvers.types import Iterate, Options

_TALLY = np.dtype(
    [
        ("iteration", np.int64),
        ("calm", np.int64),  # Iterations in a row below the tolerance.
        ("traced", np.int64),
        ("stride", np.int64),  # The trace keeps every iteration that this power of two divides.
        ("step", np.float64),
        ("best", np.float64),
    ]
)


class Walk(NamedTuple):
    """A run's state, held in arrays so that a kernel can pause for the clock and go on."""

    shares: FloatArray
    best_shares: FloatArray
    tally: NDArray[np.void]
    trace: FloatArray  # Rows of iteration, μ, G, f, step.
    tolerance: float
    patience: int


def begin(land: Landscape, shares: FloatArray, options: Options) -> Walk:
    """A walk that stands at ``shares``, recorded as iteration 0."""
    tally = np.array([(-1, 0, 0, 1, 0.0, math.inf)], dtype=_TALLY)
    trace = np.empty((2 * options.trace_points, 5))
    walk = Walk(shares, shares.copy(), tally, trace, float(options.tolerance), options.patience)
    arrive(walk, land, evaluate(land, shares), 0.0, math.inf)
    return walk


def iterations(walk: Walk) -> int:
    return int(walk.tally["iteration"][0])


@step_kernel
def _record(walk: Walk, land: Landscape) -> None:
    """Append to the trace. When it is full, drop every other row and record half as often."""
    tally, trace = walk.tally[0], walk.trace
    row = tally["traced"]
    mu, gini, objective = score_ranked(
        land.deprivation, land.share, land.order, land.inequity_aversion
    )
    trace[row, 0], trace[row, 4] = tally["iteration"], tally["step"]
    trace[row, 1], trace[row, 2], trace[row, 3] = mu, gini, objective
    tally["traced"] += 1
    if tally["traced"] == len(trace):
        tally["traced"] //= 2
        tally["stride"] *= 2
        for row in range(tally["traced"]):
            for column in range(5):
                trace[row, column] = trace[2 * row, column]


@inner_kernel
def arrive(walk: Walk, land: Landscape, objective: float, step: float, progress: float) -> bool:
    """Count an iteration that ended at ``walk.shares``, where ``land`` was last evaluated.

    Returns whether ``progress`` has now been below the tolerance for ``patience`` iterations.
    """
    tally = walk.tally[0]
    tally["iteration"] += 1
    tally["step"] = step
    if objective < tally["best"]:
        tally["best"] = objective
        for k in range(walk.shares.size):
            walk.best_shares[k] = walk.shares[k]
    if tally["iteration"] & (tally["stride"] - 1) == 0:
        _record(walk, land)
    tally["calm"] = tally["calm"] + 1 if progress < walk.tolerance else 0
    return bool(0 < walk.patience <= tally["calm"])


@inlined_kernel
def pass_unseen(walk: Walk, progress: float) -> bool:
    """Count an iteration without its point, unless the trace or the stop rule needs the point.

    Returns whether it was counted. If not, the method must :func:`arrive` there.
    """
    tally = walk.tally[0]
    calm = tally["calm"] + 1 if progress < walk.tolerance else 0
    if (tally["iteration"] + 1) & (tally["stride"] - 1) == 0 or 0 < walk.patience <= calm:
        return False
    tally["iteration"] += 1
    tally["calm"] = calm
    return True


def thinned_trace(walk: Walk, last: Score, points: int) -> tuple[Iterate, ...]:
    """At most ``points`` evenly spaced finite iterates, from the first to the last."""
    tally = walk.tally[0]
    rows = walk.trace[: tally["traced"]]
    rows = np.vstack(
        [rows[rows[:, 0] < tally["iteration"]], [tally["iteration"], *last, tally["step"]]]
    )
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) > points:
        rows = rows[np.linspace(0, len(rows) - 1, points).round().astype(int)]
    return tuple(Iterate(int(row[0]), Score(*row[1:4]), row[4]) for row in rows.tolist())
